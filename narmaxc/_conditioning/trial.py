"""What rounding does to a program: it is run in its own type, and again in a wider one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from .._program.numbers import FLOAT32, Real
from .._program.program import Scheduled
from .centring import stored_parameters
from .probes import Number, Probe, hold_for, leading, probes, recorded_probe, response
from .region import Region
from .survey import Array

# The sizes of input that are tried in turn, until the model stays within bounds.
_SIZES = (1.0, 0.1, 0.01)
# A run that is this many spans from the point has left the region.
_ESCAPED = 1e3
# A plant that amplifies one rounding of its inputs this many times is chaotic. No form can help there, so
# errors count only until the amplification first passes the lower figure.
_CHAOTIC, _STILL_PREDICTABLE = 1e4, 100


class Error(NamedTuple):
    """The largest error of an output over its range, and of a standard deviation over its largest value."""

    output: float = 0.0
    std: float = 0.0

    def worst(self, other: Error) -> Error:
        return Error(max(self.output, other.output), max(self.std, other.std))


class _Run(NamedTuple):
    """A probe, and the response to it without rounding."""

    probe: Probe
    truth: Array


class Trial:
    """A program's true responses in a region, against which its rounded ones are measured."""

    def __init__(self, program: Scheduled, region: Region, real: Real, sizes: Sequence[float] = ()) -> None:
        self._program, self._region, self._real = program, region, real
        self._wide: Number = float if real == FLOAT32 else Decimal
        self._narrow: Number = np.float32 if real == FLOAT32 else float
        self._parameters = list(stored_parameters(region.model, real).values())
        hold = hold_for(region, program)
        for size in sizes or _sizes(region):
            self._runs = [self._run(probe) for probe in probes(region, hold, size)]
            if all(len(run.truth) == run.probe.simulated for run in self._runs):
                break
        # For how long an input was held, as far as that could be followed.
        self.hold = min(hold, len(self._runs[0].truth))
        if recorded := recorded_probe(region, hold):
            self._runs.append(self._run(recorded))

    def rounding(self, negligible: float) -> Error:
        """The error of the program in its own type. One that is `negligible` is not looked into."""
        return self._distance(self._program, self._narrow, self._parameters, negligible, self._real.dtype)

    def distance_of(self, other: Scheduled, negligible: float) -> Error:
        """How far another program is from this one, without rounding."""
        return self._distance(other, self._wide, self._parameters, negligible, "float64")

    def effect_of(self, parameters: Sequence[Decimal], negligible: float) -> Error:
        """How far other parameters take this program, without rounding."""
        return self._distance(self._program, Decimal, parameters, negligible, self._real.dtype)

    def _distance(
        self, program: Scheduled, number: Number, parameters: Sequence[Any], negligible: float, dtype: str
    ) -> Error:
        """A difference in the last place of `dtype` does not count."""
        error = Error()
        for run in self._runs:
            rows = response(program, run.probe, number, parameters)
            found = self._error(rows, run.truth, dtype)
            if max(found) > negligible:
                found = self._error(rows, run.truth[: self._predictable_rows(run)], dtype)
            error = error.worst(found)
        return error

    def _run(self, probe: Probe) -> _Run:
        """A run that escapes from the region is followed only half of the way."""
        with np.errstate(all="ignore"):
            u, y0 = (rows.astype(self._real.dtype).astype(float) for rows in (probe.u, probe.y0))
        probe = Probe(u, y0, probe.size)
        truth = response(self._program, probe, self._wide, self._parameters)
        region, outputs = self._region, self._program.outputs
        distances = np.abs(truth[:, : len(outputs)] - region.centres_of(outputs))
        is_inside = distances <= _ESCAPED * max(probe.size, 1.0) * region.spans_of(outputs)
        fits_type = np.abs(truth) < float(np.finfo(self._real.dtype).max)
        rows = leading(is_inside.all(axis=1) & fits_type.all(axis=1))
        return _Run(probe, truth if rows == probe.simulated else truth[: rows // 2])

    def _predictable_rows(self, run: _Run) -> int:
        """All of them, unless the plant is chaotic."""
        rows = self._unamplified_rows(run.probe, run.truth, self._wide)
        if rows == len(run.truth) or self._wide is Decimal:
            return rows
        # Where terms cancel badly enough, float64's own rounding looks like chaos.
        exact = response(self._program, run.probe, Decimal, self._parameters)[: len(run.truth)]
        return self._unamplified_rows(run.probe, exact, Decimal)

    def _unamplified_rows(self, probe: Probe, truth: Array, number: Number) -> int:
        """For how long a run stays near `truth` when its inputs and its start are off by one rounding."""
        model = self._region.model
        nudge = self._real.unit * probe.size
        nudged = Probe(
            probe.u + nudge * self._region.spans_of(model.inputs),
            probe.y0 + nudge * self._region.spans_of(model.outputs),
        )
        other = response(self._program, nudged, number, self._parameters)
        other = other[: len(truth), : len(model.outputs)]
        if not len(other):
            return 0
        outputs = truth[: len(other), : len(model.outputs)]
        one_rounding = self._real.unit * np.ptp(outputs, axis=0) + np.spacing(np.abs(outputs))
        amplification = (np.abs(other - outputs) / one_rounding).max(axis=1)
        if len(other) == len(truth) and amplification.max() < _CHAOTIC:
            return len(truth)
        return leading(amplification < _STILL_PREDICTABLE)

    def _error(self, rows: Array, truth: Array, dtype: str) -> Error:
        if not len(truth):
            return Error()
        if len(rows) < len(truth):
            return Error(math.inf, math.inf)
        outputs = len(self._program.outputs)
        rows = rows[: len(truth)]
        y, true_y = rows[:, :outputs], truth[:, :outputs]
        std, true_std = np.sqrt(rows[:, outputs:]), np.sqrt(truth[:, outputs:])
        # No program can do better than the last place of its result.
        last_place = np.spacing(np.abs(true_y).astype(dtype)).astype(float)
        excess = (np.abs(y - true_y) - last_place).max(axis=0)
        ranges = np.where(np.ptp(true_y, axis=0) > 0, np.ptp(true_y, axis=0), np.abs(true_y).max(axis=0))
        # Noise spans about four standard deviations.
        ranges = np.maximum(ranges, 4 * np.array(list(self._region.floors.values())))
        return Error(_share(excess, ranges), _share(np.abs(std - true_std).max(axis=0), true_std.max(axis=0)))


def _sizes(region: Region) -> list[float]:
    """A stated range may be far wider than what the plant withstands, and then smaller sizes follow."""
    mild = [size * region.mild_share for size in _SIZES]
    return [*_SIZES, *(size for size in mild if size < _SIZES[-1])]


def _share(errors: Array, sizes: Array) -> float:
    return float(np.max(errors[sizes > 0] / sizes[sizes > 0], initial=0.0))
