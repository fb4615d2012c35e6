"""A model whose free numbers are run-time parameters, and the way back to the user's own model."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real
from typing import Any

from ..._base import limits
from ..._base.errors import NarmaxError, did_you_mean
from ..._model.fit_note import with_note
from ..._model.functions import as_float
from ..._model.model import Model, check_model
from ..._model.polynomial import Parameter, Polynomial
from .editing import decimal
from .levels import Level, level_of, named_value, scaled
from .outline import Named, Outline, outline_of
from .places import Addition, Place, rebuilt
from .redundancy import redundant
from .unknowns import chosen, every_coefficient, in_order_of_claim
from .writing import written


@dataclass(frozen=True)
class Opened:
    """A model that is ready to be fitted. At its defaults, `model` means the same as the user's own."""

    model: Model
    free: dict[str, str]  # the parameter of `model` for each name that the user sees
    # For each noise whose level can be written back, the parameter that scales its distance from its mean.
    levels: dict[str, str]
    _outline: Outline
    _places: dict[str, Place]  # by parameter, the user's own included
    _levels: dict[str, Level]  # likewise

    def fitted(
        self, values: Mapping[str, float], remark: Sequence[str], method: str | None, depth: int | None
    ) -> Model:
        """The user's own model with new numbers, under a comment that says what it was fitted for.

        `values` is keyed by the parameters of `self.model`. No method stands for a fit by prediction error.
        """
        defaults = self.model.params
        now = defaults | _checked_values(values, defaults)
        with _explained("with the fitted values"):
            numbers = {place: decimal(now[p]) for p, place in self._places.items() if now[p] != defaults[p]}
            additions = self._write_levels(now, numbers)
            self._detach(numbers)
            return written(self._outline, numbers, additions, lambda t: with_note(t, remark, method, depth))

    def _write_levels(self, now: Mapping[str, float], numbers: dict[Place, Fraction]) -> tuple[Addition, ...]:
        """Add the numbers that the noise levels change, and return the text that must be added for them."""
        by_name = {name: now[parameter] for name, parameter in self.free.items()} | dict(now)
        additions = []
        for parameter, level in self._levels.items():
            # Each of the families is symmetric.
            factor = abs(now[parameter])
            if factor == 1:
                continue
            value = named_value(self._outline, level, factor, by_name)
            if level.named and value is not None:
                numbers[self._outline.named[level.named[0]]] = value
            else:
                numbers |= level.numbers(factor)
            additions += level.additions(factor)
        return tuple(additions)

    def _detach(self, numbers: dict[Place, Fraction]) -> None:
        """A free constant that kept its value must not follow another that did not."""
        moved: set[str] = set()
        for name, named in self._outline.named.items():
            follows = not moved.isdisjoint(named.needs)
            if follows and name in self.free:
                numbers.setdefault(named, decimal(_value(named)))
            if follows or named in numbers:
                moved.add(name)


def opened(model: Model, free: object = None) -> Opened:
    """`model`, ready for fitting what `free` names: by default its parameters, or else every coefficient."""
    outline = outline_of(check_model(model))
    if free is not None:
        return _opened(model, outline, chosen(outline, free))
    if model.params:
        return _opened(model, outline, {name: outline.named[name] for name in model.params})
    unknowns = every_coefficient(outline)
    result = _opened(model, outline, unknowns)
    needless = redundant(result.model, [result.free[name] for name in in_order_of_claim(outline, unknowns)])
    if needless:
        kept = {name: place for name, place in unknowns.items() if result.free[name] not in needless}
        return _opened(model, outline, kept)
    return result


def _opened(model: Model, outline: Outline, unknowns: dict[str, Place]) -> Opened:
    if not unknowns:
        raise NarmaxError("the model has no coefficient to fit", "declare what to fit, as in: param a = 1")
    own = dict(model._parameters)
    taken = [*model.inputs, *model.outputs, *model.noises, *outline.named]
    found = {name: level for name, noise in model._noises if (level := level_of(outline, name, noise))}
    _check_room(len(unknowns.keys() - outline.named.keys()), limits.SIGNALS - len(taken) - len(found))
    prefix = _unused_prefix(taken)
    free = {name: name if name in own else f"{prefix}c{number}" for number, name in enumerate(unknowns)}
    levels = {name: f"{prefix}level{number}" for number, name in enumerate(found)}
    hidden = {free[name]: place for name, place in unknowns.items() if name not in own}
    defaults = {parameter: _value(place) for parameter, place in hidden.items()}
    wide = model
    if hidden:
        with _explained("once what is free can vary", "leave it out of free"):
            symbols = {place: Polynomial.of(Parameter(parameter)) for parameter, place in hidden.items()}
            wide = rebuilt(outline, symbols, defaults=defaults)
    noises = dict(wide._noises)
    for name, parameter in levels.items():
        noises[name] = scaled(noises[name], Polynomial.of(Parameter(parameter)))
    parameters = own | defaults | dict.fromkeys(levels.values(), Fraction(1))
    wide = replace(
        model,
        _equations=wide._equations,
        _noises=tuple(noises.items()),
        _parameters=tuple(parameters.items()),
        _source=None,
    )
    places = hidden | {name: outline.named[name] for name in own}
    return Opened(wide, free, levels, outline, places, {levels[name]: found[name] for name in found})


def _value(place: Place) -> Fraction:
    return (place.value.value or Fraction(0)) if isinstance(place, Named) else place.value


def _check_room(coefficients: int, room: int) -> None:
    if coefficients > max(room, 0):
        raise NarmaxError(
            f"{coefficients:,} coefficients are too many to fit: with the model's signals, constants and "
            f"noise levels, the limit is {limits.SIGNALS:,}",
            "name fewer with free",
        )


def _unused_prefix(names: list[str]) -> str:
    """What none of the names starts with, also in the capitals of generated C."""
    prefix = "fit_"
    while any(re.match(prefix, name, re.IGNORECASE) for name in names):
        prefix += "x"
    return prefix


@contextmanager
def _explained(circumstance: str, hint: str = "") -> Iterator[None]:
    """Say why text that was read before is refused now. Its place lies in no file, and is left out."""
    try:
        yield
    except NarmaxError as error:
        message = f"{circumstance}, {error.message}"
        raise NarmaxError(message, hint or error.hint, excerpt=error.excerpt) from None


def _checked_values(values: Mapping[str, Any], known: Collection[str]) -> dict[str, float]:
    """The values as floats, if each has a known name and is a finite number."""
    floats = {}
    for name, value in values.items():
        if name not in known:
            choices = f"choose from {', '.join(known)}" if known else "declare one, as in: param a = 1"
            hint = did_you_mean(str(name), known) or choices
            raise NarmaxError(f"the model has no parameter or constant named {name!r:.60}", hint)
        given: Any = value
        if isinstance(value, bool) or not isinstance(value, Real):
            raise NarmaxError(f"the value of {name} must be a real number, not {value!r:.60}")
        number = as_float(given)
        if not math.isfinite(number):
            raise NarmaxError(f"the value of {name} must be finite, not {number}")
        floats[name] = number
    return floats
