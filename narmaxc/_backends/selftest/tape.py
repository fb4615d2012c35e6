"""A program run on many episodes at once, and differentiated in reverse.

The derivatives say how far rounding can move each checked value, and how far each coefficient does.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._model.functions import RECIPROCAL
from ..._program.graph import Node, Op
from ..._program.lines import COVARIANCE, Line
from ..._program.program import Block, Program
from ..c_blocks import LIBM
from .schedule import Array, Schedule, is_widened

# Each operation, and its slopes as a function of its value and its operands.
_RULES: dict[object, tuple[Callable[..., Any], Callable[..., tuple[Any, ...]]]] = {
    Op.ADD: (np.add, lambda v, a, b: (1.0, 1.0)),
    Op.SUBTRACT: (np.subtract, lambda v, a, b: (1.0, -1.0)),
    Op.MULTIPLY: (np.multiply, lambda v, a, b: (b, a)),
    Op.NEGATE: (np.negative, lambda v, a: (-1.0,)),
    RECIPROCAL: (np.reciprocal, lambda v, a: (-v * v,)),
    "sin": (np.sin, lambda v, a: (np.cos(a),)),
    "cos": (np.cos, lambda v, a: (-np.sin(a),)),
    "tanh": (np.tanh, lambda v, a: (1 - v * v,)),
    "exp": (np.exp, lambda v, a: (v,)),
    "log": (np.log, lambda v, a: (1 / a,)),
    "sqrt": (np.sqrt, lambda v, a: (np.where(v > 0, 0.5 / v, 0.0),)),
    "abs": (np.abs, lambda v, a: (np.where(a < 0, -1.0, 1.0),)),
    "sign": (np.sign, lambda v, a: (0.0,)),
    "min": (np.minimum, lambda v, a, b: (a <= b, b < a)),
    "max": (np.maximum, lambda v, a, b: (a >= b, b > a)),
}
# A small board's maths library may be off by this many roundings.
_LIBM_ROUNDINGS = 8
# The reference takes a covariance as E[ab] - E[a]E[b], which is uncertain by this share of E[a]E[b].
_CANCELLATION = 2.0**-48


class Derivatives(NamedTuple):
    """Each array has a row for each checked value, and a column for each episode."""

    rounding: Array  # to first order, the most that rounding can change the value
    effects: list[Array]  # for each use of a coefficient: the coefficient times the slope in it


class Tape:
    """`signals` is indexed by sample, signal and episode; `parameters` by parameter and episode."""

    def __init__(
        self, program: Program, schedule: Schedule, signals: Array, parameters: Array, widening: Array
    ) -> None:
        self._program, self._episodes = program, signals.shape[2]
        self._widened_at, self._widening = schedule.widened_at, widening
        self._samples: list[tuple[Block, list[Any]]] = []
        real, age = signals.dtype.type, 0
        for k, row in enumerate(signals):
            starting = (block for limit, block in program.start if age < limit)
            block = program.observe if schedule.given[k] else next(starting, program.step)
            values: list[Any] = []
            for node in block.nodes:
                if node.operands:
                    values.append(_rule(node)[0](*(values[i] for i in node.operands)))
                elif node.op is Op.PAST:
                    values.append(
                        real(self._pushed(node.data[0], k - node.data[1]) * self._scale(k, *node.data))
                    )
                elif node.op in (Op.CONSTANT, Op.SINCE):
                    values.append(real(node.data if node.op is Op.CONSTANT else age >= node.data))
                elif node.op is Op.PARAMETER:
                    values.append(parameters[node.data])
                else:
                    values.append(row[node.data + len(program.inputs) * (node.op is Op.MEASURED)])
            self._samples.append((block, values))
            age = 0 if schedule.given[k] else age + 1
        self._checks = [(k, index) for k in schedule.checked for index in self._checked_nodes(k)]
        self.checked = np.array(
            [np.broadcast_to(self._samples[k][1][index], self._episodes) for k, index in self._checks]
        )
        self._levels = self._output_levels(signals)

    def derivatives(self, unit: float, tiny: float, offsets: dict[str, float]) -> Derivatives:
        """A rounding changes a value by at most the share `unit` of it, or flushes it from `tiny` to zero.

        `offsets` has, for each output, the size of the constants that may cancel in its mean.
        """
        levels = {name: self._levels[name] + offset for name, offset in offsets.items()}

        def cancellation(line: Line) -> Any:
            return _CANCELLATION * levels.get(line.signal, 1.0) * levels.get(line.other, 1.0)

        rounding = unit * np.abs(self.checked) + tiny
        outputs, variances = len(self._program.outputs), self._program.variances
        for row, line in enumerate(variances, outputs):
            rounding[row :: outputs + len(variances)] += cancellation(line)
        effects: dict[tuple[object, ...], Any] = defaultdict(float)
        pending: dict[int, dict[int, Array]] = {}

        def flow(k: int, index: int, slope: Array, user: int) -> None:
            block, values = self._samples[k]
            slopes = pending.setdefault(k, {})
            slopes[index] = slopes.get(index, 0.0) + slope
            if block.nodes[index].op in (Op.CONSTANT, Op.PARAMETER) and np.any(values[index]):
                effects[id(block), index, user] += slope * values[index]

        for row, (k, index) in enumerate(self._checks):
            seed = np.zeros_like(rounding)
            seed[row] = 1.0
            flow(k, index, seed, index)
        for k in reversed(range(len(self._samples))):
            (block, values), slopes = self._samples[k], pending.setdefault(k, {})
            for index in reversed(range(len(values))):
                if (slope := slopes.pop(index, None)) is None:
                    continue
                node = block.nodes[index]
                if node.op is Op.PAST and k >= node.data[1]:
                    earlier = k - node.data[1]
                    pushed = self._samples[earlier][0].pushes[node.data[0]]
                    flow(earlier, pushed, slope * self._scale(k, *node.data), pushed)
                elif node.operands:
                    local = _rule(node)[1](values[index], *(values[i] for i in node.operands))
                    for operand, factor in zip(node.operands, local, strict=True):
                        flow(k, operand, slope * factor, index)
                if node.op is Op.CALL and node.data in ("abs", "sign"):
                    # Each branch counts as a coefficient, so that the arguments take both signs.
                    positive = values[node.operands[0]] > 0
                    effects[id(block), index, "+"] += slope * values[index] * positive
                    effects[id(block), index, "-"] += slope * values[index] * ~positive
                error = _roundings(node) * (unit * np.abs(values[index]) + tiny)
                if node.op is Op.PAST and node.data[0].kind == COVARIANCE:
                    error = error + cancellation(node.data[0]) * self._scale(k, *node.data)
                rounding += np.abs(slope) * error
        return Derivatives(rounding, list(effects.values()))

    def _scale(self, k: int, line: Line, lag: int) -> Any:
        return self._widening if k - lag < self._widened_at <= k and is_widened(line, self._program) else 1.0

    def _pushed(self, line: Line, k: int) -> Any:
        if k < 0:
            return self._program.at_rest.get(line, 0.0)
        block, values = self._samples[k]
        return values[block.pushes[line]]

    def _checked_nodes(self, k: int) -> list[int]:
        block = self._samples[k][0]
        return [*block.results, *(block.pushes[line] for line in self._program.variances)]

    def _output_levels(self, signals: Array) -> dict[str, Array]:
        program = self._program
        width = len(program.outputs) + len(program.variances)
        return {
            name: np.abs([*self.checked[i::width], *signals[:, len(program.inputs) + i]]).max(axis=0)
            for i, name in enumerate(program.outputs)
        }


def _rule(node: Node) -> tuple[Callable[..., Any], Callable[..., tuple[Any, ...]]]:
    return _RULES[node.data if node.op is Op.CALL else node.op]


def _roundings(node: Node) -> int:
    if node.op is Op.CALL and node.data in LIBM:
        return _LIBM_ROUNDINGS
    return int(bool(node.operands) or node.op in (Op.CONSTANT, Op.PARAMETER, Op.PAST))
