"""A parameter that is changed, or an output that is given, between two samples."""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import narmaxc
from tests.random_models import model_texts, seeded
from tests.slow_plants import NUMERICS
from tests.support import STRICT, need_tool, run

BACKENDS = ["c", "python", "reference"]
SWITCHED = [1.000, 1.899, 2.705, 3.428]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("method", "depth"), [("l-stable", 1), ("l-stable", 3), ("l-approx", 2), ("gaussian", 1)]
)
def test_a_new_parameter_acts_from_the_next_sample_on(backend, method, depth):
    stream = narmaxc.compile(
        narmaxc.load(NUMERICS / "gain_switch.narmax"), method, depth, backend=backend
    ).stream()
    for _ in range(10):
        stream.step(1.0)
    stream.set_params({"g": 1})
    np.testing.assert_allclose([stream.step(1.0) for _ in SWITCHED], SWITCHED, atol=1e-3)


def test_so_it_does_in_the_portable_c(tmp_path):
    narmaxc.generate(narmaxc.load(NUMERICS / "gain_switch.narmax"), tmp_path, name="plant")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "plant.h"\nint main(void) { plant_state s; plant_init(&s);\n'
        'for (int k = 0; k < 14; k++) { s.param_g = k >= 10; printf("%g ", plant_step(&s, 1.0)); } }\n'
    )
    run(need_tool("cc"), *STRICT, "main.c", "plant.c", "-o", "main", cwd=tmp_path)
    np.testing.assert_allclose(
        np.array(run(tmp_path / "main").stdout.split(), float)[10:], SWITCHED, atol=1e-3
    )


@pytest.mark.parametrize("method", ["l-stable", "gaussian"])
def test_a_noise_keeps_the_scale_that_it_was_drawn_with(method):
    model = narmaxc.parse("param s = 1; y[k] = e[k-2]^2; e ~ Normal(0, s)")
    stream = narmaxc.compile(model, method, backend="python").stream()
    before = [stream.step() for _ in range(4)]
    stream.set_params({"s": 3})
    assert before + [stream.step() for _ in range(3)] == [0, 0, 1, 1, 1, 1, 9]


def test_other_parameters_keep_their_values_and_a_bad_one_changes_nothing():
    model = narmaxc.parse("param a = 1; param b = 2; param s = 1; y[k] = a + b + e[k]; e ~ Normal(0, s)")
    stream = narmaxc.compile(model).stream({"b": 10})
    stream.set_params({"a": 5})
    fork = copy.copy(stream)
    for wrong, message in [
        ({"c": 1}, "no parameter"),
        ({"a": 7, "s": -1}, "negative"),
        ([1], "must be a dict"),
    ]:
        with pytest.raises(narmaxc.NarmaxError, match=message):
            stream.set_params(wrong)
    fork.set_params({"b": 0})
    assert (stream.step(), fork.step()) == (15, 5)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("depth", [0, 1, 2])
def test_one_given_output_leaves_the_variance_of_the_one_before(backend, depth):
    model = narmaxc.load(NUMERICS / "two_back.narmax")
    stream = narmaxc.compile(model, "gaussian", depth, backend=backend).stream()
    for _ in range(100):
        stream.step(0.0)
    stream.observe(0.0, 0.0)
    stream.step(0.0)
    assert stream.std == pytest.approx(1 / np.sqrt(1 - 0.81), abs=1e-3)


@pytest.mark.parametrize("method", ["truncated", "l-approx", "l-stable", "gaussian"])
def test_one_given_output_silences_its_own_noise_and_no_other(method):
    model = narmaxc.parse("y[k] = e[k-1]^2 + 10*e[k-2]^2 + 100*e[k-3]^2; e ~ Normal(0, 1)")
    stream = narmaxc.compile(model, method).stream()
    for _ in range(9):
        stream.step()
    stream.observe((), 0.0)
    assert [stream.step() for _ in range(4)] == [110, 101, 11, 111]


@pytest.mark.filterwarnings("ignore:.*spurious pole")
@pytest.mark.parametrize("method", ["truncated", "l-approx", "l-stable", "gaussian"])
@seeded(25)
@given(
    text=model_texts(most_terms=4), depth=st.integers(0, 2), given_at=st.sets(st.integers(0, 11), max_size=3)
)
def test_parameters_that_change_at_every_sample_agree_with_the_reference(method, text, depth, given_at):
    model = narmaxc.parse(text)
    depth = min(depth, 1) if method == "gaussian" else depth
    rows = np.random.default_rng(1).uniform(-1, 1, (14, 5))
    results = []
    for backend in ("python", "reference"):
        stream, outputs = narmaxc.compile(model, method, depth, backend=backend).stream(), []
        for k, row in enumerate(rows):
            stream.set_params({"a": 0.4 + 0.2 * row[4]})
            if k in given_at:
                stream.observe(row[: len(model.inputs)], row[2 : 2 + len(model.outputs)])
            else:
                outputs.append(stream.step(row[: len(model.inputs)]))
                outputs += [stream.std**2] if method == "gaussian" else []
        results.append(outputs)
    np.testing.assert_allclose(*results, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("term", ["min(1, X)", "min(X, 1)", "max(1, X)", "max(X, 1)", "sign(X)"])
def test_no_function_hides_a_nan(backend, term):
    simulator = narmaxc.compile(narmaxc.parse(f"y[k] = {term.replace('X', 'sqrt(u[k])')}"), backend=backend)
    with pytest.raises(narmaxc.DivergenceError, match="at sample 2"):
        simulator.simulate([4.0, 0.25, -1.0, 1.0])
