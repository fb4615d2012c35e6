"""One set of values of the parameters, and the distributions that the noises then have."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from .._model.model import Model
from .arithmetic import exactly
from .normal import Series, normal_stand_in
from .terms import value_of


class Setting:
    """The parameters as decimals. A noise's moments are worked out when first asked for, and kept."""

    def __init__(self, model: Model, params: Mapping[str, float]) -> None:
        self.floats = dict(params)
        self.params = dict(zip(params, exactly(list(params.values())), strict=True))
        self._noises = dict(model._noises)
        self._moments: dict[tuple[str, int], Decimal] = {}
        self._central_moments: dict[tuple[str, int], Decimal] = {}
        self._stand_ins: dict[tuple[str, int], Series] = {}

    def moment(self, noise: str, order: int) -> Decimal:
        """E[noise^order]."""
        if (noise, order) not in self._moments:
            self._moments[noise, order] = value_of(self._noises[noise].moment(order), self.params)
        return self._moments[noise, order]

    def central_moment(self, noise: str, order: int) -> Decimal:
        """E[(noise - E[noise])^order]."""
        if (noise, order) not in self._central_moments:
            moment = self._noises[noise].central_moment(order)
            self._central_moments[noise, order] = value_of(moment, self.params)
        return self._central_moments[noise, order]

    def stand_in(self, noise: str, power: int) -> Series:
        """The polynomial in a normal deviation that has the mean and covariances of noise^power."""
        if (noise, power) not in self._stand_ins:
            moments = [self.central_moment(noise, order) for order in range(2 * power + 1)]
            self._stand_ins[noise, power] = normal_stand_in(moments, self.moment(noise, 1), power)
        return self._stand_ins[noise, power]
