"""How the result of a fit reads."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .._analysis.reports import Part, Table

if TYPE_CHECKING:
    from .result import Fit

_REASONS = {
    "converged": "It converged after {}",
    "stalled": "It stopped after {}, as no step lowered the error any more",
    "overfitting": "It stopped after {}, as the error on the held-out rows had ceased to fall",
    "iterations": "It stopped at the limit, after {}, while the error was still falling",
    "interrupted": "It was interrupted after {}",
    "diverges": "It gave up after {}, as the run still diverges",
}
_MOST_STARTS, _MOST_SIZES = 20, 12


def report(fit: Fit) -> list[Part]:
    """What was done, the errors, the fitted numbers, and the notes."""
    opening = [_opening(fit), _ending(fit)]
    return [_sizes(fit), opening, _errors(fit), _parameters(fit), _noises(fit), *_starts(fit), fit.notes]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _sizes(fit: Fit) -> Part:
    """An even sample of them, with the chosen one."""
    if not fit.sizes:
        return []
    rows = "held-out" if fit.held_out_rows else "fitted"
    table = [["Terms tried", "degree", *(f"{rows} RMSE of {name}" for name in fit.sizes[0].error), ""]]
    step = math.ceil(len(fit.sizes) / _MOST_SIZES)
    for number, size in enumerate(fit.sizes):
        if size.is_chosen or number % step == 0 or size is fit.sizes[-1]:
            errors = [f"{each:.4g}" if math.isfinite(each) else "diverges" for each in size.error.values()]
            escapes = not size.survives and "diverges" not in errors
            marks = ["chosen"] * size.is_chosen + ["escapes with other inputs"] * escapes
            table.append([str(size.terms), str(size.degree), *errors, "; ".join(marks)])
    return Table(table, left=(len(table[0]) - 1,))


def _opening(fit: Fit) -> str:
    what = f"free run of {fit._label}" if fit.method else "one-step prediction"
    where = f" in {fit.experiments:,} experiments" if fit.experiments > 1 else ""
    held_out = f"{fit.held_out_rows:,} more" if fit.held_out_rows else "none"
    return f"Fitted the {what} to {_counted(fit.fitted_rows, 'row')}{where}, with {held_out} held out."


def _ending(fit: Fit) -> str:
    reason = _REASONS[fit.stopped].format(_counted(fit.iterations, "iteration"))
    if fit.params == fit.initial and not fit.kept_iteration:
        return f"{reason}. The starting values are kept."
    if fit.kept_iteration == fit.iterations:
        return f"{reason}. The last one is kept."
    return f"{reason}. Iteration {fit.kept_iteration:,} is kept."


def _errors(fit: Fit) -> Part:
    outputs = list({**fit.after.fitted, **fit.after.held_out})

    def row(label: str, values: dict[str, float], form: str = ".6g") -> list[str]:
        cells = {
            name: "diverges" if math.isinf(value) else _number(value, form) for name, value in values.items()
        }
        return [label, *(cells.get(name, "-") for name in outputs)]

    table = [
        ["", *outputs],
        row("RMSE on the fitted rows: before", fit.before.fitted),
        row("  after", fit.after.fitted),
    ]
    if fit.after.held_out:
        table.append(row("RMSE on the held-out rows: before", fit.before.held_out))
        table.append(row("  after", fit.after.held_out))
    if fit.coverage:
        table.append(row("Share of measurements in the 95% band", fit.coverage, ".3f"))
    return Table(table)


def _parameters(fit: Fit) -> Part:
    marks = dict.fromkeys(fit.on_bounds, "on a bound")
    marks |= dict.fromkeys(fit._spreads, "set by the size of the errors")
    for group in fit.confounded:
        for name in group:
            others = [each for each in group if each != name]
            more = f" and {len(others) - 1:,} more" if len(others) > 1 else ""
            marks.setdefault(
                name, f"cannot be told from {others[0]}{more}" if others else "not fixed by the data"
            )
    table = [["Parameter", "start", "fitted", "standard error", ""]]
    for name, value in fit.params.items():
        start, stderr = fit.initial[name], fit.stderr[name]
        # A slow pole or a large offset leaves what was learnt in the later digits.
        form = f".{_digits(value, stderr)}g"
        table.append(
            [name, f"{start:{form}}", f"{value:{form}}", _number(stderr, ".2g"), marks.get(name, "")]
        )
    return Table(table, left=(0, 4))


def _digits(value: float, stderr: float) -> int:
    """Six, or as many as reach the first digit of the standard error."""
    if not value or not 0 < stderr < math.inf:
        return 6
    return min(max(math.floor(math.log10(abs(value))) - math.floor(math.log10(stderr)) + 1, 6), 12)


def _noises(fit: Fit) -> Part:
    rows = [
        [name, _number(each.before, ".4g"), _number(each.after, ".4g")] for name, each in fit.noise.items()
    ]
    return Table([["Standard deviation of the noise", "before", "after"], *rows]) if rows else []


def _starts(fit: Fit) -> list[Part]:
    if not fit._starts:
        return []
    table = [["Unmeasured start", "fitted"]]
    for experiment, output, row, value in fit._starts[:_MOST_STARTS]:
        where = f" of experiment {experiment + 1:,}" if experiment or fit.experiments > 1 else ""
        table.append([f"{output}[{row}]{where}", f"{value:.6g}"])
    more = len(fit._starts) - _MOST_STARTS
    return [Table(table), [f"and {more:,} more, which are in y0"] * (more > 0)]


def _number(value: float, form: str) -> str:
    return f"{value:{form}}" if math.isfinite(value) else "-"
