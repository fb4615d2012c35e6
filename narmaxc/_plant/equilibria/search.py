"""The equilibria of the noise-free model, and whether they are all that there are."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._model.bounds import Bounds
from ..._model.functions import as_float
from ..._model.model import Model
from ..._model.polynomial import Polynomial
from ..domain import has_value
from ..point import Point
from ..static import static_model
from ..steady import steady_state, steady_states
from .reduction import EVERYTHING, Branch, Reduction
from .substitution import Substitution, TooLargeError

# A value with no more digits than this is taken as it was typed, so that u = 0.3 cancels a model's 0.3.
_TYPED_DIGITS = 8
# A polynomial's roots are all kept, so this is above the largest degree.
_MOST_BRANCHES = limits.DEGREE + 1


class Solution(NamedTuple):
    """An equilibrium; or with `free` outputs, one of a continuum in which those take any value in bounds."""

    point: Point
    free: Mapping[str, Bounds]


class Solutions(NamedTuple):
    """What was found."""

    found: list[Solution]
    is_complete: bool  # whether it is certain that there is no other
    has_more: bool = False  # whether some were left out for their number


def equilibria(model: Model, start: Point, guessed: Collection[str] = ()) -> Solutions:
    """For the inputs, parameters and noises of `start`. An output that is free keeps its value there."""
    reduction = Reduction(model, start, guessed)
    try:
        with np.errstate(all="ignore"):
            branches = list(islice(reduction.solutions(static_equations(model, start)), _MOST_BRANCHES))
    except NarmaxError:  # the inputs alone leave a function with no value
        return Solutions([], True)
    except (TooLargeError, RecursionError):
        return Solutions([Solution(point, {}) for point in steady_states(model, start)], False)
    solutions = [_solution(model, start, branch) for branch in branches]
    found = [solution for solution in solutions if solution]
    has_more = reduction.has_more or len(branches) == _MOST_BRANCHES
    is_complete = reduction.is_complete and not has_more and len(found) == len(solutions)
    is_rough = any(branch.is_rough for branch in branches)
    return Solutions(distinct(model, found, 1e-9 if is_rough else 0.0), is_complete, has_more)


def static_equations(model: Model, point: Point) -> list[Polynomial]:
    """What each output changes by in a sample, in terms of the outputs alone."""
    known = {name: _as_typed(value) for name, value in point.items() if name not in model.outputs}
    return [Substitution(math.inf).of(residual, known) for residual in static_model(model).residuals]


def distinct(model: Model, solutions: Iterable[Solution], tolerance: float) -> list[Solution]:
    """In ascending order, without those that are within a share of another. A continuum wins over a point."""
    kept: list[Solution] = []
    for solution in sorted(solutions, key=lambda each: not each.free):
        others = (old for old in kept if not solution.free or old.free == solution.free)
        if not any(is_near(model, solution.point, old.point, tolerance) for old in others):
            kept.append(solution)
    return sorted(kept, key=lambda each: [each.point[name] for name in model.outputs])


def is_near(model: Model, first: Point, second: Point, tolerance: float) -> bool:
    """Whether the outputs agree to a share of their size. One near 0 is held against the largest signal."""
    floor = 1e-4 * tolerance * max(abs(first[name]) for name in (*model.inputs, *model.outputs))
    return all(math.isclose(first[y], second[y], rel_tol=tolerance, abs_tol=floor) for y in model.outputs)


def _as_typed(value: float) -> Polynomial:
    short = f"{value:.{_TYPED_DIGITS}g}"
    return Polynomial.constant(Fraction(short if float(short) == value else value))


def _solution(model: Model, start: Point, branch: Branch) -> Solution | None:
    solved = dict(branch.solved)
    unfixed = [name for name in model.outputs if name not in solved]
    values = {name: _as_typed(start[name]) for name in unfixed}
    try:
        for name, expression in reversed(branch.solved):
            values[name] = _shortened(Substitution(math.inf).of(expression, values))
    except NarmaxError:
        return None
    outputs = {name: as_float(value.value or 0) for name, value in values.items()}
    point = {**start, **outputs}
    if not all(map(math.isfinite, outputs.values())) or not has_value(model, point):
        return None
    free = {**dict(branch.free), **dict.fromkeys(unfixed, EVERYTHING)}
    polished = steady_state(model, point) if branch.is_rough and not branch.free else point
    return None if polished is None else Solution(polished, free)


def _shortened(constant: Polynomial) -> Polynomial:
    """A chain of powers would make ever longer fractions."""
    value = constant.value or Fraction(0)
    if max(value.numerator.bit_length(), value.denominator.bit_length()) <= limits.NUMBER_BITS:
        return constant
    if math.isinf(as_float(value)):
        raise NarmaxError("an output overflows")
    return Polynomial.constant(Fraction(float(value)))
