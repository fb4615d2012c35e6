"""What every engine offers for one run, and how a long run is taken through one in slices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .._backends.layout import Layout
from .._base.progress import steps
from .._program.program import Scheduled
from .arrays import Array, finite_rows
from .state import State

# What a sample costs beside its arithmetic, in operations.
OVERHEAD = 10
# Short enough for Ctrl-C to feel immediate, and long enough that the calls cost nothing.
SLICE_NANOSECONDS = 5e7


class Estimates(NamedTuple):
    """What a filter fills: a row of each for a sample, and a column for an output."""

    mean: Array
    variance: Array
    innovation: Array


class Run(Protocol):
    """The state of one run."""

    def bind(
        self, u: Array, measured: Array, given: int, y: Array, variance: Array | None
    ) -> Callable[[], int]:
        """A function that takes the samples in `u`, the first `given` with the outputs in `measured`.

        It fills `y` and `variance`, and returns false if a value was not finite.
        """

    def bind_step(self, u: Array, y: Array, variance: Array | None) -> Callable[[], int]:
        """The same for one simulated sample. It may take longer to make, and is quicker to call."""

    def bind_update(self, measured: Array, after: Estimates) -> Callable[[], int]:
        """For a filter: a function that takes one row of measurements, and says whether all stayed finite."""

    def filter(self, u: Array, measured: Array, steps: int, ahead: Estimates) -> int:
        """For a filter: a step and an update for each row of `measured`. Returns how many stayed finite.

        Before each, it fills a row of `ahead` with the last of `steps` samples from there.
        """

    def set_parameters(self, params: Sequence[float]) -> None:
        """They act from the next sample on."""

    def state(self, layout: Layout) -> State:
        """A copy, to look into. The reference implementation has none of this form."""

    def restore(self, layout: Layout, state: State) -> None:
        """Go on from a state of the same program, with the present parameters."""


class Engine(Protocol):
    """A program with the entry points `observe` and `step`, ready to run."""

    program: Scheduled
    cost: float  # roughly, the nanoseconds that a sample takes

    def start(self, params: Sequence[float]) -> Run: ...


def advance(
    run: Run, cost: float, u: Array, measured: Array, given: int, y: Array, variance: Array | None
) -> int | None:
    """Take all of `u`, at about `cost` nanoseconds a sample. Returns the first row that is not finite."""
    length = max(1, int(SLICE_NANOSECONDS / cost))
    for start in steps(range(0, len(u), length), "simulating"):
        part = slice(start, start + length)
        variances = None if variance is None else variance[part]
        in_part = min(max(given - start, 0), length)
        if not run.bind(u[part], measured[part], in_part, y[part], variances)():
            filled = np.hstack([rows for rows in (u[part], y[part], variances) if rows is not None])
            return start + finite_rows(filled)
    return None
