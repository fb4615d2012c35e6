"""Calls of the model's own functions, each with a note of its term in case it leaves its domain."""

from __future__ import annotations

from collections.abc import Sequence

from .._domains.hazards import Hazard
from .._program.graph import Graph, Term
from .._program.nodes import Note


def noted_call(
    graph: Graph, function: str, arguments: Sequence[Term], hazard: Hazard | None, shift: int, at_node: bool
) -> Term:
    """`function` is the hazard's own, or the division that stands for it."""
    if hazard is None:
        return graph.call(function, arguments)
    value = graph.call(function, arguments, Note(hazard, shift, at_node))
    return value
