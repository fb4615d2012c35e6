"""What `fit` and `identify` return."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .._model.model import Model
from .._runtime.arrays import Array
from .records import Record


class Errors(NamedTuple):
    """The RMS error of each measured output. It is infinite for a run that diverges."""

    fitted: dict[str, float]
    held_out: dict[str, float]  # empty if no rows are held out


class Trace(NamedTuple):
    """A run's measurements, and what the model gave for them before and after."""

    record: Record
    before: Array
    after: Array


@dataclass(frozen=True)
class Fit:
    """A fitted model, and how far it can be trusted."""

    model: Model
    params: dict[str, float]
    # Infinite for a parameter that the data does not fix, and NaN for one on a bound.
    stderr: dict[str, float]
    error: str  # "simulation" or "prediction"
    method: str | None  # None for a fit by prediction error
    depth: int | None
    before: Errors
    after: Errors
    # converged, stalled, overfitting, iterations, interrupted or diverges
    stopped: str
    iterations: int
    on_bounds: tuple[str, ...]
    # The data cannot tell the parameters of a group apart. One that is alone has no effect of its own.
    confounded: tuple[tuple[str, ...], ...]
    # The share of each output's measurements within 1.96 standard deviations; empty if there is no band.
    coverage: dict[str, float]
    # For each experiment, the outputs that its run was given, with the fitted values of the unmeasured ones.
    y0: list[Array]
    notes: tuple[str, ...]
    _initial: dict[str, float] = field(repr=False)
    _kept: int = field(repr=False)  # the iteration whose values these are
    _rows: tuple[int, int] = field(repr=False)  # how many are fitted, and held out
    _traces: list[Trace] = field(repr=False)
