"""What stands out in an output's scores, in words."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..band_chance import Chance
from ..validate_result import Scores, ScoresAhead

# The share that the band should hold, and how far from that is too near to matter.
_NOMINAL, _NEAR = 0.95, 0.04
# The kurtosis of residuals of which one in ten, or fewer, makes the variance.
_SPIKY = 10
# Residuals below this share of the measurements are float64's rounding.
_ROUNDING = 1e-12


def band_is_in_doubt(scores: Scores) -> bool:
    """Whether the band holds a share that is far from 95%."""
    return abs(scores.coverage - _NOMINAL) > _NEAR


def gap_remarks(name: str, missing: int, scored: int, predicted: int | None) -> Iterator[str]:
    """On missing measurements. `predicted` of the `scored` ones have a one-step error, if any was run."""
    if not scored:
        yield f"{name} has no measurement after the warm-up, and so no scores."
    elif missing:
        text = f"{name} is missing in {missing:,} of the samples, which the scores skip."
        if predicted is not None and predicted < scored:
            text += f" The one-step figures also skip the {scored - predicted:,} that would need them."
        yield text


def remarks(name: str, scores: Scores, samples: int, size: float, by_chance: Chance | None) -> Iterator[str]:
    """Only what chance would rarely produce, and is large enough to matter.

    `samples` counts residuals, and `size` is the RMS of the measurements.
    """
    if scores.declared_std == 0 and scores.one_step_rmse <= _ROUNDING * size:
        # An equation with no noise is met, as that of an inner signal is. Rounding need not be white.
        if band_is_in_doubt(scores):
            yield from _band_remarks(name, scores.coverage, by_chance)
        return
    std, declared, chance = scores.residual_std, scores.declared_std, 1 / math.sqrt(max(samples, 1))
    if declared == 0:
        yield f"{name} has no noise of its own in the model, while its residuals have a spread of {std:.3g}."
    elif abs(std - declared) > max(0.1, 3 * chance) * declared:
        yield f"The residuals of {name} are {std / declared:.3g} times the declared noise."
    if abs(scores.residual_mean) > max(0.1, 4 * chance) * std:
        yield f"The residuals of {name} have a clear mean: an offset is missing or has drifted."
    if abs(scores.residual_kurtosis / scores.declared_kurtosis - 1) > max(0.3, 8 * chance):
        tails = "heavier" if scores.residual_kurtosis > scores.declared_kurtosis else "lighter"
        yield f"The residuals of {name} have {tails} tails than the declared noise."
        if tails == "heavier" and std > 2 * declared and scores.residual_kurtosis > _SPIKY:
            yield (
                f"A few residuals of {name} are far larger than the rest. If the data joins several "
                "experiments, give each on its own; if those samples are faults, mark them as missing."
            )
    if band_is_in_doubt(scores):
        yield from _band_remarks(name, scores.coverage, by_chance)
    if scores.whiteness < 0.01:
        yield f"The residuals of {name} are not white: the model misses some dynamics, or lagged noise terms."


def ahead_remarks(name: str, scores: ScoresAhead, steps: int, samples: int) -> Iterator[str]:
    """On the prediction `steps` ahead, of which `samples` are scored."""
    if not samples:
        yield f"The {steps:,}-step prediction of {name} has no score: the measurements end too soon."
        return
    # Predictions that overlap share their noise, so only about one in `steps` is independent.
    chance = math.sqrt(_NOMINAL * (1 - _NOMINAL) * steps / samples)
    if abs(scores.steps_coverage - _NOMINAL) > max(_NEAR, 4 * chance):
        yield (
            f"The 95% band of the {steps:,}-step prediction of {name} holds {scores.steps_coverage:.0%} "
            "of the measurements, so do not rely on it."
        )


def _band_remarks(name: str, share: float, by_chance: Chance | None) -> Iterator[str]:
    """On a share that is far from 95%."""
    if by_chance is None or not by_chance.low <= share <= by_chance.high:
        yield f"The 95% band of {name} holds {share:.0%} of the measurements, so do not rely on it."
    elif by_chance.mean < _NOMINAL - _NEAR:
        yield (
            f"The gaussian method is a poor guide to {name}: even of the model's own runs, only "
            f"{by_chance.mean:.0%} lie within 1.96 of its standard deviations. Use monte_carlo."
        )
