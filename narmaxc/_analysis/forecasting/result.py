"""What `forecast` returns, and how it reads."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._base.text import sentence
from ..pictures.canvas import Picture, Plotted
from ..reports import Part, Reported, Table, digits_beside, paragraphs
from ..statistics import BAND
from .forecaster import Forecaster, Rows


class Ending(NamedTuple):
    """How far the forecast goes, and where each output ends: its mean, and the edges of any band."""

    heading: str
    outputs: dict[str, list[str]]

    def __str__(self) -> str:
        lines = [
            f"  {name}: {mean}" + (f", with a 95% band from {band[0]} to {band[1]}" if band else "")
            for name, (mean, *band) in self.outputs.items()
        ]
        return "\n".join([self.heading, *lines])


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Reported, Plotted):
    """What `forecast` returns. The 95% band is 1.96 `std` to either side of `mean`.

    Attributes:
        mean: A row for each row of `u`, of shape (n,) or (n, outputs). A list of experiments gives a list.
        std: The standard deviation, in the same form.
        warmup: The rows that the warm-up took; of several experiments, the most.
        innovation_rms: For each measured output, the RMS of (y - mean)/std. It is near 1 if the model is
            true.
        notes: The warnings, and what else the band does not show.
    """

    mean: Any
    std: Any
    warmup: int
    innovation_rms: dict[str, float]
    notes: tuple[str, ...]
    _ending: Ending
    _picture: Picture

    def _parts(self) -> list[Part]:
        heading, ends = self._ending
        table = [["", "mean", "95% band: from", "to", "RMS of the errors over their std"]]
        for name, (mean, *band) in ends.items():
            rms = f"{self.innovation_rms[name]:.3g}" if name in self.innovation_rms else "-"
            table.append([name, mean, *(band or ["-", "-"]), rms])
        return [[heading], Table(table), self.notes]

    def __str__(self) -> str:
        return "\n".join(filter(None, [str(self._ending), paragraphs(self.notes)]))


def result_of(
    forecaster: Forecaster, mean: Any, std: Any, last: Rows, picture: Picture, remarks: Iterable[str] = ()
) -> Forecast:
    """Once the forecaster has run, and given its `last` rows."""
    notes = tuple(map(sentence, (*forecaster.doubts(), *forecaster.remarks(), *remarks)))
    warmup, innovation_rms = forecaster.warmup, forecaster.innovations.rms
    return Forecast(mean, std, warmup, innovation_rms, notes, summary(forecaster, last), picture)


def summary(forecaster: Forecaster, last: Rows) -> Ending:
    """From the forecaster's `last` rows."""
    beyond, experiments = forecaster.beyond[-1], len(forecaster.beyond)
    where = f" of the last of {experiments:,} experiments" * (experiments > 1)
    how_far = f"{beyond:,} step{'s' * (beyond > 1)} past the measurements" if beyond else "which is measured"
    ends = {}
    for name, mean, std in zip(forecaster.model.outputs, last.mean[-1], last.std[-1], strict=True):
        values = [mean, mean - BAND * std, mean + BAND * std] if std else [mean]
        ends[name] = [f"{value:.{digits_beside(mean, std)}g}" for value in values]
    return Ending(f"The forecast for the last row{where}, {how_far}:", ends)
