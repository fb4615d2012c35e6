"""What a method cannot average is refused by name, and the default gives way to a method that can."""

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main

# At depth 1 the function depends on four noises that are not normal; in a normal tail, on one output.
MANY_NOISES = """y[k] = 0.3*abs(y[k-1]) + u[k] + a[k] + b[k] + c[k] + d[k] + f[k]
    a ~ Laplace(0, 0.1); b ~ Laplace(0, 0.1); c ~ Laplace(0, 0.1); d ~ Laplace(0, 0.1); f ~ Laplace(0, 0.1)"""
NO_VARIANCE = "y[k] = 0.5*tanh(y[k-1]) + u[k] + e[k]; e ~ StudentT(2, 0, 0.1)"
ONLY_MOMENTS = "y[k] = 0.5*y[k-1] + sin(u[k] + e[k]); e ~ Moments(0, 0.04)"
CASES = [
    (MANY_NOISES, r"abs\(y\[k-1\]\) depends on 5 random quantities.*1,000 nodes", "gaussian"),
    (NO_VARIANCE, r"tanh\(y\[k-1\]\) cannot be averaged over the noise e.*no variance", "l-stable"),
    (ONLY_MOMENTS, r"sin\(.*\) cannot be averaged over the noise e.*says too little", "noise-free"),
]


@pytest.mark.parametrize(("text", "cause", "substitute"), CASES)
def test_a_method_or_a_depth_that_was_asked_for_is_never_swapped(text, cause, substitute):
    for choice in ({"method": "l-stable"}, {"depth": 1}):
        with pytest.raises(narmaxc.NarmaxError, match=cause):
            narmaxc.compile(narmaxc.parse(text), backend="python", **choice)


@pytest.mark.parametrize(("text", "cause", "substitute"), CASES)
def test_the_default_gives_way_and_says_to_which_method(text, cause, substitute):
    model, u = narmaxc.parse(text), np.linspace(-1, 1, 10)
    with pytest.warns(narmaxc.NarmaxWarning, match=f"the method is {substitute}.*{cause}"):
        simulator = narmaxc.compile(model, backend="python")
    assert (simulator.method, simulator.depth) == (substitute, 0)
    expected = narmaxc.compile(model, substitute, 0, backend="reference").simulate(u)
    np.testing.assert_allclose(simulator.simulate(u), expected, atol=1e-12)


def test_the_command_with_no_options_writes_a_simulator(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.narmax").write_text(MANY_NOISES)
    assert main(["compile", "plant.narmax"]) == 0
    printed = capsys.readouterr()
    assert "method:     gaussian at depth 0" in printed.err
    assert "the default, l-stable, cannot take this model" in printed.err
    assert "gaussian at depth 0" in (tmp_path / "plant.h").read_text()


def test_the_predictor_names_what_it_cannot_average():
    with pytest.raises(narmaxc.NarmaxError, match=r"one-step predictor cannot take this model: sin\("):
        narmaxc.predict(narmaxc.parse(ONLY_MOMENTS), np.zeros(5), np.zeros(5))


@pytest.mark.parametrize("backend", ["python", "reference"])
def test_a_divisor_that_the_noise_takes_through_zero_gives_no_number(backend):
    model = narmaxc.parse("y[k] = 1/(u[k] + e[k]); e ~ Normal(0, 0.1)")
    simulator = narmaxc.compile(model, "gaussian", backend=backend)
    np.testing.assert_allclose(
        simulator.simulate([2.0]), 1 / 2 + 0.1**2 / 2**3 + 3 * 0.1**4 / 2**5, rtol=1e-6
    )
    with pytest.raises(narmaxc.NarmaxError):
        simulator.simulate([0.2])
