"""Gram-Schmidt on a plan's axes, which makes them independent and of variance 1."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

from ..._quadrature.plan import LEAST_SHARE, LEAST_VARIANCE
from ..arithmetic import ZERO, from_fraction
from ..polynomials import Variable

# A weighted sum of variables.
Form = dict[Variable, Decimal]


class Axes:
    """Each of the `variables` is the sum of deviations that `forms` has for it, less the axes before it."""

    def __init__(
        self,
        variables: list[Variable],
        forms: list[Form],
        covariance: Callable[[Variable, Variable], Decimal],
    ) -> None:
        self.variables, self._covariance = variables, covariance
        self.forms: list[Form] = []
        for form in forms:
            rest = dict(form)
            for earlier in self.forms:
                overlap = self._between(form, earlier)
                for variable, weight in earlier.items():
                    rest[variable] = rest.get(variable, ZERO) - overlap * weight
            explained = sum((self._between(form, earlier) ** 2 for earlier in self.forms), ZERO)
            size = sum((weight**2 * covariance(x, x) for x, weight in form.items()), ZERO)
            least = max(from_fraction(LEAST_SHARE) * size, from_fraction(LEAST_VARIANCE))
            std = max(self._between(form, form) - explained, least).sqrt()
            self.forms.append({variable: weight / std for variable, weight in rest.items()})

    def loadings(self, variable: Variable) -> list[Decimal]:
        """Its covariance with each axis."""
        return [self._between(form, {variable: Decimal(1)}) for form in self.forms]

    def _between(self, left: Form, right: Form) -> Decimal:
        pairs = ((a * b, x, y) for x, a in left.items() for y, b in right.items())
        return sum((weight * self._covariance(x, y) for weight, x, y in pairs), ZERO)
