"""What is left alone, and what the user is told where the type is not enough."""

import re

import numpy as np
import pytest
from scipy import signal

import narmaxc
from narmaxc._conditioning.region import region_of
from narmaxc._driver import lowering, programs
from narmaxc._program.numbers import FLOAT32, FLOAT64
from tests.conditioning.support import error, numerics, steps
from tests.slow_plants import is_stable_as_typed, model_text, true_run
from tests.support import ROOT

EXAMPLES = sorted((ROOT / "examples" / "models").glob("*.narmax"))


def designed(*arguments):
    b, a = ([repr(float(c)) for c in coefficients] for coefficients in signal.butter(*arguments))
    assert is_stable_as_typed(a)
    return narmaxc.parse(model_text(b, a))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
@pytest.mark.parametrize("method", ["noise-free", "l-stable", "gaussian"])
def test_a_well_conditioned_model_keeps_its_code_in_both_types(path, method):
    derived = programs.derived_simulation(narmaxc.load(path), method, None)
    plain = lowering.lowered(derived.program)
    for real in (FLOAT32, FLOAT64):
        assert programs.conditioned(derived, None, real, None).program == plain


def test_the_expected_error_is_near_the_real_one():
    model = designed(3, [0.2, 0.21], "bandpass")
    with pytest.warns(narmaxc.NarmaxWarning, match="float32 is not enough.*use float64") as caught:
        simulator = narmaxc.compile(model, dtype="float32")
    expected = float(re.search(r"about (\S+) of the output's range", str(caught[0].message))[1])
    u = steps(4000)
    assert expected / 5 < error(simulator.simulate(u), true_run(model, u)) < expected * 5


def test_rounding_that_makes_a_stable_plant_unstable_is_named(tmp_path):
    model = designed(6, 0.99)
    with pytest.warns(narmaxc.NarmaxWarning, match="rounding makes this stable plant unstable"):
        narmaxc.generate(model, tmp_path, "arduino")


def test_a_constant_that_underflows_and_cannot_be_seen_is_left_out():
    model, u = narmaxc.parse("y[k] = 0.5*y[k-1] + u[k] + 1e-70*y[k-1]^2"), steps(20)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u), true_run(model, u)) < 1e-6


def test_so_is_a_high_moment_of_a_small_noise():
    model = narmaxc.parse("y[k] = 0.5*y[k-1] - 0.1*y[k-1]^3 + u[k] + e[k]\ne ~ Normal(0, 1e-7)")
    u = steps(20)
    assert error(narmaxc.compile(model, depth=2, dtype="float32").simulate(u), true_run(model, u)) < 1e-6


def test_one_that_shows_for_large_inputs_is_reported():
    with pytest.warns(narmaxc.NarmaxWarning, match="1e-46 is too small for float32 and is left out"):
        narmaxc.compile(narmaxc.parse("y[k] = u[k] + 1e-46*u[k]^9"), dtype="float32")


def test_one_that_is_the_result_is_refused():
    with pytest.raises(narmaxc.NarmaxError, match="float32"):
        narmaxc.compile(narmaxc.parse("y[k] = 0.5*y[k-1] + 1e-50*u[k]"), dtype="float32")


def test_a_chaotic_plant_is_not_blamed_on_the_type():
    model = narmaxc.parse("y[k] = 1 - 1.4*y[k-1]^2 + 0.3*y[k-2]")
    found = narmaxc.compile(model, dtype="float32").simulate(12)
    np.testing.assert_allclose(found, true_run(model, 12), atol=1e-4)


def test_an_oscillator_with_a_weak_input_is_not_moved_to_where_a_large_one_would_stop_it():
    assert not region_of(narmaxc.parse("y[k] = 1 - 1.4*y[k-1]^2 + 0.3*y[k-2] + 0.001*u[k]")).offsets


def test_the_python_target_is_conditioned_too(tmp_path):
    model, u = numerics("triple_pole"), steps(2000)
    (path,) = narmaxc.generate(model, tmp_path, "python", method="gaussian")
    module = {}
    exec(path.read_text("utf-8"), module)
    simulator = module["Simulator"]()
    assert error(np.array([simulator.step(value) for value in u]), true_run(model, u)) < 1e-10
    assert np.sqrt(simulator.variance()) == pytest.approx(0.769348, rel=1e-5)
