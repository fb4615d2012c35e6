"""A scheduled program as CasADi functions of one state vector.

The vector holds each line in turn, newest value first. If the program has a start-up, the last value is the
number of its samples still to come. That counts down to 0, so a steady state is a fixed point of the step.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from itertools import accumulate, pairwise
from typing import Any

from .._model.functions import FUNCTIONS, OR_ELSE
from .._model.rows.in_casadi import guarded, is_number
from .._program.arithmetic import OPERATORS
from .._program.block import Block
from .._program.check import require_stage
from .._program.lines import Line
from .._program.nodes import Apply, Argument, Constant, Machine, Operation, Param, Read, Stage
from .._program.program import INPUTS, MEASURED, Entry, Kind, Scheduled


def spelt(casadi: Any, function: str, *arguments: Any) -> Any:
    """A function of the table, of CasADi's symbols."""
    spelling = FUNCTIONS[function].casadi
    return spelling(casadi, *arguments) if spelling else getattr(casadi, function)(*arguments)


class CasadiProgram:
    """The parameters in `symbolic` are each function's last argument. The others have their `values`."""

    def __init__(
        self, casadi: Any, program: Scheduled, values: Mapping[str, float], symbolic: Sequence[str]
    ) -> None:
        require_stage(program, (Stage.SCHEDULED,), "a back end")
        self._casadi, self._program = casadi, program
        self._starts = dict(
            zip(program.lengths, accumulate(program.lengths.values(), initial=0), strict=False)
        )
        self.at_rest = [
            program.at_rest.get(line, 0.0) for line, n in program.lengths.items() for _ in range(n)
        ]
        if program.settled_age:
            self.at_rest.append(program.settled_age)
        self._x, self._p = casadi.SX.sym("x", len(self.at_rest)), casadi.SX.sym("p", len(symbolic))
        self._parameters = [
            self._p[symbolic.index(name)] if name in symbolic else casadi.SX(values[name])
            for name in program.parameters
        ]

    def function(self, name: str) -> Any:
        """An entry point, from the state and its arguments to any next state and any result."""
        casadi, entry = self._casadi, self._program.entries[name]
        sizes = {port.name: len(port.signals) for port in entry.arguments}
        if entry.moves_on or entry.kind is Kind.PREVIEWS:
            # It has `u` even if the model has no input, so that all models are called alike.
            sizes = {INPUTS: 0, **sizes}
        arguments = {port: casadi.SX.sym(port, size) for port, size in sizes.items()}
        lines = list(entry.block.pushes)
        roots = self._at_present_age(entry, lines, partial(self._read, arguments))
        inputs = {"x": self._x, **arguments, **({"p": self._p} if self._p.numel() else {})}
        outputs = {}
        if entry.writes:
            outputs["x_next"] = self._next_state(entry, dict(zip(lines, roots, strict=False)))
        if entry.result:
            outputs[entry.result.name] = self._column(roots[len(lines) :])
        return casadi.Function(name, [*inputs.values()], [*outputs.values()], [*inputs], [*outputs])

    def _read(self, arguments: Mapping[str, Any], leaf: Read) -> Any:
        if isinstance(leaf, Argument):
            return arguments[leaf.port][leaf.position]
        if isinstance(leaf, Param):
            return self._parameters[leaf.position]
        return self._x[self._starts[leaf.line] + leaf.lag - 1]

    def _at_present_age(
        self, entry: Entry[Machine], lines: list[Line], read: Callable[[Read], Any]
    ) -> list[Any]:
        """The roots of the block that runs at the state's age.

        Every block is computed. One whose turn it is not can leave a function's domain, as where it takes the
        logarithm of a past that is still 0. So what it reads is switched off as well as what it gives: the
        first keeps its NaN out of derivatives in reverse mode, and the second out of those in forward mode.
        """
        if not entry.start:
            return self._roots(entry.block, lines, read, is_on=1)
        age = self._program.settled_age - self._x[-1]
        # A solver that has the state among its unknowns makes the age a whole number only nearly.
        is_past = [1, *(age > limit - 0.5 for limit, _ in entry.start), 0]
        roots = [
            self._roots(block, lines, read, is_on=has_begun - is_over)
            for block, (has_begun, is_over) in zip(entry.blocks, pairwise(is_past), strict=True)
        ]
        return [sum(choices) for choices in zip(*roots, strict=True)]

    def _roots(
        self, block: Block[Machine], lines: list[Line], read: Callable[[Read], Any], is_on: Any
    ) -> list[Any]:
        """What a block stores in each of the lines, and then its results; or zeros, unless it `is_on`."""
        casadi = self._casadi
        values: list[Any] = []
        may_miss = _may_be_missing(block)
        for index, node in enumerate(block.nodes):
            operands = [values[operand] for operand in node.operands]
            if node.operands and index in may_miss and not _is_or_else(node):
                # The value is NaN anyway. This keeps its slopes, which are NaN too, from the other operands.
                tests = (is_number(values[operand]) for operand in node.operands if operand in may_miss)
                is_present = reduce(casadi.logic_and, tests)
                operands = [casadi.if_else(is_present, operand, math.nan) for operand in operands]
            if isinstance(node, Operation):
                values.append(OPERATORS[node.operator].value(*operands))
            elif isinstance(node, Apply):
                values.append(spelt(casadi, node.function, *operands))
            elif isinstance(node, Constant):
                values.append(casadi.SX(float(node.value)))
            else:
                value = read(node)
                values.append(value if value.is_constant() else casadi.if_else(is_on, value, 0))
        roots = [*(block.pushes[line] for line in lines), *block.results]
        return [guarded(casadi, is_on, values[index], 0) for index in roots]

    def _next_state(self, entry: Entry[Machine], stored: Mapping[Line, Any]) -> Any:
        """An entry that moves on shifts every line. Another overwrites the newest value of some."""
        parts = []
        for line, length in self._program.lengths.items():
            start = self._starts[line]
            older = start if entry.moves_on else start + 1
            parts.append(stored.get(line, self._x[start]))
            if length > 1:
                parts.append(self._x[older : older + length - 1])
        if self._program.settled_age:
            to_come = self._x[-1]
            if entry.restarts:
                to_come = self._program.settled_age
            elif entry.moves_on:
                to_come = self._casadi.if_else(to_come > 0.5, to_come - 1, 0)
            parts.append(to_come)
        return self._column(parts)

    def _column(self, parts: Sequence[Any]) -> Any:
        """It is dense, and a column even if it is empty."""
        return self._casadi.densify(self._casadi.vertcat(self._casadi.SX(0, 1), *parts))


def _may_be_missing(block: Block[Machine]) -> set[int]:
    """The nodes that are NaN where an output was not measured, until something stands in for them."""
    found: set[int] = set()
    for index, node in enumerate(block.nodes if OR_ELSE in block.functions else ()):
        is_measured = isinstance(node, Argument) and node.port == MEASURED
        if is_measured or found.intersection(node.operands[1:] if _is_or_else(node) else node.operands):
            found.add(index)
    return found


def _is_or_else(node: Machine) -> bool:
    return isinstance(node, Apply) and node.function == OR_ELSE
