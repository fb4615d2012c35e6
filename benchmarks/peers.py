"""The same single-output model in other tools, each used as its best user would."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import cffi
import numpy as np

from narmaxc import Model
from narmaxc._runtime.cache import load_library
from narmaxc._runtime.kernels import HOST_FLAGS

from .measure import race

# Takes u of shape (n, inputs) and gives y of shape (n,), with the first max_lag outputs at zero.
Simulate = Callable[[Any], Any]
Factor = tuple[int, int]  # an input's number, or -1 for the output, and the lag


def terms(model: Model) -> list[tuple[float, list[Factor]]]:
    """The noise-free equation, with a power as repeated factors."""
    number = {model.outputs[0]: -1} | {name: index for index, name in enumerate(model.inputs)}
    return [
        (
            float(coefficient),
            [(number[atom.name], atom.lag) for atom, power in monomial for _ in range(power)],
        )
        for monomial, coefficient in model._equations[0][1].terms.items()
        if all(atom.name in number for atom, _ in monomial)
    ]


def build(source: str, declarations: str) -> tuple[cffi.FFI, Any]:
    """With narmaxc's own compiler and flags."""
    ffi = cffi.FFI()
    ffi.cdef(declarations)
    return ffi, load_library(ffi, {"peer.c": source}, HOST_FLAGS)


def numba_loop(model: Model) -> Any:
    """The loop that a person would write: constant coefficients, and the past outputs in local variables."""
    import numba

    past = [f"y{lag}" for lag in range(1, model._lags[model.outputs[0]] + 1)]
    equation = " + ".join(
        " * ".join(
            [repr(c), *(f"y{lag}" if signal < 0 else f"u[k - {lag}, {signal}]" for signal, lag in factors)]
        )
        for c, factors in terms(model)
    )
    source = f"""
def loop(u, y):
    y[:{model.max_lag}] = 0.0
    {" = ".join(past)} = 0.0
    for k in range({model.max_lag}, len(y)):
        {", ".join(past)} = {", ".join([equation, *past[:-1]])}
        y[k] = y1
"""
    namespace: dict[str, Any] = {}
    exec(source, namespace)
    return numba.njit(fastmath=True)(namespace["loop"])


def with_numba(model: Model) -> Simulate:
    loop = numba_loop(model)

    def simulate(u: Any) -> Any:
        y = np.empty(len(u))
        loop(u, y)
        return y

    return simulate


def with_casadi(model: Model) -> Simulate:
    """CasADi's C for one step, inlined in a loop. That beats its mapaccum, which stores every state."""
    import casadi

    lag, inputs = model.max_lag, len(model.inputs)
    past, window = casadi.SX.sym("y", lag), casadi.SX.sym("u", (lag + 1) * inputs)
    y = 0
    for term, factors in terms(model):
        for signal, delay in factors:
            term = term * (past[delay - 1] if signal < 0 else window[(lag - delay) * inputs + signal])
        y += term
    generator = casadi.CodeGenerator("step")
    generator.add(casadi.Function("step", [past, window], [casadi.vertcat(y, past[:-1])], {"cse": True}))
    driver = f"""
__attribute__((flatten)) void run(const double *u, double *y, long n) {{
    double past[{lag}] = {{0}}, next[{lag}];
    for (long k = {lag}; k < n; k++) {{
        const double *arguments[] = {{past, u + (k - {lag}) * {inputs}}};
        double *results[] = {{next}};
        casadi_f0(arguments, results, 0, 0, 0);
        _Pragma("GCC unroll 16") for (int i = 0; i < {lag}; i++) past[i] = next[i];
        y[k] = next[0];
    }}
}}"""
    ffi, library = build(generator.dump() + driver, "void run(const void *u, void *y, long n);")

    def simulate(u: Any) -> Any:
        y = np.empty(len(u))
        y[:lag] = 0
        library.run(ffi.from_buffer(u), ffi.from_buffer(y), len(u))
        return y

    return simulate


def with_jax(model: Model, trial: Any) -> Simulate:
    """A compiled `scan` in float64, unrolled by whichever factor is the fastest on the input `trial`."""
    import jax

    jax.config.update("jax_enable_x64", True)
    lag, equation = model.max_lag, terms(model)
    reads = sorted({factor for _, factors in equation for factor in factors if factor[0] >= 0})

    def step(past: tuple[Any, ...], row: dict[Factor, Any]) -> tuple[tuple[Any, ...], Any]:
        known = row | {(-1, back + 1): value for back, value in enumerate(past)}
        y = sum(math.prod((known[factor] for factor in factors), start=c) for c, factors in equation)
        return (y, *past[:-1]), y

    def scan(u: Any, unroll: int) -> Any:
        rows = {(signal, back): u[lag - back : len(u) - back, signal] for signal, back in reads}
        _, y = jax.lax.scan(step, (0.0,) * model._lags[model.outputs[0]], rows, unroll=unroll)
        return jax.numpy.concatenate([jax.numpy.zeros(lag), y])

    compiled = jax.jit(scan, static_argnums=1)
    on_device: dict[int, Any] = {}  # its user would keep the input there

    def simulate(u: Any, unroll: int) -> Any:
        if len(u) not in on_device:
            on_device[len(u)] = jax.device_put(u)
        return compiled(on_device[len(u)], unroll).block_until_ready()

    times = race({unroll: partial(simulate, trial, unroll) for unroll in (1, 2, 4, 16)}, 1)
    return partial(simulate, unroll=min(times, key=times.get))


def with_lfilter(model: Model) -> Simulate:
    """For a linear model with one input."""
    from scipy.signal import lfilter

    b, a = np.zeros((2, model.max_lag + 1))
    a[0] = 1
    for c, ((signal, lag),) in terms(model):
        if signal < 0:
            a[lag] = -c
        else:
            b[lag] = c
    return lambda u: lfilter(b, a, u[:, 0])


def with_sysidentpy(model: Model) -> Simulate:
    from sysidentpy.basis_function import Polynomial
    from sysidentpy.model_structure_selection import FROLS

    equation, lag, inputs = terms(model), model.max_lag, len(model.inputs)
    degree = max(len(factors) for _, factors in equation)
    xlag = lag if inputs == 1 else [list(range(1, lag + 1))] * inputs
    estimator = FROLS(
        ylag=lag, xlag=xlag, n_terms=len(equation), order_selection=False, basis_function=Polynomial(degree)
    )
    random = np.random.default_rng(0)
    estimator.fit(X=random.normal(size=(500, inputs)), y=random.normal(size=(500, 1)))
    codes = [
        sorted((1000 * (signal + 2) + delay for signal, delay in factors), reverse=True)
        for _, factors in equation
    ]
    estimator.final_model = np.array([row + [0] * (degree - len(row)) for row in codes])
    estimator.theta = np.array([[coefficient] for coefficient, _ in equation])
    return lambda u: estimator.predict(X=u, y=np.zeros((lag, 1)))


def in_fastcan(model: Model) -> Any:
    """An estimator with the model's terms, not yet fitted."""
    from fastcan.narx import NARX

    equation, inputs = [term for term in terms(model) if term[1]], len(model.inputs)
    degree = max(len(factors) for _, factors in equation)
    rows = [
        [(-1, -1)] * (degree - len(factors))
        + [(inputs if signal < 0 else signal, lag) for signal, lag in factors]
        for _, factors in equation
    ]
    return NARX(feat_ids=np.array(rows)[:, :, 0], delay_ids=np.array(rows)[:, :, 1])


def with_fastcan(model: Model) -> Simulate:
    equation, inputs = [term for term in terms(model) if term[1]], len(model.inputs)
    estimator = in_fastcan(model)
    random = np.random.default_rng(0)
    estimator.fit(random.normal(size=(500, inputs)), random.normal(size=500))
    estimator.coef_ = np.array([coefficient for coefficient, _ in equation])
    estimator.intercept_ = np.array([sum(c for c, factors in terms(model) if not factors)], float)
    return lambda u: estimator.predict(u, y_init=np.zeros(model.max_lag))
