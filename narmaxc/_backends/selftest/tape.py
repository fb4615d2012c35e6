"""A program run on many episodes at once, and differentiated in reverse.

The derivatives say how far rounding can move each checked value, and how far each coefficient does.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ..._model.functions import FUNCTIONS
from ..._program.arithmetic import OPERATORS
from ..._program.block import Block
from ..._program.lines import COVARIANCE, Line
from ..._program.nodes import Apply, Argument, Constant, Machine, Operation, Param, Past
from ..._program.program import INPUTS, Entry, Scheduled
from ..c_blocks import is_in_libm
from .schedule import Array, Schedule, is_widened

# A small board's maths library may be off by this many roundings.
_LIBM_ROUNDINGS = 8
# The reference takes a covariance as E[ab] - E[a]E[b], which is uncertain by this share of E[a]E[b].
_CANCELLATION = 2.0**-48


class Derivatives(NamedTuple):
    """Each array has a row for each checked value, and a column for each episode."""

    rounding: Array  # to first order, the most that rounding can change the value
    effects: list[Array]  # for each use of a coefficient: the coefficient times the slope in it


class _Call(NamedTuple):
    """One run of a block, with the value of each node."""

    block: Block[Machine]
    sample: int
    pushes_before: int  # how many samples had been pushed into the lines
    values: list[Any]


class Tape:
    """`signals` is indexed by sample, signal and episode; `parameters` by parameter and episode.

    A given sample calls the entry points that restart, and any other sample calls the rest in their order.
    """

    def __init__(
        self, program: Scheduled, schedule: Schedule, signals: Array, parameters: Array, widening: Array
    ) -> None:
        self._program, self._signals, self._parameters = program, signals, parameters
        self._widened_at, self._widening = schedule.widened_at, widening
        self._calls: list[_Call] = []
        self._pushers: list[int] = []  # for each sample, the call that pushed
        self._checks: list[tuple[int, int]] = []  # a call and a node
        checked, age = set(schedule.checked), 0
        for sample, is_given in enumerate(schedule.given):
            for entry in program.entries.values():
                if entry.restarts == is_given:
                    self._run(entry, sample, age, sample in checked)
            age = 0 if is_given else age + 1
        episodes = signals.shape[2]
        values = [self._calls[call].values[node] for call, node in self._checks]
        self.checked = np.array([np.broadcast_to(value, episodes) for value in values])
        self._levels = self._output_levels(len(schedule.checked))

    def derivatives(self, unit: float, tiny: float, offsets: dict[str, float]) -> Derivatives:
        """A rounding changes a value by at most the share `unit` of it, or flushes it from `tiny` to zero.

        `offsets` has, for each output, the size of the constants that may cancel in its mean.
        """
        levels = {name: self._levels[name] + offset for name, offset in offsets.items()}
        rounding = unit * np.abs(self.checked) + tiny
        effects: dict[tuple[object, ...], Any] = defaultdict(float)
        # For each call and node, the slope of every checked value in that node.
        slopes: dict[int, dict[int, Array]] = defaultdict(dict)

        def flow(number: int, index: int, slope: Array, user: int) -> None:
            call = self._calls[number]
            slopes[number][index] = slopes[number].get(index, 0.0) + slope
            if isinstance(call.block.nodes[index], Constant | Param) and np.any(call.values[index]):
                effects[id(call.block), index, user] += slope * call.values[index]

        for row, (number, index) in enumerate(self._checks):
            seed = np.zeros_like(rounding)
            seed[row] = 1.0
            flow(number, index, seed, index)
        for number, call in reversed(list(enumerate(self._calls))):
            for index, node in reversed(list(enumerate(call.block.nodes))):
                if (slope := slopes[number].pop(index, None)) is None:
                    continue
                value, operands = call.values[index], [call.values[i] for i in node.operands]
                error = _roundings(node) * (unit * np.abs(value) + tiny)
                if isinstance(node, Apply | Operation):
                    for operand, factor in zip(node.operands, _slopes(node, value, operands), strict=True):
                        flow(number, operand, slope * factor, index)
                elif isinstance(node, Past):
                    scale = self._scale(call.sample, call.pushes_before, node)
                    if (source := self._pusher(call.pushes_before, node)) is not None:
                        pushed = self._calls[source].block.pushes[node.line]
                        flow(source, pushed, slope * scale, pushed)
                    error = error + _cancellation(node.line, levels) * scale
                if isinstance(node, Apply) and FUNCTIONS[node.function].branches_at_zero:
                    # Each branch counts as a coefficient, so that the arguments take both signs.
                    is_positive = operands[0] > 0
                    effects[id(call.block), index, "+"] += slope * value * is_positive
                    effects[id(call.block), index, "-"] += slope * value * ~is_positive
                rounding += np.abs(slope) * error
        return Derivatives(rounding, list(effects.values()))

    def _run(self, entry: Entry[Machine], sample: int, age: int, is_checked: bool) -> None:
        call = _Call(entry.block_at(age), sample, len(self._pushers), [])
        for node in call.block.nodes:
            call.values.append(self._value(node, call, age))
        number = len(self._calls)
        self._calls.append(call)
        if entry.moves_on:
            self._pushers.append(number)
        if is_checked:
            self._checks += [(number, index) for index in call.block.results]

    def _value(self, node: Machine, call: _Call, age: int) -> Any:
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
        if isinstance(node, Past):
            return real(
                self._pushed(call.pushes_before, node) * self._scale(call.sample, call.pushes_before, node)
            )
        return real(age >= node.samples)

    def _pusher(self, pushes_before: int, read: Past) -> int | None:
        """The call that pushed what is read, unless that is from before the first sample."""
        return self._pushers[pushes_before - read.lag] if read.lag <= pushes_before else None

    def _pushed(self, pushes_before: int, read: Past) -> Any:
        source = self._pusher(pushes_before, read)
        if source is None:
            return self._program.at_rest.get(read.line, 0.0)
        call = self._calls[source]
        return call.values[call.block.pushes[read.line]]

    def _scale(self, sample: int, pushes_before: int, read: Past) -> Any:
        """The self-test scales some lines once, so a value pushed before that and read after it has grown."""
        was_in_line = pushes_before - read.lag < self._widened_at <= sample
        return self._widening if was_in_line and is_widened(read.line, self._program) else 1.0

    def _output_levels(self, checked_samples: int) -> dict[str, Array]:
        """The largest magnitude of each output, computed or given."""
        program = self._program
        computed = self.checked.reshape(checked_samples, -1, self.checked.shape[1])
        given = self._signals[:, len(program.inputs) :]
        return {
            name: np.abs([*computed[:, i], *given[:, i]]).max(axis=0)
            for i, name in enumerate(program.outputs)
        }


def _function(name: str, *arguments: Any) -> Any:
    return getattr(np, FUNCTIONS[name].numpy)(*arguments)


def _slopes(node: Apply | Operation, value: Any, operands: list[Any]) -> tuple[Any, ...]:
    if isinstance(node, Operation):
        return OPERATORS[node.operator].slopes(*operands)
    slopes = FUNCTIONS[node.function].slopes(_function, value, *operands)
    # At the edge of a function's domain, as for sqrt(0), the argument is exact or the value not finite.
    return tuple(np.where(np.isinf(slope), 0.0, slope) for slope in slopes)


def _cancellation(line: Line, levels: dict[str, Any]) -> Any:
    if line.kind != COVARIANCE:
        return 0.0
    return _CANCELLATION * levels.get(line.signal, 1.0) * levels.get(line.other, 1.0)


def _roundings(node: Machine) -> int:
    if isinstance(node, Apply) and is_in_libm(node.function):
        return _LIBM_ROUNDINGS
    return 1 if isinstance(node, Apply | Operation | Constant | Param | Past) else 0
