"""Numbers that are plainly right, and so can skip the checks of `arrays.py`, which take microseconds.

Nothing here raises an error. What it declines goes to those checks, which convert it or say what is wrong.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import NarmaxError
from .._model.bounds import bounds_of
from .._model.model import Model
from .._model.polynomial import Call
from .arrays import check_noises

# Exact types, since a subclass may convert itself in its own way.
_NUMBERS = frozenset({float, np.float64, int})
SEQUENCES = frozenset({list, tuple})
# The place of a parameter that the model does not have: no value is within its range.
_NOWHERE = 0, 1.0, -1.0


def put_numbers(numbers: Any, values: memoryview[Any], largest: float, may_miss: bool = False) -> bool:
    """Write a number into each of `values`, and say whether all were plain. `may_miss` allows NaN."""
    kind = type(numbers)
    if kind is np.ndarray and numbers.ndim == 1 and numbers.dtype.kind == "f":
        numbers = numbers.tolist()
    elif kind in _NUMBERS:
        numbers = (numbers,)
    elif kind not in SEQUENCES:
        return False
    if len(numbers) != len(values):
        return False
    for index, value in enumerate(numbers):
        if type(value) not in _NUMBERS or not (abs(value) <= largest or (may_miss and value != value)):
            return False
        values[index] = value
    return True


class PlainParameters:
    """Reads a dict that gives some of a model's parameters a number each, within its range."""

    def __init__(self, model: Model, dtype: str) -> None:
        largest, ranges = float(np.finfo(dtype).max), bounds_of(model, model.params)
        self._model, self._defaults = model, np.array(list(model.params.values()), float).data
        self._places = {}
        for index, name in enumerate(model.params):
            low, high = ranges.get(name, (-largest, largest))
            self._places[name] = index, max(low, -largest), min(high, largest)
        self._of_noises = _of_noises(model)

    def put(self, params: Any, values: memoryview[Any]) -> bool:
        """Write a value for each parameter into `values`, and say whether `params` was plain."""
        values[:] = self._defaults
        if type(params) is not dict:
            return params is None
        for name, value in params.items():
            index, low, high = self._places.get(name, _NOWHERE)
            if type(name) is not str or type(value) not in _NUMBERS or not low <= value <= high:
                return False
            values[index] = value
        if self._of_noises and not self._of_noises.isdisjoint(params):
            try:
                check_noises(self._model, values.tolist())
            except NarmaxError:
                return False
        return True


def _of_noises(model: Model) -> set[str]:
    """The parameters that may set a noise. Where a function does, all count."""
    arguments = [argument for _, noise in model._noises for _, argument in noise.arguments]
    atoms = [atom for argument in arguments for monomial in argument.terms for atom, _ in monomial]
    return (
        set(model.params) if any(isinstance(atom, Call) for atom in atoms) else {atom.name for atom in atoms}
    )
