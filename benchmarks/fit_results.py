"""The free-run error of fitted models on public benchmark data, beside fastcan's and SysIdentPy's.

Run `python -m benchmarks.fit_results FOLDER [COLUMN ...]`. For each name below, FOLDER holds NAME_train.csv
and NAME_test.csv with the columns u and y, and a starting model NAME.narmax.
The peers' columns take a quarter of an hour.
"""

from __future__ import annotations

import math
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import narmaxc
from narmaxc._analysis.reports import aligned

from . import peers

NAMES = ("silverbox", "bouc_wen", "wiener_hammerstein", "emps", "robot_arm", "dryer", "tanks")
FASTCAN_EVALUATIONS = 30

# From the inputs and the first outputs to the free run; and how many first outputs that takes.
Fitted = tuple[Callable[[Any, Any], Any], int]


def _ours(model: narmaxc.Model) -> Fitted:
    return narmaxc.compile(model).simulate, model.max_lag


def _start(model: narmaxc.Model, u: Any, y: Any) -> Fitted:
    return narmaxc.compile(model, "noise-free").simulate, model.max_lag


def _fastcan(model: narmaxc.Model, u: Any, y: Any) -> Fitted:
    """Its multi-step fit of the same terms."""
    estimator = peers.in_fastcan(model)
    estimator.fit(u[:, None], y, coef_init="one_step_ahead", max_nfev=FASTCAN_EVALUATIONS)
    return lambda u, y0: estimator.predict(u[:, None], y_init=y0), model.max_lag


def _sysidentpy(model: narmaxc.Model, u: Any, y: Any) -> Fitted:
    """FROLS, with the model's lags, degree and number of terms."""
    from sysidentpy.basis_function import Polynomial
    from sysidentpy.model_structure_selection import FROLS
    from sysidentpy.parameter_estimation import LeastSquares

    equation, lag = peers.terms(model), model.max_lag
    basis = Polynomial(max(len(factors) for _, factors in equation))
    estimator = FROLS(
        ylag=lag,
        xlag=lag,
        n_terms=len(equation),
        order_selection=False,
        basis_function=basis,
        estimator=LeastSquares(),
    )
    estimator.fit(X=u[:, None], y=y[:, None])
    return lambda u, y0: estimator.predict(X=u[:, None], y=y0[:, None]), lag


COLUMNS: dict[str, Callable[[narmaxc.Model, Any, Any], Fitted]] = {
    "start": _start,
    "noise-free": lambda model, u, y: _ours(narmaxc.fit(model, u, y, method="noise-free").model),
    "default": lambda model, u, y: _ours(narmaxc.fit(model, u, y).model),
    "identify": lambda model, u, y: _ours(narmaxc.identify(u, y).model),
    "fastcan": _fastcan,
    "sysidentpy": _sysidentpy,
}


def measurements(folder: Path, name: str) -> tuple[Any, Any]:
    u, y = np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1).T.copy()
    return u, y


def _cell(column: str, folder: Path, name: str) -> str:
    model, training = narmaxc.load(folder / f"{name}.narmax"), measurements(folder, f"{name}_train")
    start = time.perf_counter()
    simulate, given = COLUMNS[column](model, *training)
    seconds = time.perf_counter() - start
    u, y = measurements(folder, f"{name}_test")
    try:
        error = np.sqrt(np.mean((np.ravel(simulate(u, y[:given])) - y)[given:] ** 2))
    except narmaxc.DivergenceError:
        error = math.inf
    return (f"{error:.3g}" if error < 1000 * y.std() else "diverges") + f" ({seconds:.1f} s)"


def _physical_tanks(folder: Path) -> float:
    """The upper level's start is estimated from the test's first 50 rows, which are not scored."""
    u, y = measurements(folder, "tanks_train")
    model = narmaxc.fit(narmaxc.load(folder / "tanks_physical.narmax"), u, {"y": y}).model
    u, y = measurements(folder, "tanks_test")
    return narmaxc.validate(model, u, {"y": y}, warmup=50).outputs["y"].free_run_rmse


def main() -> None:
    folder, columns = Path(sys.argv[1]), sys.argv[2:] or list(COLUMNS)
    warnings.simplefilter("ignore")
    rows = [[name, *(_cell(column, folder, name) for column in columns)] for name in NAMES]
    print(aligned([["", *columns], *rows]))
    if "default" in columns:
        print(f"tanks_physical: {_physical_tanks(folder):.3g}")


if __name__ == "__main__":
    main()
