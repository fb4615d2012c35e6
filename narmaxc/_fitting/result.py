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
    """The RMS error of each measured output, by its name. It is infinite for a run that diverges.

    Attributes:
        fitted: On the fitted rows.
        held_out: On the held-out rows. It is empty if there are none.
    """

    fitted: dict[str, float]
    held_out: dict[str, float]


@dataclass(frozen=True)
class Level:
    """A noise's standard deviation.

    Attributes:
        before: In the model that was given.
        after: In the fitted model.
    """

    before: float
    after: float


@dataclass(frozen=True)
class Size:
    """The best model of one size that `identify` tried.

    Attributes:
        terms: Its terms in all outputs, without their constants.
        degree: Their highest degree.
        error: Each output's RMS error on the held-out rows, or with none of those on the fitted ones.
        survives: Whether it stays near the data with other inputs, up to a somewhat larger one.
        is_chosen: Whether it is the one that was taken.
    """

    terms: int
    degree: int
    error: dict[str, float]
    survives: bool
    is_chosen: bool


class FittedStart(NamedTuple):
    """The value of an unmeasured output in a row of an experiment's warm-up."""

    experiment: int
    output: str
    row: int
    value: float


@dataclass(frozen=True, repr=False)
class Fit(Reported, Plotted):
    """What `fit` and `identify` return: a fitted model, and how far it can be trusted.

    Attributes:
        model: The fitted model.
        params: The fitted value of each free name.
        stderr: Its standard error. That is infinite if the data does not fix the value. It is NaN for a value
            on a bound, for a noise's spread that the size of the errors has set, and after a failed fit.
        initial: The values that the search started from.
        error: "simulation" or "prediction".
        method: The method whose free run was fitted. It is None for a fit by prediction error.
        depth: Its depth.
        experiments: How many experiments there were.
        fitted_rows: How many rows were fitted.
        held_out_rows: How many rows were held out.
        before: The errors of the model that was given.
        after: The errors of the fitted model.
        stopped: Why the search ended: "converged", "stalled", "overfitting", "iterations", "interrupted" or
            "diverges".
        iterations: How many steps the search took.
        kept_iteration: The step whose values these are.
        on_bounds: The names whose values sit on a bound.
        confounded: Groups of names that the data cannot tell apart. A name that is alone has no effect of its
            own.
        noise: The level of each noise.
        coverage: For each output, the share of measurements inside the 95% band. It is empty if there is no
            band.
        y0: For each experiment, the outputs that its run was given, with the fitted starts of unmeasured
            ones.
        notes: The sentences under the report.
        sizes: The models that `identify` tried. It is empty after `fit`.
    """

    model: Model
    params: dict[str, float]
    stderr: dict[str, float]
    initial: dict[str, float]
    error: str
    method: str | None
    depth: int | None
    experiments: int
    fitted_rows: int
    held_out_rows: int
    before: Errors
    after: Errors
    stopped: str
    iterations: int
    kept_iteration: int
    on_bounds: tuple[str, ...]
    confounded: tuple[tuple[str, ...], ...]
    noise: dict[str, Level]
    coverage: dict[str, float]
    y0: list[Array] = field(compare=False)
    notes: tuple[str, ...]
    _label: str  # of the run whose error was minimised
    _spreads: tuple[str, ...]  # the parameters that only scale a noise
    _starts: tuple[FittedStart, ...]
    _picture: Picture = field(compare=False)
    sizes: tuple[Size, ...] = ()

    @property
    def _diverges(self) -> bool:
        errors = (*self.after.fitted.values(), *self.after.held_out.values())
        return self.stopped == "diverges" or not all(map(math.isfinite, errors))

    def _parts(self) -> list[Part]:
        return report(self)
