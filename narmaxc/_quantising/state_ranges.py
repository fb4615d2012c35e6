"""The range of each delay line.

A past signal has that signal's range, and what is computed from such lines has the interval that follows.
A line that feeds back on itself, such as a running sum or a covariance, gets what a trial showed, and more.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from .._domains import intervals
from .._domains.intervals import WHOLE_LINE, Interval
from .._model.bounds import Bounds
from .._model.functions import DIVIDE, NONZERO, OR_ELSE, RECIPROCAL
from .._program.block import Block
from .._program.integer.formats import Format, Formats
from .._program.lines import COVARIANCE, INPUT, OUTPUT, PARAMETER, Line
from .._program.nodes import Apply, Argument, Constant, Machine, Operation, Operator, Param
from .._program.program import INPUTS, OBSERVE, Scheduled
from .ranges import with_rest
from .trial import Trial
from .watching import Watch

# Such a line is saturated at half of its range, which leaves half of these.
_HEADROOM, _COVARIANCE_HEADROOM = 8, 32
# The most by which a trial's figure is scaled up, for wider outputs.
_MOST_SCALED = 1024
_ROUNDS = 12
# Room for the rounding errors of a value whose interval is known.
_SLACK = 1e-6


class StateRanges(NamedTuple):
    """The formats, and the lines whose range rests on a trial."""

    formats: Formats
    estimated: frozenset[Line]


def state_ranges(program: Scheduled, trial: Trial, watch: Watch, holds_rest: bool) -> StateRanges:
    """With `holds_rest`, each signal's past may also lie anywhere between its range and 0."""
    past = {name: with_rest(bounds) if holds_rest else bounds for name, bounds in trial.ranges.items()}
    signals = {**trial.ranges, **{name: past[name] for name in program.outputs}}
    known: dict[Line, Interval] = {
        line: signals[line.signal] if line.kind == PARAMETER else past[line.signal]
        for line in program.lines
        if line.kind in (INPUT, OUTPUT, PARAMETER) and line.signal in signals
    }
    flow = _Flow(program, signals, known)
    exact = set(known)
    known |= flow.given_ranges()
    settled = flow.settled()
    known |= settled
    estimated = frozenset(program.lines) - set(settled) - exact
    for line in estimated:
        size = max(watch.line_size(line), abs(program.at_rest.get(line, 0.0)) * holds_rest)
        if line.kind == COVARIANCE:
            size *= _COVARIANCE_HEADROOM
        else:
            size *= _HEADROOM * min(trial.unused_share, _MOST_SCALED)
        size = size or 1.0
        if line in known and max(-known[line][0], known[line][1]) <= size:
            estimated -= {line}
        else:
            known[line] = (0.0 if _is_variance(line) else -size), size
    lines = {
        line: Format.holding(*(known[line] if line in exact else _padded(known[line])))
        for line in program.lines
    }
    of_variances = program.outputs if program.gives_variance else ()
    variances = {name: lines[Line(COVARIANCE, name, 0, name, 0)] for name in of_variances}
    held = {name: Format.holding(*bounds) for name, bounds in signals.items()}
    return StateRanges(Formats(held, variances, lines, holds_rest), estimated)


class _Flow:
    """Intervals through a program's blocks. It looks at `known` as that grows."""

    def __init__(
        self, program: Scheduled, signals: Mapping[str, Bounds], known: Mapping[Line, Interval]
    ) -> None:
        self._program, self._signals, self._known = program, signals, known

    def given_ranges(self) -> dict[Line, Interval]:
        """The hidden signals that a given sample keeps within bounds, such as an output less its centre."""
        pushed = self._pushed(self._program.entries[OBSERVE].block, self._known)
        hidden = [line for line in self._program.lines if line.kind == OUTPUT and line not in self._known]
        newest = {line: pushed.get(line._replace(offset=0), WHOLE_LINE) for line in hidden}
        return {line: ends for line, ends in newest.items() if 0 < ends[1] - ends[0] < math.inf}

    def settled(self) -> dict[Line, Interval]:
        """The intervals that stop growing."""
        program = self._program
        rest = {line: program.at_rest.get(line, 0.0) for line in program.lines if line not in self._known}
        found = {line: (value, value) for line, value in rest.items()}
        blocks = [block for entry in program.entries.values() if entry.moves_on for block in entry.blocks]
        growing = set(found)
        for _ in range(_ROUNDS):
            before = dict(found)
            for block in blocks if growing else ():
                pushed = self._pushed(block, {**before, **self._known})
                found = {line: _hull(ends, pushed[line]) for line, ends in found.items()}
            growing = {
                line for line, ends in found.items() if ends != before[line] or math.isinf(ends[1] - ends[0])
            }
        return {line: ends for line, ends in found.items() if line not in growing}

    def _pushed(self, block: Block[Machine], lines: Mapping[Line, Interval]) -> dict[Line, Interval]:
        program, values = self._program, list[Interval]()
        for node in block.nodes:
            if isinstance(node, Operation | Apply):
                values.append(interval_of(node, [values[i] for i in node.operands]))
            elif isinstance(node, Constant):
                values.append((float(node.value), float(node.value)))
            elif isinstance(node, Param):
                values.append(self._signals[list(program.parameters)[node.position]])
            elif isinstance(node, Argument):
                names = program.inputs if node.port == INPUTS else program.outputs
                values.append(self._signals[names[node.position]])
            else:
                values.append(lines.get(node.line, WHOLE_LINE))
        return {line: values[index] for line, index in block.pushes.items()}


def interval_of(node: Operation | Apply, operands: list[Interval]) -> Interval:
    """What holds every value of a floating-point node."""
    first, last = operands[0], operands[-1]
    if isinstance(node, Operation):
        if node.operator is Operator.MULTIPLY:
            is_square = node.operands[0] == node.operands[-1]
            return intervals.power(first, 2) if is_square else intervals.product(first, last)
        if node.operator is Operator.ADD:
            return intervals.total(operands)
        return intervals.total([*operands[:-1], (-last[1], -last[0])])
    if node.function == DIVIDE:
        return intervals.product(first, intervals.function(RECIPROCAL, [last]) or WHOLE_LINE)
    if node.function in (NONZERO, OR_ELSE):
        return _hull(first, last)
    return intervals.function(node.function, operands) or WHOLE_LINE


def _hull(first: Interval, second: Interval) -> Interval:
    return min(first[0], second[0]), max(first[1], second[1])


def _padded(ends: Interval) -> Interval:
    """An end at 0 stays, since rounding seldom crosses it."""
    slack = _SLACK * max(-ends[0], ends[1])
    return ends[0] - slack * bool(ends[0]), ends[1] + slack * bool(ends[1])


def _is_variance(line: Line) -> bool:
    return line.kind == COVARIANCE and (line.signal, line.offset) == (line.other, line.other_offset)
