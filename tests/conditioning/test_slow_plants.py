"""Poles near 1, against runs in 60 digits."""

import copy
import pickle
import re

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import signal

import narmaxc
from tests.conditioning.support import as_written, error, leak, numerics, steps, stored
from tests.random_models import seeded
from tests.slow_plants import FAMILIES, is_stable_as_typed, low_pass, model_text, true_run, true_std
from tests.support import STRICT, crossed, need_tool, run, sized

TYPES = ["float32", "float64"]


def test_the_fourth_order_low_pass_settles_at_one_on_an_arduino(tmp_path):
    narmaxc.generate(numerics("slow_filter"), tmp_path, "arduino", name="plant")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "plant.h"\nint main(void) { plant_state s; float y = 0;\n'
        "plant_init(&s); for (int k = 0; k < 5000; k++) y = plant_step(&s, 1.0f);\n"
        'printf("%.9g", (double)y); }\n'
    )
    run(need_tool("cc"), *STRICT, "-Isrc", "main.c", "src/plant.c", "-o", "main", cwd=tmp_path)
    assert float(run(tmp_path / "main").stdout) == pytest.approx(1, abs=1e-5)
    assert "4 running sums" in (tmp_path / "src" / "plant.h").read_text()


@pytest.mark.parametrize(("family", "design"), crossed(FAMILIES, [(6, 0.005), (4, 0.002), (2, 0.002)]))
def test_low_passes_keep_five_digits_in_float32(family, design):
    order, cutoff = design
    model, u = narmaxc.parse(model_text(*low_pass(family, order, cutoff))), steps(int(8 / cutoff))
    assert error(narmaxc.compile(model, dtype="float32").simulate(u), true_run(model, u)) < 2e-5


@seeded(10)
@given(
    family=st.sampled_from(FAMILIES),
    order=st.integers(1, 6),
    cutoff=st.sampled_from([0.002, 0.004, 0.01, 0.03, 0.1]),
    term=st.sampled_from(["", "(y[k-1] - Y)^3", "(y[k-2] - Y)^2", "(y[k-1] - Y)*(u[k-1] - U)"]),
    centres=st.tuples(st.sampled_from([0, 1500]), st.sampled_from([0, 300, 101325])),
)
def test_random_slow_plants_with_offsets_and_a_polynomial_term(family, order, cutoff, term, centres):
    b, a = low_pass(family, order, cutoff)
    assume(is_stable_as_typed(a))
    terms = [f"({c})*(u[k-{lag}] - U)" for lag, c in enumerate(b)]
    terms += [f"-({c})*(y[k-{lag}] - Y)" for lag, c in enumerate(a[1:], 1)]
    terms += [f"{-0.02 * leak(a)!r}*{term}"] if term else []
    model = narmaxc.parse(f"U = {centres[0]}; Y = {centres[1]}\ny[k] = Y + " + " + ".join(terms))
    u = np.r_[[centres[0]] * model.max_lag, steps(int(6 / cutoff), centres[0])]
    y0 = [centres[1]] * model.max_lag
    truth = true_run(model, u, y0)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u, y0), truth) < 5e-5
    assert error(narmaxc.compile(model, backend="python").simulate(u, y0), truth) < 1e-9


@pytest.mark.parametrize("dtype", TYPES)
@pytest.mark.parametrize(("name", "std"), [("slow_filter", 0.108338), ("triple_pole", 0.769348)])
def test_the_standard_deviation_settles_at_its_true_value(name, std, dtype):
    _, found = narmaxc.compile(numerics(name), "gaussian", dtype=dtype).simulate(
        np.ones(5000), return_std=True
    )
    assert found[-1] == pytest.approx(std, rel=1e-4)


@pytest.mark.parametrize(
    ("plant", "noise", "dtype"),
    crossed([("elliptic", 4, 0.004), ("chebyshev", 6, 0.002)], ["equation", "output", "filtered"], TYPES),
)
def test_the_standard_deviation_is_right_throughout_with_lagged_noise_too(plant, noise, dtype):
    b, a = low_pass(*plant)
    c, sigma = {"equation": (["1"], leak(a)), "output": (a, 0.1), "filtered": (b, 0.1)}[noise]
    lagged = "".join(f" + ({value})*e[k-{lag}]" for lag, value in enumerate(c))
    model = narmaxc.parse(model_text(b, a, lagged) + f"e ~ Normal(0, {sigma!r})")
    _, std = narmaxc.compile(model, "gaussian", dtype=dtype).simulate(np.ones(20_000), return_std=True)
    np.testing.assert_allclose(std, true_std(c, a, sigma, 20_000), rtol=1e-3 if dtype == "float32" else 1e-9)


@pytest.mark.parametrize(
    ("method", "depth"), [("l-stable", 2), ("gaussian", 0), *sized([("l-stable", 1), ("gaussian", 1)], [])]
)
def test_each_method_corrects_a_slow_nonlinear_plant_as_the_reference_does(method, depth):
    b, a = low_pass("elliptic", 3, 0.01)
    extra = f"- {0.05 * leak(a)!r}*y[k-1]^2 + {leak(a)!r}*u[k-1]*e[k-1]^2"
    model, u = narmaxc.parse(model_text(b, a, extra, f"Normal(0, {2 * leak(a)!r})")), steps(300)
    with as_written():  # the reference uses no program, so none need be conditioned
        truth = narmaxc.compile(model, method, depth, backend="reference").simulate(u)
    simulator = narmaxc.compile(model, method, depth, "float32")
    assert error(simulator.simulate(u), truth) < 1e-5
    assert error(simulator.simulate_batch([u] * 3)[2], truth) < 1e-5


def test_coupled_outputs():
    model = narmaxc.parse(
        "x[k] = 1.996*x[k-1] - 0.99601*x[k-2] + 5e-6*z[k-1] + 1e-5*u[k]\n"
        "z[k] = 1.99*z[k-1] - 0.99004*z[k-2] + 0.004*(x[k-1] - x[k-2]) + 4e-5*x[k-1] - 1e-5*x[k-1]^3"
    )
    u = steps(3000)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u), true_run(model, u)) < 1e-5


@pytest.mark.parametrize(
    ("text", "hold"),
    [
        ("y[k] = 0.9999*y[k-1] + 0.0001*u[k]", sized(150_000, 90_000)),
        ("y[k] = y[k-1] + 0.001*u[k]", 30_000),
        (model_text(*low_pass("elliptic", 4, 0.01), "+ 1e-9*y[k-1000]", delay=500), 2000),
        (re.sub(r"u\[k-\d\]", r"tanh(\g<0>)", model_text(*low_pass("elliptic", 4, 0.01))), 2000),
        (
            "y[k] = 2*y[k-1] - y[k-2] + 1e-6*(u[k] - y[k-1]) - 0.5*(y[k-1] - y[k-2])*(0.004 + y[k-1]^2)",
            20_000,
        ),
    ],
    ids=[
        "a sum that would stall",
        "an integrator",
        "dead time",
        "a function of the input",
        "nonlinear damping",
    ],
)
def test_other_kinds_of_slow_plant(text, hold):
    model, u = narmaxc.parse(text), steps(hold)
    assert error(narmaxc.compile(model, dtype="float32").simulate(u), true_run(model, u)) < 2e-5


def test_from_python_a_start_in_mid_motion_is_formed_in_float64():
    model, u = narmaxc.parse(model_text(*low_pass("elliptic", 6, 0.01))), steps(800)
    y = true_run(model, u)
    u, y0 = u[100:], y[100:106]
    truth = true_run(model, u, y0)
    assert error(true_run(model, u, stored(y0)).astype(np.float32), truth) > 0.1
    simulator = pickle.loads(pickle.dumps(narmaxc.compile(model, dtype="float32")))
    assert error(simulator.simulate(u, y0), truth) < 1e-5
    batch = simulator.simulate_batch([u] * 3, y0)
    assert batch.dtype == np.float32 and error(batch[2], truth) < 1e-5
    stream = simulator.stream()
    for _ in range(50):
        stream.step(0.7)
    for sample in zip(u, y0, strict=False):
        stream = copy.copy(stream)
        stream.observe(*sample)
    assert error(np.array([stream.step(value) for value in u[6:]], np.float32), truth[6:]) < 1e-5


def test_in_c_a_constant_operating_point_can_be_observed(tmp_path):
    model = narmaxc.parse(model_text(*low_pass("elliptic", 6, 0.005)))
    narmaxc.generate(model, tmp_path, name="plant", dtype="float32")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "plant.h"\nint main(void) { plant_state s; plant_init(&s);\n'
        "for (int k = 0; k < 6; k++) plant_observe(&s, 0.3f, 0.7f);\n"
        'for (int k = 0; k < 3000; k++) printf("%.9g ", (double)plant_step(&s, 0.3f)); }\n'
    )
    run(need_tool("cc"), *STRICT, "main.c", "plant.c", "-o", "main", cwd=tmp_path)
    y = np.array(run(tmp_path / "main").stdout.split(), np.float32)
    assert error(y, true_run(model, stored([0.3] * 3006), stored([0.7] * 6))[6:]) < 1e-5


def test_monte_carlo_runs_a_plant_whose_coefficients_float64_cannot_hold():
    b, a = low_pass("butterworth", 6, 0.002)
    model, u = narmaxc.parse(model_text(b, a, noise=f"Normal(0, {1e-6 * leak(a)!r})")), np.ones(4000)
    result = narmaxc.monte_carlo(model, u, runs=1000)
    np.testing.assert_allclose(result.mean, true_run(model, u), atol=1e-7)
    assert result.std[-1] == pytest.approx(true_std(["1"], a, 1e-6 * leak(a), 4000)[-1], rel=0.1)


def test_a_narrow_band_pass_whose_poles_float64_moves_gets_a_warning_of_the_right_size():
    def distance(order):
        zpk = signal.butter(order, [0.2, 0.21], "band", output="zpk")
        u = np.random.default_rng(0).normal(size=20_000)
        truth = signal.sosfilt(signal.zpk2sos(*zpk), u)
        y = narmaxc.compile(narmaxc.from_linear(signal.dlti(*zpk), sigma=0.1)).simulate(u)
        return np.abs(y - truth).max() / np.ptp(truth)

    assert distance(5) < 1e-5
    with pytest.warns(narmaxc.NarmaxWarning, match="float64 is not enough") as caught:
        found = distance(6)
    stated = float(re.search(r"about (\S+) of", str(caught[0].message))[1])
    assert found > 1e-4 and stated / 3 < found < 3 * stated
