"""One step of a method, for a model with functions of random signals."""

from __future__ import annotations

from decimal import Decimal

from .._model.polynomial import Signal
from .._quadrature.arguments import Site
from .._quadrature.planner import Planner
from .arithmetic import ONE, ZERO
from .estimates import Estimate
from .history import History
from .normal import Covariance
from .polynomials import Poly, Value, Variable, add_to, as_poly, product, raised, variable
from .quadrature.averages import Averages
from .structure import Structure
from .terms import Called, Function, Term
from .window import ESTIMATING_METHODS, Window


class FunctionWindow(Window):
    """Every replaced output is written out, and every variable stands for a deviation from a mean."""

    def __init__(
        self,
        structure: Structure,
        history: History,
        method: str,
        first: int,
        tail: Estimate,
        planner: Planner,
    ) -> None:
        super().__init__(structure, history, method, first, tail)
        self._planner = planner
        self._averages = Averages(planner, history.k, self)

    def estimate(self) -> Estimate:
        k, outputs = self._history.k, self._structure.equations
        values = {(t, name): self.equation(name, t) for t in range(self._first, k + 1) for name in outputs}
        oldest = self._first if self._method in ESTIMATING_METHODS else k
        mean = {of: self._averages.mean(value) for of, value in values.items() if of[0] >= oldest}
        return Estimate(mean, self._covariances() if self._gaussian else {})

    def is_normal(self, deviation: Variable) -> bool:
        t, name = deviation
        return (self._gaussian and t < self._first) or name in self._structure.normal_noises

    def covariance(self, older: Variable, newer: Variable) -> Decimal:
        if self._gaussian and newer[0] < self._first:
            return super().covariance(older, newer)
        return self.central_moment(newer, 2) if older == newer else ZERO

    def central_moment(self, noise: Variable, order: int) -> Decimal:
        t, name = noise
        return self._history.setting(t).central_moment(name, order) if self._has_noise(t) else ZERO

    def _covariances(self) -> Covariance:
        deviations = {of: self._stand_in(of) for of in self._state()}
        return {
            (older, newer): self._averages.mean(product(deviations[older], deviations[newer]))
            for newer in deviations
            for older in deviations
            if newer[0] >= self._first and older <= newer
        }

    def _stand_in(self, of: Variable) -> Poly:
        """A signal less its mean, with no function in it."""
        t, name = of
        poly = self._averages.stand_in(as_poly(self._signal(name, t)))
        add_to(poly, {(): ONE}, -self._averages.mean(poly))
        return poly

    def _gathered(self, link: str, t: int, value: Value) -> Value:
        """A plan's axes are directions among the signals themselves."""
        return value

    def _called(self, t: int) -> Called:
        return lambda call, arguments: self._averages.called(call, t, arguments)

    def _signal_power(self, t: int, signal: Signal, power: int, term: Term) -> Value:
        calls = (atom.call for atom, _ in term.others if isinstance(atom, Function))
        if any(self._planner.is_random(Site(call, self._history.k - t)) for call in calls):
            return raised(self._signal(signal.name, t - signal.lag), power)
        return super()._signal_power(t, signal, power, term)

    def _output(self, name: str, t: int) -> Value:
        return self.equation(name, t) if t >= self._first else super()._output(name, t)

    def _noise(self, name: str, t: int) -> Poly:
        if not self._has_noise(t):
            return {}
        return {(): self._noise_mean(name, t), **variable((t, name))}
