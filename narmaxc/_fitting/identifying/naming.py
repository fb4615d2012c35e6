"""The signals' names, from the headings of the user's columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._data.frames import labels_of
from ..._data.names import as_identifier, shown
from ..._importers.terms import RESERVED, check_names, numbered
from ..._language.reader import parse_named
from ..._model.model import Model
from ..._runtime.arrays import numeric


def name_for(heading: str) -> str:
    """A signal's name, by which `validate` and the other commands find that column again."""
    name = as_identifier(heading)
    return f"{name}_" if name in RESERVED or name == "pi" else name


def blank_model(inputs: Sequence[str], outputs: Sequence[str]) -> Model:
    """A model of these signals with no terms, for reading and checking the data."""
    names = [*inputs, *outputs]
    if not outputs:
        raise NarmaxError("there is no output to identify")
    if len(names) > limits.CHOSEN_TERMS:
        hint = "a row is a sample, and a column a signal"
        raise NarmaxError(f"there are {len(names):,} signals; the limit is {limits.CHOSEN_TERMS:,}", hint)
    if both := [name for name in inputs if name in outputs]:
        hint = "an output's own past is used anyway, so leave it out of the inputs"
        raise NarmaxError(f"{shown(both[0])} is both an input and an output", hint)
    check_names(names)
    lines = [*(f"input {name}" for name in inputs), *(f"{name}[k] = 0" for name in outputs)]
    return parse_named("\n".join(lines), "<signals>", "model", quiet=True)


def names_in(value: Any, stem: str) -> list[str]:
    """Those of the argument `u` or `y`, whose name is the `stem` for columns that have none of their own."""
    if value is None:
        return []
    first = value[0] if _lists_experiments(value) else value
    if (labels := labels_of(first)) is not None:
        return [name_for(str(label)) for label in labels]
    if isinstance(label := getattr(first, "name", None), str):  # a Series
        return [name_for(label)]
    shape = numeric(first, stem, may_miss=True).shape
    if len(shape) not in (1, 2):
        hint = "give a row for each sample and a column for each signal, or a list of such experiments"
        raise NarmaxError(f"{stem} has shape {shape}, but must have one or two axes", hint)
    if len(shape) == 2 and shape[1] > shape[0] > 0:
        raise NarmaxError(f"{stem} has shape {shape}, which is more signals than samples", "transpose it")
    return list(numbered(stem, shape[1] if len(shape) == 2 else 1))


def _lists_experiments(value: Any) -> bool:
    """Lists of numbers are the rows of one experiment if there are more of them than each is long."""
    if not isinstance(value, list | tuple) or not value or np.isscalar(value[0]) or value[0] is None:
        return False
    if labels_of(value[0]) is not None or not all(hasattr(item, "__len__") for item in value):
        return labels_of(value[0]) is not None
    is_table = len(value[0]) and hasattr(next(iter(value[0])), "__len__")
    is_row = isinstance(value[0], list | tuple) and len(value[0]) < len(value)
    return bool(is_table) or not (is_row or len(value[0]) == 1)
