"""Steady states: the points at which the noise-free model stays where it is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from .._model.functions import as_float
from .._model.model import Model
from .exact import Evaluator
from .newton import Newton
from .point import Point
from .shift import shifted
from .static import coefficients_in, is_polynomial_in, static_model
from .through_links import followers, only_recursion

# With more static terms than this, one steady state is all that is sought.
_MOST_TERMS = 1500


def steady_state(model: Model, start: Point, unknowns: Sequence[str] | None = None) -> Point | None:
    """`start` with its `unknowns` changed so that y = f(y, u), or None if the search does not converge.

    The unknowns are the outputs by default, and may be inputs. One that the equations leave free, as
    they do an integrator at equilibrium, keeps its value. The steady state need not be stable.
    """
    present = {signal.name for residual in static_model(model).residuals for signal in residual.signals()}
    if unknowns is not None:
        # A link that has been given no value of its own goes with the unknowns.
        unknowns = [*unknowns, *(y for y in followers(model) if y not in unknowns and not start[y])]
    names = [name for name in (model.outputs if unknowns is None else unknowns) if name in present]
    values = [float(start[name]) for name in names]
    # The start may be a point with no slope or no value, as 0 is for u^2 and for log(y).
    aside = [value + 0.1 * max(abs(value), 1.0) for value in values]
    newton = Newton(model, start, names)
    return newton.solve(np.array(values)) or newton.solve(np.array(aside))


def steady_states(model: Model, start: Point) -> list[Point]:
    """The distinct steady states for the inputs of `start`, in ascending order of their outputs.

    For one output that is inside no function, these are all there are. Otherwise they are those that
    are reached from `start`, from zero and from the polynomial centres, or for a very large model the
    first of these.
    """
    coefficients = _single_polynomial(model, start)
    if recursion := only_recursion(model):
        found = [steady_state(model, point) for point in steady_states(recursion, start)]
    elif len(coefficients) > 2:
        guesses = _nearly_real_roots(coefficients)
        found = [Newton(model, start, model.outputs).solve(np.array([guess])) for guess in guesses]
    elif coefficients:
        found = [steady_state(model, start)]
    else:
        searches = (steady_state(model, guess) for guess in _starts(model, start))
        is_large = static_model(model).size > _MOST_TERMS
        found = [next(filter(None, searches), None)] if is_large else list(searches)
    points = _distinct([point for point in found if point is not None], model.outputs)
    return sorted(points, key=lambda point: [point[name] for name in model.outputs])


def polynomial_centre(model: Model, name: str, point: Point, least_degree: int = 2) -> float | None:
    """The value of a signal about which its highest power was probably written: 300 for (y - 300)^3.

    It is the mean of the roots, -c[d-1] / (d c[d]), in the equation of highest degree d in the signal.
    All its lags count as one, and the other signals are at `point`. None if d is below `least_degree`.
    For d = 2 the model's linear terms move the result, so only a higher degree shows the centre exactly.
    """
    return _centre(model, name, Evaluator(model, point), least_degree)


def _centre(model: Model, name: str, evaluator: Evaluator, least_degree: int = 2) -> float | None:
    equations = static_model(model).curved_in.get(name, [])
    highest = max((coefficients_in(f, name, evaluator) for f in equations), key=len, default=[])
    if len(highest) <= least_degree:
        return None
    centre = _mean_root(highest)
    return centre if math.isfinite(centre) else None


def _mean_root(coefficients: Sequence[Fraction]) -> float:
    degree = len(coefficients) - 1
    return as_float(-coefficients[-2] / (degree * coefficients[-1]))


def _single_polynomial(model: Model, point: Point) -> list[Fraction]:
    """The coefficients of f(y) - y if there is one output and that is a polynomial in it, or else none."""
    (residual, *others), output = static_model(model).residuals, model.outputs[0]
    if others or not is_polynomial_in(residual, output):
        return []
    return coefficients_in(residual, output, Evaluator(model, point)) or [Fraction(0)]


def _nearly_real_roots(coefficients: Sequence[Fraction]) -> list[float]:
    """A guess at each real root. Rounding moves a repeated root off the axis, so those near it count.

    Roots that lie close together far from zero show only in the polynomial written about their mean.
    """
    monic = [coefficient / coefficients[-1] for coefficient in coefficients]
    guesses: list[float] = []
    for centre in dict.fromkeys([0.0, _mean_root(monic)]):
        if not math.isfinite(centre):
            continue
        try:
            with np.errstate(all="ignore"):
                roots = np.roots(shifted(monic, Fraction(centre))[::-1]).tolist()
        except np.linalg.LinAlgError:  # a coefficient overflows
            continue
        for root in roots:
            guess = centre + root.real
            if abs(root.imag) <= 0.01 * abs(root.real) and not any(_same(guess, old) for old in guesses):
                guesses.append(guess)
    return guesses


def _starts(model: Model, start: Point) -> list[Point]:
    evaluator = Evaluator(model, start)
    centres = {name: _centre(model, name, evaluator) for name in model.outputs}
    at_zero = {**start, **dict.fromkeys(model.outputs, 0.0)}
    at_centres = {**start, **{name: centre for name, centre in centres.items() if centre is not None}}
    return _distinct([start, at_zero, at_centres], model.outputs)


def _distinct(points: Sequence[Point], names: Sequence[str]) -> list[Point]:
    kept: list[Point] = []
    for point in points:
        if not any(all(_same(point[name], old[name]) for name in names) for old in kept):
            kept.append(point)
    return kept


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-10, abs_tol=1e-30)
