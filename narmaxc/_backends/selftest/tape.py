"""A program run on many episodes at once, and differentiated in reverse.

The derivatives say how far rounding can move each checked value, and how far each coefficient does.
"""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..._model.functions import FUNCTIONS, OR_ELSE
from ..._program.arithmetic import OPERATORS
from ..._program.block import Block
from ..._program.lines import COVARIANCE
from ..._program.nodes import Apply, Argument, Constant, Machine, Operation, Param, Past
from ..._program.program import INPUTS, VARIANCE, Entry, Kind, Scheduled
from ..c_blocks import libm_calls
from .schedule import Array, Schedule, is_widened

# A small board's maths library may be off by this many roundings.
_LIBM_ROUNDINGS = 8
# Shares of a threshold, within which a self-test should have samples.
_NEARNESS = (math.inf, 1 / 4, 1 / 32)


class Derivatives(NamedTuple):
    """Each array has a row for each checked value, and a column for each episode."""

    rounding: Array  # to first order, the most that rounding can change the value
    effects: list[Array]  # for each use of a coefficient: the coefficient times the slope in it


class Call(NamedTuple):
    """One run of a block, with the value of each node."""

    block: Block[Machine]
    sample: int
    pushes_before: int  # how many samples had been pushed into the lines
    values: list[Any]
    number: int  # among all calls
    revises: bool


class _Sweep:
    """The slopes of the checked values, on their way back through the calls."""

    def __init__(self, calls: list[Call]) -> None:
        self._calls = calls
        self._slopes: dict[tuple[int, int], Array] = {}  # by call and node
        self.effects: dict[tuple[object, ...], Any] = defaultdict(float)

    def add(self, number: int, index: int, slope: Array, user: int) -> None:
        """Add to the slope in a node of a call what comes through the node `user`."""
        earlier = self._slopes.get((number, index))
        self._slopes[number, index] = slope if earlier is None else earlier + slope
        call = self._calls[number]
        value = call.values[index]
        node = call.block.nodes[index]
        # An update has few constants, so each of its operations counts as a coefficient.
        is_shown = isinstance(node, Constant | Param) or (call.revises and isinstance(node, Operation))
        if is_shown and np.count_nonzero(value):
            self.effects[id(call.block), index, user] += slope * _unless_skipped(value, call)

    def take(self, number: int, index: int) -> Array | None:
        """The whole slope in a node, once its users are done. None if no checked value depends on it."""
        return self._slopes.pop((number, index), None)


class Tape:
    """Every value that a program computes in some episodes.

    `signals` is indexed by sample, signal and episode; `parameters` by parameter and episode.
    """

    def __init__(
        self, program: Scheduled, schedule: Schedule, signals: Array, parameters: Array, widening: Array
    ) -> None:
        self._program, self._signals, self._parameters = program, signals, parameters
        self._widened_at, self._widening = schedule.widened_at, widening
        self.calls: list[Call] = []
        self._pushers: list[int] = []  # for each sample, the call that pushed
        self._revisers: dict[int, int] = {}  # for such a call, the one that overwrote some of its values
        self._checks: list[tuple[int, int]] = []  # a call and a node
        checked, age = set(schedule.checked), 0
        for sample, is_given in enumerate(schedule.given):
            for entry in schedule.calls(program, sample):
                # What a filter predicted shows in its innovation, or else in its mean.
                is_prediction = entry.moves_on and sample in schedule.updated
                self._run(entry, sample, age, sample in checked and not is_prediction)
            age = 0 if is_given else age + 1
        episodes = signals.shape[2]
        values = [_unless_skipped(self.calls[n].values[node], self.calls[n]) for n, node in self._checks]
        self.checked = np.array([np.broadcast_to(value, episodes) for value in values])

    def variances(self) -> Array:
        """A row for each variance that is read, or that an update takes the root of."""
        reading, found = self._program.entries[VARIANCE].block, []
        for call in self.calls:
            if call.block is reading:
                found += [call.values[index] for index in reading.results]
            roots = (node.operands[0] for node in call.block.nodes if _is_std(node, call))
            found += [np.where(_is_floored(call, index), 0.0, call.values[index]) for index in roots]
        return np.array([np.broadcast_to(value, self._signals.shape[2]) for value in found])

    def derivatives(self, unit: float, tiny: float) -> Derivatives:
        """A rounding changes a value by at most the share `unit` of it, or flushes it from `tiny` to zero."""
        rounding = unit * np.abs(self.checked) + tiny
        sweep = _Sweep(self.calls)
        for row, (number, index) in enumerate(self._checks):
            seed = np.zeros_like(rounding)
            seed[row] = 1.0
            sweep.add(number, index, seed, user=index)

        for number, call in reversed(list(enumerate(self.calls))):
            for index, node in reversed(list(enumerate(call.block.nodes))):
                slope = sweep.take(number, index)
                if slope is None:
                    continue
                self._pass_back(sweep, number, index, slope)
                error = _roundings(node) * (unit * np.abs(_unless_skipped(call.values[index], call)) + tiny)
                rounding += np.abs(slope) * error
        return Derivatives(rounding, list(sweep.effects.values()))

    def _pass_back(self, sweep: _Sweep, number: int, index: int, slope: Array) -> None:
        """The chain rule, from one node of a call to the values that it was made from."""
        call = self.calls[number]
        node, value = call.block.nodes[index], call.values[index]
        operands = [call.values[operand] for operand in node.operands]
        if isinstance(node, Apply | Operation):
            factors = _slopes(node, value, operands)
            if _floors_a_variance(call.block, index):
                # Only rounding made it negative, and that may as well have gone the other way.
                factors = tuple(np.where(x < 0, 1.0, f) for x, f in zip(operands, factors, strict=True))
            if _is_std(node, call):
                factors = (np.where(_is_floored(call, node.operands[0]), 0.0, factors[0]),)
            for operand, factor in zip(node.operands, factors, strict=True):
                sweep.add(number, operand, slope * _unless_skipped(factor, call), user=index)
        elif isinstance(node, Past) and (source := self._pusher(call, node)) is not None:
            pushed = self.calls[source].block.pushes[node.line]
            sweep.add(source, pushed, slope * self._scale(call, node), user=pushed)
        if isinstance(node, Apply) and FUNCTIONS[node.function].branches_at_zero:
            # Each branch counts as a coefficient, so that the arguments take both signs.
            is_positive = operands[0] > 0
            sweep.effects[id(call.block), index, "+"] += slope * value * is_positive
            sweep.effects[id(call.block), index, "-"] += slope * value * ~is_positive
        elif isinstance(node, Apply) and (past_jump := FUNCTIONS[node.function].past_jump):
            # No slope leads to a threshold. Only samples that lie near it, on both sides, show where it is.
            distance = past_jump(_function, *operands)
            size = np.abs(operands[0]) if len(operands) > 1 else np.minimum(np.abs(operands[0]), 1.0)
            for side, share in product((1, -1), _NEARNESS):
                is_near = (side * distance > 0) & (np.abs(distance) < share * size)
                sweep.effects[id(call.block), index, side, share] += np.abs(slope) * is_near

    def _run(self, entry: Entry[Machine], sample: int, age: int, is_checked: bool) -> None:
        number = len(self.calls)
        call = Call(entry.block_at(age), sample, len(self._pushers), [], number, entry.kind is Kind.REVISES)
        for node in call.block.nodes:
            call.values.append(self._value(node, call))
        self.calls.append(call)
        if call.revises:
            self._revisers[self._pushers[-1]] = number
        if entry.moves_on:
            self._pushers.append(number)
        if is_checked:
            self._checks += [(number, index) for index in call.block.results]

    def _value(self, node: Machine, call: Call) -> Any:
        real = self._signals.dtype.type
        operands = [call.values[index] for index in node.operands]
        if isinstance(node, Operation):
            return OPERATORS[node.operator].value(*operands)
        if isinstance(node, Apply):
            return _function(node.function, *operands)
        if isinstance(node, Constant):
            return real(node.value)
        if isinstance(node, Param):
            return self._parameters[node.position]
        if isinstance(node, Argument):
            first = 0 if node.port == INPUTS else len(self._program.inputs)
            return self._signals[call.sample, first + node.position]
        return real(self._pushed(call, node) * self._scale(call, node))

    def _pusher(self, reader: Call, read: Past) -> int | None:
        """The call that last stored what is read, unless that is from before the first sample."""
        if read.lag > reader.pushes_before:
            return None
        pusher = self._pushers[reader.pushes_before - read.lag]
        reviser = self._revisers.get(pusher, reader.number)
        return (
            reviser if reviser < reader.number and read.line in self.calls[reviser].block.pushes else pusher
        )

    def _pushed(self, reader: Call, read: Past) -> Any:
        source = self._pusher(reader, read)
        if source is None:
            return self._program.at_rest.get(read.line, 0.0)
        call = self.calls[source]
        return call.values[call.block.pushes[read.line]]

    def _scale(self, call: Call, read: Past) -> Any:
        """The self-test scales some lines once, so a value pushed before that and read after it has grown."""
        if self._widened_at is None or not is_widened(read.line, self._program):
            return 1.0
        was_in_line = call.pushes_before - read.lag < self._widened_at <= call.sample
        return self._widening if was_in_line else 1.0


def _unless_skipped(value: Any, call: Call) -> Any:
    """What an update computes from a measurement that it skips is not finite, and has no effect."""
    return np.where(np.isfinite(value), value, 0.0) if call.revises else value


def _function(name: str, *arguments: Any) -> Any:
    return FUNCTIONS[name].numpy(np)(*arguments)


def _floors_a_variance(block: Block[Machine], index: int) -> bool:
    node = block.nodes[index]
    is_max = isinstance(node, Apply) and node.function == "max"
    return is_max and any(line.kind == COVARIANCE and at == index for line, at in block.pushes.items())


def _is_std(node: Machine, call: Call) -> bool:
    return call.revises and isinstance(node, Apply) and node.function == "sqrt"


def _is_floored(call: Call, index: int) -> Any:
    """Where a variance of 0 was raised to the least that counts. Slopes at so small a value overflow."""
    node = call.block.nodes[index]
    if not (isinstance(node, Apply) and node.function == "max"):
        return False
    floors = [call.values[each] for each in node.operands if isinstance(call.block.nodes[each], Constant)]
    return call.values[index] == max(floors, default=math.nan)


def _slopes(node: Apply | Operation, value: Any, operands: list[Any]) -> tuple[Any, ...]:
    if isinstance(node, Operation):
        return OPERATORS[node.operator].slopes(*operands)
    slopes = FUNCTIONS[node.function].slopes(_function, value, *operands)
    # At the edge of a function's domain, as for sqrt(0), the argument is exact or the value not finite.
    return tuple(np.where(np.isinf(slope), 0.0, slope) for slope in slopes)


def _roundings(node: Machine) -> int:
    if isinstance(node, Apply) and libm_calls(node.function):
        return _LIBM_ROUNDINGS
    if isinstance(node, Apply) and node.function == OR_ELSE:
        return 0
    return 1 if isinstance(node, Apply | Operation | Constant | Param | Past) else 0
