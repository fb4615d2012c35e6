"""From measured candidates to the one to ship, and the reasons in words."""

from __future__ import annotations

from typing import NamedTuple

from .._base.errors import NarmaxError
from .compare_result import Candidate, Comparison
from .monte_carlo import MANY_ESCAPE


class Yardstick(NamedTuple):
    """What the Monte Carlo runs say about themselves."""

    input: str
    runs: int
    escaped: int
    sampling_error: float
    noise_std: float
    error_share: float  # the sampling error over the noise, for the worst output
    outputs: int


def recommend(rows: list[Candidate], yardstick: Yardstick, tolerance: float) -> Comparison:
    """The cheapest row that is good enough, or else the closest."""
    measured = [(row.share, row) for row in rows if row.share is not None]
    # Either can look right on one input, and be far off on the next.
    usable = [(share, row) for share, row in measured if not (row._origin.flaw or row._origin.left_aside)]
    if not usable:
        raise NarmaxError(
            "no method stays finite on this input within the cost limit", "raise it with --max-cost"
        )
    passing = [row for share, row in measured if share <= tolerance or row.within_sampling_error]
    good = [row for _, row in usable if row in passing]
    closest = min(share for share, _ in usable)
    choices = good or [row for share, row in usable if share <= closest + yardstick.error_share]
    best = min(
        choices, key=lambda row: (row.ops, row.depth, row.method != "noise-free", row.method != "l-stable")
    )
    matters = not any(row.method == "noise-free" for row in good)

    reasons, chosen = [], best._origin.label
    if yardstick.escaped > MANY_ESCAPE * yardstick.runs:
        reasons.append(
            f"{yardstick.escaped / yardstick.runs:.0%} of the noisy runs escape, so the mean does not exist. "
            "The distances are from the mean of the other runs."
        )
    bound = f"{tolerance * 100:g}% of the noise in the output"
    if 2 * yardstick.error_share > tolerance and yardstick.noise_std:
        bound = "the sampling error"
        reasons.append("The sampling error is above the tolerance; more runs would tell the methods apart.")
    if not yardstick.noise_std:
        reasons.append(
            "The output has no noise, so there is nothing to correct. If it should, check the ~ lines."
        )
    elif not matters:
        reasons.append(f"The correction does not matter here: the noise-free bias is below {bound}.")
    elif good:
        reasons.append(f"The cheapest with a bias below {bound} is {chosen}.")
    else:
        reasons.append(f"No method that was tried has a bias below {bound}; {chosen} comes closest.")
    would_win = [row for row in passing if not good or (row.ops or 0) < (best.ops or 0)]
    left_aside = {row.method: row._origin.left_aside for row in would_win if row._origin.left_aside}
    if matters:
        reasons += [f"{method} is left aside: {why}." for method, why in left_aside.items()]
    return Comparison(
        method=best.method,
        depth=best.depth,
        good_enough=bool(good),
        correction_matters=matters,
        rows=tuple(rows),
        tolerance=tolerance,
        _reasons=tuple(reasons),
        _error_share=yardstick.error_share,
        _outputs=yardstick.outputs,
        input=yardstick.input,
        runs=yardstick.runs,
        escaped=yardstick.escaped,
        sampling_error=yardstick.sampling_error,
        noise_std=yardstick.noise_std,
    )
