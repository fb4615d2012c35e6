"""The one-step predictor done numerically."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod

from .._model.functions import evaluate
from .._model.model import Model, value_at
from .._model.polynomial import Atom, Parameter, Polynomial, Signal
from .polynomials import Poly, Variable, constant, product, total, variable


class ReferencePredictor:
    def __init__(self, model: Model, params: Mapping[str, float]) -> None:
        self._model, self._params = model, params
        self._equations, self._noises = dict(model._equations), dict(model._noises)
        self._solved_from = self._solvable()
        self._values: dict[Variable, float] = {}
        self._k = -1

    def observe(self, u: Sequence[float], measured: Sequence[float]) -> None:
        self._k += 1
        names = (*self._model.inputs, *self._model.outputs)
        self._values |= {(name, self._k): value for name, value in zip(names, (*u, *measured), strict=True)}
        self._values |= {(noise, self._k): self._moment(noise, 1) for noise in self._solved_from}

    def step(self, u: Sequence[float], measured: Sequence[float]) -> list[float]:
        """The prediction, after which the residuals are solved for this sample's noise."""
        self.observe(u, measured)
        k = self._k
        polys = {output: self._expand(equation) for output, equation in self._equations.items()}
        predicted = {output: self._expect(poly) for output, poly in polys.items()}
        surprises: dict[str, float] = {}
        for noise, output in self._solved_from.items():
            explained = sum(self._gain(polys[output], other) * value for other, value in surprises.items())
            residual = self._values[output, k] - predicted[output] - explained
            gain = self._gain(polys[output], noise)
            surprises[noise] = residual / gain if gain else 0.0
            self._values[noise, k] = self._moment(noise, 1) + surprises[noise]
        return list(predicted.values())

    def _solvable(self) -> dict[str, str]:
        """Each noise that is the only unknown of an equation of first degree in this sample's noises."""
        current = {Signal(noise, 0) for noise in self._noises}
        solved: dict[str, str] = {}
        for _ in self._noises:
            for output, equation in self._equations.items():
                degrees = [sum(power for atom, power in term if atom in current) for term in equation.terms]
                unknown = {signal.name for signal in current.intersection(equation.signals())} - solved.keys()
                if len(unknown) == 1 and max(degrees) == 1:
                    solved[unknown.pop()] = output
        return solved

    def _expand(self, equation: Polynomial) -> Poly:
        return total(
            product(constant(float(c)), *(self._factor(atom) for atom, power in term for _ in range(power)))
            for term, c in equation.terms.items()
        )

    def _factor(self, atom: Atom) -> Poly:
        is_noise = isinstance(atom, Signal) and atom.name in self._noises
        if isinstance(atom, Signal) and is_noise and not (atom.lag and atom.name in self._solved_from):
            return variable((atom.name, self._k - atom.lag))
        return constant(evaluate(Polynomial.of(atom), self._known))

    def _known(self, atom: Signal | Parameter) -> float:
        if isinstance(atom, Parameter):
            return self._params[atom.name]
        return self._values.get((atom.name, self._k - atom.lag), 0.0)

    def _gain(self, poly: Poly, noise: str) -> float:
        factor = ((noise, self._k), 1)
        return self._expect({term - {factor}: c for term, c in poly.items() if factor in term})

    def _expect(self, poly: Poly) -> float:
        return sum(
            c * prod(self._moment(noise, power) for (noise, _), power in sorted(term))
            for term, c in poly.items()
        )

    def _moment(self, noise: str, order: int) -> float:
        return value_at(self._noises[noise].moment(order), self._params)
