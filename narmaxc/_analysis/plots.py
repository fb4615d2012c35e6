"""The pictures of --plot. Matplotlib is an extra, and is imported only when it is used."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import NarmaxError
from .._base.extras import require
from .._base.files import replacing
from .._data.names import shown
from .._model.model import Model
from .._runtime.arrays import Array
from .compare_result import Comparison
from .sketch import CLOSE_UP, LOWER, MEASURED, MOST_OUTPUTS, PREDICTED, SIMULATED, UPPER, Envelope, Sketch
from .statistics import BAND
from .validate_result import Validation

_FORMATS = (".png", ".svg", ".pdf")
_MEASURED, _SIMULATED, _PREDICTED = "0.25", "tab:blue", "tab:orange"
_ABOVE = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 3, "fontsize": 8, "frameon": False}


def check(path: Path | None) -> Path | None:
    """Refuse a picture that cannot be drawn, before the work that it would show."""
    if path is not None:
        if path.suffix.lower() not in _FORMATS:
            raise NarmaxError(f"cannot draw {path}", f"end its name in one of {', '.join(_FORMATS)}")
        require("matplotlib.figure", "plot", "--plot")
    return path


def draw_run(path: Path, model: Model, label: str, sketch: Sketch) -> None:
    """Draw each output of a simulation, with its band and the measurements if there are any."""
    names = model.outputs[:MOST_OUTPUTS]
    figure = new_figure(model, 10, 0.6 + 3 * len(names))
    for index, place in enumerate(figure.add_gridspec(len(names), 1)):
        _draw_output(figure, place, names[index], index, label, sketch)
    save(figure, path)


def draw_validation(path: Path, model: Model, validation: Validation) -> None:
    """Draw each output's runs, and the spread and autocorrelation of its residuals."""
    names, shapes = model.outputs[:MOST_OUTPUTS], validation._shapes[:MOST_OUTPUTS]
    has_residuals = [bool(len(shape.some) and 0 < shape.some.std() < np.inf) for shape in shapes]
    count = len(names) + sum(has_residuals)
    figure = new_figure(model, 10, 0.6 + 2.8 * count)
    grid, rows = figure.add_gridspec(count, 2), iter(range(count))
    for index, name in enumerate(names):
        place = grid[next(rows), :]
        _draw_output(figure, place, name, index, validation._label, validation._sketch, validation.steps)
        if not has_residuals[index]:
            continue
        errors, correlation, samples = shapes[index]
        declared, row = validation.outputs[name].declared_std, next(rows)
        spread, whiteness = (figure.add_subplot(grid[row, column]) for column in range(2))
        _, edges, _ = spread.hist(errors, bins=min(60, 1 + len(errors) // 10), density=True, color="0.7")
        if declared > 0:
            x = np.linspace(edges[0], edges[-1], 200)
            density = np.exp(-0.5 * (x / declared) ** 2) / (declared * np.sqrt(2 * np.pi))
            spread.plot(x, density, color=_SIMULATED, label="normal, with the declared std")
            spread.legend(**_ABOVE)
        spread.set(xlabel=f"one-step residual of {name}", ylabel="density")
        chance = BAND / np.sqrt(samples)
        whiteness.axhspan(-chance, chance, color=_SIMULATED, alpha=0.2, label="95% band of white noise")
        whiteness.bar(np.arange(1, len(correlation) + 1), correlation, width=0.5, color=_MEASURED)
        whiteness.set(xlabel="lag", ylabel="autocorrelation of the residuals")
        whiteness.locator_params(axis="x", integer=True)
        whiteness.legend(**_ABOVE)
    save(figure, path)


def draw_comparison(path: Path, model: Model, comparison: Comparison) -> None:
    """Draw each method's bias against its cost."""
    figure = new_figure(model, 8, 5)
    axes = figure.add_subplot(yscale="log", xlabel="operations a sample (the numbers are depths)")
    axes.set_ylabel("bias, as a share of the noise in the output")
    axes.set_xscale("symlog", linthresh=1, linscale=0.2)
    floor = comparison._error_share or 1e-16
    for number, method in enumerate(dict.fromkeys(row.method for row in comparison.rows)):
        rows = [row for row in comparison.rows if row.method == method]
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
            if (method, row.depth) == (comparison.method, comparison.depth):
                chosen = {"markersize": 18, "fillstyle": "none", "label": "recommended"}
                axes.plot(cost, share, "ko", **chosen)
    axes.axhspan(floor / 2, 2 * floor, color="0.88", zorder=0, label="within the sampling error")
    if comparison.tolerance:
        axes.axhline(comparison.tolerance, color="0.4", linestyle=":", label="good enough")
    axes.set_ylim(bottom=floor / 2)
    axes.set_xlim(left=-0.3)
    figure.legend(loc="outside lower center", ncols=3, fontsize=9, frameon=False)
    save(figure, path)


def _draw_output(
    figure: Any, place: Any, name: str, index: int, label: str, sketch: Sketch, steps: int | None = None
) -> None:
    """The whole run, and beside it, if that is too dense to read, a close-up of its middle."""
    views = [sketch.whole()]
    if sketch.samples > 3 * CLOSE_UP:
        views.append(sketch.close_up())
    for view, cell in zip(views, place.subgridspec(1, len(views)), strict=True):
        axes = figure.add_subplot(cell)
        x = draw_view(axes, view, sketch, name, index, label)
        if steps:
            draw_envelope(axes, x, *view.line(PREDICTED, index), _PREDICTED, f"{steps:,}-step prediction")
    axes.legend(**_ABOVE | {"ncols": 2 if steps else 3})


def draw_view(axes: Any, view: Envelope, sketch: Sketch, name: str, index: int, label: str) -> Array:
    """One output with its band and measurements. It gives each bin's place on the horizontal axis."""
    axes.set(ylabel=name, xmargin=0)
    x = _horizontal_axis(axes, view, sketch.time_name)
    (lower, _), (_, upper) = view.line(LOWER, index), view.line(UPPER, index)
    if not np.isnan(lower).all():
        axes.fill_between(x, lower, upper, color=_SIMULATED, alpha=0.25, linewidth=0, label="95% band")
    for line, colour, text in ((MEASURED, _MEASURED, "measured"), (SIMULATED, _SIMULATED, label)):
        draw_envelope(axes, x, *view.line(line, index), colour, text)
    draw_dividers(axes, x, view, sketch)
    return x


def draw_envelope(axes: Any, x: Array, low: Array, high: Array, colour: str, label: str) -> None:
    """One line through the least and the greatest value of each bin, if it has any."""
    if np.isnan(low).all():
        return
    style: dict[str, Any] = {"linewidth": 0.5 if len(x) > 3 * CLOSE_UP else 1.1}
    has_value = np.pad(~np.isnan(low), 1)
    if (is_alone := has_value[1:-1] & ~has_value[:-2] & ~has_value[2:]).any():  # these are on no line
        style |= {"marker": ".", "markersize": 2, "markevery": is_alone.repeat(2)}
    axes.plot(x.repeat(2), np.column_stack([low, high]).ravel(), color=colour, label=label, **style)


def draw_dividers(axes: Any, x: Array, view: Envelope, sketch: Sketch) -> None:
    """A dotted line before each experiment but the first."""
    for first in sketch.dividers:
        if view.samples[0] < first <= view.samples[-1]:
            axes.axvline(x[np.searchsorted(view.samples, first)], color="0.6", linestyle=":")


def _horizontal_axis(axes: Any, view: Envelope, time_name: str | None) -> Array:
    """Label the axis with the time, if there is one, and give each bin's place on it."""
    x, label = (view.samples, "sample") if view.times is None else (view.times, shown(time_name or "time"))
    if x.dtype.kind == "m":
        x, label = x / np.timedelta64(1, "s"), f"{label}, in seconds"
    elif x.dtype.kind == "M":
        dates = require("matplotlib.dates", "plot", "--plot")
        # With a narrower choice, some spans have no interval that fits, and Matplotlib warns.
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    axes.set_xlabel(label, parse_math=False)
    return x


def new_figure(model: Model, width: float, height: float) -> Any:
    """A figure under the model's name, which needs no display."""
    figure = require("matplotlib.figure", "plot", "--plot").Figure(
        (width, height), dpi=120, layout="constrained"
    )
    figure.suptitle(model.name, parse_math=False)
    return figure


def shown_figure(model: Model, width: float, height: float) -> Any:
    """The same, for a result's `plot`: pyplot can show it."""
    pyplot = require("matplotlib.pyplot", "plot", "plot()")
    figure = pyplot.figure(figsize=(width, height), layout="constrained")
    figure.suptitle(model.name, parse_math=False)
    return figure


def given_axes(ax: Any) -> list[Any]:
    """The argument `ax` of a result's `plot`, as a list."""
    kind, given = require("matplotlib.axes", "plot", "plot()").Axes, np.ravel(np.asarray(ax, object))
    if not len(given) or not all(isinstance(axes, kind) for axes in given):
        raise NarmaxError(f"ax must be Matplotlib axes, or a list of them, not {ax!r:.40}")
    return list(given)


def add_legend(figure: Any, panels: Iterable[Any]) -> None:
    """One for all of these axes, below them."""
    legend = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=4, fontsize=9, frameon=False)


def save(figure: Any, path: Path) -> None:
    """In the format that the name ends in."""
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
