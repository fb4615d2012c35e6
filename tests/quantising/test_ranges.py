"""Where ranges come from, what saturates, and that nothing else can overflow."""

import warnings

import numpy as np
import pytest
from hypothesis import given

import narmaxc
from narmaxc import NarmaxError
from narmaxc._driver import predictors, programs
from narmaxc._program.integer.formats import LARGEST, UNMEASURED, Format
from narmaxc._program.interpreter import Interpreter
from narmaxc._program.numbers import INT32
from narmaxc._quantising.runs import Record, respond
from tests.quantising.support import in_float64, quantised, run, table
from tests.random_models import function_texts, model_texts, seeded
from tests.support import example

LAG = "y[k] = 0.5*y[k-1] + u[k]\n"


def test_a_signal_with_no_range_is_an_error_that_shows_both_ways():
    with pytest.raises(NarmaxError, match=r"(?s)y has none.*y in \[.*--data"):
        quantised(narmaxc.parse(LAG + "u in [-1, 1]"))


def test_a_parameter_at_zero_needs_a_range():
    with pytest.raises(NarmaxError, match="range for the parameter a"):
        quantised(narmaxc.parse("param a = 0\ny[k] = a*u[k]\nu in [-1, 1]\ny in [-1, 1]"))


def test_the_filter_is_refused():
    with pytest.raises(NarmaxError, match="int32 has no filter"):
        programs.simulation(example("duffing"), None, None, real=INT32, filter=True)


def test_data_gives_twice_its_own_width_and_a_stated_range_comes_first():
    formats = quantised(narmaxc.parse(LAG + "y in [-9, 9]"), data=([-1.0, 3.0], [0.0, 1.0])).formats
    assert formats.signals["u"].bounds == (-3, 5)
    assert formats.signals["y"].bounds == (-9, 9)


def test_an_output_that_the_data_lacks_is_simulated():
    formats = quantised(narmaxc.parse(LAG), data=(np.repeat([-1.0, 1.0], 50), None)).formats
    assert formats.signals["y"].bounds == pytest.approx((-4, 4))


@pytest.mark.parametrize(
    "data",
    [
        (np.r_[0, 0.1, np.nan, np.repeat([-1.0, 1.0], 50)], None),
        (np.r_[np.zeros(50_000), np.repeat([-1.0, 1.0], 50)], None),
        [(-np.ones(50), None), (np.ones(50), None)],
    ],
    ids=["gap", "idle at first", "list of pairs"],
)
def test_that_simulation_covers_all_of_the_inputs(data):
    bounds = quantised(narmaxc.parse(LAG), data=data).formats.signals["y"].bounds
    assert bounds == pytest.approx((-4, 4), rel=0.02)


def test_inputs_and_outputs_saturate_at_their_ranges_and_set_the_flag():
    model = narmaxc.parse(LAG + "u in [-1, 0.75]\ny in [-1.625, 3]")
    program = quantised(model)
    assert not run(program, model, [0.75, -1.0]).saturated
    for u, y in (([0.9], [0.75]), ([-1.0] * 3 + [0.0], [-1, -1.5, -1.625, -0.8125])):
        found = run(program, model, u)
        assert found.saturated and list(found.rows[:, 0]) == y


def test_an_unmeasured_output_is_filled_in_and_sets_no_flag():
    model = narmaxc.parse(
        "x[k] = 0.5*x[k-1] + u[k] + w[k]\ny[k] = 2*x[k] + 1\nw ~ Normal(0, 0.1)\n"
        "u in [-1, 1]\nx in [-3, 3]\ny in [-8, 8]"
    )
    program = quantised(model)
    held, machine = program.formats.signals, Interpreter(program, int, [])
    machine.call("observe", u=[0], measured=[UNMEASURED, held["y"].integer(4.0)])
    x, _ = machine.call("step", u=[0])
    assert x * held["x"].unit == pytest.approx(0.75) and not machine.saturated


def test_a_range_that_wastes_the_digits_gets_a_warning_and_then_an_error():
    text = "y[k] = 1.2*y[k-1] - 0.9*y[k-2] + u[k]\nu in [-1, 1]\ny in [-{0}, {0}]"
    with pytest.warns(narmaxc.NarmaxWarning, match="int32 is not enough.*narrow the ranges"):
        quantised(narmaxc.parse(text.format(1e6)))
    with pytest.raises(NarmaxError, match="nearly every digit"):
        quantised(narmaxc.parse(text.format(1e10)))


@pytest.mark.parametrize(("low", "high", "bits"), [(-1, 1, 30), (0, 0.99, 31), (0, 1e12, -9), (-1e-6, 0, 50)])
def test_a_format_has_as_many_bits_as_fit(low, high, bits):
    assert Format.holding(low, high).bits == bits


def assert_sound(text, method):
    """It is accurate within the ranges; and for any bits, every stored value keeps to its range."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "(?!int32)", narmaxc.NarmaxWarning)
        model, random = narmaxc.parse(text), np.random.default_rng(0)
        u = random.uniform(-1, 1, (60, len(model.inputs)))
        try:
            y = in_float64(model, method, u if model.inputs else len(u)).reshape(len(u), -1)
        except NarmaxError:
            return
        ranges = [f"{name} in [-1, 1]" for name in model.inputs]
        ranges += [
            f"{name} in [-{4 * size + 1}, {4 * size + 1}]"
            for name, size in zip(model.outputs, np.abs(y).max(axis=0), strict=True)
        ]
        model = narmaxc.parse("\n".join([text, *ranges]))
        program = quantised(model, method)
    found = run(program, model, u if model.inputs else np.empty((len(u), 0)))
    np.testing.assert_allclose(found.rows[:, : y.shape[1]], y, atol=1e-5 * (1 + np.abs(y).max()))
    extremes = [UNMEASURED, -LARGEST, -1, 0, 1, LARGEST]

    def bits(names):
        return [int(random.choice([*extremes, random.integers(UNMEASURED, LARGEST)])) for _ in names]

    machine = Interpreter(program, int, bits(model.params))
    for k in range(40):
        machine.call("step" if k % 7 else "observe", u=bits(model.inputs), measured=bits(model.outputs))
        for line in program.lines:
            held = program.formats.lines[line]
            assert held.low <= machine.line(line)[0] <= held.high


@seeded(12)
@given(model_texts())
def test_random_polynomials(text):
    assert_sound(text, ["noise-free", "l-stable", "gaussian"][len(text) % 3])


@seeded(6)
@given(function_texts())
def test_random_functions(text):
    assert_sound(text, "noise-free")


@pytest.mark.parametrize("call", ["sqrt(u[k])", "log(u[k])", "0.1/max(u[k], 0)"])
def test_a_prediction_cannot_set_the_flag_and_so_leaves_a_domain_at_the_top_of_its_range(call):
    model = narmaxc.parse(f"u in [-1, 1]\ny in [-30, 30]\ny[k] = 0.5*y[k-1] + clip({call}, -2, 2)")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", narmaxc.NarmaxWarning)
        program = predictors.predictor(model, real=INT32)
    outside, inside = respond(program, Record(table([0.5, -0.5, 0.5]), table([0, 0, 0]), 1, {})).rows[:, 0]
    assert outside == 30 and abs(inside) < 1
