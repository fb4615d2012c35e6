"""What `compare` returns, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .._program.simulation import Origin
from .._runtime.arrays import Array
from .pictures.canvas import Picture, Plotted
from .pictures.costs import Costs
from .reports import Part, Reported, Table

DIVERGED = "diverged"
# A row is worth its cost if it leaves less than this share of the bias of every cheaper one that is.
_CLEAR_GAIN = 0.8


@dataclass(frozen=True)
class Candidate:
    """The figures of one method at one depth. One that was not measured is None.

    Attributes:
        method: The method.
        depth: Its depth.
        ops: Its operations a sample.
        state_bytes: The size of its state in float64.
        distance: The RMS distance from the mean of the noisy runs. It is None if the method diverged or was
            not derived.
        share: That distance over the noise in the output, for the worst output.
        within_sampling_error: Whether the distance is too small for the runs to measure.
        note: Why a figure is missing, or what speaks against the method.
        rmse: The error of its free run against the measured outputs, if there are any.
    """

    method: str
    depth: int
    ops: int | None = None
    state_bytes: int | None = None
    distance: float | None = None
    share: float | None = None
    within_sampling_error: bool = False
    note: str = ""
    rmse: float | None = None
    _origin: Origin = field(kw_only=True, compare=False, repr=False)
    # The distance and the RMSE by output.
    _distances: Array | None = field(default=None, kw_only=True, compare=False, repr=False)
    _errors: Array | None = field(default=None, kw_only=True, compare=False, repr=False)

    @property
    def _cost(self) -> int:
        return self.ops or 0

    @property
    def _bias(self) -> float:
        """`share`, for sorting."""
        return math.inf if self.share is None else self.share

    @property
    def _is_a_choice(self) -> bool:
        """A flawed method can look right on one input, and be far off on the next."""
        return self.share is not None and not (self._origin.flaw or self._origin.left_aside)


@dataclass(frozen=True, repr=False)
class Comparison(Reported, Plotted):
    """What `compare` returns.

    Attributes:
        method: The recommended method.
        depth: The recommended depth.
        good_enough: Whether the recommendation is shown to meet the tolerance.
        correction_matters: False only if noise-free is shown to meet the tolerance.
        rows: The figures of each method and depth.
        input: The input that was used, in words.
        runs: How many noisy runs were made.
        escaped: How many of them stopped being finite.
        domain_errors: In how many of those a function left its domain.
        sampling_error: The RMS error of the mean of the runs.
        noise_std: The RMS spread of the output about that mean.
        tolerance: As it was given.
        notes: The reasons for the recommendation, in words.
        missing: How many measurements are missing, and were skipped by each `rmse`.
    """

    method: str
    depth: int
    good_enough: bool
    correction_matters: bool
    rows: tuple[Candidate, ...]
    input: str
    runs: int
    escaped: int
    domain_errors: int
    sampling_error: float
    noise_std: float
    tolerance: float
    notes: tuple[str, ...]
    missing: int
    _error_share: float
    _outputs: int
    _samples: int  # that were run
    _has_variance: bool

    @property
    def _picture(self) -> Picture:
        return Costs(self)

    def _parts(self) -> list[Part]:
        leading = self._leading_rows()
        others = sorted((row for row in self.rows if row not in leading), key=_order_of_the_rest)
        if not self._has_variance:
            # With no distance to show, a row has something to say only if it failed.
            others = [row for row in others if row.share is None]
        rows = leading + others
        heading = ["method", "depth", "distance", "of noise", "RMSE", "operations", "state bytes", ""]
        table = [heading, *map(self._cells, rows)]
        columns = [
            column for column in zip(*table, strict=True) if set(column[1:]) - {"", "-"} or not column[0]
        ]
        table = [list(cells) for cells in zip(*columns, strict=True)]
        if others:
            table.insert(1 + len(leading), [""] * len(table[0]))
        flags = f"--method {self.method}"
        if rows[0]._origin.has_depth:
            flags += f" --depth {self.depth}"
        return [self._opening(), Table(table, left=(0, len(table[0]) - 1)), [*self.notes, f"Use: {flags}"]]

    def _is_recommended(self, row: Candidate) -> bool:
        return (row.method, row.depth) == (self.method, self.depth)

    def _leading_rows(self) -> list[Candidate]:
        """The recommendation and `noise-free`, and then by cost each row that is clearly closer."""
        leading = [row for row in self.rows if self._is_recommended(row)]
        leading += [row for row in self.rows if row.method == "noise-free" and row not in leading]
        if not self._has_variance:
            return leading
        choices = [row for row in self.rows if row._is_a_choice]
        least_bias = math.inf
        for row in sorted(choices, key=lambda row: (row._cost, row not in leading, row.method != "l-stable")):
            if row._bias < _CLEAR_GAIN * least_bias:
                least_bias = 0 if row.within_sampling_error else row._bias
                if row not in leading:
                    leading.append(row)
        return leading

    def _opening(self) -> list[str]:
        lost = f"{self.escaped - self.domain_errors:,} escaped"
        if self.domain_errors:
            lost += f", {self.domain_errors:,} left the domain of a function"
        figures = (
            f"The noise in the output is {self.noise_std:.3g} RMS, and the sampling error of its mean "
            f"{self.sampling_error:.2g}. Distances below twice that error are not ranked."
        )
        if not self._has_variance:
            figures = "Their mean and spread do not settle, so no distance from them is shown."
        lines = [f"Input: {self.input}.", f"Monte Carlo: {self.runs:,} runs, {lost}. {figures}"]
        if self.missing:
            lines[0] += f" Missing measurements, which the RMSE skips: {self.missing:,}."
        if self._outputs > 1:
            lines.append(
                "The figures pool the outputs, while the share of the noise is that of the worst one."
            )
        return lines

    def _cells(self, row: Candidate) -> list[str]:
        distance, share = DIVERGED if row.note == DIVERGED else "-", ""
        if row.within_sampling_error:
            distance = f"< {2 * self.sampling_error:.2g}" if self.sampling_error else "0"
        elif row.distance is not None and row.share is not None and self._has_variance:
            distance = f"{row.distance:.2g}"
            if self.noise_std:
                share = f"{row.share:.2%}" if row.share < 10 else "> 1000%"
        rmse = "" if row.rmse is None else f"{row.rmse:.6g}"
        sizes = ["" if size is None else f"{size:,}" for size in (row.ops, row.state_bytes)]
        notes = ["<- recommended"] if self._is_recommended(row) else []
        if row.note not in ("", DIVERGED):
            notes.append(row.note)
        return [row.method, str(row.depth), distance, share, rmse, *sizes, "; ".join(notes)]


def _order_of_the_rest(row: Candidate) -> tuple[bool, bool, int]:
    """The choices by cost, then what failed, and last what is never recommended. Ties keep their order."""
    cost = row._cost if row._is_a_choice else 0
    return bool(row._origin.left_aside), not row._is_a_choice, cost
