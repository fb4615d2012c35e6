"""Runs within the ranges, on which a program's inner values are watched and its rounding is measured."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from copy import copy
from functools import cached_property

import numpy as np

from .._conditioning.probes import Probe, hold_for, leading, probes, recorded_probe
from .._conditioning.region import Region
from .._conditioning.survey import Array
from .._conditioning.trial import Error
from .._model.bounds import Bounds, bounds_of
from .._model.model import Model
from .._program.integer.formats import Format
from .._program.program import Scheduled
from .ranges import with_rest
from .runs import Record, respond

# The sizes of input that are tried in turn, until the outputs keep to their ranges.
_SIZES = (1.0, 0.5, 0.2, 0.05, 0.01, 0.002)
_GENTLE, _SHARES_OF_THE_WAY = 0.25, (1.0, 0.6, 0.3)
_SHORTEST_HOLD, _SHORTEST_RUN = 100, 10
# Integers cost Python several times what floats do.
_LONGEST_HOLD = 8_000
# Beyond these, the parameters are only moved all together.
_MOST_PARAMETERS_MOVED, _MOST_OPERATIONS_FOR_EACH = 4, 1000
_STILL, _ROUNDED_START, _LEAST_SHARE = 1e-12, 1e-7, 0.02
# Shares of an output's standard deviation: the most that a last place excuses, and a predictor's noise.
_COARSEST, _MEASURED_NOISE = 1e-3, 0.25
# A run counts for as long as a nudge of this share of the ranges is not amplified this many times.
_NUDGE, _CHAOTIC = 1e-9, 1e3


class Trial:
    """`simulator` is accurate in float64. Its responses are the truth."""

    def __init__(self, simulator: Scheduled, region: Region, ranges: Mapping[str, Bounds]) -> None:
        self._simulator, self._region, self.ranges = simulator, region, ranges
        self._model = model = region.model
        self._hold = min(max(hold_for(region, simulator), _SHORTEST_HOLD), _LONGEST_HOLD)
        count = len(self._probes(1.0, _SHORTEST_HOLD))
        self.records = [self._longest(shape, self._hold, model.params) for shape in range(count)]
        if recorded := recorded_probe(region, self._hold):
            # From one held sample, since a slow plant amplifies the rounding of measured ones in any type.
            given = len(recorded.y0)
            u = np.vstack([np.tile(recorded.u[0], (given, 1)), recorded.u[given:]])
            self.records.append(self._within(Probe(u, np.tile(recorded.y0[:1], (given, 1))), model.params))
        self.records = [record for record in self.records if len(record.truth) >= _SHORTEST_RUN]
        self.records += self._elsewhere() if self.records else []

    @cached_property
    def from_rest(self) -> Record | None:
        """The way from rest to the operating point, unless it leaves the ranges other than through 0."""
        model = self._model
        u = np.tile(self._region.centres_of(model.inputs), (self._hold, 1))
        record = self._within(Probe(u, np.empty((0, len(model.outputs)))), model.params, passes_rest=True)
        return record if len(record.u) == len(u) else None

    @cached_property
    def unused_share(self) -> float:
        """How many times as far the outputs may move as they did in these runs."""
        shares = [1.0]
        for j, name in enumerate(self._model.outputs):
            moved = max((float(np.ptp(record.y[:, j])) for record in self.records), default=0.0)
            shares += [2 * self.ranges[name].half_width / moved] if moved else []
        return max(shares)

    def released(self) -> Record | None:
        """The first run's first level, and then the inputs held: at 0, or else at the operating point."""
        if not self.records:
            return None
        model, first = self._model, self.records[0]
        centres, ranges = self._region.centres_of(model.inputs), [self.ranges[name] for name in model.inputs]
        for held in (0 * centres, centres):
            u = np.vstack([first.u[: first.given + self._hold], np.tile(held, (3 * self._hold, 1))])
            record = self._within(Probe(u, first.y[: first.given]), model.params)
            if len(record.u) == len(u) and all(map(Bounds.holds, ranges, held)):
                return record
        return None

    def of_predictor(self, predictor: Scheduled) -> Trial:
        """The same runs as measurements, with noise added so that the residuals are not 0."""
        twin, random = copy(self), np.random.RandomState(0)
        twin._simulator = predictor

        def measured(record: Record) -> Record:
            noise = _MEASURED_NOISE * self._spread(record) * random.uniform(-1, 1, record.y.shape)
            noisy = record._replace(y=record.y + noise)
            return twin._with_truth(noisy._replace(y=self._representable(noisy.y, predictor.outputs)))

        twin.records = [
            record for record in map(measured, self.records) if len(record.truth) >= _SHORTEST_RUN
        ]
        return twin

    def error(self, quantised: Scheduled, negligible: float) -> Error:
        """The worst RMS error, less a last place, over an output's std; and that of a std over its size."""
        worst = Error()
        for index, record in enumerate(self.records):
            rows = respond(quantised, record).rows
            error = self._distance(quantised, rows, record)
            if error.output > negligible:
                error = self._distance(quantised, rows[: self._predictable[index]], record)
            worst = worst.worst(error)
        return worst

    def _distance(self, quantised: Scheduled, rows: Array, record: Record) -> Error:
        assert quantised.formats
        if not len(rows):
            return Error()
        count, truth, spread = len(quantised.outputs), record.truth[: len(rows)], self._spread(record)
        units = [quantised.formats.signals[name].unit for name in quantised.outputs]
        excess = _rms(rows[:, :count] - truth[:, :count]) - np.minimum(units, _COARSEST * spread)
        error = Error(max(0.0, float(np.max(excess / spread))))
        if not quantised.gives_variance:
            return error
        std, true_std = np.sqrt(rows[:, count:]), np.sqrt(truth[:, count:])
        sizes = np.maximum(true_std.max(axis=0), _COARSEST * spread)
        if record.parameters != self._model.params:  # they may leave no band at all
            sizes = np.maximum(sizes, np.sqrt(self.records[0].truth[:, count:].max(axis=0)))
        return error._replace(std=float(np.max(_rms(std - true_std) / sizes)))

    def _spread(self, record: Record) -> Array:
        """A prediction can move more than what was measured, by the residuals of other outputs."""
        moves = [
            rows.std(axis=0) for rows in (record.y[record.given :], record.truth[:, : record.y.shape[1]])
        ]
        return np.asarray(np.max([*moves, self._least_spreads], axis=0))

    @cached_property
    def _least_spreads(self) -> Array:
        """An output that one run hardly moves is judged by the others; and if none does, by its range."""
        widths = np.array([self.ranges[name].half_width for name in self._model.outputs])
        runs = [record for record in self.records if record.parameters == self._model.params] or self.records
        most = np.max([record.y[record.given :].std(axis=0) for record in runs], axis=0)
        # One that no input reaches still moves by the rounding of its start, and alike in all runs.
        rows = min(len(record.y) for record in runs)
        is_deaf = np.ptp([record.y[:rows] for record in runs[:2]], axis=0).max(axis=0) <= _STILL * widths
        is_still = most <= np.where(is_deaf, _ROUNDED_START * np.abs(runs[0].y).max(axis=0), _STILL * widths)
        return np.where(is_still, widths, _LEAST_SHARE * most)

    @cached_property
    def _predictable(self) -> list[int]:
        """For each run, the rows before chaos has made it meaningless to compare two of them; never none."""
        model, counts = self._model, []
        of_u, of_y = (
            np.array([self.ranges[name].half_width for name in names])
            for names in (model.inputs, model.outputs)
        )
        for record in self.records:
            # Both are nudged, since a run may start exactly on a jump, and any nudge crosses that.
            nudged = (
                record._replace(u=record.u + share * of_u, y=record.y + share * of_y)
                for share in (_NUDGE, 2 * _NUDGE)
            )
            near, far = (respond(self._simulator, each).rows for each in nudged)
            distance = np.abs(far - near)[:, : len(of_y)]
            counts.append(max(leading((distance <= _CHAOTIC * _NUDGE * of_y).all(axis=1)), _SHORTEST_RUN))
        return counts

    def _elsewhere(self) -> list[Record]:
        """Steps with other parameters, and smaller ones, on which a function may have far less gain."""
        model, step = self._model, self._simulator.step
        others = _other_parameters(model, step.operations <= _MOST_OPERATIONS_FOR_EACH)
        hold = max(2 * self._hold // max(len(others), 2), _SHORTEST_HOLD)
        records = [self._towards(each, hold) for each in others]
        if step.functions:
            records.append(self._within(self._probes(_GENTLE, hold)[0], model.params))
        return [record for record in records if _is_whole(record, hold)]

    def _towards(self, moved: Mapping[str, float], hold: int) -> Record:
        """Values that make the plant unstable, or move it out of its ranges, go only part of the way."""
        defaults = self._model.params
        for share in _SHARES_OF_THE_WAY:
            values = {name: share * end + (1 - share) * defaults[name] for name, end in moved.items()}
            if _is_whole(record := self._longest(0, hold, {**defaults, **values}), hold):
                break
        return record

    def _longest(self, shape: int, hold: int, parameters: Mapping[str, float]) -> Record:
        """A probe at the largest size that keeps the outputs to their ranges, or else does so for longest."""
        records = []
        for size in _SIZES:
            probe = self._probes(size, hold)[shape]
            records.append(self._within(probe, parameters))
            if len(records[-1].u) == len(probe.u):
                break
        return max(records, key=lambda record: len(record.u))

    def _probes(self, size: float, hold: int) -> list[Probe]:
        """Steps and white noise, and then jumps between the extremes at every time scale."""
        region, inputs = self._region, self._model.inputs
        found = probes(region, hold, size)
        if inputs:
            steps, (given, _) = found[0], found[0].y0.shape
            signs = np.column_stack([list(_telegraph(hold, seed)) for seed in range(len(inputs))])
            u = region.centres_of(inputs) + size * region.spans_of(inputs) * signs
            found.append(Probe(np.vstack([steps.u[:given], u]), steps.y0))
        return found

    def _within(self, probe: Probe, parameters: Mapping[str, float], passes_rest: bool = False) -> Record:
        """The probe with its response, for as long as that keeps to the ranges."""
        model = self._model
        u, y0 = self._representable(probe.u, model.inputs), self._representable(probe.y0, model.outputs)
        record = Record(u, np.vstack([y0, np.zeros((probe.simulated, y0.shape[1]))]), len(y0), parameters)
        record = self._with_truth(record, passes_rest)
        record.y[record.given :] = record.truth[:, : len(model.outputs)]
        return record

    def _with_truth(self, record: Record, passes_rest: bool = False) -> Record:
        with np.errstate(all="ignore"):
            rows = respond(self._simulator, record).rows
        ranges = [self.ranges[name] for name in self._model.outputs]
        low, high = np.transpose(list(map(with_rest, ranges)) if passes_rest else ranges)
        y = rows[:, : len(ranges)]
        return record.as_far_as(
            rows[: leading(((low <= y) & (y <= high)).all(axis=1) & np.isfinite(rows).all(axis=1))]
        )

    def _representable(self, rows: Array, names: tuple[str, ...]) -> Array:
        held = [Format.holding(*self.ranges[name]) for name in names]
        units, lows, highs = ([getattr(each, field) for each in held] for field in ("unit", "low", "high"))
        return np.asarray(np.clip(np.rint(rows / units), lows, highs) * units)


def _is_whole(steps: Record, hold: int) -> bool:
    return len(steps.u) >= 3 * hold


def _other_parameters(model: Model, is_cheap: bool) -> list[dict[str, float]]:
    """Each at the ends of its range, or else at half and twice its default; and then all of them at once."""
    ends = {name: (default / 2, 2 * default) for name, default in model.params.items()}
    ends |= bounds_of(model, model.params)
    together = [{name: pair[side] for name, pair in ends.items()} for side in (0, 1)]
    alone = [{name: end} for name, pair in ends.items() for end in pair]
    if len(ends) <= 1:
        return alone
    return alone + together if is_cheap and len(ends) <= _MOST_PARAMETERS_MOVED else together


def _rms(errors: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(errors**2, axis=0)))


def _telegraph(hold: int, seed: int) -> Iterator[float]:
    """Twice `hold` samples of 1 and -1, each held for a time that is uniform in its logarithm."""
    random, sign, left = np.random.RandomState(seed), 1.0, 2 * hold
    while left:
        length = min(left, int((hold / 2) ** random.uniform()))
        yield from [sign] * length
        sign, left = -sign, left - length
