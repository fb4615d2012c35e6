"""A stream whose state is corrected by measurements."""

from __future__ import annotations

import math
from collections.abc import Callable
from copy import deepcopy
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from .._base.errors import DivergenceError, NarmaxError
from .._base.progress import steps as with_progress
from .._data.frames import one_row
from . import arrays
from .arrays import Array
from .divergence import divergence
from .engines import SLICE_NANOSECONDS, Estimates
from .given import with_all_outputs
from .plain import put_numbers
from .start import Started
from .stream import Stream

# Roughly what an update costs, in steps.
_UPDATE_IN_STEPS = 2


class FilterStream(Stream):
    """The stream of `Simulator.stream(filter=True)`. For each sample, call `step` and then `update`."""

    def update(self, y: Any) -> Any:
        """Correct the state with the latest sample's measurement.

        Args:
            y: The measured outputs, as a number, a sequence or a dict by name. A value that is NaN, None or
                left out is skipped.

        Returns:
            The innovation (y - mean)/std from before the correction, as a float or an array. It is 0 for a
            value that was skipped.

        Raises:
            DivergenceError: The filter stopped being finite.
            NarmaxError: There has been no sample yet.
        """
        if not self._samples:
            raise NarmaxError("there is no sample to update yet", "call step first, and then update")
        measured, values, innovation, update = self._updating
        if isinstance(y, float) and self._has_one_output and not math.fabs(y) > self._largest:
            values[0] = y
        elif not put_numbers(y, values, self._largest, may_miss=True):
            measured[:] = self._measurement(y)
        if self._journal:
            self._journal.add_update(measured)
        if not update():
            raise DivergenceError(
                f"the filter stopped being finite at the measurement of sample {self._samples - 1}",
                "that measurement may be far outside what the model can give: pass NaN to skip one",
                self._samples - 1,
                arrays.natural(self._y[:0]),
            )
        return innovation.item() if self._has_one_output else innovation.copy()

    def observe(self, u: Any, y: Any) -> None:
        super().observe(u, y)
        self.update(None)  # which changes nothing, but reads the outputs that were filled in

    @property
    def mean(self) -> Any:
        """The estimate of the latest sample: after an `update`, the corrected one."""
        return self._outputs[0] if self._has_one_output else self._y_row.copy()

    def _start_at(self, started: Started) -> None:
        super()._start_at(started)
        measured, _, _, update = self._updating
        measured[:] = np.nan
        update()  # as in `observe`

    @cached_property
    def _updating(self) -> tuple[Array, memoryview[Any], Array, Callable[[], int]]:
        """The row that an update reads and a view of its values, the innovations it writes, and the call."""
        assert self._variance is not None
        measured, innovation = np.zeros_like(self._y), np.zeros_like(self._y)
        update = self._run.bind_update(measured, Estimates(self._y, self._variance, innovation))
        return measured, measured[0].data, innovation[0], update

    def _measurement(self, y: Any) -> Array:
        outputs, row = self._model.outputs, one_row(y)
        if y is None or (isinstance(y, dict) and not y):
            y = [math.nan] * len(outputs)
        elif len(outputs) > 1 and row is not None:
            y = with_all_outputs(self._model, row)[0]
        measured = self._row(y, "y", outputs, self._dtype, may_miss=True)
        arrays.check_finite(measured, "y", outputs, self._samples - 1, except_where=np.isnan(measured))
        return measured

    def _follow(self, u: Array, measured: Array, steps: int = 1) -> tuple[Array, Array, Array]:
        """A step and an update for each row of `measured`, which may hold NaN. `u` has steps - 1 rows more.

        Row i of the mean and the std is the forecast of row i + steps - 1 from the measurements before row i.
        Row i of the third result is the normalised innovation of that row.
        """
        u, measured = arrays.contiguous(u, self._dtype), arrays.contiguous(measured, self._dtype)
        assert len(u) == len(measured) + steps - 1
        model, rows = self._model, len(measured)
        arrays.check_finite(u, "u", model.inputs, self._samples)
        arrays.check_finite(measured, "y", model.outputs, self._samples, except_where=np.isnan(measured))
        arrays.check_size(measured.shape, self._dtype, copies=3)
        ahead = Estimates(*(arrays.allocate(measured.shape, self._dtype) for _ in range(3)))
        length = max(1, int(SLICE_NANOSECONDS / (self._cost * (steps + _UPDATE_IN_STEPS))))
        for start in with_progress(range(0, rows, length), "filtering"):
            before, part = deepcopy(self._run), slice(start, min(start + length, rows))
            filled = Estimates(*(values[part] for values in ahead))
            finite = self._run.filter(u[start:], measured[part], steps, filled)
            if start + finite < part.stop:
                self._run = before
                before.filter(u[start:], measured[start : start + finite], steps, filled)
                self._fail(u[start + finite :][:steps], start + finite, ahead.mean)
        self._moved_on(rows)
        return ahead.mean, np.sqrt(ahead.variance, out=ahead.variance), ahead.innovation

    def _fail(self, u: Array, row: int, means: Array) -> NoReturn:
        """Run the forecast that failed as any other run, which finds the sample and the term."""
        self._moved_on(row)
        try:
            self._feed(u, means[:0], with_std=True)
        except DivergenceError as error:
            error.outputs = arrays.natural(means[:row].copy())
            raise
        raise divergence(self._simulation, self._samples - 1, means[:row].copy(), False, None)

    def _moved_on(self, rows: int) -> None:
        self._samples, self._from_rest = self._samples + rows, self._from_rest and not rows
        if self._journal:
            self._journal.start_again(self._run)
