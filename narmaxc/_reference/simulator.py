"""Every method by the paper's procedure: substitute the newest output, average its noise, and repeat."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping
from functools import cache
from itertools import product as pairs_of
from typing import Any, NamedTuple

import numpy as np

from .._model.model import Model, value_at
from .._model.polynomial import Atom, Call, Parameter, Polynomial, Signal
from .polynomials import (
    ONE,
    Poly,
    Variable,
    constant,
    normal_moment,
    normal_stand_in,
    product,
    substitute,
    total,
    variable,
)

_FUNCTIONS: dict[str, Any] = {"1/": np.reciprocal, "min": min, "max": max}


class Estimate(NamedTuple):
    """What one sample derived about itself and the samples before it."""

    mean: dict[Variable, float]
    covariance: dict[tuple[Variable, Variable], float]


class Reference:
    """Has the methods of the Simulator class in a generated Python module."""

    def __init__(
        self, model: Model, method: str, depth: int, params: Mapping[str, float] | None = None
    ) -> None:
        self.model, self.method, self.depth = model, method, depth
        self.params = {**model.params, **(params or {})}
        self.equations, self.noises = dict(model._equations), dict(model._noises)
        self.random = set(self.noises)
        for _ in self.equations:
            self.random |= {
                y for y, f in self.equations.items() if any(s.name in self.random for s in f.signals())
            }
        self.k = -1
        self.start = 0  # the first simulated sample; those before it are given, or zero, and have no noise
        self.values: dict[Variable, float] = {}  # inputs, and outputs as they were put out
        self.estimates = deque([Estimate({}, {})] * (depth + 1), maxlen=depth + 1)

    def observe(self, u: Any, measured: Any) -> None:
        self._advance(u)
        given = {(y, self.k): float(v) for y, v in zip(self.equations, np.ravel(measured), strict=True)}
        self.values |= given
        self.start = self.k + 1
        self._keep(Estimate(self.estimates[-1].mean | given, {}))

    def step(self, u: Any = ()) -> list[float]:
        self._advance(u)
        first = max(self.k - self.depth, self.start)
        with np.errstate(all="ignore"):
            estimate = _Window(self, first, self.estimates[first - 1 - self.k]).estimate()
        self._keep(estimate)
        outputs = {(y, self.k): estimate.mean[y, self.k] for y in self.equations}
        if self.method != "truncated":
            self.values |= outputs
        return list(outputs.values())

    def variance(self) -> list[float]:
        covariance = self.estimates[-1].covariance
        return [max(covariance.get(((y, self.k), (y, self.k)), 0.0), 0.0) for y in self.equations]

    def _advance(self, u: Any) -> None:
        self.k += 1
        for name in self.model._lags:
            self.values.pop((name, self.k - self.model.max_lag - self.depth - 1), None)
        self.values |= {
            (name, self.k): float(v) for name, v in zip(self.model.inputs, np.ravel(u), strict=True)
        }

    def _keep(self, new: Estimate) -> None:
        """What is more than `depth` samples old stays as it was derived depth+1 samples ago."""
        old, k, lags = self.estimates[0], self.k, self.model._lags
        mean = {x: value for x, value in old.mean.items() if x[1] > k - lags[x[0]]}
        mean |= {
            (y, t): new.mean.get((y, t), 0.0) for y in self.equations for t in range(k - self.depth, k + 1)
        }
        covariance = {
            (a, b): v
            for (a, b), v in old.covariance.items()
            if a[1] > k - lags[a[0]] and b[1] > k - lags[b[0]]
        }
        self.estimates.append(Estimate(mean, covariance | new.covariance))


class _Window:
    """Samples `first` to k are replaced by their equations. `tail` is what sample first-1 derived."""

    def __init__(self, run: Reference, first: int, tail: Estimate) -> None:
        self.run, self.first, self.tail = run, first, tail
        self.gaussian = run.method == "gaussian"
        self.power = cache(self._power)
        self.moment = cache(self._moment)

    def estimate(self) -> Estimate:
        run, lags = self.run, self.run.model._lags
        oldest = self.first if run.method in ("l-stable", "gaussian") else run.k
        mean = {
            (y, t): self.expect(self.signal(y, t)) for y in run.equations for t in range(oldest, run.k + 1)
        }
        covariance = {}
        if self.gaussian:
            kept = {name: max(lags[name], name in run.equations) for name in sorted(run.random)}
            state = [(name, run.k - lag) for name, count in kept.items() for lag in range(count)]
            centred = {x: total([self.signal(*x), constant(-self.expect(self.signal(*x)))]) for x in state}
            for a, b in pairs_of([x for x in state if x[1] >= self.first], state):
                if value := self.expect(product(centred[a], centred[b])):
                    covariance[a, b] = covariance[b, a] = value
        return Estimate(self.tail.mean | mean, covariance)

    def expect(self, poly: Poly) -> float:
        run = self.run
        for t in range(run.k, self.first - 1, -1):
            for y in run.equations:
                poly = substitute(poly, (y, t), lambda n, y=y, t=t: self.power(y, t, n))  # type: ignore[misc]
            for e in run.noises:
                poly = substitute(poly, (e, t), lambda n, e=e: constant(self.moment(e, n)))  # type: ignore[misc]
        return sum(coefficient * self._tail_moment(dict(monomial)) for monomial, coefficient in poly.items())

    def signal(self, name: str, t: int) -> Poly:
        run = self.run
        if name in run.noises:
            if t < run.start or run.method == "noise-free":
                return {}
            offset = self.moment(name, 1) if self.gaussian and t < self.first else 0.0
            return total([constant(offset), variable((name, t))]) if offset else variable((name, t))
        if name in run.equations and t >= self.first:
            equation = self.power(name, t, 1)
            return variable((name, t)) if any(equation) else equation
        if name in run.equations and run.method in ("l-stable", "gaussian"):
            # Just after a given sample, the tail is known.
            is_random = self.gaussian and name in run.random and self.first == run.k - run.depth
            return total(
                [constant(self.tail.mean.get((name, t), 0.0)), variable((name, t)) if is_random else {}]
            )
        return constant(run.values.get((name, t), 0.0))

    def _power(self, output: str, t: int, n: int) -> Poly:
        if n == 1:
            return self._evaluate(self.run.equations[output], t)
        return product(self.power(output, t, n - 1), self.power(output, t, 1))

    def _moment(self, noise: str, order: int, central: bool = False) -> float:
        distribution = self.run.noises[noise]
        return value_at(
            (distribution.central_moment if central else distribution.moment)(order), self.run.params
        )

    def _tail_moment(self, powers: dict[Variable, int]) -> float:
        if not self.gaussian:
            return float(np.prod([self.moment(noise, power) for (noise, _), power in sorted(powers.items())]))
        factors = tuple(name for name, power in powers.items() for _ in range(power))
        return normal_moment(factors, lambda a, b: self.tail.covariance.get((a, b), 0.0))

    def _evaluate(self, polynomial: Polynomial, t: int) -> Poly:
        run, terms = self.run, []
        for monomial, coefficient in polynomial.terms.items():
            has_output = any(atom.name in run.random and atom.name in run.equations for atom, _ in monomial)
            factors = (self._factor(atom, power, t, has_output) for atom, power in monomial)
            terms.append(product(constant(float(coefficient)), *factors))
        return total(terms)

    def _factor(self, atom: Atom, power: int, t: int, beside_output: bool) -> Poly:
        if isinstance(atom, Parameter):
            base = constant(self.run.params[atom.name])
        elif isinstance(atom, Call):
            arguments = [np.float64(self._evaluate(argument, t).get(ONE, 0.0)) for argument in atom.arguments]
            base = constant((_FUNCTIONS.get(atom.name) or getattr(np, atom.name))(*arguments))
        else:
            base = self.signal(atom.name, t - atom.lag)
            in_tail = self.gaussian and atom.name in self.run.noises and t - atom.lag < self.first
            if in_tail and base and power > 1 and not beside_output:
                return self._exact_tail_noise(atom, power, t)
        return product(*[base] * power)

    def _exact_tail_noise(self, noise: Signal, power: int, t: int) -> Poly:
        moments = [self.moment(noise.name, order, True) for order in range(2 * power + 1)]
        coefficients = normal_stand_in(moments, self.moment(noise.name, 1), power)
        deviation = variable((noise.name, t - noise.lag))
        return total(product(constant(c), *[deviation] * order) for order, c in enumerate(coefficients))
