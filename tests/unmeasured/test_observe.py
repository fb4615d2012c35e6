"""`observe` fills in the outputs that it is given as NaN."""

import ctypes
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._driver import programs
from narmaxc._program.numbers import FLOAT32, FLOAT64
from narmaxc._reference.simulator import Reference
from narmaxc._runtime.simulator import Simulator
from tests.program.printing import c_library, python_module
from tests.unmeasured.plants import COMPANION, STATE_SPACE, in_python, inputs

NAN = math.nan


@pytest.mark.parametrize(
    ("text", "measured", "expected"),
    [
        # A sensor shows its state: x = (7 - 0.5*3)/2.
        ("x[k] = 0.9*x[k-1] + u[k-1]; y[k] = 2*x[k] + 0.5*u[k] + e[k]", {"y": 7}, {"x": 0.9 * 2.75 + 3}),
        # A measurement of the state itself comes first.
        ("x[k] = 0.9*x[k-1]; y[k] = x[k] + e[k] + u[k]", {"y": 7, "x": 1}, {"x": 0.9}),
        # Through a chain, and beside a function of the input: z = 20 - 9, and x = (11 - 1)/2.
        ("x[k] = x[k-1]; z[k] = 2*x[k] + 1; v[k] = u[k]^2; y[k] = z[k] + v[k] + e[k]", {"y": 20}, {"x": 5}),
        # One sensor shows b, and then the other shows a.
        (
            "a[k] = a[k-1]; b[k] = b[k-1]; s[k] = a[k] + b[k] + u[k]; y[k] = b[k] + e[k]",
            {"s": 9, "y": 2},
            {"a": 4},
        ),
        # An inner signal follows from the input, whatever the noise in y.
        ("v[k] = u[k]^2; y[k] = 0.5*y[k-1] + v[k] + v[k-1] + e[k]", {"y": 4}, {"y": 2 + 0 + 9}),
        # A controller acts on the measurement, not on the simulator's estimate.
        ("v[k] = clip(u[k] - y[k], -2, 2); y[k] = 0.5*y[k-1] + v[k-1] + e[k]", {"y": 4}, {"y": 2 - 1}),
        # A sensor whose gain is set to 0 shows nothing.
        ("param c = 0; x[k] = x[k-1] + u[k]; y[k] = c*x[k] + e[k]", {"y": 7}, {"x": 3}),
        ("param c = 4; x[k] = x[k-1] + u[k]; y[k] = c*x[k] + e[k]", {"y": 7}, {"x": 1.75}),
    ],
)
@pytest.mark.parametrize("backend", ["python", "reference"])
def test_the_next_sample_starts_from_what_was_filled_in(text, measured, expected, backend):
    model = narmaxc.parse(text + "; e ~ Normal(0, 1)")
    simulator = narmaxc.compile(model, "noise-free", backend=backend)
    stream = simulator.stream()
    stream.observe(3.0, measured)
    from_y0 = simulator.simulate([3.0, 0.0], {name: [value] for name, value in measured.items()})[1]
    for found in (stream.step(0.0), from_y0):
        assert {name: found[model.outputs.index(name)] for name in expected} == pytest.approx(expected)


def test_a_sensor_is_not_used_where_the_other_states_would_then_run_away():
    stream = in_python(COMPANION + "; y[k] = a[k] + e[k]; e ~ Normal(0, 1)").stream()
    for value in inputs(100):
        stream.observe(0.0, {"y": value})
    assert not stream.step(0.0).any()


def assert_follows_the_reference(simulation, columns, level=0.0, tolerance=1e-9):
    """Steps and observed samples in turn, of which each lacks some of the `columns`."""
    origin, random = simulation.origin, np.random.default_rng(2)
    stream = Simulator(simulation, FLOAT64, "python").stream()
    reference = Reference(origin.model, origin.method, origin.depth)
    for k, u in enumerate(inputs(18)):
        if k % 5 in (1, 3, 4):
            measured = level + 0.3 * random.normal(size=len(origin.model.outputs))
            measured[columns[k % len(columns)]] = NAN
            stream.observe(u, measured)
            reference.observe(u, measured)
        else:
            assert_allclose(stream.step(u), reference.step(u), rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("method", ["noise-free", "truncated", "l-approx", "l-stable", "gaussian"])
def test_every_method_agrees_with_the_reference_in_mid_run(method):
    model = narmaxc.parse(
        "x[k] = 0.6*x[k-1] - 0.1*x[k-2]^2 + v[k-1] + w[k-1]; y[k] = 2*x[k] + e[k]; v[k] = u[k] - 0.1*y[k]\n"
        "w ~ Uniform(0, 1); e ~ Normal(0, 0.1)"
    )
    assert_follows_the_reference(programs.simulation(model, method, None), [[0, 2], [0, 1], [1], [0]])


@pytest.mark.parametrize(
    "text",
    [
        "x[k] = 1.998*x[k-1] - 0.998001*x[k-2] + 0.000001*(300 + u[k-1]); y[k] = x[k] + e[k]; v[k] = y[k-1]",
        # Conditioning writes v out in x, which must still see a measurement of v.
        "x[k] = v[k] + 0.000001*(300 + u[k-1]); y[k] = x[k] + e[k]; v[k] = 1.998*x[k-1] - 0.998001*x[k-2]",
    ],
)
def test_a_model_that_conditioning_has_rewritten_is_filled_in_the_same(text):
    simulation = programs.simulation(
        narmaxc.parse(text + "; e ~ Normal(0, 0.1)"), "noise-free", 0, real=FLOAT32
    )
    assert simulation.origin.conditioning.order == 2
    assert_follows_the_reference(simulation, [[0, 2], [0, 1], [1]], level=300.0, tolerance=1e-6)


def test_the_generated_c_and_python_take_nan(tmp_path):
    simulation = programs.simulation(STATE_SPACE, "gaussian", 0, real=FLOAT32)
    expected = [0.9 * 2.75 + 3, 2 * (0.9 * 2.75 + 3)]
    library, state = c_library(tmp_path, simulation.origin, simulation.program, "float32")
    library.plant_observe(state, ctypes.c_float(3), (ctypes.c_float * 2)(NAN, 7))
    found = (ctypes.c_float * 2)()
    library.plant_step(state, ctypes.c_float(0), found)
    assert list(found) == pytest.approx(expected)

    simulate = python_module(simulation.origin, simulation.program)["simulate"]
    assert simulate([3, 0], [(NAN, 7)])[1] == pytest.approx(expected)
    with pytest.raises(ValueError, match="sample 0 of y0"):
        simulate([3, 0], [(NAN, NAN)])


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        ({"y": 1, "xx": 2}, "no column named x, and its column xx is no signal"),
        ({"Y_": 1}, "no column named x, y"),
        ({"y": NAN}, "is NaN at sample 0"),
        ({"y": 1, "x": math.inf}, "x is infinite"),
    ],
)
def test_a_misspelt_name_and_a_sample_with_nothing_measured_are_refused(measured, message):
    simulator = in_python(STATE_SPACE)
    with pytest.raises(narmaxc.NarmaxError, match=message):
        simulator.stream().observe(0.0, measured)
    with pytest.raises(narmaxc.NarmaxError, match=message):
        simulator.simulate([0.0, 0.0], {name: [value] for name, value in measured.items()})


@pytest.mark.parametrize("backend", ["python", "reference"])
def test_gaussian_fills_in_from_a_measured_link_that_holds_a_lagged_noise(backend):
    text = "v[k] = y[k-1] + e[k-1] + u[k]; y[k] = 0.2*v[k]^2 - 0.5*v[k] + e[k]; e ~ Uniform(-0.2, 0.4)"
    stream = narmaxc.compile(narmaxc.parse(text), "gaussian", backend=backend).stream()
    stream.observe(0.0, [2.0, np.nan])
    assert stream.step(0.0)[0] == pytest.approx(0.2 * 2**2 - 0.5 * 2)
