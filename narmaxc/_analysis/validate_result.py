"""What `validate` returns, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .band_chance import Chance
from .pictures.canvas import Picture, Plotted
from .reports import Part, Reported, Table


@dataclass(frozen=True)
class Scores:
    """The figures for one output. One that does not exist is NaN. A fit is in percent."""

    one_step_rmse: float
    one_step_fit: float
    free_run_rmse: float
    free_run_fit: float
    noise_free_rmse: float
    residual_mean: float
    residual_std: float
    declared_std: float
    residual_kurtosis: float  # 3 for a normal noise
    declared_kurtosis: float
    whiteness: float  # the p-value of the Ljung-Box test
    coverage: float  # the share of measurements inside the gaussian method's 95% band
    missing: int = 0  # how many measurements are


@dataclass(frozen=True, kw_only=True)
class ScoresAhead(Scores):
    """With those of the filter's prediction `steps` ahead."""

    steps_rmse: float
    steps_fit: float
    steps_coverage: float  # the share of measurements inside its 95% band


@dataclass(frozen=True, repr=False)
class Validation(Reported, Plotted):
    """`outputs` holds each output's scores by name, over the measured `samples` after each warm-up.

    `missing` counts the measurements that were skipped, in all outputs.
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
