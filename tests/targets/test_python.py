"""The python target, in an interpreter that has nothing but the standard library."""

import ast
import json
import sys

import numpy as np
import pytest

import narmaxc
from narmaxc._driver.writing import Request, write
from tests.support import run
from tests.targets.models import (
    AWKWARD,
    EXPLOSIVE,
    HOSTILE_NAME,
    LAGGED,
    METHODS,
    NO_INPUT,
    expected,
    inputs,
)


def evaluate(path, code, **data):
    """The `result` that `code` leaves, with the generated module as `m`."""
    script = (
        "import importlib.util, json, sys\n"
        "assert not importlib.util.find_spec('numpy') and not importlib.util.find_spec('narmaxc')\n"
        f"sys.path.insert(0, {str(path.parent)!r})\n"
        f"import {path.stem} as m\n"
        "globals().update(json.load(sys.stdin))\n"
        f"{code}\n"
        "print(json.dumps(result))"
    )
    return json.loads(run(sys.executable, "-I", "-S", "-Werror", "-c", script, input=json.dumps(data)).stdout)


def generate(folder, text, **options):
    (path,) = narmaxc.generate(narmaxc.parse(text), folder, "python", **options)
    return path


def load(path):
    module = {}
    exec(path.read_text(), module)
    return module


@pytest.mark.filterwarnings("ignore:.*spurious pole")
@pytest.mark.parametrize("method", METHODS)
def test_every_method_matches_the_reference(tmp_path, method):
    model = narmaxc.parse(AWKWARD)
    u, options = inputs(model, 30), {"y0": [[0.1, -0.2], [0.3, 0.0]], "params": {"class": 0.3, "σ": 0.4}}
    std = ", return_std=True" if method == "gaussian" else ""
    path = generate(tmp_path, AWKWARD, method=method)
    result = evaluate(path, f"result = m.simulate(u, y0, params{std})", u=u.tolist(), **options)
    np.testing.assert_allclose(
        np.hstack(result) if std else result, expected(model, u, method, **options), atol=1e-12
    )


def test_a_start_up_of_several_samples_matches_the_reference(tmp_path):
    model = narmaxc.parse(LAGGED)
    u = inputs(model, 10)[:, 0]
    result = evaluate(generate(tmp_path, LAGGED, depth=3), "result = m.simulate(u, 0.4)", u=u.tolist())
    reference = narmaxc.compile(model, depth=3, backend="reference")
    np.testing.assert_allclose(result, reference.simulate(u, 0.4), atol=1e-12)


def test_a_model_with_no_input_takes_a_count(tmp_path):
    path = generate(tmp_path, NO_INPUT)
    result = evaluate(path, "s = m.Simulator(); result = m.simulate(3), [s.step() for _ in range(3)]")
    # The third is the expectation two samples after y = 1, whose next output is 1.4 + e.
    assert result[0] == result[1] == pytest.approx([1.0, 1.391, 1 + 0.5 * 1.4 - 0.1 * (1.4**2 + 0.09)])
    with pytest.raises(ValueError, match="number of samples"):
        load(path)["simulate"](-1)


def test_every_function_is_there(tmp_path):
    text = (
        "param a = 4\ny[k] = sin(u[k]) + 2*cos(u[k]) + 3*tanh(u[k]) + exp(u[k]) + log(abs(u[k]))"
        " + sqrt(u[k]^2 + 1) + sign(u[k]) + min(u[k], 0.1) + 5*max(u[k], 0.2) + u[k]/a"
    )
    u = np.array([-0.7, 0.15, 2.0])
    wanted = np.sin(u) + 2 * np.cos(u) + 3 * np.tanh(u) + np.exp(u) + np.log(abs(u)) + np.sqrt(u**2 + 1)
    wanted += np.sign(u) + np.minimum(u, 0.1) + 5 * np.maximum(u, 0.2) + u / 4
    path = generate(tmp_path, text)
    np.testing.assert_allclose(evaluate(path, "result = m.simulate(u)", u=u.tolist()), wanted)
    for outside in (0.0, 1000.0):
        with pytest.raises(OverflowError, match="at sample 1"):
            load(path)["simulate"]([1.0, outside])


def test_the_predictor_uses_its_residuals(tmp_path):
    path = generate(
        tmp_path, "y[k] = 0.5*y[k-1] + u[k] + 0.2*e[k-1] + e[k]\ne ~ Normal(0, 1)", predictor=True
    )
    code = "p = m.Predictor(); p.observe(0, 2); first = p.predict(1); p.update(1, 3)"
    assert evaluate(path, f"{code}; result = first, p.predict(0)") == pytest.approx([2.0, 1.5 + 0.2 * 1.0])


def test_a_parameter_changes_between_samples(tmp_path):
    path = generate(tmp_path, "param Δ = 2\ny[k] = Δ*u[k]")
    code = "s = m.Simulator(); first = s.step(1); s.params[name] = 5; result = first, s.step(1), m.PARAMS"
    assert evaluate(path, code, name="Δ") == [2.0, 5.0, {"Δ": 2.0}]


@pytest.mark.parametrize(
    ("name", "module"),
    [("class", "class_model"), ("math", "math_model"), ("my-plant", "my_plant"), ("3rd", "model_3rd")],
)
def test_the_module_can_be_imported_whatever_the_name(tmp_path, name, module):
    path = generate(tmp_path, "y[k] = 2*u[k]", name=name)
    assert path.name == f"{module}.py"
    assert evaluate(path, "result = m.simulate([1, 2])") == [2.0, 4.0]


def test_hostile_text_stays_out_of_the_code(tmp_path):
    plain = generate(tmp_path / "plain", LAGGED)
    # --method auto quotes the name of its data file in the docstring.
    request = Request("python", HOSTILE_NAME, choice=(HOSTILE_NAME, "\\N \0 \\"))
    (hostile,) = write(narmaxc.parse(LAGGED), tmp_path / "hostile", request).files
    trees = [ast.parse(path.read_text(encoding="ascii")) for path in (plain, hostile)]
    assert "#error" in ast.get_docstring(trees[1])
    assert [ast.dump(node) for node in trees[0].body[1:]] == [ast.dump(node) for node in trees[1].body[1:]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"u": [1.0]}, "sample 0 of u"),
        ({"u": ["12"]}, "sample 0 of u"),
        ({"u": [[1, 2], [1, None]]}, "sample 1 of u"),
        ({"u": [[1, float("nan")]]}, "finite"),
        ({"u": 3}, "sequence of samples"),
        ({"y0": [[0, 0], [0, 0]]}, "only 1"),
        ({"params": {"klass": 1}}, "unknown parameter 'klass'"),
        ({"params": {"class": float("inf")}}, "finite number"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, arguments, message):
    with pytest.raises(ValueError, match=message):
        load(generate(tmp_path, AWKWARD, method="noise-free"))["simulate"](**{"u": [[1, 2]], **arguments})


def test_divergence_names_the_sample(tmp_path):
    # The output passes 10^(2^k), and so 10^308 at k = 9.
    with pytest.raises(OverflowError, match="at sample 9"):
        load(generate(tmp_path, EXPLOSIVE))["simulate"]([10.0] * 20)


def test_a_variance_that_overflows_is_divergence(tmp_path):
    # The mean stays 0, and the variance is about 10^(100 k).
    path = generate(tmp_path, "y[k] = 1e50*y[k-1] + e[k]\ne ~ Normal(0, 1)", method="gaussian")
    with pytest.raises(OverflowError, match="at sample 4"):
        load(path)["simulate"](5, return_std=True)


def test_float32_is_refused(tmp_path):
    with pytest.raises(narmaxc.NarmaxError, match="float64 only"):
        generate(tmp_path, LAGGED, dtype="float32")
