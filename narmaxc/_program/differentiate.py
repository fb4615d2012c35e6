"""The pass that makes a program give its partial derivatives, in reverse mode.

Let S stand for the derivative of a value by the parameters. A sample's outputs and pushes follow from the
lines and the parameters, so S(push) = sum of dpush/dpast S(past), plus dpush/dparameter. The pass adds those
partial derivatives to each block's results, and a `Row` says where they are. What is left is a linear
recurrence, which is the same for every model.

It takes scheduled code: the outputs then keep every rounding, and the derivatives inherit its Horner form.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from .._model.functions import FUNCTIONS, OR_ELSE, POWER
from .arithmetic import OPERATORS
from .block import Block
from .check import CHECK_EVERY_PASS, check, require_stage
from .lines import PARAMETER, Line
from .nodes import Apply, Argument, Machine, Operation, Param, Past, Read, Stage, with_operands
from .program import MEASURED, OBSERVE, STEP, Entry, Port, Scheduled
from .symbols import Code, Symbol

# These are finite at 0, where their slope is not. It counts as 0 there, so sqrt(max(h, 0)) has none below.
_STEEP = ("sqrt", POWER)


class Row(NamedTuple):
    """A value that is pushed into a `line`, or is an `output`, or both.

    Each term is something that it depends on, and the place among the results of its derivative by that.
    """

    line: Line | None
    output: int | None
    terms: tuple[tuple[Read, int], ...]


class Differentiated(NamedTuple):
    """Both entry points give the partial derivatives after the outputs, which are 0 for `observe`."""

    program: Scheduled
    rows: dict[str, list[list[Row]]]  # for each entry point, those of each of its blocks
    lines: tuple[Line, ...]  # those that depend on what is varied


def differentiate(program: Scheduled, parameters: Collection[int], by_given: bool = False) -> Differentiated:
    """By some parameters, which stay as they are throughout a run, and perhaps by what `observe` is given."""
    require_stage(program, (Stage.SCHEDULED,), "differentiate")
    program = replace(program, entries={name: program.entries[name] for name in (OBSERVE, STEP)})
    program = _with_steady_parameters(program)
    varied: set[Read] = {Param(position) for position in parameters}
    given = {Argument(MEASURED, position) for position in range(len(program.outputs)) if by_given}
    sources = {OBSERVE: varied | given, STEP: varied}
    lines = _varying_lines(program, sources)
    entries, rows = {}, {}
    for name, entry in program.entries.items():
        sweeps = [_Sweeps(block, sources[name], lines, len(program.outputs)) for block in entry.blocks]
        entries[name], rows[name] = _with_partials(entry, sweeps), [each.rows for each in sweeps]
    result = replace(program, entries=entries)
    if CHECK_EVERY_PASS:
        check(result)
    return Differentiated(result, rows, tuple(line for line in program.lines if line in lines))


def _with_steady_parameters(program: Scheduled) -> Scheduled:
    """Without the lines that remember what the parameters were."""
    positions = {name: position for position, name in enumerate(program.parameters)}

    def present(node: Machine) -> Machine:
        if isinstance(node, Past) and node.line.kind == PARAMETER:
            return Param(positions[node.line.signal])
        return node

    return program.mapped(lambda block: replace(block, nodes=tuple(map(present, block.nodes)))).pruned()


def _varying(block: Block[Machine], sources: set[Read], lines: Collection[Line]) -> list[bool]:
    """Whether each node depends on a source, or on one of the lines."""
    varies: list[bool] = []
    for node in block.nodes:
        if node.operands:
            varies.append(any(varies[operand] for operand in node.operands))
        else:
            varies.append(node.line in lines if isinstance(node, Past) else node in sources)
    return varies


def _varying_lines(program: Scheduled, sources: dict[str, set[Read]]) -> set[Line]:
    lines: set[Line] = set()
    while True:
        count = len(lines)
        for name, entry in program.entries.items():
            for block in entry.blocks:
                varies = _varying(block, sources[name], lines)
                lines |= {line for line, index in block.pushes.items() if varies[index]}
        if len(lines) == count:
            return lines


class _Sweeps:
    """A block's code, and one backward sweep for each value that it gives or pushes."""

    def __init__(self, block: Block[Machine], sources: set[Read], lines: set[Line], outputs: int) -> None:
        self._code = code = Code()
        places: list[int] = []
        for node in block.nodes:
            places.append(code.intern(with_operands(node, tuple(places[each] for each in node.operands))))
        self._block = Block(Stage.SCHEDULED, tuple(code.nodes), (), {})
        self._varies = _varying(self._block, sources, lines)
        # Where a value that is not measured is NaN, so are the slopes of the branch that is not taken.
        self._meets_nan = OR_ELSE in block.functions
        self._slopes: dict[int, Sequence[Symbol]] = {}
        self._pushes = {line: places[index] for line, index in block.pushes.items()}
        self.results = [places[index] for index in block.results] or [code.of(0).index] * outputs
        unpushed = dict(enumerate(self.results)) if block.results else {}
        self.rows = []
        for line, root in self._pushes.items():
            if line in lines:
                output = next((position for position, index in unpushed.items() if index == root), None)
                unpushed.pop(-1 if output is None else output, None)
                self.rows.append(Row(line, output, self._terms(root)))
        self.rows += [Row(None, output, self._terms(root)) for output, root in unpushed.items()]

    def block(self, width: int) -> Block[Machine]:
        """With that many results."""
        padding = [self._code.of(0).index] * (width - len(self.results))
        return Block.of(Stage.SCHEDULED, self._code.nodes, [*self.results, *padding], self._pushes)

    def _terms(self, root: int) -> tuple[tuple[Read, int], ...]:
        terms = []
        adjoints = {root: self._code.of(1)} if self._varies[root] else {}
        for index in range(root, -1, -1):
            if not adjoints:
                break
            adjoint, node = adjoints.pop(index, None), self._block.nodes[index]
            if adjoint is None or adjoint.number == 0:
                continue
            if isinstance(node, Read):
                terms.append((node, len(self.results)))
                self.results.append(adjoint.index)
                continue
            for operand, slope in zip(node.operands, self._slopes_of(index), strict=True):
                if self._varies[operand]:
                    adjoints[operand] = adjoint * slope + adjoints.get(operand, 0)
        return tuple(terms)

    def _slopes_of(self, index: int) -> Sequence[Symbol]:
        if index not in self._slopes:
            code, node = self._code, self._block.nodes[index]
            operands = [Symbol(code, operand) for operand in node.operands]
            if isinstance(node, Operation):
                slopes, may_fail = OPERATORS[node.operator].slopes(*operands), self._meets_nan
            else:
                assert isinstance(node, Apply)
                slopes = FUNCTIONS[node.function].slopes(code.call, Symbol(code, index), *operands)
                may_fail = self._meets_nan or node.function in _STEEP
            self._slopes[index] = [self._finite(each) if may_fail else each for each in map(code.of, slopes)]
        return self._slopes[index]

    def _finite(self, slope: Symbol) -> Symbol:
        """0 in place of a NaN or an infinity, which less itself is NaN."""
        return slope if slope.number is not None else self._code.call(OR_ELSE, slope + (slope - slope), 0)


def _with_partials(entry: Entry[Machine], sweeps: list[_Sweeps]) -> Entry[Machine]:
    width = max(len(each.results) for each in sweeps)
    *start, steady = (each.block(width) for each in sweeps)
    limits = [limit for limit, _ in entry.start]
    result = Port("partials", tuple(f"partial{place}" for place in range(width)))
    return replace(entry, result=result, block=steady, start=tuple(zip(limits, start, strict=True)))
