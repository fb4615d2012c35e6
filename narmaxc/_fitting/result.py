"""What `fit` and `identify` return."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from .._analysis.pictures.canvas import Picture, Plotted
from .._analysis.reports import Part, Reported
from .._model.model import Model
from .._runtime.arrays import Array
from .report import report


@dataclass(frozen=True)
class Errors:
    """The RMS error of each measured output. It is infinite for a run that diverges."""

    fitted: dict[str, float]
    held_out: dict[str, float]  # empty if no rows are held out


@dataclass(frozen=True)
class Level:
    """A noise's standard deviation."""

    before: float
    after: float


@dataclass(frozen=True)
class Size:
    """The best model of one size that `identify` tried."""

    terms: int  # of all outputs, without their constants
    degree: int
    # Each output's RMS error on the held-out rows, or with none of those on the fitted ones.
    error: dict[str, float]
    survives: bool  # whether it stays near the data with other inputs, up to a somewhat larger one
    is_chosen: bool


class FittedStart(NamedTuple):
    """The value of an unmeasured output in a row of an experiment's warm-up."""

    experiment: int
    output: str
    row: int
    value: float


@dataclass(frozen=True, repr=False)
class Fit(Reported, Plotted):
    """A fitted model, and how far it can be trusted. It prints as a report."""

    model: Model
    params: dict[str, float]
    # Infinite for a parameter that the data does not fix; NaN for one on a bound, for a noise's spread that
    # the size of the errors has set, and after a failed fit.
    stderr: dict[str, float]
    initial: dict[str, float]  # the values that the search started from
    error: str  # "simulation" or "prediction"
    method: str | None  # None for a fit by prediction error
    depth: int | None
    experiments: int
    fitted_rows: int
    held_out_rows: int
    before: Errors
    after: Errors
    # converged, stalled, overfitting, iterations, interrupted or diverges
    stopped: str
    iterations: int
    kept_iteration: int  # the one whose values these are
    on_bounds: tuple[str, ...]
    # The data cannot tell the parameters of a group apart. One that is alone has no effect of its own.
    confounded: tuple[tuple[str, ...], ...]
    noise: dict[str, Level]
    # The share of each output's measurements within 1.96 standard deviations; empty if there is no band.
    coverage: dict[str, float]
    # For each experiment, the outputs that its run was given, with the fitted values of the unmeasured ones.
    y0: list[Array] = field(compare=False)
    notes: tuple[str, ...]
    _label: str  # of the run whose error was minimised
    _spreads: tuple[str, ...]  # the parameters that only scale a noise
    _starts: tuple[FittedStart, ...]
    _picture: Picture = field(compare=False)
    sizes: tuple[Size, ...] = ()  # empty unless it is from `identify`

    @property
    def _diverges(self) -> bool:
        errors = (*self.after.fitted.values(), *self.after.held_out.values())
        return self.stopped == "diverges" or not all(map(math.isfinite, errors))

    def _parts(self) -> list[Part]:
        return report(self)
