"""Models that between them reach every form of the generated C, and one program that drives them all."""

import warnings
from typing import NamedTuple
from unittest import mock

import numpy as np

import narmaxc
from narmaxc._backends import c_blocks
from narmaxc._backends.c_interface import Interface
from narmaxc._backends.job import Job
from narmaxc._program.numbers import REALS
from tests.support import MODELS, sized

NOISE = "; e ~ Normal(0, 0.3)"
COLOURED = (MODELS / "coloured.narmax").read_text()
COUPLED = """
param gain = 0.8; param bend = 0; param sigma = 0.2
level[k] = 0.6*level[k-1] + gain*flow[k-1] - 0.05*level[k-1]*flow[k-2] + bend*rain[k]^2 + 0.3*w[k-1] + w[k]
flow[k] = 0.4*flow[k-1] + valve[k]/gain + 0.1*rain[k-2]*v[k-1] + 0.5*w[k] + v[k]
w ~ Normal(0, sigma); v ~ Exponential(5)
"""
FUNCTIONS = (
    "y[k] = 0.3*y[k-1] + sin(u[k]) + cos(u[k-1]) + tanh(2*u[k]) + exp(-u[k-2]) + log(2 + u[k])"
    " + sqrt(3 + u[k-1]) - 0.02*y[k-2]^2 + abs(u[k]) + sign(u[k-1])"
    " + min(u[k], 0.2) + max(u[k-2], 0.1) + e[k]"
)
RELAY = "y[k] = 0.5*y[k-1] + (u[k] > 0.1) - 2*(u[k-1] >= 0.3) + 0.01*floor(u[k]/0.01)"
QUOTIENTS = (
    "y[k] = 0.5*y[k-1]/(1 + y[k-2]^2) + tan(u[k]) + atan(u[k-1]) + sinh(u[k]) - cosh(u[k-1]) + erf(2*u[k])"
    " + sigmoid(50*u[k]) + (2 + u[k])^0.3 + 1/(2 + u[k-1]) + (u[k] == 0.5)"
    " + (u[k] >= 0.3) + 0.1*floor(u[k]/0.1)"
)
NO_LIBM = "y[k] = 0.5*y[k-1] + abs(u[k]) + 0.3*sign(u[k-1]) + min(u[k], 0.2) + max(u[k-2], -0.1)"
RING = "y[k] = 0.4*y[k-1] - 0.1*y[k-30]^2 + u[k-40] + 0.2*u[k]*e[k-20]^2 + e[k]"
SHIFTED = "y[k] = " + " + ".join(f"{0.9**lag:.3f}*u[k-{lag}]" for lag in range(24))
# Conditioning rewrites these two in float32.
SLOW = "y[k] = 1.99*y[k-1] - 0.99005*y[k-2] - 1e-5*y[k-1]^3 + 5e-5*u[k-1] + 1e-4*e[k]" + NOISE
OFFSET = "param a = 0.5; y[k] = 300 + a*(y[k-1] - 300) - 1e-6*(y[k-1] - 300)^3 + u[k-1] + e[k]" + NOISE
SENSOR = (
    "w ~ Normal(0, 0.1); e ~ Normal(0, 0.3); y[k] = x[k] + e[k]; x[k] = x[k-1] - 0.5*x[k-2] + u[k] + w[k]"
)
AWKWARD = "int[k] = 0.5*int[k-1] + I[k] + class[k-1]*Δp[k]; y1[k] = 0.2*y1[k-1]*int[k-1] + s[k] + NULL[k-1]"


class Case(NamedTuple):
    text: str
    method: str = "l-stable"
    depth: int | None = None
    table: bool = False  # printed as tables, which takes a far larger model otherwise
    libm: str = ""  # the functions that it calls
    filter: bool = False


_LIBM, _QUOTIENTS_LIBM = "sin cos tanh exp log sqrt", "tan atan sinh cosh erf exp pow floor"
_CASES = {
    "noise_free": Case(COLOURED, "noise-free"),
    "truncated": Case(COLOURED, "truncated", 2),
    "l_approx": Case(COLOURED, "l-approx", 1),
    "l_stable": Case(COLOURED, "l-stable", 2),
    "gaussian": Case(COLOURED, "gaussian"),
    "deep_gaussian": Case((MODELS / "quadratic.narmax").read_text(), "gaussian", 1),
    "coupled": Case(COUPLED),
    "coupled_gaussian": Case(COUPLED, "gaussian"),
    "no_input": Case("y[k] = 0.5 + 0.4*y[k-1] - 0.1*y[k-2]^2 + e[k]" + NOISE),
    "no_input_pair": Case("a[k] = 1 + 0.5*b[k-1]; b[k] = 0.3*a[k-1]*b[k-1] - 0.2"),
    "no_memory": Case("y[k] = 2*u[k] - u[k]^3"),
    "settled_noise": Case("y[k] = u[k] + e[k-1]^2 + e[k]" + NOISE),
    "slow": Case(SLOW),
    "slow_gaussian": Case(SLOW, "gaussian"),
    "offset": Case(OFFSET),
    "constant": Case("y[k] = 1.5"),
    "functions": Case(FUNCTIONS + NOISE, libm=_LIBM),
    "quotients": Case(QUOTIENTS, libm=_QUOTIENTS_LIBM),
    "no_libm": Case(NO_LIBM),
    "ring": Case(RING + NOISE),
    "ring_gaussian": Case("y[k] = 0.4*y[k-1] - 0.1*y[k-19]^2 + u[k-20] + e[k]" + NOISE, "gaussian"),
    "shifted": Case(SHIFTED),
    "awkward": Case(AWKWARD),
    "table": Case(COUPLED, "gaussian", table=True),
    "table_functions": Case(FUNCTIONS + NOISE, table=True, libm=_LIBM),
    "table_quotients": Case(QUOTIENTS, table=True, libm=_QUOTIENTS_LIBM),
    "table_rings": Case("y[k] = 0.4*y[k-1] - 0.1*y[k-22]^2 + u[k-20] + e[k]" + NOISE, "gaussian", table=True),
    "table_no_rows": Case("y[k] = u[k-20]; z[k] = u[k-1]", table=True),
    "filter": Case(COLOURED, "gaussian", libm="sqrt", filter=True),
    "table_filter": Case(SENSOR + " + 0.1*u[k-20]", "gaussian", table=True, libm="sqrt", filter=True),
    "table_lags": Case(SHIFTED + " + 0.2*y[k-1]*u[k-200]", table=True),
}
CASES = {f"{name}_{bits}": case for name, case in _CASES.items() for bits in (64, 32)}
# Those that the fixture `generated` holds. The sample has each model in one type: these, or else float32.
_WIDE = {
    "noise_free",
    "truncated",
    "l_approx",
    "gaussian",
    "deep_gaussian",
    "coupled_gaussian",
    "no_input_pair",
    "no_memory",
    "settled_noise",
    "no_libm",
    "ring_gaussian",
    "awkward",
    "table_functions",
    "table_no_rows",
    "table_filter",
}
BUILT = sized(list(CASES), [f"{name}_{64 if name in _WIDE else 32}" for name in _CASES])
GIVEN, SAMPLES = 2, 50

# The buffers are exactly as long as they need to be, but for one sentinel, so a sanitizer sees any overrun.
_DRIVER = """
#include "{name}_selftest.h"
#include "{name}.h"
static void drive_{name}(void)
{{
    static const {real} u[] = {{{u}}};
    static const {real} measured[] = {{{measured}}};
    {real} y[{count} + 1];
    {name}_state s, fork;
    size_t k;

    put_number((uint32_t){name}_selftest());
    put_number((uint32_t)sizeof s);
    memset(&s, 0x7f, sizeof s);
    {name}_init(&s);
    for (k = 0; k < {given}; k++) {observe};
    fork = s;
    for (; k < {samples}; k++) {step};
    put_values(&y[{given} * {outputs}], ({samples} - {given}) * {outputs}, sizeof *y);
    memset(y, 0, sizeof y);
    y[{count}] = 77;
    {name}_run(&fork, {rest}, y, 0);
    {name}_run(&fork, {rest}, &y[{given} * {outputs}], {samples} - {given});
    put_values(&y[{given} * {outputs}], ({samples} - {given}) * {outputs} + 1, sizeof *y);
    {variance}
    (void)u;
}}
"""
# Each value is printed as words of eight hexadecimal digits, which a board can do too.
_MAIN = """
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#ifdef ON_BOARD
#include "board.h"
#define put_number board_print_word
#else
#include <stdio.h>
static void put_number(uint32_t word) {{ printf("%08lx\\n", (unsigned long)word); }}
#endif
static void put_values(const void *values, size_t count, size_t size)
{{
    for (size_t i = 0; i < count * size; i += 4) {{
        uint32_t word;
        memcpy(&word, (const char *)values + i, 4);
        put_number(word);
    }}
}}
{drivers}
int main(void)
{{
    {calls}
    return 0;
}}
"""


class Result(NamedTuple):
    selftest: int
    size: int
    stepped: np.ndarray
    ran: np.ndarray
    sentinel: float
    variance: np.ndarray  # of the last sample


def dtype_of(name):
    return f"float{name[-2:]}"


def simulator(name, backend="reference", dtype="float64"):
    case = CASES[name]
    return narmaxc.compile(narmaxc.parse(case.text), case.method, case.depth, dtype, backend)


def signals(model):
    """Inputs and first outputs that float32 holds exactly."""
    random = np.random.default_rng(5)
    shapes = (SAMPLES, len(model.inputs)), (GIVEN, len(model.outputs))
    return [random.integers(-256, 257, shape) / 256 for shape in shapes]


def generate(folder, names, c90=False):
    """Write each model with its predictor and self-test, `main.c`, and `all.c`, which includes the rest."""
    drivers, sources = [], []
    for name in names:
        case, model = CASES[name], narmaxc.parse(CASES[name].text)
        table_above = 2 if case.table else c_blocks.TABLE_ABOVE
        with mock.patch.object(c_blocks, "TABLE_ABOVE", table_above), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "l-approx at depth|.* agree in their first 31")
            options = {
                "method": case.method,
                "depth": case.depth,
                "dtype": dtype_of(name),
                "filter": case.filter,
                "c90": c90,
            }
            files = narmaxc.generate(model, folder, name=name, predictor=True, selftest=True, **options)
            drivers.append(_driver(name, simulator(name)))
        sources += [file.name for file in files if file.suffix == ".c"]
    calls = "\n    ".join(f"drive_{name}();" for name in names)
    (folder / "main.c").write_text(_MAIN.format(drivers="".join(drivers), calls=calls))
    (folder / "all.c").write_text("".join(f'#include "{source}"\n' for source in sources))
    return sources


def _driver(name, sim):
    real = REALS[dtype_of(name)]
    api = Interface(Job(sim._origin, {}, name, real))
    u, measured = (", ".join(map(real.literal, rows.ravel())) or "0" for rows in signals(sim.model))
    variance = f"{api.call(f'{name}_variance', '&s', result='y')}; put_values(y, {api.outputs}, sizeof *y);"
    return _DRIVER.format(
        name=name,
        real=api.real,
        u=u,
        measured=measured,
        given=GIVEN,
        samples=SAMPLES,
        outputs=api.outputs,
        count=SAMPLES * api.outputs,
        observe=api.observe(f"{name}_observe", "&s", "k", y="measured"),
        step=api.step(f"{name}_step", "&s", "k"),
        rest=f"&u[{GIVEN * api.inputs}]" if api.inputs else "NULL",
        variance=variance if sim.method == "gaussian" else "",
    )


def results(printed, names):
    """What the program printed, by model."""
    words, found = np.array([int(word, 16) for word in printed.split()], np.uint32), {}
    for name in names:
        outputs = len(narmaxc.parse(CASES[name].text).outputs)
        count = (SAMPLES - GIVEN) * outputs
        values = 2 * count + 1 + outputs * (CASES[name].method == "gaussian")
        end = 2 + values * np.dtype(dtype_of(name)).itemsize // 4
        stepped, ran, sentinel, variance = np.split(
            words[2:end].copy().view(dtype_of(name)), [count, 2 * count, 2 * count + 1]
        )
        found[name] = Result(
            *words[:2], stepped.reshape(-1, outputs), ran.reshape(-1, outputs), *sentinel, variance
        )
        words = words[end:]
    assert not len(words)
    return found
