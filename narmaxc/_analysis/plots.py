"""The pictures of --plot. Matplotlib is an extra, and is imported only here."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from .._base.errors import NarmaxError
from .._base.extras import require
from .._base.files import replacing
from .._model.model import Model
from .._runtime.arrays import Array
from .compare_result import Comparison
from .statistics import BAND, autocorrelation
from .validate_result import Validation

_FORMATS = (".png", ".svg", ".pdf")
_MOST_OUTPUTS, _MOST_POINTS, _CLOSE_UP = 8, 4000, 150
_MEASURED, _SIMULATED = "0.25", "tab:blue"
_ABOVE = {"loc": "lower right", "bbox_to_anchor": (1, 1), "ncols": 3, "fontsize": 8, "frameon": False}


def check(path: Path | None) -> Path | None:
    """Refuse a picture that cannot be drawn, before the work that it would show."""
    if path is not None:
        if path.suffix.lower() not in _FORMATS:
            raise NarmaxError(f"cannot draw {path}", f"end its name in one of {', '.join(_FORMATS)}")
        require("matplotlib.figure", "plot", "--plot")
    return path


def draw_run(
    path: Path, model: Model, label: str, y: Array, std: Array | None, measured: Array | None
) -> None:
    """Draw each output of a simulation, with its band and the measurements if there are any."""
    names = model.outputs[:_MOST_OUTPUTS]
    figure = _figure(model, 10, 0.6 + 3 * len(names))
    for index, place in enumerate(figure.add_gridspec(len(names), 1)):
        _draw_output(
            figure, place, names[index], index, label, y, None if std is None else (y, std), measured
        )
    _save(figure, path)


def draw_validation(path: Path, model: Model, validation: Validation) -> None:
    """Draw each output's free run, and the spread and autocorrelation of its residuals."""
    names, (measured, free_run, band, residuals) = model.outputs[:_MOST_OUTPUTS], validation._traces
    figure = _figure(model, 10, 0.6 + 5.6 * len(names))
    grid = figure.add_gridspec(2 * len(names), 2)
    for index, name in enumerate(names):
        _draw_output(figure, grid[2 * index, :], name, index, validation._label, free_run, band, measured)
        if residuals is None or not 0 < residuals[:, index].std() < np.inf:
            continue
        errors, declared = residuals[:, index], validation.outputs[name].declared_std
        spread, whiteness = (figure.add_subplot(grid[2 * index + 1, column]) for column in range(2))
        _, edges, _ = spread.hist(errors, bins=min(60, 1 + len(errors) // 10), density=True, color="0.7")
        if declared > 0:
            x = np.linspace(edges[0], edges[-1], 200)
            density = np.exp(-0.5 * (x / declared) ** 2) / (declared * np.sqrt(2 * np.pi))
            spread.plot(x, density, color=_SIMULATED, label="normal, with the declared std")
            spread.legend(**_ABOVE)
        spread.set(xlabel=f"one-step residual of {name}", ylabel="density")
        correlation, chance = autocorrelation(errors), BAND / np.sqrt(len(errors))
        whiteness.axhspan(-chance, chance, color=_SIMULATED, alpha=0.2, label="95% band of white noise")
        whiteness.bar(np.arange(1, len(correlation) + 1), correlation, width=0.5, color=_MEASURED)
        whiteness.set(xlabel="lag", ylabel="autocorrelation of the residuals")
        whiteness.locator_params(axis="x", integer=True)
        whiteness.legend(**_ABOVE)
    _save(figure, path)


def draw_comparison(path: Path, model: Model, comparison: Comparison) -> None:
    """Draw each method's bias against its cost."""
    figure = _figure(model, 8, 5)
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
    _save(figure, path)


def _draw_output(
    figure: Any,
    place: Any,
    name: str,
    index: int,
    label: str,
    y: Array | None,
    band: tuple[Array, Array] | None,
    measured: Array | None,
) -> None:
    """The whole run, and beside it, if that is too dense to read, a close-up of its middle."""
    samples = max(len(rows) for rows in (y, measured) if rows is not None)
    windows = [slice(0, samples)]
    if samples > 3 * _CLOSE_UP:
        windows.append(slice((samples - _CLOSE_UP) // 2, (samples + _CLOSE_UP) // 2))
    for window, cell in zip(windows, place.subgridspec(1, len(windows)), strict=True):
        axes = figure.add_subplot(cell, xlabel="sample", ylabel=name, xmargin=0)
        if band is not None:
            mean, std = (rows[:, index] for rows in band)
            k, low, _ = _envelope(mean - BAND * std, window)
            high = _envelope(mean + BAND * std, window)[2]
            axes.fill_between(k, low, high, color=_SIMULATED, alpha=0.25, linewidth=0, label="95% band")
        for rows, colour, text in ((measured, _MEASURED, "measured"), (y, _SIMULATED, label)):
            if rows is not None:
                k, low, high = _envelope(rows[:, index], window)
                width = 0.5 if len(k) > 3 * _CLOSE_UP else 1.1
                axes.plot(
                    k.repeat(2),
                    np.column_stack([low, high]).ravel(),
                    color=colour,
                    linewidth=width,
                    label=text,
                )
    axes.legend(**_ABOVE)


def _envelope(values: Array, window: slice) -> tuple[Array, Array, Array]:
    """The least and the greatest value in each of a few thousand bins, which keeps every peak in view."""
    part = values[window]
    starts = np.arange(0, len(part), 1 + len(part) // _MOST_POINTS)
    return window.start + starts, np.minimum.reduceat(part, starts), np.maximum.reduceat(part, starts)


def _figure(model: Model, width: float, height: float) -> Any:
    figure = require("matplotlib.figure", "plot", "--plot").Figure(
        (width, height), dpi=120, layout="constrained"
    )
    figure.suptitle(model.name, parse_math=False)
    return figure


def _save(figure: Any, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
