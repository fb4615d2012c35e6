"""One step of a method: what stands for each signal, and the means and covariances that follow."""

from __future__ import annotations

from decimal import Decimal
from functools import partial

from .._model.polynomial import Signal
from .arithmetic import ONE, ZERO
from .averaging import Averager
from .estimates import Estimate
from .history import History
from .normal import Covariance, NormalMoments
from .polynomials import Monomial, Poly, Value, Variable, as_poly, powers, product, raised, variable
from .structure import Structure
from .terms import Called, Term, expand, of_numbers

# These take their tail from an earlier sample's estimate. The others take the outputs as they were put out.
ESTIMATING_METHODS = ("l-stable", "gaussian")


class Window:
    """The outputs of samples `first` to k are replaced by their equations, and older ones are the tail.

    `tail` is the estimate of sample first-1. Under `gaussian`, a variable in the tail stands for its
    signal's deviation from the mean. Every other variable stands for the signal itself.
    """

    def __init__(
        self, structure: Structure, history: History, method: str, first: int, tail: Estimate
    ) -> None:
        self._structure, self._history, self._method = structure, history, method
        self._first, self._tail = first, tail
        self._gaussian = method == "gaussian"
        self._normal_moments = NormalMoments(self.covariance)
        self._equations: dict[Variable, Value] = {}
        self._sums: dict[Variable, dict[Variable, Decimal]] = {}

    def estimate(self) -> Estimate:
        """The means of the outputs that the method keeps, and for `gaussian` their covariances."""
        k = self._history.k
        averager = Averager(self, range(self._first, k + 1), self._structure.noises)
        oldest = self._first if self._method in ESTIMATING_METHODS else k
        mean = {
            (t, output): averager.mean(self.equation(output, t))
            for t in range(oldest, k + 1)
            for output in self._structure.equations
        }
        return Estimate(mean, self._covariance(averager, mean) if self._gaussian else {})

    def equation(self, output: str, t: int) -> Value:
        """The right side of an output's equation at sample t."""
        if (t, output) not in self._equations:
            terms, params = self._structure.equations[output], self._history.setting(t).params
            value = expand(terms, params, partial(self._signal_power, t), self._called(t))
            is_gathered = self._gaussian and output in self._structure.multiplied_links
            self._equations[t, output] = self._gathered(output, t, value) if is_gathered else value
        return self._equations[t, output]

    def covariance(self, older: Variable, newer: Variable) -> Decimal:
        """Of two variables in the tail."""
        for one, other in ((older, newer), (newer, older)):
            if one in self._sums:
                parts = self._sums[one].items()
                return sum((weight * self.covariance(*sorted((x, other))) for x, weight in parts), ZERO)
        return self._tail.covariance.get((older, newer), ZERO)

    def noise_moment(self, monomial: Monomial) -> Decimal:
        """The mean of a product of noises, which are independent."""
        moment = ONE
        for (t, noise), power in powers(monomial):
            moment *= self._history.setting(t).moment(noise, power)
        return moment

    def tail_moment(self, monomial: Monomial) -> Decimal:
        """The mean of a product of variables in the tail. Only `gaussian` has outputs among them."""
        return self._normal_moments.of(monomial) if self._gaussian else self.noise_moment(monomial)

    def _gathered(self, link: str, t: int, value: Value) -> Value:
        """A weighted sum of the tail is one normal variable, whose powers have far fewer terms."""
        parts = {m[0]: c for m, c in as_poly(value).items() if len(m) == 1 and m[0][0] < self._first}
        if len(parts) < 2:
            return value
        whole = (self._first - 1, f"{link}.{t}")
        self._sums[whole] = parts
        return {m: c for m, c in as_poly(value).items() if len(m) != 1 or m[0] not in parts} | variable(whole)

    def _called(self, t: int) -> Called:
        return of_numbers

    def _covariance(self, averager: Averager, mean: dict[Variable, Decimal]) -> Covariance:
        """The covariances of the state's variables in the window, with each other and with its older ones."""
        deviations = {name: self._deviation(name, mean) for name in self._state()}
        covariance: Covariance = {}
        for newer, newer_deviation in deviations.items():
            if newer[0] < self._first:
                continue
            for older, older_deviation in deviations.items():
                if older <= newer and (value := averager.mean(product(older_deviation, newer_deviation))):
                    covariance[older, newer] = value
        return covariance

    def _state(self) -> list[Variable]:
        """The random signals that later samples will use, and the present outputs for their variance."""
        structure, k = self._structure, self._history.k
        counts = {noise: structure.lags[noise] for noise in structure.noises}
        counts |= {output: max(structure.lags[output], 1) for output in structure.random_outputs}
        return sorted((k - lag, name) for name, count in counts.items() for lag in range(count))

    def _deviation(self, of: Variable, mean: dict[Variable, Decimal]) -> Poly:
        """A signal less its mean. It is the empty polynomial if the signal is certain."""
        t, name = of
        value = self.equation(name, t) if of in mean else self._signal(name, t)
        if isinstance(value, Decimal) or not value:
            return {}
        if t < self._first:
            return variable(of)
        own_mean = mean[of] if of in mean else self.noise_moment((of,))
        offset = value.get((), ZERO) - own_mean
        varying = {monomial: coefficient for monomial, coefficient in value.items() if monomial}
        return varying | as_poly(offset) if offset else varying

    def _signal_power(self, t: int, signal: Signal, power: int, term: Term) -> Value:
        """A factor of a term in an equation of sample t."""
        name, sample = signal.name, t - signal.lag
        if name in self._structure.equations and not signal.lag and term.signals == ((signal, 1),):
            return self.equation(name, t)  # in a product, a link stays a variable until it is averaged
        value = self._signal(name, sample)
        if power == 1:
            return value
        is_tail_noise = name in self._structure.noises and sample < self._first and self._has_noise(sample)
        is_as_drawn = is_tail_noise and (sample, name) not in self._tail.mean
        if self._gaussian and is_as_drawn and not self._has_random_output(term):
            # With no output beside it, the noise keeps its exact moments, though its deviation is normal.
            coefficients = self._history.setting(sample).stand_in(name, power)
            return {((sample, name),) * order: coefficient for order, coefficient in enumerate(coefficients)}
        return raised(value, power)

    def _signal(self, name: str, t: int) -> Value:
        if name in self._structure.equations:
            return self._output(name, t)
        if name in self._structure.noises:
            return self._noise(name, t)
        return self._history.value(name, t)

    def _output(self, name: str, t: int) -> Value:
        if t >= self._first:
            equation = self.equation(name, t)
            return equation if isinstance(equation, Decimal) else variable((t, name))
        if self._method not in ESTIMATING_METHODS:
            return self._history.value(name, t)
        mean = self._tail.mean.get((t, name), ZERO)
        if self._gaussian and name in self._structure.random_outputs and self._history.is_simulated(t):
            return _around(mean, (t, name))
        return mean

    def _noise(self, name: str, t: int) -> Poly:
        if not self._has_noise(t):
            return {}
        if self._gaussian and t < self._first:
            return _around(self._noise_mean(name, t), (t, name))
        return variable((t, name))

    def _noise_mean(self, name: str, t: int) -> Decimal:
        """A filter has an estimate of it once there has been a measurement."""
        return self._tail.mean.get((t, name), self.noise_moment(((t, name),)))

    def _has_noise(self, t: int) -> bool:
        return self._history.is_simulated(t) and self._method != "noise-free"

    def _has_random_output(self, term: Term) -> bool:
        return any(signal.name in self._structure.random_outputs for signal, _ in term.signals)


def _around(mean: Decimal, deviation: Variable) -> Poly:
    return {(): mean, (deviation,): ONE} if mean else variable(deviation)
