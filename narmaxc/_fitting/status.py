"""The line that shows a fit's progress on a terminal."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._base.progress import progress
from .conclusion import errors_of
from .objective import Objective
from .search import Iterate

_MOST_OUTPUTS = 2


@contextmanager
def showing_steps(objective: Objective) -> Iterator[Callable[[Iterate], None]]:
    """Yield a function to call after each step, with the best iterate so far."""
    best: Iterate

    def after_step(iterate: Iterate) -> None:
        nonlocal best
        best = iterate
        report(1)

    with progress("fitting", None, "steps", status=lambda: _status(objective, best)) as report:
        yield after_step


def _status(objective: Objective, best: Iterate) -> str:
    if math.isinf(best.score):
        return "the run still diverges"
    errors = errors_of(objective, best.squares)
    found = errors.held_out or errors.fitted
    values = [f"{value:.4g}" + f" ({name})" * (len(found) > 1) for name, value in found.items()]
    return f"best {'held-out ' * bool(errors.held_out)}RMSE {', '.join(values[:_MOST_OUTPUTS])}"
