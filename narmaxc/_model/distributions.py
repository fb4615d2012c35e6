"""Noise distributions. Each is `location + scale * z` for a standard variable z of fixed shape."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial, isfinite, prod

from .._base.errors import NarmaxError
from .functions import RECIPROCAL, call
from .polynomial import Polynomial

# The arguments of each family in order. A tuple lists the keywords for one place, the default first.
FAMILIES: dict[str, tuple[tuple[str, ...], ...]] = {
    "Normal": (("mean",), ("std", "var")),
    "Uniform": (("low",), ("high",)),
    "Laplace": (("mean",), ("scale",)),
    "Exponential": (("rate", "scale"),),
    "Gamma": (("shape",), ("scale", "rate")),
    "Beta": (("a",), ("b",)),
    "Poisson": (("rate",),),
    "Bernoulli": (("p",),),
    "StudentT": (("dof",), ("mean",), ("scale",)),
    "Moments": (),
}
# How many arguments, counted from the last, may be left out.
OPTIONAL = {"StudentT": 2}
# The arguments that are neither a location nor a scale.
_SHAPES = {
    "Gamma": ("shape",),
    "Beta": ("a", "b"),
    "Poisson": ("rate",),
    "Bernoulli": ("p",),
    "StudentT": ("dof",),
}
_SYMMETRIC = ("Normal", "Uniform", "Laplace", "StudentT")
_ZERO, _ONE = Polynomial(), Polynomial.constant(1)


@dataclass(frozen=True)
class Distribution:
    """A family and its arguments by keyword. Location and scale may hold parameters."""

    family: str
    arguments: tuple[tuple[str, Polynomial], ...]

    @property
    def symmetric(self) -> bool:
        """Whether -z is distributed as z."""
        return self.family in _SYMMETRIC

    @property
    def shape(self) -> tuple[Fraction, ...]:
        """The arguments that fix the distribution of z."""
        given = dict(self.arguments)
        names = given if self.family == "Moments" else _SHAPES.get(self.family, ())
        values = [given[name].value for name in names]
        if None in values:
            raise NarmaxError(
                f"the shape of {self.family} cannot be a run-time parameter",
                "make it a constant; only a location or a scale can change at run time",
            )
        return tuple(value for value in values if value is not None)

    @property
    def location(self) -> Polynomial:
        given = dict(self.arguments)
        if self.family == "Uniform":
            return (given["low"] + given["high"]) * Fraction(1, 2)
        return given.get("mean", _ZERO)

    @property
    def scale(self) -> Polynomial:
        given = dict(self.arguments)
        if self.family == "Uniform":
            return (given["high"] - given["low"]) * Fraction(1, 2)
        if "var" in given:
            return call("sqrt", given["var"])
        if "rate" in given and self.family != "Poisson":
            return call(RECIPROCAL, given["rate"])
        return given.get("std", given.get("scale", _ONE))

    def scale_power(self, power: int) -> Polynomial:
        """scale^power, exact for even powers where the variance was given."""
        variance = dict(self.arguments).get("var")
        if variance is None:
            return self.scale**power
        even_part = variance ** (power // 2)
        return even_part * self.scale if power % 2 else even_part

    def standard_moment(self, order: int) -> Fraction:
        """E[z^order]."""
        return _standard_moment(self.family, self.shape, order)

    def moment(self, order: int) -> Polynomial:
        """E[e^order]."""
        location = self.location
        # The binomial expansion of (location + scale*z)^order. With no location, only its last term is left.
        powers_of_z = range(order + 1) if location.terms else [order]
        terms = []
        for power in powers_of_z:
            factors = location ** (order - power) * self.scale_power(power)
            weight = comb(order, power) * self.standard_moment(power)
            terms.append(factors * weight)
        return Polynomial.sum(terms)

    def central_moment(self, order: int) -> Polynomial:
        """E[(e - E[e])^order]."""
        return self.scale_power(order) * self.unscaled_moment(order)

    def unscaled_moment(self, order: int) -> Polynomial:
        """E[(z - E[z])^order], which is a number."""
        mean = self.standard_moment(1)
        terms = (comb(order, i) * self.standard_moment(i) * (-mean) ** (order - i) for i in range(order + 1))
        return Polynomial.constant(sum(terms))

    def check(self, value_of: Callable[[Polynomial], float]) -> None:
        """Refuse arguments that describe no distribution."""
        given: Mapping[str, float] = {name: value_of(argument) for name, argument in self.arguments}
        shape = self.shape
        if self.family == "Moments":
            _check_moments(shape)
            return
        for name, value in given.items():
            if not isfinite(value):
                raise NarmaxError(f"the {name} of {self.family} has no finite value")
            if name in ("std", "var", "scale") and not value >= 0:
                raise NarmaxError(f"the {name} of {self.family} cannot be negative")
            if name in ("rate", "shape", "a", "b", "dof") and not value > 0:
                raise NarmaxError(f"the {name} of {self.family} must be above 0")
            if name == "p" and not 0 <= value <= 1:
                raise NarmaxError("the p of Bernoulli must lie between 0 and 1")
            if name == "high" and not value > given["low"]:
                raise NarmaxError("Uniform needs low below high")


@lru_cache(maxsize=4096)
def _standard_moment(family: str, shape: tuple[Fraction, ...], order: int) -> Fraction:
    if order == 0:
        return Fraction(1)
    if family == "StudentT" and order >= shape[0]:
        raise NarmaxError(
            f"StudentT with {float(shape[0]):g} degrees of freedom has no moment of order {order}",
            f"this needs more than {order} degrees of freedom; a smaller depth needs fewer moments",
        )
    if family == "Moments" and order > len(shape):
        raise NarmaxError(
            f"the moment of order {order} is needed, but Moments(...) gives only {len(shape)}",
            "list more raw moments; a smaller depth needs fewer",
        )
    if family in _SYMMETRIC and order % 2:
        return Fraction(0)
    return Fraction(_MOMENTS[family](order, *shape))


def _poisson(order: int, rate: Fraction) -> Fraction:
    """Touchard's polynomial, from a row of Stirling numbers of the second kind."""
    row = [1]
    for _ in range(order):
        # S(n+1, i) = i S(n, i) + S(n, i-1)
        same, fewer = [*row, 0], [0, *row]
        row = [i * same[i] + fewer[i] for i in range(len(same))]
    total = Fraction(0)
    for count in reversed(row):
        total = total * rate + count
    return total


_MOMENTS: dict[str, Callable[..., Fraction | int]] = {
    "Normal": lambda n: prod(range(1, n, 2)),
    "Uniform": lambda n: Fraction(1, n + 1),  # z lies in [-1, 1]
    "Laplace": factorial,
    "Exponential": factorial,
    "Gamma": lambda n, shape: prod(shape + i for i in range(n)),
    "Beta": lambda n, a, b: prod((a + i) / (a + b + i) for i in range(n)),
    "Poisson": _poisson,
    "Bernoulli": lambda n, p: p,
    "StudentT": lambda n, dof: prod(dof * (i - 1) / (dof - i) for i in range(2, n + 1, 2)),
    "Moments": lambda n, *moments: moments[n - 1],
}


def _check_moments(raw: tuple[Fraction, ...]) -> None:
    """Refuse the impossible moments that a slip gives, with room for rounded ones."""
    moments, slack = (Fraction(1), *raw), Fraction(1, 10**12)
    hint = "Moments takes raw moments E[e], E[e^2], ..., not central or standardised ones"
    for order in range(2, len(moments), 2):
        if moments[order] < moments[order // 2] ** 2 * (1 - slack):
            problem = f"moment {order} is below the square of moment {order // 2}"
            raise NarmaxError(f"no distribution has these moments: {problem}", hint)
    if len(raw) >= 4:
        m1, m2, m3, m4 = raw[:4]
        # Cauchy-Schwarz: Cov(e, e^2)^2 <= Var(e) Var(e^2).
        covariance = m3 - m1 * m2
        bound = (m2 - m1**2) * (m4 - m2**2)
        if covariance**2 > bound * Fraction(101, 100) + m2 * m4 * slack:
            raise NarmaxError("no distribution has these moments: moment 3 is too large for the others", hint)
