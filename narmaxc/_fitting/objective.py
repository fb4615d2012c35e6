"""The error of a fit at some values of its unknowns, and its derivatives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._analysis.starts import filled
from .._base import limits
from .._base.errors import NarmaxError
from .._conditioning.families import parameters_in
from .._model.model import Model
from .._program.program import MEASURED, STEP, Scheduled
from .._runtime.arrays import Array, check_noises
from .._runtime.derivatives import Derivatives, Samples
from .linear import Basis, Linear, Sums
from .records import Record, Records

# For each experiment, whether each of its rows before the held-out ones is taken from the measurements.
Given = Mapping[int, NDArray[np.bool_]]


class Squares(NamedTuple):
    """Each output's sum of squared residuals. It is infinite if a run does not stay finite."""

    fitted: Array
    held_out: Array


class Objective:
    """The unknowns are the `free` parameters, and after them the starting values of unmeasured outputs.

    `program` is a simulator, or a predictor that bridges missing measurements. At the rows that are
    `given`, a simulator starts afresh from the measurements.
    """

    def __init__(self, model: Model, program: Scheduled, free: Sequence[str], records: Records) -> None:
        self.model, self.free, self.records = model, list(free), records
        self.unknowns = len(free) + len(records.starts)
        if self.unknowns > limits.UNKNOWNS:
            raise NarmaxError(
                f"with the starts of the unmeasured outputs, the fit has {self.unknowns:,} unknowns; "
                f"the limit is {limits.UNKNOWNS:,}",
                "use fewer experiments",
            )
        self.predicts = program.entries[STEP].takes(MEASURED)
        self.held = model.params  # the values of the parameters that are not free
        more = max(len(run.own_starts) for run in records.runs)
        self._derivatives = Derivatives(program, [list(model.params).index(name) for name in free], more)
        self._basis = Basis.plain(len(free))
        arguments = (argument for _, noise in model._noises for _, argument in noise.arguments)
        self._frees_a_noise = any(
            parameters_in(term) & set(free) for each in arguments for term in each.terms
        )
        names = [*free, *(model.outputs[start.column] for start in records.starts)]
        ranges = model.ranges
        self.low, self.high = np.array([ranges.get(name, (-math.inf, math.inf)) for name in names]).T

    @property
    def first_guess(self) -> Array:
        values = [*(self.model.params[name] for name in self.free), *(s.guess for s in self.records.starts)]
        return np.asarray(np.clip(values, self.low, self.high))

    def params(self, values: Array) -> dict[str, float]:
        """Every parameter of the model."""
        return self.held | dict(zip(self.free, values.tolist(), strict=False))

    def start_of(self, run: Record, values: Array) -> Array:
        """The outputs that a run is given."""
        start = run.start.copy()
        for number in run.own_starts:
            _, row, column, _ = self.records.starts[number]
            start[row, column] = values[len(self.free) + number]
        return start

    def outputs(self, run: Record, values: Array, given: Given | None = None) -> Array:
        """What the model gives for a run's rows."""
        y = np.empty(run.y.shape)
        for _ in self._parts(run, values, given, y, with_derivatives=False):
            pass
        return y

    def squares(self, values: Array, given: Given | None = None) -> Squares:
        """With `given` rows, the held-out ones are not run."""
        totals = np.zeros((2, len(self.model.outputs)))
        try:
            if self._frees_a_noise:
                check_noises(self.model, list(self.params(values).values()))
        except NarmaxError:
            return Squares(*totals + math.inf)
        for whole in self.records.runs:
            run = whole if given is None else whole.fitted_part
            y = self.outputs(run, values, given)
            for total, rows in zip(totals, (run.fitted, run.held_out), strict=True):
                residuals = np.where(np.isnan(run.y[rows]), 0, run.y[rows] - y[rows])
                total += np.einsum("ij,ij->j", residuals, residuals)
                if given is None and not np.isfinite(y[rows]).all():
                    total[:] = math.inf
        return Squares(*np.where(np.isnan(totals), math.inf, totals))

    def weighted(self, squares: Array) -> float:
        """The one number that is minimised: each output counts in units of its own spread."""
        return float(np.sum(squares / self.records.scales**2))

    def linear(self, values: Array, given: Given | None = None) -> Linear | None:
        """None if the derivatives overflow."""
        while True:
            sums = Sums(self.unknowns, self._basis)
            for run, rows, residuals, derivatives in self.rows(values, given):
                self.add(sums, run, run.y[rows], residuals, derivatives)
            if not sums.is_finite:
                return None
            linear = Linear(sums)
            self._basis = linear.basis
            # Sums that turn out to have needed a basis are taken again.
            if self._basis.is_plain or not sums.basis.is_plain:
                return linear

    def rows(self, values: Array, given: Given | None = None) -> Iterator[tuple[Record, slice, Array, Array]]:
        """The rows up to the held-out ones, a few at a time, with their residuals and derivatives."""
        for run in (whole.fitted_part for whole in self.records.runs):
            y = np.empty(run.y.shape)
            for rows, derivatives in self._parts(run, values, given, y, with_derivatives=True):
                yield run, rows, run.y[rows] - y[rows], derivatives

    def add(self, sums: Sums, run: Record, measured: Array, residuals: Array, derivatives: Array) -> None:
        """A given row adds nothing, since its derivatives are 0."""
        for column, scale in enumerate(self.records.scales):
            is_measured = ~np.isnan(measured[:, column])
            kept = slice(None) if is_measured.all() else is_measured
            sums.add(derivatives[column][kept], residuals[kept, column], 1 / scale, run.own_starts)

    def _parts(
        self, run: Record, values: Array, given: Given | None, y: Array, with_derivatives: bool
    ) -> Iterator[tuple[slice, Array]]:
        first = min(len(run.start), len(y))
        u, measured = run.u, run.y.copy()
        is_given = np.zeros(len(y), bool) if given is None else given[run.experiment].copy()
        if given is not None and (is_missing := np.isnan(measured)).any():
            measured = np.where(is_missing.all(axis=0), np.nan, filled(measured))
        if self.predicts:
            u = np.hstack([u, np.isnan(measured)])
            np.nan_to_num(measured, copy=False)
        measured[:first], is_given[:first] = self.start_of(run, values)[:first], True
        lanes = np.full(run.start.shape, -1, np.intc)
        for lane, number in enumerate(run.own_starts, len(self.free)):
            _, row, column, _ = self.records.starts[number]
            lanes[row, column] = lane
        samples = Samples(u, measured, is_given, lanes if run.own_starts else None)
        return self._derivatives.parts(list(self.params(values).values()), samples, y, with_derivatives)
