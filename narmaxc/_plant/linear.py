"""A model linearised about a point: its slopes, poles, time scales and gains."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._model.functions import as_float
from .._model.model import Model
from .._model.polynomial import Signal
from .exact import Exact, SampleEvaluator
from .frequencies import Array, Complex
from .gains import Gains, gains
from .point import Point
from .poles import Loop, analyse_loops
from .steady_gain import steady_gain
from .system import Matrix, Taps, loops, orders

# An output's name, and a lagged signal in its equation.
Place = tuple[str, Signal]


def linearise(model: Model, point: Point) -> Linearisation:
    """The model's response to small changes about `point`, which need not be a steady state."""
    evaluator = SampleEvaluator(model, point)
    slopes = {
        (output, signal): slope
        for output, equation in model._equations
        for signal, slope in evaluator.slopes(equation).items()
    }
    return Linearisation(model, slopes)


class Linearisation:
    """A(q) y = B(q) u + d, where q is the delay and d is a disturbance added to each equation.

    `slopes` holds the exact derivatives that are not zero. `undefined` holds the places of those that
    have no finite value as a float, such as that of log(u) at 0. If one of these lies in a loop,
    nothing is known of the feedback: there are no poles, and the radius, times and gains are infinite.
    """

    def __init__(self, model: Model, slopes: Mapping[Place, Exact]) -> None:
        self.model = model
        self.slopes: dict[Place, Fraction] = {}
        self.undefined: set[Place] = set()
        for place, slope in slopes.items():
            if slope is None or math.isinf(as_float(slope)):
                self.undefined.add(place)
            elif slope:
                self.slopes[place] = slope

    def rounded(self, dtype: str) -> Linearisation:
        """The same with each slope rounded to "float32" or "float64"."""
        with np.errstate(all="ignore"):
            values = np.array([float(slope) for slope in self.slopes.values()]).astype(dtype).tolist()
        slopes: dict[Place, Exact] = dict.fromkeys(self.undefined)
        for place, value in zip(self.slopes, values, strict=True):
            slopes[place] = Fraction(value) if math.isfinite(value) else None
        return Linearisation(self.model, slopes)

    @cached_property
    def flattened(self) -> Linearisation:
        """The same with the chain rule applied to each link, so that no slope is by an output at lag 0."""
        chains = self.model._chains
        if not chains.linked:
            return self
        rows: dict[str, dict[Signal, Fraction]] = {output: {} for output in chains.order}
        for (output, signal), slope in self.slopes.items():
            rows[output][signal] = slope
        for row in rows.values():
            for link in list(filter(chains.is_link, row)):
                outer = row.pop(link)
                for signal, inner in rows[link.name].items():
                    row[signal] = row.get(signal, 0) + outer * inner
        slopes = {(output, signal): slope for output, row in rows.items() for signal, slope in row.items()}
        return Linearisation(self.model, {**slopes, **dict.fromkeys(self.undefined)})

    @cached_property
    def link_gain(self) -> Array:
        """The most that a change in equation j changes output i in the same sample."""
        index = {name: position for position, name in enumerate(self.model.outputs)}
        gain, chains = np.eye(len(index)), self.model._chains
        with np.errstate(all="ignore"):
            for output in chains.order:
                for link in chains.links[output]:
                    slope = abs(float(self.slopes.get((output, Signal(link, 0)), 0)))
                    gain[index[output]] += slope * gain[index[link]]
        return gain

    @cached_property
    def is_finite(self) -> bool:
        """Whether every slope has a finite value."""
        return not self.undefined

    @cached_property
    def poles(self) -> Complex | None:
        """The roots of det A, largest first. None where a loop holds more than about 300 values."""
        if self._loops is None or any(loop.poles is None for loop in self._loops):
            return None
        poles = np.concatenate([loop.poles for loop in self._loops if loop.poles is not None])
        with np.errstate(all="ignore"):
            return poles[np.argsort(-np.abs(poles), kind="stable")]

    @cached_property
    def radius(self) -> float:
        """The largest magnitude of a pole, or 0 with no feedback. It is an estimate if `poles` is None."""
        with np.errstate(all="ignore"):
            return float(np.exp(self.rate))

    @cached_property
    def is_stable(self) -> bool:
        """Whether every pole lies inside the unit circle. An integrator is not stable."""
        return self.rate < 0

    @cached_property
    def memory(self) -> float:
        """The time constant of the slowest pole in samples, and at least the largest lag."""
        return max(-1 / self.rate, float(self.model.max_lag)) if self.is_stable else math.inf

    @cached_property
    def settling(self) -> float:
        """About how many samples a step response takes to come within 1e-3 of its end."""
        if not self.is_stable:
            return math.inf
        # The step response of n equal poles is a gamma distribution's, and this is near its 99.9% point.
        count = self._multiplicity()
        time_constants = count + 3.09 * math.sqrt(count) + 2.85
        return float(math.ceil(time_constants / -self.rate) + self._delay())

    @cached_property
    def peak_gain(self) -> Array:
        """The most that a sinusoid added to equation j is amplified in output i: the peak of |1/A|.

        A loop that is not stable is damped, so that it gathers over about 100,000 samples and no more.
        """
        return self._gains.peak

    @cached_property
    def noise_gain(self) -> Array:
        """The variance of output i for white noise of variance 1 added to equation j, damped likewise."""
        return self._gains.noise

    @cached_property
    def input_gain(self) -> Array:
        """The peak gain from input j to output i. It is infinite through a slope that is undefined."""
        gain = self._gains.inputs.copy()
        outputs, inputs = self.model.outputs, self.model.inputs
        for output, name in {(output, signal.name) for output, signal in self.undefined}:
            reached = self.peak_gain[:, outputs.index(output)] > 0
            if name in inputs:
                gain[reached, inputs.index(name)] = math.inf
            elif name in outputs:
                gain[np.ix_(reached, self._gains.inputs[outputs.index(name)] > 0)] = math.inf
        return gain

    @cached_property
    def steady_gain(self) -> Array:
        """The gain from a constant change of input j to output i. Through an integrator it is infinite."""
        inputs = self.model.inputs
        return steady_gain(self._a, self._matrix(set(inputs)), inputs, may_integrate=not self.is_stable)

    @cached_property
    def float64_gain(self) -> Array:
        """The most that output i changes, for a sinusoid in output j, when A is rounded to float64."""
        outputs = self.model.outputs
        if self._loops is None or self.rate == math.inf:
            return np.full((len(outputs), len(outputs)), math.inf)
        lost = Linearisation(self.model, {place: x - Fraction(float(x)) for place, x in self.slopes.items()})
        with np.errstate(all="ignore"):
            return gains(self._a, lost._matrix(set(outputs)), outputs, self._loops).inputs

    @cached_property
    def _a(self) -> Matrix:
        a = self._matrix(set(self.model.outputs), negated=True)
        for output, columns in a.items():
            columns.setdefault(output, {})[0] = Fraction(1)
        return a

    def _matrix(self, columns: Collection[str], negated: bool = False) -> dict[str, dict[str, Taps]]:
        matrix: dict[str, dict[str, Taps]] = {output: {} for output in self.model.outputs}
        for (output, signal), slope in self.slopes.items():
            if signal.name in columns:
                matrix[output].setdefault(signal.name, {})[signal.lag] = -slope if negated else slope
        return matrix

    @cached_property
    def _loops(self) -> list[Loop] | None:
        if self._has_undefined_feedback():
            return None
        with np.errstate(all="ignore"):
            return analyse_loops(self._a)

    @cached_property
    def rate(self) -> float:
        """The logarithm of the radius. It is 0 for a pole that is on the unit circle but for rounding."""
        return math.inf if self._loops is None else max(loop.rate for loop in self._loops)

    @cached_property
    def _gains(self) -> Gains:
        outputs, inputs = self.model.outputs, self.model.inputs
        if self._loops is None or self.rate == math.inf:
            widths = (len(outputs), len(outputs), len(inputs))
            return Gains(*(np.full((len(outputs), width), math.inf) for width in widths))
        with np.errstate(all="ignore"):
            return gains(self._a, self._matrix(set(inputs)), inputs, self._loops)

    def _has_undefined_feedback(self) -> bool:
        """A slope that no loop passes through does no such harm, as in y[k] = sqrt(x[k])."""
        by_outputs = [(output, signal) for output, signal in self.undefined if signal.name in self._a]
        if not by_outputs:
            return False
        paths = {output: dict(columns) for output, columns in self._a.items()}
        for output, signal in by_outputs:
            paths[output].setdefault(signal.name, {})
        return any(y in loop and x.name in loop for loop in loops(paths) for y, x in by_outputs)

    def _multiplicity(self) -> float:
        """How many poles act as the slowest one. Each counts for less, the farther from it it lies."""
        if self.poles is None or self.radius == 0:
            return 1.0
        distances = np.abs(self.poles - self.poles[0]) / (1 - self.radius)
        return float(np.sum(1 / (1 + distances**2)))

    def _delay(self) -> int:
        """A bound on the samples that a change takes to pass through every equation."""
        between_outputs = {
            row: {column: taps for column, taps in columns.items() if column != row}
            for row, columns in self._a.items()
        }
        return self.model.max_lag + sum(orders(between_outputs).values())
