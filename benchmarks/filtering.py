"""The filter, on `duffing` with a noisy sensor, beside filterpy's."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from filterpy.kalman import ExtendedKalmanFilter, MerweScaledSigmaPoints, UnscentedKalmanFilter

import narmaxc

from .measure import agree, heading, line, race, ratio
from .peers import build

PROCESS, SENSOR, CUBIC = 0.1, 0.3, 0.02
ROWS, PEER_ROWS = 1_000_000, 2_000
Array = Any
FOLLOW = "void follow(const double *u, const double *y, double *rows, size_t n)"
FOLLOW_BODY = """
{
    plant_state s;
    plant_init(&s);
    for (size_t k = 0; k < n; k++) {
        double measured[2] = {NAN, y[k]}, predicted[2], innovation[2], mean[2], variance[2];
        plant_step(&s, u[k], predicted);
        plant_update(&s, measured, innovation);
        plant_mean(&s, mean);
        plant_variance(&s, variance);
        rows[3 * k] = predicted[0];
        rows[3 * k + 1] = mean[0];
        rows[3 * k + 2] = sqrt(variance[0]);
    }
}
"""


def model(cubic: float) -> narmaxc.Model:
    return narmaxc.parse(f"""
        x[k] = 1.5*x[k-1] - 0.9*x[k-2] - {cubic}*x[k-1]^3 + 0.4*u[k-1] + w[k]
        y[k] = x[k] + v[k]
        w ~ Normal(0, {PROCESS})
        v ~ Normal(0, {SENSOR})""")


def moved(newer: Array, older: Array, u: float, cubic: float = CUBIC) -> Array:
    return 1.5 * newer - 0.9 * older - cubic * newer**3 + 0.4 * u


def plant(rows: int) -> tuple[Array, Array, Array]:
    """The input, the true state, and the measurement."""
    random = np.random.default_rng(0)
    u, noise = random.normal(0, 0.5, rows), random.normal(0, PROCESS, rows)
    x = [0.0, 0.0]
    for before, w in zip([0.0, *u[:-1].tolist()], noise.tolist(), strict=True):
        x.append(moved(x[-1], x[-2], before) + w)
    return u, np.array(x[2:]), x[2:] + random.normal(0, SENSOR, rows)


def extended(u: Array, y: Array, cubic: float = CUBIC) -> Array:
    """The predicted and the corrected state for each sample, as in each of the functions below."""

    class Filter(ExtendedKalmanFilter):
        def predict_x(self, u: float = 0) -> None:
            newer, older = self.x
            self.F[0, 0] = 1.5 - 3 * cubic * newer**2
            self.x = np.array([moved(newer, older, u, cubic), newer])

    kalman, sensor = Filter(2, 1), np.array([[1.0, 0.0]])
    kalman.F = np.array([[1.5, -0.9], [1.0, 0.0]])
    return _run(kalman, u, y, lambda z: kalman.update(z, lambda x: sensor, lambda x: x[:1]))


def unscented(u: Array, y: Array, cubic: float = CUBIC) -> Array:
    points = MerweScaledSigmaPoints(2, alpha=1, beta=0, kappa=1)
    kalman = UnscentedKalmanFilter(
        2, 1, 1, lambda x: x[:1], lambda x, dt, u: np.array([moved(*x, u, cubic), x[0]]), points
    )

    def update(z: float) -> None:
        # filterpy would reuse the points of the prediction, which lack the process noise.
        kalman.sigmas_f = points.sigma_points(kalman.x, kalman.P)
        kalman.update(z)

    return _run(kalman, u, y, update)


def _run(kalman: Any, u: Array, y: Array, update: Callable[[float], None]) -> Array:
    kalman.x, kalman.P = np.zeros(2), 1e-12 * np.eye(2)
    kalman.Q, kalman.R = np.diag([PROCESS**2, 0.0]), np.array([[SENSOR**2]])
    rows = []
    for before, measured in zip([0.0, *u[:-1].tolist()], y.tolist(), strict=True):
        kalman.predict(u=before)
        predicted = kalman.x[0]
        update(measured)
        rows.append((predicted, kalman.x[0]))
    return np.array(rows)


def streamed(simulator: narmaxc.Simulator, u: Array, y: Array) -> Array:
    stream, rows = simulator.stream(filter=True), []
    for now, measured in zip(u.tolist(), y.tolist(), strict=True):
        predicted = stream.step(now)[0]
        stream.update((np.nan, measured))
        rows.append((predicted, stream.mean[0], stream.std[0]))
    return np.array(rows)


def in_c(plant: narmaxc.Model) -> Callable[[Array, Array], Array]:
    """What `streamed` does, by the C of `--filter` in a loop."""
    with tempfile.TemporaryDirectory() as folder:
        narmaxc.generate(plant, folder, name="plant", filter=True)
        header, source = (Path(folder, f"plant.{suffix}").read_text() for suffix in "hc")
    source = source.replace('#include "plant.h"', header)
    ffi, library = build(f"#include <math.h>\n{source}\n{FOLLOW}{FOLLOW_BODY}", f"{FOLLOW};")

    def follow(u: Array, y: Array) -> Array:
        rows = np.empty((len(u), 3))
        library.follow(*(ffi.from_buffer("double[]", each) for each in (u, y, rows)), len(u))
        return rows

    return follow


def particles(u: Array, y: Array, count: int = 20_000) -> Array:
    """The corrected state alone. Each particle is drawn given the measurement, which is the best proposal."""
    random, total = np.random.default_rng(1), PROCESS**2 + SENSOR**2
    newer, older, means = np.zeros(count), np.zeros(count), []
    for before, measured in zip([0.0, *u[:-1]], y, strict=True):
        expected = moved(newer, older, before)
        weights = np.exp(-((measured - expected) ** 2) / (2 * total))
        given = expected + PROCESS**2 / total * (measured - expected)
        means.append(np.average(given, weights=weights))
        places = (random.random() + np.arange(count)) / count * weights.sum()
        chosen = np.searchsorted(np.cumsum(weights)[:-1], places)
        newer, older = random.normal(given[chosen], PROCESS * SENSOR / total**0.5), newer[chosen]
    return np.array(means)


def run() -> None:
    u, x, y = plant(ROWS)
    _accuracy(u[:10_000], x[:10_000], y[:10_000])
    heading("Filter: duffing with a noisy sensor, a step and an update a sample")
    nonlinear, few = model(CUBIC), (u[:PEER_ROWS], y[:PEER_ROWS])
    peers = {"extended": extended, "unscented": unscented}
    linear = narmaxc.forecast(model(0), few[0], {"y": few[1]}, warmup=0).mean[:, 0]
    for name, peer in peers.items():
        agree(name, peer(*few, cubic=0)[:, 0], linear)
    table = np.column_stack([np.full(ROWS, np.nan), y])
    works = {name: partial(peer, *few) for name, peer in peers.items()}
    works["stream"] = partial(streamed, narmaxc.compile(nonlinear, "gaussian"), *few)
    follow = in_c(nonlinear)
    agree("the generated C", follow(*few), works["stream"]())
    long = {"c": partial(follow, u, y), "forecast": partial(narmaxc.forecast, nonlinear, u, table, warmup=0)}
    times = {
        name: time / (ROWS if name in long else PEER_ROWS) for name, time in race(works | long, 7, 1).items()
    }
    labels = {
        "c": "the C of --filter, in a loop",
        "forecast": f"forecast on {ROWS:,} samples, with compiling",
        "stream": "a stream, from Python",
    }
    for ours, label in labels.items():
        line(label, f"{times[ours] * 1e9:,.0f} ns", "a sample")
        for name in peers:
            ratio(f"  against filterpy's {name} filter", times[name] / times[ours])


def _accuracy(u: Array, x: Array, y: Array) -> None:
    heading(f"Filter: RMS error in the true state, over {len(u):,} samples")
    simulator, best = narmaxc.compile(model(CUBIC), "gaussian"), particles(u, y)
    _, mean, std = streamed(simulator, u, y).T
    line("a free run", f"{_rms(simulator.simulate(u)[:, 0] - x):.4f}")
    line("a particle filter", f"{_rms(best - x):.4f}")
    estimates = {"narmaxc": mean, "extended": extended(u, y)[:, 1], "unscented": unscented(u, y)[:, 1]}
    for name, estimate in estimates.items():
        line(name, f"{_rms(estimate - x):.4f}", f"{_rms(estimate - best):.4f} from the particles' mean")
    line("true states within narmaxc's 95% band", f"{np.mean(np.abs(mean - x) < 1.96 * std):.1%}")


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
