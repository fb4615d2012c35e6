"""A quick bound on what rounding does to a model as it is written."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from .._model.functions import as_float
from .._model.polynomial import Call, Polynomial
from .._plant.spread import deviations
from .families import LONGEST, parameters_in
from .region import Region, value_at_point

# An integrator's error grows for ever. It is foreseen over this many samples.
HORIZON = 100_000


def output_error(region: Region, has_feedback: bool) -> float:
    """The largest error over an output's range, in roundings.

    Each term of an equation may be off by one rounding, and the plant amplifies that as any disturbance.
    """
    model = region.model
    sizes = {output: _size(equation, region) for output, equation in model._equations}
    # A signal's own rounding counts too, which shows where it stands inside a function.
    for (output, signal), slope in region.linear.slopes.items():
        sizes[output] += abs(as_float(slope) * region.point.get(signal.name, 0.0))
    gain = region.linear.peak_gain if has_feedback else region.linear.link_gain
    with np.errstate(all="ignore"):
        errors = gain @ np.array(list(sizes.values())) / [region.spans[output] for output in model.outputs]
    return _largest(errors)


def parameter_error(region: Region, names: Collection[str]) -> float:
    """The part of that error which comes from the terms that hold some parameters."""
    sizes = []
    for _, equation in region.model._equations:
        terms = [term for term in equation.terms.items() if not parameters_in(term[0]).isdisjoint(names)]
        sizes.append(_size(Polynomial(terms), region))
    with np.errstate(all="ignore"):
        return _largest(
            region.linear.peak_gain @ sizes / [region.spans[name] for name in region.model.outputs]
        )


def float64_coefficient_error(region: Region) -> float:
    """The error, over an output's range, from rounding the feedback's coefficients to float64."""
    spans = region.spans_of(region.model.outputs)
    with np.errstate(all="ignore"):
        return _largest(region.linear.float64_gain @ spans / (2 * spans))


def stalling_error(region: Region) -> float:
    """How far short of its goal a running sum stops, in roundings: a third of the plant's mean delay."""
    delays, slopes = [], region.linear.flattened.slopes
    for output in region.model.outputs:
        own = {s.lag: slope for (row, s), slope in slopes.items() if row == s.name == output}
        leak = abs(as_float(1 - sum(own.values())))
        weighted = abs(as_float(sum(lag * slope for lag, slope in own.items() if lag <= LONGEST)))
        # The mean delay of 1/A(q) is A'(1)/A(1).
        delays.append(weighted / leak if leak else math.inf)
    return min(max(delays), region.linear.settling / 3, HORIZON) / 3


def variance_error(region: Region) -> float:
    """The largest relative error of a variance, in roundings. Its recursion has the slopes squared."""
    model = region.model
    slopes = dict.fromkeys(model.outputs, 0.0)
    for (output, signal), slope in region.linear.slopes.items():
        if signal.name in slopes:
            slopes[output] += abs(as_float(slope))
    with np.errstate(all="ignore"):
        growth = np.square(list(slopes.values())) + _node_errors(region)
        return _largest(np.diag(region.linear.noise_gain) * growth)


def _node_errors(region: Region) -> list[float]:
    """A function's slope comes from its values at nodes, which lie only as far apart as the noise reaches."""
    spreads = {name: each for name, each in deviations(region.model, region.linear).items() if each > 0}
    errors = []
    for output, equation in region.model._equations:
        calls = Polynomial(
            term for term in equation.terms.items() if any(isinstance(a, Call) for a, _ in term[0])
        )
        random = {signal.name for signal in calls.signals()} & spreads.keys()
        outputs = random.intersection(region.model.outputs)
        ratios = [(abs(region.point[name]) + region.spans[name]) / spreads[name] for name in outputs]
        if random and output in spreads:
            ratios.append(_size(calls, region) / spreads[output])
        errors.append(max(ratios, default=0.0))
    return errors


def _size(equation: Polynomial, region: Region) -> float:
    """The sum of the terms' magnitudes at the edge of the region."""
    edge = {
        name: math.copysign(abs(at) + region.spans.get(name, 0.0), at) for name, at in region.point.items()
    }
    total = 0.0
    for monomial, coefficient in equation.terms.items():
        size = abs(as_float(coefficient))
        for atom, power in monomial:
            value = (
                value_at_point(Polynomial.of(atom), edge)
                if isinstance(atom, Call)
                else edge.get(atom.name, 0.0)
            )
            size *= math.prod([abs(value)] * power)
        total += size if math.isfinite(size) else 0.0
    return total


def _largest(errors: np.ndarray) -> float:
    """Where the plant has no finite gain, nothing can be said."""
    return float(np.max(errors[np.isfinite(errors)], initial=0.0))
