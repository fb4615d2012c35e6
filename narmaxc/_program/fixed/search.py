"""Newton's method on x = push(x), where x holds one value for each line."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ..._base.elimination import Elimination
from ..block import Block
from ..lines import Line
from ..nodes import Machine, Past, Read
from .held import ROUNDING, HeldSample

Vector = list[Decimal]

# A repeated root gains one bit a step.
_MOST_STEPS, _MOST_CUTS = 70, 12
# A search may evaluate this many nodes, and always has enough for a few steps.
_MOST_NODES, _FEWEST_SAMPLES = 400_000, 12
# A residual with no rounded constant in it is zero at this share of the largest value.
_FLOOR = Decimal("1e-36")
# A value that one step shrinks to this share of itself is zero.
_VANISHED = Decimal("1e-50")
# The strides of `relaxed` are these powers of 2, in samples.
_STRIDES = range(-2, 34)

_ZERO = Decimal(0)


class Iterate(NamedTuple):
    """A value for each line, and what a sample makes of it."""

    x: Vector
    sample: HeldSample
    residuals: Vector  # push(x) - x
    excess: Vector  # the same, with 0 where rounding explains it

    @property
    def is_finite(self) -> bool:
        return all(residual.is_finite() for residual in self.residuals)


class Search:
    """Seeks the values that a block pushes back unchanged. Use it within `held.CONTEXT`."""

    def __init__(self, block: Block[Machine], lines: tuple[Line, ...], given: Mapping[Read, Decimal]) -> None:
        self._block, self._lines, self._given = block, lines, given
        self._roots = [block.pushes[line] for line in lines]
        self._columns = {line: column for column, line in enumerate(lines)}
        self._samples_left = 0

    def solve(self, start: Vector) -> Iterate | None:
        """A solution, or None if none is found. What the equations leave free keeps its value."""
        self._samples_left = max(_MOST_NODES // (len(self._block.nodes) + 1), _FEWEST_SAMPLES)
        present: Iterate | None = self._at(start)
        for _ in range(_MOST_STEPS):
            if present is None or not present.is_finite:
                return None
            if not any(present.excess):
                return self._polished(present)
            present = self._improved(present)
        return None

    def run(self, start: Vector) -> Vector:
        """Push until nothing changes, for a block with no feedback. What is not finite is not kept."""
        x = start
        for _ in range(len(start) + 1):
            sample = self._at(x).sample
            pushed = (sample.values[root] for root in self._roots)
            before, x = x, [new if new.is_finite() else old for new, old in zip(pushed, x, strict=True)]
            if x == before:
                break
        return x

    def relaxed(self, start: Vector) -> Vector:
        """Where ever longer implicit steps lead. They leave a point that repels, as a run would."""
        present = self._at(start)
        for power in _STRIDES:
            if not present.is_finite or not any(present.excess):
                break
            step = self._factors(present, damping=Decimal(2) ** -power).solve(present.residuals)
            trial = self._at(_moved(present.x, step))
            present = trial if trial.is_finite else present
        return present.x

    def _improved(self, present: Iterate) -> Iterate | None:
        """The residuals have units of their own, so progress is that the next step would be shorter."""
        factors = self._factors(present)
        step = factors.solve(present.excess)
        length, share = max(map(abs, step)), Decimal(1)
        for _ in range(_MOST_CUTS):
            if not length or self._samples_left <= 0:
                break
            trial = self._at(_moved(present.x, [share * part for part in step]))
            if trial.is_finite and max(map(abs, factors.solve(trial.excess))) < length:
                return trial
            share /= 4
        return None

    def _polished(self, solution: Iterate) -> Iterate:
        if not any(solution.residuals):
            return solution
        trial = self._at(_moved(solution.x, self._factors(solution).solve(solution.residuals)))
        return trial if trial.is_finite and not any(trial.excess) else solution

    def _at(self, x: Vector) -> Iterate:
        self._samples_left -= 1
        sample = HeldSample(self._block, dict(zip(self._lines, x, strict=True)), self._given)
        residuals = [sample.values[root] - value for root, value in zip(self._roots, x, strict=True)]
        floor = _FLOOR * max(map(abs, x), default=_ZERO)
        excess = [
            _ZERO if abs(residual) <= sample.doubts[root] + floor else residual
            for root, residual in zip(self._roots, residuals, strict=True)
        ]
        return Iterate(x, sample, residuals, excess)

    def _factors(self, present: Iterate, damping: Decimal = _ZERO) -> Elimination[Decimal]:
        """Of (1 + damping) I - J. An integrator whose coefficients were rounded still counts as one."""
        rows = []
        for own, root in enumerate(self._roots):
            row = {own: 1 + damping}
            for read, slope in present.sample.slopes(root).items():
                if isinstance(read, Past):
                    column = self._columns[read.line]
                    entry = row.get(column, _ZERO) - slope
                    row[column] = entry if abs(entry) > ROUNDING * abs(slope) else _ZERO
            rows.append(row)
        return Elimination(rows, ROUNDING)


def _moved(x: Vector, step: Vector) -> Vector:
    pairs = zip(x, step, strict=True)
    return [_ZERO if abs(value + part) <= _VANISHED * abs(part) else value + part for value, part in pairs]
