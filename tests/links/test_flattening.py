"""A chain gives the result of the equation that it flattens to."""

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import narmaxc
from narmaxc._driver import programs
from narmaxc._frontend.poles import spurious_radius
from narmaxc._frontend.structure import Structure
from narmaxc._program.interpreter import Interpreter
from narmaxc._program.program import INPUTS, NOISES, STEP
from narmaxc._reference.predictor import ReferencePredictor
from tests.links.chains import pair, random_chain
from tests.support import sized

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(spurious pole|can be solved for|is in no equation|never used)"
)

NOISE = "\ne ~ Normal(0.1, 0.3)\nw ~ Exponential(3)"
U = np.random.default_rng(0).uniform(-1, 1, 8)
GIVEN = dict(zip("vxy", np.random.default_rng(1).uniform(-1, 1, (3, 8)), strict=True))
METHODS = [("noise-free", 0), ("truncated", 1), ("l-approx", 1), ("l-stable", 1), ("gaussian", 0)]


def given(model, rows=8):
    return np.column_stack([GIVEN[name][:rows] for name in model.outputs])


def run(model, method, depth, rows=0, backend="python"):
    """For each output, its mean, and under gaussian its standard deviation."""
    simulator = narmaxc.compile(model, method, depth, backend=backend)
    params = dict.fromkeys(model.params, 0.4)
    results = simulator.simulate(U, given(model, rows), params, return_std=method == "gaussian")
    return dict(zip(model.outputs, np.reshape(results, (-1, len(model.outputs))).T, strict=True))


def check(chain, flat, method, depth, rows=0):
    expected = run(flat, method, depth, rows)
    for backend in ("python", "reference"):
        found = run(chain, method, depth, rows, backend)
        for name, values in expected.items():
            assert_allclose(found[name], values, rtol=1e-9, atol=1e-11, err_msg=f"{name} by {backend}")


@pytest.mark.parametrize("seed", range(sized(15, 5)))
def test_a_random_chain_is_its_one_equation(seed):
    """Where the inner outputs are also used with a lag, their equations stay."""
    has_lags = seed % 3 == 2
    chain, flat = pair(random_chain(seed, has_lags), keep=None if has_lags else ["y"])
    check(chain, flat, *METHODS[seed % 5], rows=seed % 4)


@pytest.mark.parametrize(("method", "depth"), [("l-stable", 2), ("gaussian", 0), ("gaussian", 1)])
def test_links_that_share_a_noise_and_several_past_outputs(method, depth):
    text = "y[k] = 0.3*x[k]*v[k] + e[k]\nv[k] = x[k] + 0.5*e[k]\nx[k] = 0.5*y[k-2] - 0.3*y[k-3] + u[k] + e[k]"
    check(*pair(text + NOISE, keep=["y"]), method, depth, rows=1)


@pytest.mark.parametrize(
    ("link", "term"),
    [
        ("w[k-1] + y[k-1]", "v[k]^3"),  # the power stands both alone and beside an output
        ("w[k-1]^3", "v[k]*y[k-1]"),  # alone in its line, but not once flattened
        ("u[k] + e[k]", "v[k]*w[k-1]^3"),  # beside an output that is no past one
        ("w[k-1]", "v[k]*w[k-1]^2"),
        ("w[k-1]", "tanh(v[k]^2)"),
    ],
)
def test_gaussian_finds_the_powers_of_a_lagged_noise_through_links(link, term):
    text = f"v[k] = {link}\ny[k] = 0.5*y[k-1] + 0.1*{term} + u[k] + e[k]"
    check(*pair(text + NOISE, keep=["y"]), "gaussian", 0)


def test_a_wiener_model_has_its_exact_mean_and_variance():
    """For a normal x of mean m and variance v, x^2 has the mean m^2 + v and variance 4 m^2 v + 2 v^2."""
    model = narmaxc.parse("y[k] = x[k]^2\nx[k] = 0.9*x[k-1] - 0.4*x[k-2] + u[k] + e[k]\ne ~ Normal(0, 0.5)")
    response = [1, 0.9]
    while len(response) < len(U):
        response.append(0.9 * response[-1] - 0.4 * response[-2])
    m, v = np.convolve(U, response)[: len(U)], 0.25 * np.cumsum(np.square(response))
    assert_allclose(run(model, "gaussian", 0)["y"], np.r_[m**2 + v, np.sqrt(4 * m**2 * v + 2 * v**2)])


def test_a_link_with_a_lag_is_a_past_output():
    """Its square is exact once the depth reaches it, and under gaussian if it is normal."""
    model = narmaxc.parse("v[k] = u[k] + e[k]\ny[k] = v[k-1]^2 + v[k]\ne ~ Normal(0, 0.5)")
    point_tail = U[:-1] ** 2 + U[1:]
    assert_allclose(run(model, "l-stable", 0)["y"][1:], point_tail)
    assert_allclose(run(model, "l-stable", 1)["y"][1:], point_tail + 0.25)
    assert_allclose(run(model, "gaussian", 0)["y"][1 : len(U)], point_tail + 0.25)


@pytest.mark.parametrize(
    "text",
    [
        "v[k] = u[k] + e[k]\ny[k] = 0.5*y[k-2] + v[k]^2",
        "v[k] = u[k] + e[k-1]\ny[k] = 0.5*y[k-2] + v[k]^2",
        "v[k] = u[k]^2\ny[k] = v[k]*y[k-2] + v[k]^3 + e[k]",
        "v[k] = e[k]\ny[k] = v[k]*y[k-2] + u[k]",
        "v[k] = 1.6*y[k-1] + 1\ny[k] = 0.5*v[k]^2 - 0.8*y[k-2] + e[k]",
        "y[k] = v[k] + e[k]\nv[k] = 1.6*y[k-1] - 0.8*y[k-2] + u[k]",
    ],
)
def test_what_is_said_of_a_chain_is_what_is_said_of_its_equation(text):
    def facts(model):
        structure = Structure(model)
        exact = structure.mean_is_exact, structure.variance_is_exact
        is_unbiased = structure.mean_is_exact and structure.noise_averages_to_zero
        return *exact, is_unbiased, structure.escape_lag, round(spurious_radius(structure, 1), 9)

    chain, flat = pair(text + "\ne ~ Normal(0, 0.3)", keep=["y"])
    assert facts(chain) == facts(flat)


@pytest.mark.parametrize("seed", range(1, 3))
def test_the_predictor_averages_a_link_and_does_not_look_at_its_measurement(seed):
    chain, flat = pair(random_chain(seed, lagged_links=True))
    measured, expected = given(chain), narmaxc.predict(flat, U, given(flat))
    assert_allclose(narmaxc.predict(chain, U, measured), expected)
    reference, start = ReferencePredictor(chain, {}), chain.max_lag
    for row in zip(U[:start], measured, strict=False):
        reference.observe(*row)
    assert_allclose(
        [reference.step(*row) for row in zip(U[start:], measured[start:], strict=True)], expected[start:]
    )


def test_the_noisy_model_of_monte_carlo_gives_the_same_run():
    noises, results = np.random.default_rng(2).normal(size=(8, 2)).tolist(), []
    for model in pair(random_chain(1, lagged_links=True)):
        noisy = Interpreter(programs.noisy(model), float, [0.4])
        results.append(
            [noisy.call(STEP, **{INPUTS: [u], NOISES: row}) for u, row in zip(U, noises, strict=True)]
        )
    assert_allclose(*results, rtol=1e-9)


@pytest.mark.parametrize("options", [{"method": "gaussian"}, {"form": "hermite"}])
def test_derive_shows_the_same_equation(options):
    text = "y[k] = 0.5*y[k-1] + v[k]^2\nv[k] = u[k]^2 + e[k]\ne ~ Normal(0, 0.5)"
    chain, flat = (narmaxc.derive(model, **options)[0] for model in pair(text, keep=["y"]))
    assert sympy.expand(chain.rhs - flat.rhs) == 0


def test_the_hermite_form_finds_noise_inside_a_function_through_a_link():
    with pytest.raises(narmaxc.NarmaxError, match="noise inside a function"):
        narmaxc.derive(narmaxc.parse("y[k] = tanh(v[k])\nv[k] = e[k]\ne ~ Normal(0, 1)"), form="hermite")
