"""Work so small that the call counts: a run of 100 samples, and a stream's step."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from timeit import Timer
from typing import Any

import numpy as np

import narmaxc

from . import peers
from .measure import agree, example, heading, line, race, ratio

COUPLED = """
param a = 0.5
param b = 0.2
y[k] = a*y[k-1] - 0.1*y[k-2]*z[k-1] + u[k]*v[k-1] + e[k]
z[k] = b*z[k-1] + 0.1*y[k-1]^2 + v[k] + w[k]
e ~ Normal(0, 0.1)
w ~ Normal(0, 0.1)
"""
PARAMS = {"a": 0.4, "b": 0.3}
SAMPLES, CALLS = 100, 200


def _each(statements: Mapping[str, str], **names: Any) -> dict[str, float]:
    """The seconds of each statement. It runs in a loop, as reading the clock takes about as long."""
    works = {name: partial(Timer(text, globals=names).timeit, CALLS) for name, text in statements.items()}
    return {name: time / CALLS for name, time in race(works, 100).items()}


def _coupled(u: Any, y: Any, a: float, b: float) -> None:
    y[:2] = 0.0
    y1 = y2 = z = 0.0
    for k in range(2, len(u)):
        y1, y2, z = a * y1 - 0.1 * y2 * z + u[k, 0] * u[k - 1, 1], y1, b * z + 0.1 * y1 * y1 + u[k, 1]
        y[k, 0], y[k, 1] = y1, z


def short_runs() -> None:
    import numba

    random = np.random.default_rng(0)
    for name, level in {"silverbox": 0.02, "f16": 0.003}.items():
        model = example(name)
        u = random.normal(0, level, (SAMPLES, len(model.inputs)))
        _short_run(name, model, u, np.zeros(model.max_lag), None, peers.with_numba(model))
    loop = numba.njit(fastmath=True)(_coupled)

    def with_numba(u: Any, a: float = PARAMS["a"], b: float = PARAMS["b"]) -> Any:
        y = np.empty((len(u), 2))
        loop(u, y, a, b)
        return y

    u, name = random.normal(0, 0.5, (SAMPLES, 2)), "two inputs, two outputs, parameters"
    _short_run(name, narmaxc.parse(COUPLED), u, np.zeros((2, 2)), PARAMS, with_numba)


def _short_run(name: str, model: narmaxc.Model, u: Any, y0: Any, params: Any, peer: peers.Simulate) -> None:
    heading(f"A run of {SAMPLES} samples: {name}, noise-free")
    simulator = narmaxc.compile(model, "noise-free")
    agree("Numba", peer(u), simulator.simulate(u, y0, params))
    ours = {"from rest": "simulator.simulate(u)", "with y0": "simulator.simulate(u, y0)"}
    if params:
        ours["with y0 and params"] = "simulator.simulate(u, y0, params)"
    times = _each(ours | {"Numba": "peer(u)"}, simulator=simulator, peer=peer, u=u, y0=y0, params=params)
    for label in ours:
        line(f"narmaxc, {label}", f"{times[label] * 1e9:,.0f} ns", "a call")
        ratio("  against Numba", times["Numba"] / times[label])


def streams() -> None:
    random = np.random.default_rng(0)
    for name in ("quadratic", "silverbox"):
        model = example(name)
        past = {-1: "y", 0: "u"}
        equation = " + ".join(
            " * ".join([repr(c), *(f"{past[signal]}{lag or ''}" for signal, lag in factors)])
            for c, factors in peers.terms(model)
        )
        shifts = {
            f"{signal}{lag}": f"{signal}{lag - 1}" if lag > 1 else {"y": equation, "u": "u"}[signal]
            for signal in "yu"
            for lag in range(1, model._lags[signal] + 1)
        }
        _stream(name, model, random.normal(0, 0.02, SAMPLES).tolist(), _steps(shifts, "y1"))
    # Its stream keeps a journal, to name the term if the root's argument turns negative.
    root = narmaxc.parse("y[k] = 0.5*y[k-1] + sqrt(1 + u[k])")
    steps = _steps({"y1": "0.5 * y1 + sqrt(1 + u)"}, "y1")
    _stream("a square root", root, random.uniform(0, 1, SAMPLES).tolist(), steps)
    shifts = {
        "y1": "0.5 * y1 - 0.1 * y2 * z1 + u[0] * v1",
        "y2": "y1",
        "z1": "0.2 * z1 + 0.1 * y1 * y1 + u[1]",
        "v1": "u[1]",
    }
    samples = list(map(tuple, random.normal(0, 0.5, (SAMPLES, 2)).tolist()))
    _stream("two inputs, two outputs", narmaxc.parse(COUPLED), samples, _steps(shifts, "y1, z1"))


def _steps(shifts: Mapping[str, str], result: str) -> dict[str, Callable[[Any], Any]]:
    """A step that gives each past value its next one: as a closure, and for Numba on an array of them."""
    import numba

    state, new = ", ".join(shifts), ", ".join(shifts.values())
    cells = ", ".join(f"state[{index}]" for index in range(len(shifts)))
    source = f"""
from math import sqrt

def closure():
    {" = ".join(shifts)} = 0.0
    def step(u):
        nonlocal {state}
        {state} = {new}
        return {result}
    return step

def step(state, u):
    {state} = {cells}
    {state} = {new}
    {cells} = {state}
    return {result}
"""
    namespace: dict[str, Any] = {}
    exec(source, namespace)
    jitted = numba.njit(fastmath=True)(namespace["step"])
    return {"Numba": partial(jitted, np.zeros(len(shifts))), "a Python closure": namespace["closure"]()}


def _stream(
    name: str, model: narmaxc.Model, samples: list[Any], others: Mapping[str, Callable[[Any], Any]]
) -> None:
    heading(f"A stream's step: {name}, noise-free")
    steps = {"narmaxc": narmaxc.compile(model, "noise-free").stream().step, **others}
    ours = list(map(steps["narmaxc"], samples))
    for peer, step in others.items():
        agree(peer, list(map(step, samples)), ours)
    names = {f"step{index}": step for index, step in enumerate(steps.values())}
    times = _each(
        {label: f"{step}(u)" for label, step in zip(steps, names, strict=True)}, u=samples[0], **names
    )
    line("narmaxc", f"{times['narmaxc'] * 1e9:,.0f} ns", "a step")
    for peer in others:
        ratio(f"  against {peer}", times[peer] / times["narmaxc"])
