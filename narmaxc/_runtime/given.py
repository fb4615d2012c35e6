"""The outputs that a caller gives: `y0`, and the measurements. Of several outputs, some may be unmeasured."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.errors import NarmaxError, did_you_mean
from .._data.frames import by_name, labels_of
from .._data.names import candidates, listed, shown
from .._data.request import names_time
from .._model.model import Model
from .._plant.unmeasured.first_rows import first_rows, rows_to_know, unmeasured_in
from . import arrays
from .arrays import Array


def absent_from(model: Model, value: Any) -> tuple[str, ...]:
    """The outputs that a table with names has no column for, if it has one for another.

    It may then hold nothing but signals and the time, or a misspelt name would pass for unmeasured.
    """
    labels = labels_of(value) if len(model.outputs) > 1 else None
    if labels is None:
        return ()
    header = list(map(str, labels))
    found = candidates(header, (*model.inputs, *model.outputs))
    absent = tuple(output for output in model.outputs if output not in found)
    if len(absent) in (0, len(model.outputs)):
        return ()
    used = {index for indices in found.values() for index in indices}
    for index, name in enumerate(header):
        is_date = getattr(getattr(value[labels[index]], "dtype", None), "kind", "") in ("m", "M")
        if index not in used and not names_time(name) and not is_date:
            raise NarmaxError(
                f"the data has no column named {listed(absent)}, and its column {shown(name)} is no signal",
                did_you_mean(name, absent)
                or "for an output to count as unmeasured, pass only the model's signals",
            )
    return absent


def with_all_outputs(model: Model, value: Any) -> Any:
    """A table with names as an array, in which an absent output is NaN. Anything else stays as it is."""
    if len(model.outputs) == 1 or labels_of(value) is None:
        return value
    absent = absent_from(model, value)
    present = [output for output in model.outputs if output not in absent]
    columns = np.asarray(by_name(value, present, may_miss=True))
    rows = np.full((len(columns), len(model.outputs)), np.nan)
    rows[:, [model.outputs.index(output) for output in present]] = columns
    return rows


def given_rows(model: Model, y0: object, u: Array, params: Sequence[float], dtype: str) -> Array:
    """A row of outputs for each of a run's first samples, from `y0`."""
    return completed(model, as_given(model, y0, len(u), dtype), u, params)


def as_given(model: Model, y0: object, samples: int, dtype: str) -> Array:
    """The same, with NaN for what is unmeasured."""
    if y0 is None:
        return np.empty((0, len(model.outputs)), dtype)
    value = [y0] if np.isscalar(y0) else with_all_outputs(model, y0)
    rows = arrays.table(value, "y0", model.outputs, dtype, may_miss=len(model.outputs) > 1)
    arrays.check_given(len(rows), samples)
    # A finite sum shows that every value is finite. For a few values, that is quicker than asking NumPy.
    if not math.isfinite(sum(rows.ravel().tolist())):
        check_measured(rows, "y0", model.outputs)
    return rows


def check_measured(rows: Array, what: str, outputs: Sequence[str], earlier: int = 0) -> None:
    """Refuse an infinity, and a sample in which nothing is measured."""
    is_unmeasured = np.isnan(rows) & ~np.isnan(rows).all(axis=-1, keepdims=True)
    try:
        arrays.check_finite(rows, what, outputs, earlier, except_where=is_unmeasured)
    except NarmaxError as error:
        if len(outputs) > 1:
            error.hint = "each sample needs a finite value of some output; NaN marks the others as unmeasured"
        raise


def completed(model: Model, rows: Array, u: Array, params: Sequence[float]) -> Array:
    """With the unmeasured outputs as `observe` gives them; or fitted, if a state would stay hidden."""
    if len(model.outputs) == 1 or not np.isnan(rows).any():
        return rows
    arrays.check_finite(u[: len(rows)], "u", model.inputs)
    is_hidden = math.isinf(rows_to_know(model, unmeasured_in(model, rows)))
    whole = first_rows(model, u, rows, dict(zip(model.params, params, strict=True)), fits=is_hidden)
    return arrays.contiguous(whole, rows.dtype.name)
