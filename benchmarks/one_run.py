"""One long run."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest import mock

import numpy as np

import narmaxc
from narmaxc._runtime import c_engine

from . import peers
from .measure import INPUT_LEVELS, agree, example, has_avx512, heading, line, race, ratio

LINEAR = {
    "first order": "y[k] = 0.9*y[k-1] + 0.1*u[k]",
    "resonant": "y[k] = 1.5*y[k-1] - 0.9*y[k-2] + 0.4*u[k-1]",
    "fourth order": "y[k] = 3.8*y[k-1] - 5.415*y[k-2] + 3.4295*y[k-3] - 0.81450625*y[k-4] + 6.25e-6*u[k]",
}
NEVER_FORGETTING = {
    "chaotic": "y[k] = 1 - 1.4*y[k-1]^2 + 0.3*y[k-2] + 0.0001*u[k]",
    "integrating": "y[k] = y[k-1] + 0.01*u[k]",
    "integrating, with a lag": "y[k] = 1.5*y[k-1] - 0.5*y[k-2] + 0.01*u[k] + 0.1*u[k-1]*u[k-2]",
    "slow": "y[k] = 1.998*y[k-1] - 0.998001*y[k-2] + 0.000001*u[k]",
}
SAMPLES = 1_000_000


def run() -> None:
    for name, level in INPUT_LEVELS.items():
        _against_peers(name, level)
    _against_lfilter()
    _against_serial()


def _input(model: narmaxc.Model, level: float, samples: int = SAMPLES) -> Any:
    return np.random.default_rng(0).normal(0, level, (samples, len(model.inputs)))


def _from_zeros(model: narmaxc.Model, u: Any, compiler: str = "cc") -> peers.Simulate:
    """narmaxc, started as the peers are. Its first run builds the kernel for long runs."""
    with mock.patch.dict(os.environ, CC=compiler):
        simulate = partial(narmaxc.compile(model, "noise-free").simulate, y0=np.zeros(model.max_lag))
        simulate(u)
    return simulate


def _beside(
    simulators: dict[str, peers.Simulate], u: Any, rounds: int = 15, calls: int = 3
) -> dict[str, float]:
    for peer, simulate in simulators.items():
        agree(peer, simulate(u), simulators["narmaxc"](u))
    return race({peer: partial(simulate, u) for peer, simulate in simulators.items()}, rounds, calls)


def _against_peers(name: str, level: float) -> None:
    heading(f"One run: {name}, noise-free")
    model = example(name)
    u = _input(model, level)
    ours = {"narmaxc": _from_zeros(model, u)}
    if has_avx512():
        ours["narmaxc with AVX2 only"] = _from_zeros(model, u, "cc -mno-avx512f")
    numba = {"Numba": peers.with_numba(model)}
    others = numba | {"CasADi": peers.with_casadi(model), "JAX": peers.with_jax(model, u)}
    times = _beside(ours | others, u)
    line("narmaxc, 1,000,000 samples", f"{times['narmaxc'] / len(u) * 1e9:.2f} ns", "a sample")
    for peer in others:
        ratio(f"against {peer}", times[peer] / times["narmaxc"])
    copying = race({"copy": u.copy, "narmaxc": partial(ours["narmaxc"], u)})
    ratio("against only copying the input", copying["copy"] / copying["narmaxc"])
    half = _beside(ours | numba, u[: len(u) // 2])
    ratio("against Numba, 500,000 samples", half["Numba"] / half["narmaxc"])
    for narrow in list(ours)[1:]:
        ratio(f"{narrow} against Numba", times["Numba"] / times[narrow])
        ratio("  500,000 samples", half["Numba"] / half[narrow])
    serial = _beside(ours | others, u[:100_000])
    ratio("against Numba, 100,000 samples, which run serially", serial["Numba"] / serial["narmaxc"])
    estimators = {"SysIdentPy": peers.with_sysidentpy(model), "fastcan": peers.with_fastcan(model)}
    times = _beside(ours | estimators, u[:100_000], 3, 1)
    for peer in estimators:
        ratio(f"against {peer}, 100,000 samples", times[peer] / times["narmaxc"])


def _against_lfilter() -> None:
    heading("One run of a linear model, against scipy.signal.lfilter")
    for name, text in LINEAR.items():
        model = narmaxc.parse(text)
        u = _input(model, 1)
        u[: model.max_lag] = 0  # lfilter cannot be given outputs
        times = _beside({"narmaxc": _from_zeros(model, u), "lfilter": peers.with_lfilter(model)}, u)
        ratio(name, times["lfilter"] / times["narmaxc"])


def _gain(label: str, work: Callable[[], Any]) -> None:
    def serially() -> Any:
        with mock.patch.object(c_engine, "LONG", np.inf):
            return work()

    np.testing.assert_array_equal(work(), serially())
    times = race({"pieces": work, "serial": serially}, 20)
    ratio(label, times["serial"] / times["pieces"])


def _against_serial() -> None:
    heading("One run, against narmaxc's own serial kernel")
    for name, text in NEVER_FORGETTING.items():
        model = narmaxc.parse(text)
        _gain(name, partial(narmaxc.compile(model).simulate, _input(model, 1)))
    for name, level in INPUT_LEVELS.items():
        model = example(name)
        u = _input(model, level)
        simulate = narmaxc.compile(model, "gaussian").simulate
        _gain(f"{name}, gaussian, with std", partial(simulate, u, return_std=True))
    for name in ("servo", "pendulum"):
        model = example(name)
        _gain(
            f"{name}, noise-free", partial(narmaxc.compile(model, "noise-free").simulate, _input(model, 0.1))
        )
    for name in ("coloured", "silverbox", "f16"):
        model = example(name)
        u = _input(model, INPUT_LEVELS.get(name, 0.5))
        _gain(f"{name}, predict", partial(narmaxc.predict, model, u, narmaxc.compile(model).simulate(u)))
