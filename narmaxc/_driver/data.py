"""The argument `data` of `compile` and `generate`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from numbers import Number
from typing import Any

from .._base.errors import NarmaxError
from .._conditioning.survey import Survey, survey
from .._data.experiments import tables_of
from .._data.frames import labels_of
from .._model.model import Model
from .._runtime import arrays
from .._runtime.arrays import Array
from .._runtime.given import with_all_outputs


def survey_of(model: Model, data: Any) -> Survey | None:
    """`data` is the pair (u, y), of which either may be None, or a table with a column for each signal.

    Each may be a list, with an item for each experiment. A command may have made the survey already.
    """
    if data is None or isinstance(data, Survey):
        return data
    if isinstance(data, list) and data and all(map(_is_pair, data)):
        return survey(model, (block for pair in data for block in _blocks(model, *pair)))
    columns = labels_of(data[0] if isinstance(data, list) and data else data)
    if columns is not None:
        u = data if model.inputs else None
        y = data if set(model.outputs) & set(columns) or not model.inputs else None
        if y is not None and model.inputs and not set(model.outputs) <= set(columns):
            y = [_only(table, model.outputs) for table in (data if isinstance(data, list) else [data])]
    elif isinstance(data, tuple) and len(data) == 2:
        u, y = data
    else:
        raise NarmaxError(
            f"data must be the pair (u, y), a DataFrame or a dict, not {type(data).__name__}",
            "for inputs alone, pass (u, None)",
        )
    return survey(model, _blocks(model, u, y))


def _is_pair(data: object) -> bool:
    """Of inputs and outputs. Two numbers are a row of a table."""
    return isinstance(data, tuple) and len(data) == 2 and not any(isinstance(each, Number) for each in data)


def _blocks(model: Model, u: object, y: object) -> Iterator[tuple[Array | None, Array | None]]:
    return zip_longest(_tables(u, "u", model.inputs), _tables(y, "y", model.outputs, model))


def _only(table: Any, outputs: Sequence[str]) -> dict[str, Any]:
    """The table of all signals may hold any other column too."""
    return {name: table[name] for name in outputs if name in (labels_of(table) or ())}


def _tables(value: object, what: str, names: Sequence[str], of: Model | None = None) -> list[Array]:
    """One for each experiment. If they are the outputs `of` a model, some may be unmeasured."""
    if not names or value is None:
        return []

    def as_table(item: object, name: str) -> Array:
        return arrays.table(with_all_outputs(of, item) if of else item, name, names, "float64", may_miss=True)

    return tables_of(value, f"the data's {what}", len(names), as_table)
