"""Every row of the table of functions agrees with itself and with the reference implementation.

The table drives these tests, so a new row needs no new one.
"""

import ctypes
import itertools
import math
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
import sympy

import narmaxc
from narmaxc._backends.selftest.tape import _function as in_numpy
from narmaxc._driver import lowering, programs
from narmaxc._model.functions import FUNCTIONS, OR_ELSE, apply
from narmaxc._program.block import Block
from narmaxc._program.graph import Graph
from narmaxc._program.nodes import Argument, Stage
from narmaxc._program.numbers import FLOAT64
from narmaxc._program.simulation import Simulation
from narmaxc._reference import functions as reference
from narmaxc._reference.arithmetic import high_precision
from narmaxc._runtime.simulator import Simulator
from tests.program.printing import c_library, python_module

# No function has a kink at one of these, and float32 holds them exactly.
SMOOTH = (-7.5, -1.25, -0.375, 0.125, 0.75, 2.5, 20.5)
ORDINARY = (*SMOOTH, -1.0, 0.0, 1.0, 3.0)
EXTREME = (*ORDINARY, -1e300, -1000.0, 1000.0, 1e300)
NOT_FINITE = (-math.inf, math.inf, math.nan)
WIDEST = max(len(row.arguments) for row in FUNCTIONS.values())
each_row = pytest.mark.parametrize("name", FUNCTIONS)


def points(name, numbers):
    return list(itertools.product(numbers, repeat=len(FUNCTIONS[name].arguments)))


def value_at(name, point):
    """A point may have more numbers than this function takes."""
    return float(apply(name, *point[: len(FUNCTIONS[name].arguments)]))


def assert_value(name, point, found, tolerance=1e-14):
    """Outside its domain a function may give NaN or an infinity, but never a number."""
    expected = value_at(name, point)
    if math.isfinite(expected):
        assert found == pytest.approx(expected, rel=tolerance, abs=0), (name, point)
    else:
        assert not math.isfinite(found), (name, point)


def smooth_points(name):
    """Inside the domain, and with no two arguments equal."""
    distinct = itertools.permutations(SMOOTH, len(FUNCTIONS[name].arguments))
    inside = [point for point in distinct if math.isfinite(value_at(name, point))]
    assert inside
    return inside


@each_row
def test_the_slopes_are_the_finite_differences(name):
    step = 1e-6
    for point in smooth_points(name):
        differences = []
        for nudge in step * np.eye(len(point)):
            above, below = value_at(name, (point + nudge).tolist()), value_at(name, (point - nudge).tolist())
            differences.append((above - below) / (2 * step))
        slopes = FUNCTIONS[name].slopes(apply, apply(name, *point), *point)
        assert list(slopes) == pytest.approx(differences, rel=1e-6, abs=1e-8), point


@each_row
def test_the_slopes_serve_arrays_as_they_do_numbers(name):
    slopes, inside = FUNCTIONS[name].slopes, smooth_points(name)
    one_by_one = [slopes(apply, apply(name, *point), *point) for point in inside]
    columns = np.transpose(inside)
    together = slopes(in_numpy, in_numpy(name, *columns), *columns)
    for found, expected in zip(together, np.transpose(one_by_one), strict=True):
        np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-15)


@each_row
def test_the_values_keep_within_the_bounds_and_come_near_each_finite_one(name):
    values = [value_at(name, point) for point in points(name, (*EXTREME, *np.linspace(-4, 4, 81).tolist()))]
    values = [value for value in values if math.isfinite(value)]
    least, greatest = FUNCTIONS[name].bounds
    assert least <= min(values) and max(values) <= greatest
    for bound, reached in ((least, min(values)), (greatest, max(values))):
        assert math.isinf(bound) or reached == pytest.approx(bound, abs=0.01)


@each_row
def test_a_function_that_can_fail_says_so(name):
    is_always_finite = all(math.isfinite(value_at(name, point)) for point in points(name, EXTREME))
    assert is_always_finite or FUNCTIONS[name].can_fail


@each_row
def test_the_reference_implementation_gives_the_value(name):
    for point in points(name, EXTREME):
        with high_precision():
            found = reference.apply(name, [Decimal(number) for number in point])
        assert_value(name, point, float(found))


@each_row
def test_numpy_gives_the_value(name):
    for point in points(name, EXTREME):
        with np.errstate(all="ignore"):
            assert_value(name, point, float(in_numpy(name, *map(np.float64, point))))


@each_row
def test_sympy_gives_the_value(name):
    symbols = sympy.symbols(FUNCTIONS[name].arguments)
    expression = FUNCTIONS[name].sympy(sympy, *symbols)
    for point in points(name, ORDINARY):
        if math.isfinite(value_at(name, point)):
            found = expression.subs(dict(zip(symbols, map(sympy.Rational, point), strict=True)))
            assert_value(name, point, float(found))


@pytest.fixture(scope="module")
def whole_table():
    """A simulator with an output for each row. Its step is made by hand, as no model names a private row."""
    inputs = " + ".join(f"u{i}[k]" for i in range(WIDEST))
    model = narmaxc.parse("\n".join(f"y{i}[k] = {inputs}" for i in range(len(FUNCTIONS))))
    derived = programs.derived_simulation(model, "noise-free", None)
    graph = Graph()
    arguments = [graph.read(Argument("u", i)) for i in range(WIDEST)]
    roots = [graph.node(graph.call(name, arguments[: len(row.arguments)])) for name, row in FUNCTIONS.items()]
    step = replace(derived.program.entries["step"], block=Block.of(Stage.DERIVED, graph.nodes, roots, {}))
    program = replace(derived.program, entries={**derived.program.entries, "step": step})
    return derived.origin, lowering.lowered(program)


def assert_values(point, found, tolerance=1e-14):
    for name, value in zip(FUNCTIONS, found, strict=True):
        assert_value(name, point, value, tolerance)


def assert_nan_is_passed_on(step):
    """`step` gives the value of every row at a point."""
    for other, place in itertools.product((-1.0, 0.0, 1.0, math.inf), range(WIDEST)):
        point = [math.nan if i == place else other for i in range(WIDEST)]
        for (name, row), value in zip(FUNCTIONS.items(), step(point), strict=True):
            if name == OR_ELSE:
                assert value == other
            else:
                assert math.isnan(value) or place >= len(row.arguments), (name, point)


def test_a_nan_goes_through_every_function_in_numbers_arrays_and_the_reference():
    def in_each(function):
        return lambda point: [function(name, point[: len(row.arguments)]) for name, row in FUNCTIONS.items()]

    assert_nan_is_passed_on(in_each(value_at))
    with np.errstate(all="ignore"), high_precision():
        assert_nan_is_passed_on(in_each(lambda name, point: in_numpy(name, *map(np.float32, point))))
        assert_nan_is_passed_on(in_each(lambda name, point: reference.apply(name, [*map(Decimal, point)])))


def test_the_generated_python_gives_the_values_and_never_raises(whole_table):
    simulator = python_module(*whole_table)["Simulator"]()
    for point in itertools.product(EXTREME, repeat=WIDEST):
        assert_values(point, simulator.step(point))
    for point in itertools.product(NOT_FINITE, repeat=WIDEST):
        assert all(isinstance(value, float) for value in simulator.step(point))
    assert_nan_is_passed_on(simulator.step)


@pytest.mark.parametrize(
    ("dtype", "real", "numbers", "tolerance"),
    [("float64", ctypes.c_double, EXTREME, 1e-14), ("float32", ctypes.c_float, ORDINARY, 1e-6)],
    ids=["float64", "float32"],
)
def test_the_portable_c_gives_the_values(dtype, real, numbers, tolerance, whole_table, tmp_path):
    library, state = c_library(tmp_path, *whole_table, dtype)

    def step(point):
        found = (real * len(FUNCTIONS))()
        library.plant_step(state, (real * WIDEST)(*point), found)
        return found

    for point in itertools.product(numbers, repeat=WIDEST):
        assert_values(point, step(point), tolerance)
    assert_nan_is_passed_on(step)


def test_the_hosts_kernel_gives_the_values(whole_table):
    # A run stops at a value that is not finite, so the points lie in every function's domain.
    candidates = itertools.product(ORDINARY, repeat=WIDEST)
    inside = [point for point in candidates if all(math.isfinite(value_at(f, point)) for f in FUNCTIONS)]
    assert inside
    outputs = Simulator(Simulation(*whole_table), FLOAT64, "c").simulate(inside)
    for point, found in zip(inside, outputs, strict=True):
        assert_values(point, found)
