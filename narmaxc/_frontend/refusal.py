"""Why a derivation was refused, and the largest depth that would not be."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum, auto

from .._base import limits
from .._base.errors import NarmaxError

# The search gives up once it has cost this many times the limit, so that a refusal is always quick.
_EFFORT = 4


class Obstacle(Enum):
    """Why a derivation stopped."""

    DEPTH = auto()
    OPERATIONS = auto()
    DEGREE = auto()


def refusal(
    method: str, depth: int, limit: int, obstacle: Obstacle, attempt: Callable[[int], int | Obstacle]
) -> NarmaxError:
    """`attempt` derives at a depth, and gives the operations that it spent."""
    spent: dict[int, int] = {}
    fits, fails, effort = -1, min(depth, limits.DEPTH + 1), 0
    while fits + 1 < fails and effort < _EFFORT * limit:
        guess = _likely_largest(spent, limit)
        trial = max(guess, fits + 1) if guess < fails else (fits + fails) // 2
        try:
            result = attempt(trial)
        except NarmaxError:
            result = obstacle
        if isinstance(result, Obstacle):
            fails, obstacle, effort = trial, result, effort + limit
        else:
            fits, spent[trial], effort = trial, result, effort + result
    if fits + 1 < fails:
        largest = f"depth {fits} fits, and depth {fails} does not"
    elif fits >= 0:
        largest = f"the largest depth that fits is {fits}"
    else:
        largest = "no depth of this method fits"
    if obstacle is Obstacle.DEPTH:
        return NarmaxError(f"depth {depth} is above the limit of {limits.DEPTH}; {largest}")
    if obstacle is Obstacle.DEGREE:
        return NarmaxError(
            f"{method} at depth {depth} needs powers or moments beyond the range of float64; {largest}",
            f"raising --max-ops cannot help: depth {fails} is within that limit, but overflows",
        )
    return NarmaxError(
        f"{method} at depth {depth} needs more than {limit:,} operations to derive; {largest}",
        "raise the limit with --max-ops N (max_ops=N in Python)",
    )


def _likely_largest(spent: dict[int, int], limit: int) -> int:
    """From the last two costs. Far below the limit it assumes exponential growth, and near it a power law."""
    if len(spent) < 2:
        return 0
    (before, cheaper), (last, cost) = list(spent.items())[-2:]
    growth = math.log(max(cost / max(cheaper, 1), 1.01))
    room = math.log(limit / max(cost, 1))
    if room > math.log(30):
        # Aim at a tenth of the limit, and go at most a third deeper.
        strides = (room - math.log(10)) / growth
        return min(last + int(strides * (last - before)), last + 1 + last // 3)
    # Aim at the limit itself, and go at most half as deep again.
    strides = min(room / growth, 20)
    samples = (last + 1) * ((last + 1) / (before + 1)) ** strides
    return min(int(samples) - 1, last + 1 + last // 2)
