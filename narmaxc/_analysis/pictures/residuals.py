"""The picture of a validation: the runs and their errors, and beside them what the residuals are like."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._model.model import Model
from ..._runtime.arrays import Array
from ..sketch import MEASURED, SIMULATED, Sketch
from ..statistics import BAND
from .traces import BLUE, MEASUREMENTS, ORANGE, Line, Panel, Traces

# The lines of the predictions, some steps ahead and one.
PREDICTED, ONE_STEP = "predicted", "one step"
_GREEN = "tab:green"
_ABOVE = {"loc": "lower right", "bbox_to_anchor": (1, 1), "fontsize": 8, "frameon": False, "borderaxespad": 0}


class ResidualShape(NamedTuple):
    """What a picture shows of one output's residuals."""

    some: Array  # evenly spaced
    autocorrelation: Array
    samples: int
    declared_std: float

    def usual(self) -> Array:
        """Without outliers, which would leave one bar for the rest; or none, if they hardly differ."""
        some = self.some[np.abs(self.some) < 1e150]
        if not len(some):
            return some
        low, high = np.quantile(some, [0.01, 0.99])
        usual = some[(some >= 2 * low - high) & (some <= 2 * high - low)] if low < high else some
        return usual if np.ptp(usual) > 1e-12 * np.abs(usual).max() + 1e-150 else usual[:0]


class ValidationPicture(Traces):
    """`shapes` has the measured outputs."""

    def __init__(
        self, model: Model, sketch: Sketch, label: str, steps: int | None, shapes: Mapping[str, ResidualShape]
    ) -> None:
        super().__init__(model, sketch, f"free run, {label}")
        self._ahead = (Line(PREDICTED, ORANGE, f"{steps:,}-step prediction"),) if steps else ()
        self._shapes = {name: shapes[name] for name in self._names if name in shapes}

    def panels(self, name: str) -> list[Panel]:
        runs = Line(SIMULATED, BLUE, self._label), *self._ahead
        return [
            Panel(name, (MEASUREMENTS, *runs), "95% band", anchor=MEASURED),
            Panel.of_errors(name, (*runs, Line(ONE_STEP, _GREEN, "one-step prediction")), "95% band"),
        ]

    def fill(self, figure: Any) -> None:
        shapes = {name: shape for name, shape in self._shapes.items() if len(shape.usual())}
        for name, places in zip(self._names, self.lay_out(figure, 2.8 * bool(shapes)), strict=True):
            if name in shapes:
                _draw_spread(figure.add_subplot(places[0]), shapes[name])
                _draw_whiteness(figure.add_subplot(places[1]), shapes[name])


def _draw_spread(axes: Any, shape: ResidualShape) -> None:
    usual, declared = shape.usual(), shape.declared_std
    bins = min(60, 1 + len(usual) // 15)
    _, edges, _ = axes.hist(usual, bins=bins, density=True, color=_GREEN, alpha=0.6)
    if declared > 0:
        x = np.linspace(edges[0], edges[-1], 200)
        density = np.exp(-0.5 * (x / declared) ** 2) / (declared * np.sqrt(2 * np.pi))
        axes.plot(x, density, color="black", linewidth=1, label="normal, with the declared std")
        axes.legend(**_ABOVE)
    axes.set(
        xlabel="one-step residual" + " (outliers cut)" * (len(usual) < len(shape.some)), ylabel="density"
    )
    axes.locator_params(axis="x", nbins=4)


def _draw_whiteness(axes: Any, shape: ResidualShape) -> None:
    chance = BAND / np.sqrt(shape.samples)
    axes.axhspan(-chance, chance, color="0.85", label="95% band of white noise")
    axes.bar(np.arange(1, len(shape.autocorrelation) + 1), shape.autocorrelation, width=0.5, color=_GREEN)
    axes.set(xlabel="lag", ylabel="autocorrelation")
    axes.locator_params(axis="x", integer=True)
    axes.legend(**_ABOVE)
