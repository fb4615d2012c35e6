"""What conditioning gains in float32, and what it costs, beside the same model as it is written."""

from __future__ import annotations

import itertools
import warnings
from typing import Any

import numpy as np
from scipy import signal

import narmaxc
from narmaxc._analysis.reports import aligned
from narmaxc._driver import lowering, programs
from narmaxc._plant.linear import linearise
from narmaxc._plant.point import rest
from narmaxc._program.numbers import FLOAT32
from narmaxc._program.simulation import Simulation

from .measure import MODELS, heading, line, race

NUMERICS = MODELS.parent.parent / "tests" / "numerics"
DESIGNS = {
    "Butterworth": signal.butter,
    "Chebyshev": lambda order, cutoff: signal.cheby1(order, 1, cutoff),
    "Bessel": signal.bessel,
    "elliptic": lambda order, cutoff: signal.ellip(order, 1, 60, cutoff),
}
SHOWN = [("Butterworth", 2, 0.002), ("Butterworth", 4, 0.01), ("Chebyshev", 6, 0.02), ("elliptic", 6, 0.01)]


def low_pass(family: str, order: int, cutoff: float) -> narmaxc.Model:
    """A filter with noise in its equation. `cutoff` is a share of the Nyquist frequency."""
    b, a = DESIGNS[family](order, cutoff)
    terms = [f"({c!r})*u[k-{lag}]" for lag, c in enumerate(b.tolist())]
    terms += [f"({-c!r})*y[k-{lag}]" for lag, c in enumerate(a.tolist()[1:], 1)]
    return narmaxc.parse(f"y[k] = {' + '.join(terms)} + e[k]; e ~ Normal(0, {float(b.sum())!r})")


def steps(hold: int) -> Any:
    """Three held levels and then white noise, as float32 holds them."""
    white = np.random.default_rng(0).normal(size=hold // 4)
    return np.r_[np.repeat([1, -0.5, 0.3], hold), white].astype(np.float32).astype(float)


def as_written(model: narmaxc.Model) -> narmaxc.Simulator:
    derived = programs.derived_simulation(model, "noise-free", None)
    return narmaxc.Simulator(Simulation(derived.origin, lowering.lowered(derived.program)), FLOAT32, "c")


def error(simulator: narmaxc.Simulator, u: Any, y0: Any, truth: Any) -> float:
    """The largest error over the output's range."""
    try:
        return float(np.abs(simulator.simulate(u, y0) - truth).max() / np.ptp(truth))
    except narmaxc.DivergenceError:
        return np.inf


def row(name: str, model: narmaxc.Model, u: Any, y0: Any = None) -> list[str]:
    truth = narmaxc.compile(model, "noise-free", backend="reference").simulate(u, y0)
    plain, conditioned = as_written(model), narmaxc.compile(model, "noise-free", dtype="float32")
    errors = [f"{error(simulator, u, y0, truth):.1g}" for simulator in (plain, conditioned)]
    # With no input from rest, even a form that rounding has made unstable stays finite.
    quiet = np.zeros(200_000, np.float32)
    times = race({"plain": lambda: plain.simulate(quiet, y0), "now": lambda: conditioned.simulate(quiet, y0)})
    return [name, *errors, str(plain.ops), str(conditioned.ops), f"{times['now'] / times['plain']:.2f}"]


def run() -> None:
    heading("Conditioning, in float32")
    table = [["", "error as written", "conditioned", "operations as written", "conditioned", "time"]]
    for family, order, cutoff in SHOWN:
        name = f"{family}, order {order}, at {cutoff}"
        table.append(row(name, low_pass(family, order, cutoff), steps(int(8 / cutoff))))
    table.append(row("kelvin", narmaxc.load(NUMERICS / "kelvin.narmax"), steps(200), [300]))
    print(aligned(table))

    errors = []
    for family, order, cutoff in itertools.product(DESIGNS, range(1, 7), (0.002, 0.01, 0.05)):
        model, u = low_pass(family, order, cutoff), steps(int(8 / cutoff))
        if linearise(model, rest(model)).is_stable:
            truth = narmaxc.compile(model, "noise-free", backend="reference").simulate(u)
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                errors.append(error(narmaxc.compile(model, dtype="float32"), u, None, truth))
    line(f"median error of {len(errors)} stable low-passes", f"{np.median(errors):.1g}")
    line("their largest", f"{max(errors):.2g}")
