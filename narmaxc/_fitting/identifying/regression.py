"""One output's error as a linear function of the candidates' coefficients, on some of the fitted rows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._analysis.starts import filled
from ..._runtime.arrays import Array
from ..records import Record
from .terms import Lagged, Product

# Rows with every past measurement are enough if they are so many, or this share of all.
_ENOUGH_ROWS, _ENOUGH_SHARE = 1_000, 0.5


class Regression(NamedTuple):
    """`effect` turns columns of a term's values into what they add to the `target`."""

    values: Mapping[Lagged, Array]
    rows: int
    target: Array
    effect: Callable[[Array], Array] = lambda columns: columns

    def columns(self, products: Sequence[Product]) -> Array:
        """One for each product."""
        columns = np.ones((self.rows, len(products)), order="F")
        for column, product in zip(columns.T, products, strict=True):
            for factor in product:
                column *= self.values[factor]
        return self.effect(columns)


def one_step(tables: Sequence[Array], column: int, lagged: Sequence[Lagged], most_rows: int) -> Regression:
    """An output from the measurements before it. Where gaps leave too few rows, they are interpolated."""
    lags = max((factor.lag for factor in lagged), default=0)
    table = np.concatenate(tables)
    has_past = np.concatenate([np.arange(len(each)) >= lags for each in tables])
    rows = np.flatnonzero(has_past & ~np.isnan(table[:, column]))
    gaps = np.concatenate([[0], np.cumsum(np.isnan(table).any(axis=1))])
    complete = rows[gaps[rows] == gaps[rows - lags]]
    if len(complete) >= min(_ENOUGH_ROWS, _ENOUGH_SHARE * len(rows)):
        rows = complete
    else:
        table = np.concatenate([filled(each) for each in tables])
    if len(rows) > most_rows:
        # Evenly spaced rows could fall in step with a periodic input.
        rows = np.sort(np.random.default_rng(0).choice(rows, most_rows, replace=False))
    values = {factor: table[rows - factor.lag, factor.column] for factor in lagged}
    return Regression(values, len(rows), table[rows, column])


def free_run(
    runs: Sequence[tuple[Record, Array]],
    output: int,
    equation: Mapping[Product, float],
    lagged: Sequence[Lagged],
    most_rows: int,
) -> Regression:
    """What is left of an output by the runs that `equation` gave.

    A small new term t changes a run by s[k] = t[k] + sum of a[k, lag]*s[k - lag], where a holds the
    equation's slopes by the output's own past. The terms are of the simulated outputs, which are free of any
    sensor's noise.
    """
    from scipy.linalg.lapack import dtbtrs  # fastcan brings SciPy

    share = min(most_rows / sum(run.split for run, _ in runs), 1)
    parts = [
        (run, y, np.arange(max(len(run.start), int((1 - share) * run.split)), run.split)) for run, y in runs
    ]
    tables = [(np.hstack([run.u, y]), rows) for run, y, rows in parts]
    values = {f: np.concatenate([table[rows - f.lag, f.column] for table, rows in tables]) for f in lagged}
    age = np.concatenate([np.arange(len(rows)) for _, rows in tables])
    left = np.concatenate([run.y[rows, output] - y[rows, output] for run, y, rows in parts])
    is_measured, own = ~np.isnan(left), runs[0][0].u.shape[1] + output
    plain = Regression(values, len(left), left)
    # The recurrence is a banded triangular system, with a row of `band` for each lag.
    band = np.zeros((1 + max((factor.lag for factor in lagged), default=0), len(left)), order="F")
    for product, coefficient in equation.items():
        for place, (column, lag) in enumerate(product):
            if column == own:
                slope = coefficient * plain.columns([product[:place] + product[place + 1 :]])[:, 0]
                band[lag, :-lag] -= np.where(age >= lag, slope, 0)[lag:]

    def effect(columns: Array) -> Array:
        return np.asarray(dtbtrs(band, columns, uplo="L", diag="U", overwrite_b=True)[0][is_measured])

    return Regression(values, len(left), left[is_measured], effect)
