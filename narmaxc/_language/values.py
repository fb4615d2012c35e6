"""A model with other values for its parameters and constants, whose text keeps all else as it was."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from .._base.errors import NarmaxError, did_you_mean
from .._model.functions import as_float
from .._model.model import Model, check_model, value_at
from .builder import Builder, Definition
from .ranges import check_default
from .reader import parse_named
from .source import NAME, Source, Token

_ORIGIN = "<model>"


def with_values(model: Model, values: Mapping[str, float]) -> Model:
    """A copy of `model` with other defaults for its parameters, and other values for its named constants.

    The copy saves as the original text with only those values replaced. Whatever is defined in terms of
    them follows. Only the text names the constants, so a model with no text has none.
    """
    check_model(model)
    if not isinstance(values, Mapping):
        raise NarmaxError(f"the values must be a dict keyed by name, not {type(values).__name__}")
    text = model._text
    if text is None:
        return _with_defaults(model, checked_values(values, model.params))

    definitions = Builder(Source(text, _ORIGIN)).definitions()
    new_text = _rewritten(text, definitions, checked_values(values, definitions))
    try:
        # The warnings were given when the model was first read.
        return parse_named(new_text, _ORIGIN, model.name, quiet=True)
    except NarmaxError as error:
        # The line is shown without its place, which lies in text that is in no file.
        raise NarmaxError(f"with these values, {error.message}", error.hint, excerpt=error.excerpt) from None


def checked_values(values: Mapping[str, Any], known: Collection[str]) -> dict[str, float]:
    """The values as floats, if each has a known name and is a finite number."""
    floats = {}
    for name, value in values.items():
        if name not in known:
            choices = f"choose from {', '.join(known)}" if known else "declare one, as in: param a = 1"
            hint = did_you_mean(str(name), known) or choices
            raise NarmaxError(f"the model has no parameter or constant named {name!r:.60}", hint)
        given: Any = value
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise NarmaxError(f"the value of {name} must be a real number, not {value!r:.60}")
        number = as_float(given)
        if not math.isfinite(number):
            raise NarmaxError(f"the value of {name} must be finite, not {number}")
        floats[name] = number
    return floats


def _with_defaults(model: Model, values: Mapping[str, float]) -> Model:
    """The same for a model that has no text."""
    parameters = dict(model._parameters)
    for name, value in values.items():
        if value != float(parameters[name]):
            # The decimal, not the binary fraction, is what a saved file will hold.
            parameters[name] = Fraction(repr(value))
    for name, interval in model._ranges:
        if name in values:
            try:
                check_default(name, parameters[name], interval)
            except NarmaxError as error:
                raise NarmaxError(f"with these values, {error.message}", error.hint) from None
    changed = replace(model, _parameters=tuple(parameters.items()), _source=None)
    defaults = changed.params
    for name, noise in changed._noises:
        try:
            noise.check(lambda argument: value_at(argument, defaults))
        except NarmaxError as error:
            raise NarmaxError(f"with these values, {error.message} (the noise {name})", error.hint) from None
    return changed


def _rewritten(text: str, definitions: Mapping[str, Definition], values: Mapping[str, float]) -> str:
    """`text` with each new value in place of the expression that defined its name."""
    pieces = []
    copied = 0  # the text up to here is in `pieces`
    moved: set[str] = set()  # names whose values may have changed, directly or through another name
    for name, (tokens, old_value) in definitions.items():
        if any(token.kind == NAME and token.text in moved for token in tokens):
            moved.add(name)
        if name not in values:
            continue
        # An expression that still gives the wanted value stays, so 1/3 does not become 0.3333333333333333.
        if name not in moved and old_value is not None and float(old_value) == values[name]:
            continue
        moved.add(name)
        pieces.append(text[copied : tokens[0].start])
        pieces.append(repr(values[name]))
        pieces.append(comments_within(text, tokens))
        copied = tokens[-1].end
    return "".join(pieces) + text[copied:]


def comments_within(text: str, tokens: list[Token]) -> str:
    """The comments inside an expression that spans lines, with the line ends and spaces around them."""
    gaps = [text[before.end : after.start] for before, after in pairwise(tokens)]
    commented = [gap for gap in gaps if "#" in gap or "%" in gap]
    if not commented:
        return ""
    kept = ""
    for gap in commented:
        kept = _before(kept, gap) + gap
    line_end = text.find("\n", tokens[-1].end)
    rest_of_line = text[tokens[-1].end : line_end] if line_end >= 0 else text[tokens[-1].end :]
    return _before(kept, rest_of_line)


def _before(kept: str, following: str) -> str:
    """`kept`, without the new line that it ends on if `following` would leave that line blank."""
    first_line, _, _ = following.partition("\n")
    return kept if first_line.strip() else kept.rstrip()
