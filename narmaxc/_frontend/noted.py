"""Calls of the model's own functions, each with a note of its term in case it leaves its domain."""

from __future__ import annotations

from collections.abc import Sequence

from .._model.functions import NONZERO, RECIPROCAL
from .._program.graph import Graph, Term
from .._program.nodes import Note


def noted_call(graph: Graph, function: str, arguments: Sequence[Term], note: Note) -> Term:
    """`function` is that of the note's term, or the division that stands for it."""
    if function == RECIPROCAL and note.hazard and note.hazard.may_be_hidden and not graph.exact:
        # An infinity would not survive tanh, min or a comparison, and a NaN does.
        return graph.call(RECIPROCAL, [graph.call(NONZERO, arguments, note)])
    return graph.call(function, arguments, note)
