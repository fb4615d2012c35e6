"""What is known of the recent samples of a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal

from numpy.typing import ArrayLike

from .._model.model import Model
from .arithmetic import ZERO, exactly
from .setting import Setting


class History:
    """The values of the signals at the present sample `k`, and at the `reach` samples before it."""

    def __init__(self, model: Model, reach: int) -> None:
        self.k = -1
        self._model, self._reach = model, reach
        self._values: dict[int, dict[str, Decimal]] = {}
        self._setting = Setting(model, model.params)

    def advance(self, u: ArrayLike, params: Mapping[str, float]) -> None:
        """Begin the next sample, with its inputs and parameters."""
        values = named(self._model.inputs, u)
        if params != self._setting.floats:
            self._setting = Setting(self._model, params)
        self.k += 1
        self._values[self.k] = values
        self._values.pop(self.k - self._reach - 1, None)

    def record(self, values: Mapping[str, Decimal]) -> None:
        """Add values of the present sample."""
        self._values[self.k].update(values)

    def value(self, name: str, t: int) -> Decimal:
        """A signal at sample t. It is zero before the first sample, and where none was recorded."""
        return self._values[t].get(name, ZERO) if t >= 0 else ZERO

    def setting(self, t: int) -> Setting:
        """The parameters for sample t, which are the present ones."""
        return self._setting


def named(names: Sequence[str], numbers: ArrayLike) -> dict[str, Decimal]:
    """One float for each name, taken exactly."""
    return dict(zip(names, exactly(numbers), strict=True))
