"""A batch of runs, and Monte Carlo."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import narmaxc

from . import limits, peers
from .measure import agree, example, heading, line, race, ratio


def batch() -> None:
    import numba

    model = example("silverbox")
    simulator, loop = narmaxc.compile(model, "noise-free"), peers.numba_loop(model)

    @numba.njit(fastmath=True)
    def with_numba(inputs: Any) -> Any:
        y = np.empty(inputs.shape[:2])
        for run in range(len(inputs)):
            loop(inputs[run], y[run])
        return y

    heading("Batch: silverbox, noise-free")
    ours = partial(simulator.simulate_batch, y0=np.zeros(model.max_lag))
    large = np.random.default_rng(0).normal(0, 0.02, (2560, 2000, 1))
    u = large[:256]
    agree("Numba", with_numba(u), ours(u))
    works = {"Numba": partial(with_numba, u), "copy": u.copy, "peak": limits.multiply_adds()[1]}
    times = race({threads: partial(ours, u, threads=threads) for threads in (1, 2)} | works, 30, 10)
    line("narmaxc, 256 runs of 2,000, one thread", f"{times[1] / u.size * 1e9:.2f} ns", "a sample")
    ratio("against Numba", times["Numba"] / times[1], 4)
    ratio("two threads against one", times[1] / times[2], 1.7)
    arithmetic = times["peak"] / (limits.STEPS * limits.CHAINS) * simulator.ops / 2 * u.size
    for label, limit in (
        ("copying the input", times["copy"]),
        (f"{simulator.ops} operations, all fused", arithmetic),
    ):
        line(f"limit: {label}", f"{limit / u.size * 1e9:.2f} ns", f"{limit / times[1]:.0%} reached")
    times = race({threads: partial(ours, large, threads=threads) for threads in (1, 2)})
    ratio("two threads against one, 2,560 runs", times[1] / times[2], 1.7)
    heavier = narmaxc.compile(model, "gaussian").simulate_batch
    times = race({threads: partial(heavier, u, threads=threads) for threads in (1, 2)}, 30, 10)
    ratio("two threads against one, 256 runs of gaussian", times[1] / times[2])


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


def _loops(u: Any, runs: int, random: Any) -> tuple[Any, Any]:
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


def monte_carlo() -> None:
    import numba

    heading("Monte Carlo: quadratic")
    # No run escapes at this level, which the peers could not handle.
    model, u, runs = example("quadratic"), np.random.default_rng(0).normal(0, 0.5, 1000), 10_000
    loops = numba.njit(fastmath=True)(_loops)
    works = {
        "NumPy": partial(_ensemble, u, runs),
        "Numba": lambda: loops(u, runs, np.random.Generator(np.random.SFC64(0))),
    }
    result = narmaxc.monte_carlo(model, u, runs)
    for peer, work in works.items():
        mean, std = work()
        if max(np.abs(mean - result.mean).max(), np.abs(std - result.std).max()) > 8 * result.stderr.max():
            raise AssertionError(f"{peer} differs by more than the sampling error")
    ours = {threads: partial(narmaxc.monte_carlo, model, u, runs, threads=threads) for threads in (1, 2)}
    times = race(ours | works)
    line("narmaxc, 10,000 runs of 1,000, one thread", f"{times[1] / runs / len(u) * 1e9:.2f} ns", "a sample")
    ratio("against NumPy", times["NumPy"] / times[1], 8)
    ratio("against Numba", times["Numba"] / times[1], 3)
    ratio("two threads against one", times[1] / times[2], 1.7)
