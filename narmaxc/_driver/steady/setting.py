"""What a user holds constant, checked: the inputs and parameters, and any guess at the outputs."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import NarmaxError, did_you_mean, warn
from ..._data.frames import one_row
from ..._model.bounds import bounds_of
from ..._model.model import Model, check_model, value_at
from ..._plant.point import Point
from ..._plant.ranges import stated_centre
from ..._runtime.arrays import numeric, parameter_row


class Setting(NamedTuple):
    """`guess` has some of the outputs, or none."""

    model: Model
    inputs: dict[str, float]
    params: dict[str, float]
    guess: dict[str, float]

    @staticmethod
    def of(model: Model, u: object, params: object, guess: object = None) -> Setting:
        """From a user's arguments."""
        row = parameter_row(check_model(model), params, "float64")
        inputs = values_by_name(u, "u", "input", model.inputs)
        for name in outside_ranges(model, inputs):
            warn(f"input {name} is held outside its range; the value is used as it is given")
        near = {} if guess is None else values_by_name(guess, "guess", "output", model.outputs, True)
        return Setting(model, inputs, dict(zip(model.params, row, strict=True)), near)

    @property
    def start(self) -> Point:
        """With every noise at 0, and each output at its guess, or else where the model's text puts it."""
        noises = dict.fromkeys(self.model.noises, 0.0)
        return {**stated_centre(self.model), **noises, **self.inputs, **self.params, **self.guess}

    def warn_of_noise_means(self) -> None:
        """For a noise-free result, which then misses even a linear plant's mean."""
        means = {}
        for name, noise in self.model._noises:
            with suppress(NarmaxError):  # it has no mean
                means[name] = value_at(noise.moment(1), self.params)
        if lost := [f"{name} has the mean {mean:.6g}" for name, mean in means.items() if mean]:
            warn(
                f"noise-free sets every noise to 0, but {' and '.join(lost)}; "
                "for it to count, centre the noise and write its mean in the equation"
            )

    @property
    def at(self) -> str:
        """As in " at u = 2", or nothing for a model with no input."""
        return f" at {assigned(self.inputs)}" if self.inputs else ""


def values_by_name(
    value: object, what: str, kind: str, names: Sequence[str], may_omit: bool = False
) -> dict[str, float]:
    """A number, a sequence or a dict, as one finite value for each name."""
    known = f"the {kind}s are {', '.join(names)}" if names else f"the model has no {kind}"
    row = {} if isinstance(value, Mapping) and not value else one_row(value)
    if row is not None:
        given = {unicodedata.normalize("NFKC", str(key)): item for key, (item,) in row.items()}
        for name in given.keys() - set(names):
            raise NarmaxError(f"the model has no {kind} {name!r}", did_you_mean(name, names) or known)
    else:
        array = numeric(() if value is None else value, what)
        if array.size and not names:
            raise NarmaxError(f"{what} is given, but {known}", "leave it out")
        if array.ndim > 1 or (array.size != len(names) and value is not None):
            raise NarmaxError(f"{what} has shape {array.shape}, but must be one value for each {kind}", known)
        given = dict(zip(names, array.ravel().tolist(), strict=False))
    if (missing := [name for name in names if name not in given]) and not may_omit:
        raise NarmaxError(f"no value is given for the {kind} {', '.join(missing)}", known)
    return {name: _number(given[name], f"{kind} {name}") for name in names if name in given}


def _number(value: object, what: str) -> float:
    array = numeric(value, f"the value of {what}")
    if array.size != 1 or not math.isfinite(array.item()):
        raise NarmaxError(f"the value of {what} must be one finite number, not {value!r:.40}")
    return float(array.item())


def outside_ranges(model: Model, values: Mapping[str, float]) -> list[str]:
    """The names whose value is outside their range."""
    return [name for name, bounds in bounds_of(model, values).items() if not bounds.holds(values[name])]


def as_sample(values: Mapping[str, float]) -> Any:
    """As a stream gives a sample: a float for one signal, and otherwise an array."""
    row = np.array(list(values.values()), float)
    return row.item() if row.size == 1 else row


def assigned(values: Mapping[str, float]) -> str:
    """As in "x = 1, y = 2"."""
    return ", ".join(f"{name} = {value + 0.0:.10g}" for name, value in values.items())
