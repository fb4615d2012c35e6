"""The measurements about an origin and in units of their spread, and a part of them for the trials."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.errors import NarmaxError
from ..._data.names import shown
from ..._data.pieces import Piece
from ..._runtime.arrays import Array
from ..records import Records

# Trials run about this many values of the outputs, from at most so many experiments.
_TRIAL_VALUES, _TRIAL_EXPERIMENTS = 32_000, 24
# A stretch stands for its experiment if the outputs cover this share of their span in it.
_LEAST_SPAN = 0.3
# A run cannot wait this many rows for an output's first measurement.
_LATEST_START = 500
# In standard deviations: a smaller mean is no offset, and a larger one makes the powers nearly collinear.
_SMALL_OFFSET, _LARGE_OFFSET = 0.5, 8
# A term's coefficient must stay this many decades within the range of float64.
_MOST_DECADES = 140


class Signals(NamedTuple):
    """A signal's value is its origin plus its scale times what `tables` and `trial` hold."""

    inputs: int
    origins: list[float]
    scales: list[float]
    # How many different values each takes, as far as that matters.
    levels: list[int]
    # The fitted rows of each experiment, with the inputs first.
    tables: list[Array]
    # Stretches of the experiments, whose last share is held out too.
    trial: list[Piece]

    @property
    def is_driven(self) -> bool:
        """Whether an input moves. If none does, a free run of a noisy plant only dies away."""
        return max(self.levels[: self.inputs], default=1) > 1


def scaled(records: Records, names: Sequence[str], holdout: float, degree: int) -> list[Signals]:
    """About the means; and about 0 too if that differs and is feasible, since a law may be simpler there."""
    tables = [np.hstack([run.u[: run.split], run.y[: run.split]]) for run in records.runs]
    means, scales, levels = [], [], []
    for column, name in enumerate(names):
        values = np.concatenate([table[:, column] for table in tables])
        values = values[~np.isnan(values)]
        size = float(np.abs(values).max()) or 1.0
        levels.append(len(np.unique(values)))
        scales.append(size * (float(np.std(values / size)) if levels[-1] > 1 else 1))
        means.append(size * float(np.mean(values / size)))
        if abs(math.log10(scales[-1])) * (degree + 1) > 2 * _MOST_DECADES:
            message = f"{shown(name)} varies by about {scales[-1]:.0e}, so its powers are beyond float64"
            raise NarmaxError(message, "give it in other units")
    inputs, trial = records.runs[0].u.shape[1], _trial(records, holdout)

    def about(origins: tuple[float, ...]) -> Signals:
        def unit(rows: Array, columns: slice) -> Array:
            return np.asarray((rows - origins[columns]) / scales[columns])

        pieces = [
            Piece(unit(p.u, slice(inputs)), unit(p.measured, slice(inputs, None)), experiment=p.experiment)
            for p in trial
        ]
        return Signals(inputs, list(origins), scales, levels, [unit(t, slice(None)) for t in tables], pieces)

    choices = (
        tuple(_origin(mean, scale, least) for mean, scale in zip(means, scales, strict=True))
        for least in (_LARGE_OFFSET, _SMALL_OFFSET)
    )
    return [about(origins) for origins in dict.fromkeys(choices)]


def _origin(mean: float, scale: float, least: float) -> float:
    """A round number near the mean."""
    return round(mean, 1 - math.floor(math.log10(scale))) if abs(mean) > least * scale else 0.0


def _trial(records: Records, holdout: float) -> list[Piece]:
    """A long experiment is cut on both sides of its split, so that no held-out row is ever fitted."""
    runs = records.runs
    wanted = _TRIAL_VALUES // runs[0].y.shape[1]
    # Short experiments cost little each, and it takes more of them to show the plant.
    count = max(_TRIAL_EXPERIMENTS, wanted // 8 * len(runs) // sum(len(run.y) for run in runs))
    runs = runs[:: math.ceil(len(runs) / count)]
    share = wanted / sum(len(run.y) for run in runs)
    pieces = []
    for run in runs:
        length = min(max(int(share * len(run.y)), 20 * len(run.start)), len(run.y))
        end = min(run.split + int(holdout * length), len(run.y))
        rows = slice(max(end - length, 0), end)
        # A stretch of a long record may be one in which nothing happens, or nothing is measured.
        is_quiet = np.any(_span(run.y[rows]) < _LEAST_SPAN * _span(run.y))
        if is_quiet or _first_measured(run.y[rows]) >= _LATEST_START:
            rows = slice(None)
        pieces.append(Piece(run.u[rows], run.y[rows], experiment=run.experiment))
    return pieces


def from_measured(piece: Piece) -> Piece:
    """Without the first rows, if an output is missing from so many that no run could start."""
    first = _first_measured(piece.measured)
    return piece.part(slice(first, None)) if first >= _LATEST_START else piece


def _first_measured(y: Array) -> int:
    """The row by which every output has been measured."""
    is_missing = np.isnan(y)
    return int(np.where(is_missing.all(axis=0), len(y), is_missing.argmin(axis=0)).max())


def _span(rows: Array) -> Array:
    return np.asarray(np.nan_to_num(np.fmax.reduce(rows) - np.fmin.reduce(rows)))
