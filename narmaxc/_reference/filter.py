"""The filter done numerically: `gaussian` at depth 0, with its normal state conditioned on measurements."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from itertools import combinations_with_replacement

from numpy.typing import ArrayLike

from .._model.model import Model
from .._model.polynomial import Signal
from .arithmetic import NAN, ZERO, exactly, high_precision
from .estimates import Estimate
from .history import named
from .polynomials import Variable
from .simulator import Reference
from .unmeasured import completed

# A variance that is this share of those that it came from is what rounding leaves of zero.
_NEGLIGIBLE = Decimal("1e-50")


class ReferenceFilter(Reference):
    """An assumed-density filter in covariance form. With no `update`, it is `gaussian`.

    A variance up to `least_variance` counts as zero, and an innovation is then scaled by that.
    """

    def __init__(
        self, model: Model, params: Mapping[str, float] | None = None, least_variance: float = 1e-290
    ) -> None:
        super().__init__(model, "gaussian", 0, params)
        (self._least,) = exactly(least_variance)
        self._random = self._structure.random_outputs
        # Whether a measurement was ever fixed by others of its update. If they conflict, their order matters.
        self.was_overdetermined = False
        self._before = self._estimates.back(1)  # the estimate that the latest sample was computed from

    def observe(self, u: ArrayLike, measured: ArrayLike) -> None:
        self._before = self._estimates.back(1)
        super().observe(u, measured)

    def step(self, u: ArrayLike = ()) -> list[float]:
        self._before = self._estimates.back(1)
        return super().step(u)

    def mean(self) -> list[float]:
        """The estimate of each output at the latest sample."""
        return [float(value) for value in self._means().values()]

    def update(self, measured: ArrayLike) -> list[float]:
        """Take the latest sample's measurements, of which any that is not finite is skipped.

        Returns the normalised innovation of each output, which is 0 for a NaN.
        """
        k, outputs = self._history.k, self.model.outputs
        passed = named(outputs, measured)
        values = {name: value for name, value in passed.items() if value.is_finite()}
        random = [name for name in self._structure.equations if name in values and name in self._random]
        with high_precision():
            estimate = self._estimates.back(1)
            negligible = self._negligible_variances()
            innovations = [self._innovation((k, name), y, negligible[name]) for name, y in passed.items()]
            mean = estimate.mean | self._certain_outputs(values)
            estimate = Estimate(self._noise_means() | mean if random else mean, estimate.covariance)
            uncertain = [name for name in random if _variance(estimate, (k, name)) > negligible[name]]
            for name in random:
                self.was_overdetermined |= name in uncertain and not _variance(estimate, (k, name))
                estimate = _conditioned(estimate, (k, name), values[name], negligible[name])
        self._estimates.revise(estimate)
        return innovations

    def widen(self, factor: float) -> None:
        """Multiply every covariance by `factor`, those of the noises too."""
        with high_precision():
            self._estimates.widen((*self.model.outputs, *self.model.noises), *exactly(factor))

    def _innovation(self, output: Variable, value: Decimal, negligible: Decimal) -> float:
        estimate = self._estimates.back(1)
        mean, variance = estimate.mean, _variance(estimate, output)
        std = (self._least if variance <= negligible else variance).sqrt()
        return 0.0 if value.is_nan() else float((value - mean.get(output, ZERO)) / std)

    def _negligible_variances(self) -> dict[str, Decimal]:
        """For each output of the latest sample. The terms of its equation may have cancelled."""
        k, negligible = self._history.k, dict[str, Decimal]()
        for name in self._structure.equations:
            reads = self.model._chains.reads[name]
            past = (_variance(self._before, (k - signal.lag, signal.name)) for signal in reads)
            of_links = (negligible[link] for link in self.model._chains.links[name])
            largest = max([_variance(self._estimates.back(1), (k, name)), *past])
            negligible[name] = max(_NEGLIGIBLE * largest, self._least, *of_links)
        return negligible

    def _means(self) -> dict[str, Decimal]:
        mean = self._estimates.back(1).mean
        return {name: mean.get((self._history.k, name), ZERO) for name in self.model.outputs}

    def _noise_means(self) -> dict[Variable, Decimal]:
        """What the past noises were drawn about. One that has a mean in an estimate counts as normal."""
        history, structure = self._history, self._structure
        held = ((history.k - lag, name) for name in structure.noises for lag in range(structure.lags[name]))
        return {(t, name): history.setting(t).moment(name, 1) for t, name in held if history.is_simulated(t)}

    def _certain_outputs(self, values: Mapping[str, Decimal]) -> dict[Variable, Decimal]:
        """The new values of the outputs that no noise reaches. A noisy sensor says nothing about them."""
        history, random, old = self._history, self._random, self._means()
        if values.keys() <= random:
            return {}

        def value_of(signal: Signal) -> Decimal:
            t = history.k - signal.lag
            is_output = signal.name in self.model.outputs
            return (
                self._before.mean.get((t, signal.name), ZERO) if is_output else history.value(signal.name, t)
            )

        measured = {name: old[name] if name in random else values.get(name, NAN) for name in old}
        sensors = [sensor for sensor in self._sensors if sensor.output not in random]
        new = completed(self.model, measured, sensors, history.setting(history.k).params, value_of, old)
        return {(history.k, name): value for name, value in new.items()}


def _variance(estimate: Estimate, variable: Variable) -> Decimal:
    return estimate.covariance.get((variable, variable), ZERO)


def _conditioned(estimate: Estimate, output: Variable, value: Decimal, negligible: Decimal) -> Estimate:
    """Given the output's value y: each mean moves by c (y - mean)/v, and each covariance by -c c'/v.

    v is the output's variance, and c holds its covariances.
    """
    mean, covariance = dict(estimate.mean), dict(estimate.covariance)
    variance = _variance(estimate, output)
    certain = {output}
    if not variance <= negligible:
        shared = {a if b == output else b: c for (a, b), c in covariance.items() if output in (a, b)}
        error = value - mean[output]
        for variable, c in shared.items():
            mean[variable] = mean.get(variable, ZERO) + c * error / variance
        for a, b in combinations_with_replacement(sorted(shared), 2):
            covariance[a, b] = covariance.get((a, b), ZERO) - shared[a] * shared[b] / variance
        certain |= {x for x in shared if covariance[x, x] <= _NEGLIGIBLE * _variance(estimate, x)}
    mean[output] = value
    return Estimate(mean, {pair: c for pair, c in covariance.items() if certain.isdisjoint(pair)})
