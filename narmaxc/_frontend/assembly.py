"""Drafts of entry points to a Program: find the lines that they read, and have each sample fill them all."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError
from .._model.model import Model
from .._program.block import Block
from .._program.graph import Graph, Term
from .._program.lines import (
    COVARIANCE,
    DIAGONAL,
    GIVEN,
    INPUT,
    LOWER,
    NOISE,
    OUTPUT,
    PARAMETER,
    SIMULATED,
    UNMEASURED,
    Line,
)
from .._program.nodes import Algebraic, Stage
from .._program.program import INPUTS, MEASURED, Derived, Entry, Kind, Port, Program
from .sample import Sample
from .structure import Structure

_ORDER = (PARAMETER, INPUT, OUTPUT, GIVEN, SIMULATED, UNMEASURED, NOISE, COVARIANCE, DIAGONAL, LOWER)


class Reading:
    """The code of an entry point that tells of the state, and changes nothing."""

    def __init__(self, graph: Graph, results: list[Term]) -> None:
        self.graph = graph
        self._results = results

    def results(self) -> list[Term]:
        return self._results


class Revision(ABC):
    """The code of an entry point that corrects the latest sample."""

    graph: Graph

    @abstractmethod
    def results(self) -> list[Term]: ...

    @abstractmethod
    def revised(self, line: Line) -> Term | None:
        """The new value of a line; or None, if it keeps its own."""


Code = Sample | Reading | Revision


class Draft(NamedTuple):
    """An Entry whose blocks are still to be built."""

    purpose: str
    kind: Kind
    arguments: tuple[Port, ...]
    result: Port | None
    code: Code
    start: Sequence[tuple[int, Sample]] = ()


def _inputs(model: Model) -> tuple[Port, ...]:
    """The argument for a sample's inputs, if the model has any."""
    return (Port(INPUTS, model.inputs),) if model.inputs else ()


def observing(purpose: str, model: Model, sample: Sample) -> Draft:
    """An entry point that takes a sample whose outputs are given."""
    return Draft(purpose, Kind.RESTARTS, (*_inputs(model), Port(MEASURED, model.outputs)), None, sample)


def stepping(
    purpose: str, model: Model, sample: Sample, *more: Port, start: Sequence[tuple[int, Sample]] = ()
) -> Draft:
    """An entry point that takes a sample's inputs and any `more` arguments, and gives its outputs."""
    return Draft(purpose, Kind.ADVANCES, (*_inputs(model), *more), Port("y", model.outputs), sample, start)


def reading_variances(purpose: str, model: Model, exact: bool = False) -> Draft:
    """An entry point that gives what the latest sample pushed as each output's variance."""
    graph = Graph(exact=exact)
    variances = [graph.past(Line(COVARIANCE, name, 0, name, 0), 1) for name in model.outputs]
    return Draft(purpose, Kind.READS, (), Port("variance", model.outputs), Reading(graph, variances))


def assemble(structure: Structure, drafts: Mapping[str, Draft]) -> Derived:
    """The program with these entry points, and just the lines that their results depend on."""
    codes = [draft.code for draft in reversed(list(drafts.values()))]
    codes += [sample for draft in drafts.values() for _, sample in draft.start]
    results = {code: [code.graph.node(term) for term in code.results()] for code in codes}
    pushes = _pushes(codes)
    lines = tuple(sorted(pushes, key=lambda line: (_ORDER.index(line.kind), line)))

    def block(code: Code) -> Block[Algebraic]:
        pushed = {line: pushes[line][code] for line in lines if code in pushes[line]}
        return Block.of(Stage.DERIVED, code.graph.nodes, results[code], pushed)

    def entry(draft: Draft) -> Entry[Algebraic]:
        start = tuple((limit, block(sample)) for limit, sample in draft.start)
        return Entry(draft.purpose, draft.kind, draft.arguments, draft.result, block(draft.code), start)

    model = structure.model
    program = Program(
        inputs=model.inputs,
        outputs=model.outputs,
        parameters=model.params,
        lines=lines,
        entries={name: entry(draft) for name, draft in drafts.items()},
        at_rest=_at_rest(structure, lines),
        stated=structure.numbers,
    ).pruned()
    if sum(program.lengths.values()) > limits.STATE_VALUES:
        raise NarmaxError(
            f"the simulator would remember more than the limit of {limits.STATE_VALUES:,} values",
            "the gaussian method's state grows with the square of the output lag; the others' does not",
        )
    return program


def _at_rest(structure: Structure, lines: Sequence[Line]) -> dict[Line, float]:
    by_kind = {PARAMETER: structure.model.params, OUTPUT: structure.realisation.at_rest}
    return {
        line: by_kind[line.kind][line.signal] for line in lines if line.signal in by_kind.get(line.kind, ())
    }


def _pushes(codes: Sequence[Code]) -> dict[Line, dict[Code, int]]:
    """For each line that is read, the node that each sample pushes. Those nodes may read further lines."""
    samples = [code for code in codes if isinstance(code, Sample)]
    revisions = [code for code in codes if isinstance(code, Revision)]
    pushes: dict[Line, dict[Code, int]] = {}
    pending: list[Line] = []
    while True:
        for code in codes:
            pending += code.graph.lines_read
            code.graph.lines_read.clear()
        if not pending:
            return pushes
        line = pending.pop()
        if line not in pushes:
            samples[0].graph.budget.spend(3 * len(samples))
            pushes[line] = {sample: sample.graph.node(sample.push(line)) for sample in samples}
            for revision in revisions:
                if value := revision.revised(line):
                    pushes[line][revision] = revision.graph.node(value)
