"""The one-step predictor done numerically."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from numpy.typing import ArrayLike

from .._model.innovations import linear_in_noise
from .._model.model import Model
from .._model.polynomial import Signal
from .arithmetic import ZERO, high_precision
from .history import History, named
from .polynomials import Poly, Value, as_poly, powers, raised, variable
from .terms import Term, expand, terms_of


class ReferencePredictor:
    """Predicts each sample from the measured outputs before it, with its residuals as the past noise.

    `params` may be changed between two calls. A noise keeps the distribution of its own sample.
    """

    def __init__(self, model: Model, params: Mapping[str, float]) -> None:
        self.model = model
        self.params = {**model.params, **params}
        with high_precision():
            self._equations = {output: terms_of(equation) for output, equation in model._equations}
        self._expanded: dict[str, Value] = {}  # this sample's equations
        self._solved_from = _solvable_noises(model)
        self._history = History(model, reach=model.max_lag)

    def observe(self, u: ArrayLike, measured: ArrayLike) -> None:
        """Take a sample without predicting it. Its residuals count as zero."""
        history = self._history
        history.advance(u, self.params, is_given=True)
        history.record(named(self.model.outputs, measured))
        setting = history.setting(history.k)
        with high_precision():
            history.record({noise: setting.moment(noise, 1) for noise in self._solved_from})

    def step(self, u: ArrayLike, measured: ArrayLike) -> list[float]:
        """The prediction, after which the residuals are solved for this sample's noise."""
        self.observe(u, measured)
        params = self._history.setting(self._history.k).params
        with high_precision():
            for output in self.model._chains.order:
                self._expanded[output] = expand(self._equations[output], params, self._signal_power)
            polys = {output: as_poly(self._expanded[output]) for output in self.model.outputs}
            predicted = {output: self._mean(poly) for output, poly in polys.items()}
            self._solve_noises(polys, predicted)
        return [float(value) for value in predicted.values()]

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
        """A noise is random unless it is past and was solved for. A link is not measured yet."""
        if self.model._chains.is_link(signal):
            return raised(self._expanded[signal.name], power)
        is_solved = signal.lag > 0 and signal.name in self._solved_from
        if signal.name in self.model.noises and not is_solved:
            return raised(variable((self._history.k - signal.lag, signal.name)), power)
        return self._recorded_power(signal, power, term)

    def _recorded_power(self, signal: Signal, power: int, term: Term) -> Value:
        return raised(self._history.value(signal.name, self._history.k - signal.lag), power)

    def _gain(self, poly: Poly, noise: str) -> Decimal:
        """The mean of what multiplies this sample's noise."""
        present = (self._history.k, noise)
        cofactors = {
            tuple(factor for factor in monomial if factor != present): coefficient
            for monomial, coefficient in poly.items()
            if present in monomial
        }
        return self._mean(cofactors)

    def _mean(self, poly: Poly) -> Decimal:
        total = ZERO
        for monomial, coefficient in poly.items():
            term = coefficient
            for (t, noise), power in powers(monomial):
                term *= self._history.setting(t).moment(noise, power)
            total += term
        return total


def _solvable_noises(model: Model) -> dict[str, str]:
    """Each noise that is the only unknown of an equation of first degree in this sample's noises.

    They come in the order in which they can be solved for, each with that equation's output.
    """
    noises_in = linear_in_noise(model)
    solved: dict[str, str] = {}
    for _ in model.noises:
        for output, noises in noises_in.items():
            unknown = noises - solved.keys()
            if len(unknown) == 1:
                solved[unknown.pop()] = output
    return solved
