"""The measurements as runs: those that are fitted, and those that are held out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._analysis.starts import Starts
from .._base.errors import NarmaxError
from .._data.pieces import Piece
from .._model.model import Model
from .._plant.unmeasured.first_rows import unmeasured_in
from .._runtime.arrays import Array


class Start(NamedTuple):
    """The value of an unmeasured output in a row of an experiment's warm-up, which is fitted too."""

    experiment: int
    row: int
    column: int
    guess: float


class Record(NamedTuple):
    """One run. The rows of `start` are given, and those from `split` on are held out."""

    experiment: int
    u: Array
    y: Array
    start: Array
    split: int
    # Which of the fit's starting values are this run's.
    own_starts: range = range(0)

    @property
    def fitted(self) -> slice:
        return slice(len(self.start), self.split)

    @property
    def fitted_part(self) -> Record:
        return self._replace(u=self.u[: self.split], y=self.y[: self.split])

    @property
    def held_out(self) -> slice:
        return slice(max(self.split, len(self.start)), len(self.y))


class Records:
    """Each experiment's last part is held out. The run goes on into it, so that a slow drift counts there."""

    def __init__(
        self, model: Model, experiments: Sequence[Piece], holdout: float, warmup: int | None
    ) -> None:
        self._model = model
        self._warmups = Starts(model, model.max_lag if warmup is None else warmup)
        self.warmup = self._warmups.warmup
        self.runs: list[Record] = []
        self.starts: list[Start] = []
        for piece in experiments:
            if (start := self._warmups.of(piece)) is not None:
                self._add(piece, start, holdout)
        self._warmups.check_some_started()
        self.doubts = list(self._warmups.losses())
        # How many measurements of each output are scored.
        self.fitted_count: Array = np.sum([_count(run.y[run.fitted]) for run in self.runs], axis=0)
        self.held_out_count: Array = np.sum([_count(run.y[run.held_out]) for run in self.runs], axis=0)
        if not np.any(self.fitted_count):
            raise NarmaxError("no measurement is left to fit, after the warm-up and before the held-out rows")
        # The held-out rows must not weigh the outputs, or they would steer the search.
        self.centres, self.scales = _centres_and_scales([run.y[: run.split] for run in self.runs])
        if (is_late := (self.fitted_count == 0) & (self.held_out_count > 0)).any():
            centres, scales = _centres_and_scales([run.y for run in self.runs])
            self.centres[is_late], self.scales[is_late] = centres[is_late], scales[is_late]

    @property
    def holds_out(self) -> bool:
        return bool(np.any(self.held_out_count))

    @property
    def missing(self) -> float:
        """The share of the fitted rows that lack a measurement, for the measured output that lacks most."""
        rows = sum(len(run.y[run.fitted]) for run in self.runs)
        return float(1 - self.fitted_count[self.fitted_count > 0].min() / rows)

    def _add(self, piece: Piece, start: Array, holdout: float) -> None:
        model, y = self._model, piece.measured
        split = max(len(y) - int(holdout * len(y)), len(start) + 1)
        states = [name for name in unmeasured_in(model, y[: self._warmups.rows_needed]) if model._lags[name]]
        first = len(self.starts)
        if states and len(start):
            self.starts += self._starts_of(piece.part(slice(split)), start, states)
        own = range(first, len(self.starts))
        self.runs.append(Record(piece.experiment, piece.u, y, start, split, own))

    def _starts_of(self, piece: Piece, start: Array, states: list[str]) -> list[Start]:
        """The first guess takes as many rows as `validate` would."""
        model = self._model
        longer = Starts(model, None).of(piece)
        guesses = longer if longer is not None and len(longer) >= len(start) else start
        return [
            Start(piece.experiment, row, column, float(guesses[row, column]))
            for column, name in enumerate(model.outputs)
            if name in states
            for row in range(max(len(start) - model._lags[name], 0), len(start))
        ]


def _count(rows: Array) -> Array:
    return np.asarray((~np.isnan(rows)).sum(axis=0))


def _centres_and_scales(tables: Sequence[Array]) -> tuple[Array, Array]:
    """Each output's mean and standard deviation. One that never moves has its size, or 1, for a scale."""
    counts = np.maximum(sum(map(_count, tables)), 1)
    centres = sum(np.nansum(table, axis=0) for table in tables) / counts
    scales = np.sqrt(sum(np.nansum((table - centres) ** 2, axis=0) for table in tables) / counts)
    is_still = scales <= 1e-14 * np.abs(centres)
    return centres, np.where(is_still, np.where(centres, np.abs(centres), 1.0), scales)
