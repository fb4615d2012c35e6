"""What is known of the recent samples of a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from numpy.typing import ArrayLike

from .._model.model import Model
from .arithmetic import ZERO, exactly
from .setting import Setting


class _Sample(NamedTuple):
    """The values of one sample's signals, its parameters, and whether its outputs were given."""

    values: dict[str, Decimal]
    setting: Setting
    is_given: bool


class History:
    """The present sample `k`, and the `reach` samples before it."""

    def __init__(self, model: Model, reach: int) -> None:
        self.k = -1
        self._model, self._reach = model, reach
        self._samples: dict[int, _Sample] = {}
        self._setting = Setting(model, model.params)

    def advance(self, u: ArrayLike, params: Mapping[str, float], is_given: bool) -> None:
        """Begin the next sample, with its inputs and parameters."""
        values = named(self._model.inputs, u)
        if params != self._setting.floats:
            self._setting = Setting(self._model, params)
        self.k += 1
        self._samples[self.k] = _Sample(values, self._setting, is_given)
        self._samples.pop(self.k - self._reach - 1, None)

    def record(self, values: Mapping[str, Decimal]) -> None:
        """Add values of the present sample."""
        self._samples[self.k].values.update(values)

    def value(self, name: str, t: int) -> Decimal:
        """A signal at sample t. It is zero before the first sample, and where none was recorded."""
        return self._samples[t].values.get(name, ZERO) if t >= 0 else ZERO

    def setting(self, t: int) -> Setting:
        """The parameters as they were at sample t. Before the first sample, they are the first's."""
        return self._samples[max(t, 0)].setting if self._samples else self._setting

    def is_simulated(self, t: int) -> bool:
        """Whether sample t came from the equations, and is neither given nor before the first."""
        return t >= 0 and not self._samples[t].is_given


def named(names: Sequence[str], numbers: ArrayLike) -> dict[str, Decimal]:
    """One float for each name, taken exactly."""
    return dict(zip(names, exactly(numbers), strict=True))
