"""The picture of a comparison: each method's bias against its cost."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..._base.extras import require
from .canvas import Picture, add_legend

if TYPE_CHECKING:
    from ..compare_result import Comparison


class Costs(Picture):
    """It has one panel, whatever the outputs."""

    def __init__(self, comparison: Comparison) -> None:
        self._comparison = comparison
        self.title = comparison.rows[0]._origin.model.name

    def fill(self, figure: Any) -> None:
        figure.set_size_inches(8, 5)
        self._draw(figure.add_subplot())
        add_legend(figure, columns=3)

    def on_axes(self, given: list[Any]) -> None:
        self._draw(given[0])
        given[0].legend(fontsize=8)

    def _draw(self, axes: Any) -> None:
        comparison = self._comparison
        axes.set(yscale="log", xlabel="operations a sample (the numbers are depths)")
        axes.set_ylabel("bias, as a share of the noise in the output")
        axes.set_xscale("symlog", linthresh=1, linscale=0.2)
        ticker = require("matplotlib.ticker", "plot", "drawing")
        axes.xaxis.set_major_locator(ticker.SymmetricalLogLocator(base=10, linthresh=1, subs=(1, 3)))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        floor = comparison._error_share or 1e-16
        for number, method in enumerate(dict.fromkeys(row.method for row in comparison.rows)):
            self._draw_method(axes, number, method, floor)
        axes.axhspan(floor / 2, 2 * floor, color="0.88", zorder=0, label="within the sampling error")
        if comparison.tolerance:
            axes.axhline(comparison.tolerance, color="0.4", linestyle=":", label="good enough")
        axes.set_ylim(bottom=floor / 2)
        axes.set_xlim(left=-0.3)

    def _draw_method(self, axes: Any, number: int, method: str, floor: float) -> None:
        rows = [row for row in self._comparison.rows if row.method == method]
        points = [(row.ops or 0, max(row.share, floor), row) for row in rows if row.share is not None]
        diverged = [str(row.depth) for row in rows if row.note == "diverged"]
        label = method + (f" (diverges at depth {', '.join(diverged)})" if diverged else "")
        style = {"marker": "Dv^so"[number % 5], "fillstyle": "none", "color": f"C{number}", "linewidth": 1}
        axes.plot([point[0] for point in points], [point[1] for point in points], label=label, **style)
        for cost, share, row in points:
            if method != "noise-free":
                axes.annotate(
                    row.depth, (cost, share), (5, 4), textcoords="offset points", color=f"C{number}"
                )
            if self._comparison._is_recommended(row):
                axes.plot(cost, share, "ko", markersize=18, fillstyle="none", label="recommended")
