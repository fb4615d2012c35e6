"""A link is computed once, and a chain is not multiplied out."""

import numpy as np
import pytest

import narmaxc
from narmaxc._base import limits
from narmaxc._driver import lowering, programs
from narmaxc._frontend.noisy import derive_noisy
from narmaxc._frontend.structure import Structure
from narmaxc._program.interpreter import Interpreter
from narmaxc._program.program import STEP
from narmaxc._reference.simulator import Reference
from tests.links.chains import in_float32

NOISE = "\ne ~ Normal(0, 0.1)"
LINEAR = "x[k] = " + " + ".join(f"x[k-{i}]/{3 * i * i} + u[k-{i}]/{i + 1}" for i in range(1, 11)) + " + e[k]"
WIENER = f"y[k] = x[k] + 0.1*x[k]^2 + 0.2*x[k]^3 + 0.01*x[k]^5\n{LINEAR}"


def chain(length, first, following):
    """Its lines come last link first."""
    lines = [f"v{i + 1}[k] = " + following.replace("V", f"v{i}[k]") for i in range(length)]
    return "\n".join([*reversed(lines), f"v0[k] = {first}"])


def operations(text, method, depth=None):
    return narmaxc.compile(narmaxc.parse(text), method, depth, backend="python").ops


@pytest.mark.parametrize(
    ("method", "depth", "most"), [("noise-free", 0, 8), ("l-stable", 1, 100), ("gaussian", 0, 220)]
)
def test_what_a_polynomial_adds_to_a_linear_block(method, depth, most):
    """Multiplied out, it has some 50,000 terms."""
    assert operations(WIENER + NOISE, method, depth) - operations(LINEAR + NOISE, method, depth) <= most


def test_monte_carlo_runs_the_equations_as_they_are_written():
    model = narmaxc.parse(chain(30, "0.5*v30[k-1] + e[k]", "V - 0.1*V^2") + NOISE)
    assert lowering.lowered(derive_noisy(Structure(model))).step.operations <= 2 + 3 * 30


def test_a_chain_of_squares_keeps_its_scale():
    """Flattened, it is u^4096 over a number that no type holds."""
    text = chain(12, "u[k]", "0.5*V^2")
    assert operations(text, "noise-free") == 24
    assert in_float32(narmaxc.parse(text), "noise-free", [2.0]).tolist() == [[2] * 13]


def test_a_chain_longer_than_the_stack_allows():
    model = narmaxc.parse(chain(150, "u[k] + e[k]", "V + 1") + "\ny[k] = v150[k]^2" + NOISE)
    run = Interpreter(lowering.lowered(programs.derived_simulation(model, "l-stable", 0).program), float, [])
    for outputs in (run.call(STEP, u=[1.0]), Reference(model, "l-stable", 0).step([1.0])):
        assert outputs[-1] == pytest.approx(151**2 + 0.01, abs=1e-9)


@pytest.mark.parametrize("following", ["V^2", "V + V^2"])
def test_a_noise_to_an_enormous_power_is_refused(following, monkeypatch):
    monkeypatch.setattr(limits, "OPERATIONS", 3000)
    model = narmaxc.parse(chain(30, "u[k]*e[k]", following) + NOISE)
    with pytest.raises(narmaxc.NarmaxError, match="no depth of this method fits"):
        narmaxc.compile(model, "l-stable")
    with pytest.warns(narmaxc.NarmaxWarning, match="the method is noise-free"):
        assert narmaxc.compile(model, backend="python").method == "noise-free"
    with pytest.raises(narmaxc.NarmaxError, match="the predictor needs"):
        narmaxc.predict(model, np.zeros(3), np.zeros((3, 31)))


def test_derive_shows_a_long_chain_of_functions_in_steps():
    assert str(narmaxc.derive(narmaxc.parse(chain(70, "u[k]", "tanh(V)")))).count("tanh(") == 70
