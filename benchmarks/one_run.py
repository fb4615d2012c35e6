"""One long run."""

from __future__ import annotations

from functools import partial

import numpy as np

import narmaxc
from narmaxc._program.latency import loop_latency

from . import limits, peers
from .measure import agree, example, heading, line, race, ratio

INPUT_LEVELS = {"silverbox": 0.02, "f16": 0.003}


def run() -> None:
    for name, level in INPUT_LEVELS.items():
        _model(name, level)


def _model(name: str, level: float) -> None:
    model = example(name)
    simulator = narmaxc.compile(model, "noise-free")
    u = np.random.default_rng(0).normal(0, level, (1_000_000, len(model.inputs)))
    ours = partial(simulator.simulate, y0=np.zeros(model.max_lag))

    def beside(others: dict[str, peers.Simulate], samples: int, rounds: int, calls: int) -> dict[str, float]:
        for peer, simulate in others.items():
            agree(peer, simulate(u[:samples]), ours(u[:samples]))
        works = {
            peer: partial(simulate, u[:samples]) for peer, simulate in {"narmaxc": ours, **others}.items()
        }
        return race({**works, "chain": limits.multiply_adds()[0]}, rounds, calls)

    heading(f"One run: {name}, noise-free")
    compiled = {"Numba": peers.with_numba(model), "CasADi": peers.with_casadi(model)}
    times = beside(compiled, len(u), 15, 3)
    line("narmaxc, 1,000,000 samples", f"{times['narmaxc'] / len(u) * 1e9:.2f} ns", "a sample")
    ratio("against Numba", times["Numba"] / times["narmaxc"], 1.3)
    ratio("against CasADi", times["CasADi"] / times["narmaxc"], 1)
    path = loop_latency(simulator._simulation.program.step)
    limit = path * times["chain"] / limits.STEPS
    line(
        f"limit: {path:g} dependent multiply-adds",
        f"{limit * 1e9:.2f} ns",
        f"{limit * len(u) / times['narmaxc']:.0%} reached",
    )
    times = beside(
        {"SysIdentPy": peers.with_sysidentpy(model), "fastcan": peers.with_fastcan(model)}, 100_000, 3, 1
    )
    for peer in ("SysIdentPy", "fastcan"):
        ratio(f"against {peer}, 100,000 samples", times[peer] / times["narmaxc"], 1000)
    times = beside(compiled, 100, 50, 20)
    ratio("against Numba, 100 samples", times["Numba"] / times["narmaxc"])
