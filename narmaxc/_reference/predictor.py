"""The one-step predictor done numerically."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal

from numpy.typing import ArrayLike

from .._model.model import Model
from .._model.polynomial import Call, Signal
from .._plant.unmeasured.feedback import feedback_of
from .._plant.unmeasured.sensors import Sensor, sensors_of
from .._quadrature.planner import Planner
from .arithmetic import ZERO, high_precision
from .history import History, named
from .polynomials import Poly, Value, Variable, as_poly, raised, variable
from .quadrature.averages import Averages
from .terms import Term, expand, terms_of
from .unmeasured import completed


class ReferencePredictor:
    """Predicts each sample from the measured outputs before it, with its residuals as the past noise.

    `params` may be changed between two calls. A noise keeps the distribution of its own sample.
    """

    def __init__(self, model: Model, params: Mapping[str, float], unmeasured: Collection[str] = ()) -> None:
        self.model = model
        self.params = {**model.params, **params}
        with high_precision():
            self._equations = {output: terms_of(equation) for output, equation in model._equations}
        self._expanded: dict[str, Value] = {}  # this sample's equations
        self._feedback = feedback_of(model, unmeasured)
        self._solved_from = self._feedback.revealed
        self._history = History(model, reach=model.max_lag)
        self._noises, self._planner = _Noises(model, self._history), Planner(model, 0, self._is_random)

    def observe(self, u: ArrayLike, measured: ArrayLike) -> None:
        """Take a sample without predicting it. Its residuals count as zero."""
        self._begin(u, measured)
        self._fill_in(sensors_of(self.model))

    def _begin(self, u: ArrayLike, measured: ArrayLike) -> None:
        history = self._history
        history.advance(u, self.params, is_given=True)
        history.record(named(self.model.outputs, measured))
        setting = history.setting(history.k)
        with high_precision():
            history.record({noise: setting.moment(noise, 1) for noise in self._solved_from})

    def step(self, u: ArrayLike, measured: ArrayLike) -> list[float]:
        """The prediction, after which the residuals are solved for this sample's noise."""
        self._begin(u, measured)
        k = self._history.k
        params = self._history.setting(k).params
        self._averages = Averages(self._planner, k, self._noises)
        with high_precision():
            for output in self.model._chains.order:
                self._expanded[output] = expand(
                    self._equations[output], params, self._signal_power, self._called
                )
            polys = {output: as_poly(self._expanded[output]) for output in self.model.outputs}
            predicted = {output: self._averages.mean(poly) for output, poly in polys.items()}
            self._solve_noises(polys, predicted)
        self._fill_in(self._feedback.sensors)
        return [float(value) for value in predicted.values()]

    def _fill_in(self, sensors: Sequence[Sensor]) -> None:
        """Record a value for each output that was passed as NaN."""
        history, k = self._history, self._history.k

        def value_of(signal: Signal) -> Decimal:
            if signal.name in self.model.noises and signal.name not in self._solved_from:
                return history.setting(k).moment(signal.name, 1)
            return history.value(signal.name, k - signal.lag)

        measured = {output: history.value(output, k) for output in self.model.outputs}
        history.record(completed(self.model, measured, sensors, history.setting(k).params, value_of))

    def _solve_noises(self, polys: Mapping[str, Poly], predicted: Mapping[str, Decimal]) -> None:
        """Record the noises that explain this sample's residuals. A surprise is a noise less its mean."""
        history, k = self._history, self._history.k
        surprises: dict[str, Decimal] = {}
        for noise, output in self._solved_from.items():
            residual = history.value(output, k) - predicted[output]
            for other, surprise in surprises.items():
                residual -= self._gain(polys[output], other) * surprise
            gain = self._gain(polys[output], noise)
            surprises[noise] = residual / gain if gain else ZERO
            history.record({noise: history.setting(k).moment(noise, 1) + surprises[noise]})

    def _signal_power(self, signal: Signal, power: int, term: Term) -> Value:
        """A link is not measured yet. A variable stands for a noise less its mean."""
        if self.model._chains.is_link(signal):
            return raised(self._expanded[signal.name], power)
        t = self._history.k - signal.lag
        if self._is_random(signal):
            mean = self._history.setting(t).moment(signal.name, 1)
            return raised({(): mean, **variable((t, signal.name))}, power)
        return raised(self._history.value(signal.name, t), power)

    def _is_random(self, signal: Signal) -> bool:
        """A noise is, unless it is past and was solved for."""
        return signal.name in self.model.noises and not (signal.lag and signal.name in self._solved_from)

    def _called(self, call: Call, arguments: list[Value]) -> Value:
        return self._averages.called(call, self._history.k, arguments)

    def _gain(self, poly: Poly, noise: str) -> Decimal:
        """The mean of what multiplies this sample's noise."""
        present = (self._history.k, noise)
        cofactors = {
            tuple(factor for factor in monomial if factor != present): coefficient
            for monomial, coefficient in poly.items()
            if present in monomial
        }
        return self._averages.mean(cofactors)


class _Noises:
    """The noises as `Averages` asks for them. They are independent."""

    def __init__(self, model: Model, history: History) -> None:
        self._distributions, self._history = dict(model._noises), history

    def is_normal(self, deviation: Variable) -> bool:
        return self._distributions[deviation[1]].family == "Normal"

    def covariance(self, older: Variable, newer: Variable) -> Decimal:
        return self.central_moment(newer, 2) if older == newer else ZERO

    def central_moment(self, noise: Variable, order: int) -> Decimal:
        t, name = noise
        return self._history.setting(t).central_moment(name, order)
