"""What `validate` returns, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .band_chance import Chance
from .pictures.canvas import Picture, Plotted
from .reports import Part, Reported, Table


@dataclass(frozen=True)
class Scores:
    """The figures of one output. One that does not exist is NaN.

    A fit is 100 (1 - RMSE / the standard deviation of the measurements), in percent.

    Attributes:
        one_step_rmse: The error of the prediction from the measured earlier outputs.
        one_step_fit: Its fit.
        free_run_rmse: The error of the method's simulation from the inputs alone.
        free_run_fit: Its fit.
        noise_free_rmse: The error of the free run with the noise at zero.
        residual_mean: The mean of the one-step errors.
        residual_std: Their standard deviation.
        declared_std: The standard deviation that the model's noise would give them.
        residual_kurtosis: Their kurtosis, which is 3 for a normal noise.
        declared_kurtosis: The kurtosis that the model's noise would give them.
        whiteness: The p-value of the Ljung-Box test on them. Below 0.01, they are not white.
        coverage: The share of measurements inside the gaussian method's 95% band.
        missing: How many measurements are missing, and were skipped.
    """

    one_step_rmse: float
    one_step_fit: float
    free_run_rmse: float
    free_run_fit: float
    noise_free_rmse: float
    residual_mean: float
    residual_std: float
    declared_std: float
    residual_kurtosis: float
    declared_kurtosis: float
    whiteness: float
    coverage: float
    missing: int = 0


@dataclass(frozen=True, kw_only=True)
class ScoresAhead(Scores):
    """With `steps`, the figures of an output also have those of the filter's prediction that far ahead.

    Attributes:
        steps_rmse: The error of that prediction.
        steps_fit: Its fit.
        steps_coverage: The share of measurements inside its 95% band.
    """

    steps_rmse: float
    steps_fit: float
    steps_coverage: float


@dataclass(frozen=True, repr=False)
class Validation(Reported, Plotted):
    """What `validate` returns.

    Attributes:
        method: The method of the free run.
        depth: Its depth.
        samples: How many rows were scored.
        warmup: How many rows started a run.
        outputs: The figures of each output, by its name.
        notes: What stands out, in words.
        experiments: How many experiments there were.
        missing: How many measurements were skipped, in all outputs.
        steps: As it was given.
    """

    method: str
    depth: int
    samples: int
    warmup: int
    outputs: dict[str, Scores]
    notes: tuple[str, ...]
    experiments: int
    missing: int
    steps: int | None
    _label: str
    _picture: Picture = field(compare=False)
    _by_chance: dict[str, Chance] = field(compare=False)

    def _parts(self) -> list[Part]:
        def row(label: str, name: str, form: str = ".6g", unit: str = "") -> list[str]:
            values = (getattr(scores, name) for scores in self.outputs.values())
            return [label, *("-" if math.isnan(value) else f"{value:{form}}{unit}" for value in values)]

        def rows_ahead(steps: int) -> list[list[str]]:
            return [
                row(f"{steps:,}-step prediction by the filter: RMSE", "steps_rmse"),
                row("  fit", "steps_fit", ".4g", "%"),
                row("  share of measurements in its 95% band", "steps_coverage", ".3f"),
            ]

        table = [
            ["", *self.outputs],
            row("One-step prediction: RMSE", "one_step_rmse"),
            row("  fit", "one_step_fit", ".4g", "%"),
            *(rows_ahead(self.steps) if self.steps else []),
            row(f"Free run, {self._label}: RMSE", "free_run_rmse"),
            row("  fit", "free_run_fit", ".4g", "%"),
            row("  RMSE with the noise set to zero", "noise_free_rmse"),
            row("  share of measurements in the 95% band", "coverage", ".3f"),
            *self._chance_rows(),
            row("Residuals: mean", "residual_mean", ".3g"),
            row("  standard deviation", "residual_std", ".4g"),
            row("    declared", "declared_std", ".4g"),
            row("  kurtosis", "residual_kurtosis", ".3g"),
            row("    declared", "declared_kurtosis", ".3g"),
            row("  whiteness (Ljung-Box p-value)", "whiteness", ".2g"),
        ]
        opening = f"{self.samples:,} samples, after {self.warmup:,} of warm-up."
        if self.experiments > 1:
            where = f"in {self.experiments:,} experiments"
            opening = f"{self.samples:,} samples {where}, after {self.warmup:,} of warm-up in each."
        return [[opening], Table(table), self.notes]

    def _chance_rows(self) -> list[list[str]]:
        if not self._by_chance:
            return []
        ranges = {name: f"{chance.low:.3f} to {chance.high:.3f}" for name, chance in self._by_chance.items()}
        return [["    in 99% of the model's own runs", *(ranges.get(name, "-") for name in self.outputs)]]
