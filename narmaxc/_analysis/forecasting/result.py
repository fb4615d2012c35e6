"""What `forecast` returns, and how it reads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.text import sentence
from ..reports import paragraphs
from ..statistics import BAND
from .forecaster import Forecaster, Rows
from .picture import Picture


@dataclass(frozen=True, repr=False, eq=False)
class Forecast:
    """Each row's outputs, given every input and the measurements before that row.

    For a list of experiments, `mean` and `std` are lists. The 95% band is 1.96 `std` to either side.
    """

    mean: Any
    std: Any
    warmup: int
    # For each measured output, the RMS of its errors over their `std`. It is near 1 if the model is true.
    innovation_rms: dict[str, float]
    notes: tuple[str, ...]
    _summary: str
    _picture: Picture

    def plot(self, ax: Any = None) -> Any:
        """Draw the measurements, the forecast and its band, and give the Matplotlib figure.

        `ax` is axes to draw on, or a list of them, for the first outputs.
        """
        return self._picture.figure(ax)

    def __str__(self) -> str:
        return "\n".join(filter(None, [self._summary, paragraphs(self.notes)]))

    __repr__ = __str__


def result_of(
    forecaster: Forecaster, mean: Any, std: Any, last: Rows, picture: Picture, remarks: Iterable[str] = ()
) -> Forecast:
    """Once the forecaster has run, and given its `last` rows."""
    notes = tuple(map(sentence, (*forecaster.doubts(), *forecaster.remarks(), *remarks)))
    warmup, innovation_rms = forecaster.warmup, forecaster.innovations.rms
    return Forecast(mean, std, warmup, innovation_rms, notes, summary(forecaster, last), picture)


def summary(forecaster: Forecaster, last: Rows) -> str:
    """How far the forecast goes, and where each output ends."""
    beyond, experiments = forecaster.beyond[-1], len(forecaster.beyond)
    where = f" of the last of {experiments:,} experiments" * (experiments > 1)
    how_far = f"{beyond:,} step{'s' * (beyond > 1)} past the measurements" if beyond else "which is measured"
    lines = [f"The forecast for the last row{where}, {how_far}:"]
    for name, mean, std in zip(forecaster.model.outputs, last.mean[-1], last.std[-1], strict=True):
        # Enough digits to tell the edges from the mean, however large the offset.
        digits = int(np.clip(3 + np.log10(abs(mean) + std) - np.log10(std), 6, 17)) if std else 6
        band = f", with a 95% band from {mean - BAND * std:.{digits}g} to {mean + BAND * std:.{digits}g}"
        lines.append(f"  {name}: {mean:.{digits}g}{band if std else ''}")
    return "\n".join(lines)
