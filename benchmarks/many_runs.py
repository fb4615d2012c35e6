"""A batch of runs, and Monte Carlo."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import narmaxc

from . import peers
from .measure import INPUT_LEVELS, agree, example, heading, line, race, ratio
from .short_calls import COUPLED, PARAMS

RUNS = 10_000


def batch() -> None:
    for name, level in INPUT_LEVELS.items():
        _batch(name, level)


def _batch(name: str, level: float) -> None:
    import numba

    model = example(name)
    simulator, loop = narmaxc.compile(model, "noise-free"), peers.numba_loop(model)

    @numba.njit(fastmath=True)
    def with_numba(inputs: Any) -> Any:
        y = np.empty(inputs.shape[:2])
        for run in range(len(inputs)):
            loop(inputs[run], y[run])
        return y

    heading(f"Batch: {name}, noise-free")
    ours = partial(simulator.simulate_batch, y0=np.zeros(model.max_lag))
    large = np.random.default_rng(0).normal(0, level, (2560, 2000, len(model.inputs)))
    u = large[:256]
    agree("Numba", with_numba(u), ours(u))
    works = {threads: partial(ours, u, threads=threads) for threads in (1, 2)}
    times = race(works | {"Numba": partial(with_numba, u)}, 30, 10)
    line("narmaxc, 256 runs of 2,000, one thread", f"{times[1] / 256 / 2000 * 1e9:.2f} ns", "a sample")
    ratio("against Numba", times["Numba"] / times[1])
    ratio("two threads against one", times[1] / times[2])
    with ThreadPoolExecutor(1) as other_thread:
        works = {
            "2,560 runs": partial(ours, large),
            "2,560 runs of gaussian": partial(narmaxc.compile(model, "gaussian").simulate_batch, large),
            "only copying their input": partial(_copy, large, other_thread),
        }
        times = race({(label, n): partial(work, threads=n) for label, work in works.items() for n in (1, 2)})
    for label in works:
        ratio(f"two threads against one, {label}", times[label, 1] / times[label, 2])


def _copy(rows: Any, other_thread: ThreadPoolExecutor, threads: int) -> None:
    """The least that any batch must do with memory."""
    copy, own = np.empty_like(rows), len(rows) // threads
    others = other_thread.submit(np.copyto, copy[own:], rows[own:])
    np.copyto(copy[:own], rows[:own])
    others.result()


def _ensemble(u: Any, runs: int) -> tuple[Any, Any]:
    """`quadratic` for all runs at once, in place, with NumPy's fastest generator."""
    random = np.random.Generator(np.random.SFC64(0))
    y, noise, mean, square = np.zeros(runs), np.empty(runs), np.empty(len(u)), np.empty(len(u))
    for k, value in enumerate(u):
        y *= y
        y *= -0.1
        y += random.standard_normal(out=noise)
        y += value
        mean[k], square[k] = y.sum() / runs, np.einsum("i,i", y, y) / runs
    return mean, np.sqrt(square - mean**2)


def _quadratic(u: Any, runs: int, random: Any) -> tuple[Any, Any]:
    """The same for Numba. With the runs innermost, only the generator stays scalar."""
    y, noise, mean, square = np.zeros(runs), np.empty(runs), np.empty(len(u)), np.empty(len(u))
    for k in range(len(u)):
        for run in range(runs):
            noise[run] = random.standard_normal()
        total = squares = 0.0
        for run in range(runs):
            y[run] = u[k] - 0.1 * y[run] * y[run] + noise[run]
            total += y[run]
            squares += y[run] * y[run]
        mean[k], square[k] = total / runs, squares / runs
    return mean, np.sqrt(square - mean**2)


def _coloured(u: Any, runs: int, random: Any) -> tuple[Any, Any]:
    y1, y2, e, e1, e2 = np.zeros(runs), np.zeros(runs), np.zeros(runs), np.zeros(runs), np.zeros(runs)
    mean, square, u1, u2 = np.empty(len(u)), np.empty(len(u)), 0.0, 0.0
    for k in range(len(u)):
        for run in range(runs):
            e[run] = 0.5 * random.standard_normal()
        total = squares = 0.0
        for run in range(runs):
            y = 0.3 + 0.5 * y1[run] + u2 + 0.1 * u1 * u1 - 0.05 * y2[run] * y2[run] + e[run]
            y += (0.5 + 0.1 * y1[run]) * e1[run] + (0.2 * u1 + 0.15 * e2[run]) * e2[run]
            y2[run] = y
            total += y
            squares += y * y
        mean[k], square[k] = total / runs, squares / runs
        y1, y2, e, e1, e2, u1, u2 = y2, y1, e2, e, e1, u[k], u1
    return mean, np.sqrt(square - mean**2)


def _coupled(u: Any, runs: int, random: Any, a: float, b: float) -> tuple[Any, Any]:
    y1, y2, z, e, w = np.zeros(runs), np.zeros(runs), np.zeros(runs), np.empty(runs), np.empty(runs)
    mean, square, v1 = np.empty((len(u), 2)), np.empty((len(u), 2)), 0.0
    for k in range(len(u)):
        for run in range(runs):
            e[run], w[run] = random.standard_normal(), random.standard_normal()
        y_total = y_squares = z_total = z_squares = 0.0
        forced, v = u[k, 0] * v1, u[k, 1]
        for run in range(runs):
            new_y = a * y1[run] - 0.1 * y2[run] * z[run] + forced + 0.1 * e[run]
            new_z = b * z[run] + 0.1 * y1[run] * y1[run] + v + 0.1 * w[run]
            y2[run], z[run] = new_y, new_z
            y_total, y_squares = y_total + new_y, y_squares + new_y * new_y
            z_total, z_squares = z_total + new_z, z_squares + new_z * new_z
        mean[k, 0], square[k, 0] = y_total / runs, y_squares / runs
        mean[k, 1], square[k, 1] = z_total / runs, z_squares / runs
        y1, y2, v1 = y2, y1, v
    return mean, np.sqrt(square - mean**2)


def monte_carlo() -> None:
    # No run escapes at this level, which the peers could not handle.
    u = np.random.default_rng(0).normal(0, 0.5, (2, 1000))
    _monte_carlo(
        "quadratic", example("quadratic"), u[0], {}, _quadratic, NumPy=partial(_ensemble, u[0], RUNS)
    )
    _monte_carlo("coloured", example("coloured"), u[0], {}, _coloured)
    _monte_carlo("two inputs, two outputs, parameters", narmaxc.parse(COUPLED), u.T.copy(), PARAMS, _coupled)


def _monte_carlo(
    name: str, model: narmaxc.Model, u: Any, params: dict[str, float], loops: Any, **works: Callable[[], Any]
) -> None:
    import numba

    heading(f"Monte Carlo: {name}")
    jitted = numba.njit(fastmath=True)(loops)
    works["Numba"] = lambda: jitted(u, RUNS, np.random.Generator(np.random.SFC64(0)), *params.values())
    ours = partial(narmaxc.monte_carlo, model, u, RUNS, params=params)
    result = ours()
    for peer, work in works.items():
        mean, std = work()
        if max(np.abs(mean - result.mean).max(), np.abs(std - result.std).max()) > 8 * result.stderr.max():
            raise AssertionError(f"{peer} differs by more than the sampling error")
    times = race({threads: partial(ours, threads=threads) for threads in (1, 2)} | works)
    line("narmaxc, 10,000 runs of 1,000, one thread", f"{times[1] / RUNS / len(u) * 1e9:.2f} ns", "a sample")
    for peer in works:
        ratio(f"against {peer}", times[peer] / times[1])
    ratio("two threads against one", times[1] / times[2])
