"""Model files open and mean what they meant, and each way to make a Model works."""

import copy
import pickle

import numpy as np
import pytest
import sympy
import sympy.stats

import narmaxc
from tests.release_0_1.recorded import COUPLED, FREE, HERE, PLANT, assert_close, assert_recorded

NAMES = """DivergenceError Model NarmaxError NarmaxWarning Simulator __version__ compare compile derive
from_fastcan from_sympy from_sysidentpy generate load monte_carlo parse predict validate"""


def test_the_public_names():
    assert set(NAMES.split()) <= set(narmaxc.__all__)
    assert [int(part) for part in narmaxc.__version__.split(".")[:2]] >= [0, 1]


def test_a_models_attributes():
    assert isinstance(COUPLED, narmaxc.Model)
    assert (COUPLED.name, COUPLED.max_lag, COUPLED.params) == ("coupled", 2, {"leak": 0.2, "gain": 0.5})
    assert COUPLED.inputs == ("valve", "heat")
    assert (COUPLED.outputs, COUPLED.noises) == (("level", "flow"), ("w", "v"))
    assert (FREE.inputs, FREE.params) == ((), {})
    with pytest.raises(AttributeError):
        COUPLED.name = "other"


def test_parse_load_and_save(tmp_path):
    text = (HERE / "plant.narmax").read_text()
    assert narmaxc.parse(text) == narmaxc.parse(text=text) == narmaxc.parse(str(PLANT)) == PLANT != FREE
    assert narmaxc.parse(text).name == "model"
    PLANT.save(tmp_path / "first.narmax")
    PLANT.save(path=str(tmp_path / "second.narmax"))
    assert (tmp_path / "first.narmax").read_text() == text
    assert narmaxc.load(path=str(tmp_path / "second.narmax")) == PLANT


def test_a_model_is_pickled_copied_and_hashed():
    twins = [pickle.loads(pickle.dumps(PLANT)), copy.copy(PLANT), copy.deepcopy(PLANT)]
    assert {PLANT, *twins} == {PLANT}
    assert {twin.name for twin in twins} == {"plant"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_each_encoding(tmp_path, encoding):
    (tmp_path / "old.narmax").write_bytes("# 20 °C\r\ny[k] = 2·u[k]²\r\n".encode(encoding))
    assert narmaxc.load(tmp_path / "old.narmax") == narmaxc.parse("y[k] = 2*u[k]^2")


@pytest.mark.parametrize("method", ["noise-free", "l-stable"])
def test_the_whole_language(method):
    model = narmaxc.load(HERE.parent / "language" / "release_0_1.narmax")
    u = np.linspace(0.01, 0.18, 18).reshape(3, 6)
    assert_recorded(f"language {method}", narmaxc.compile(model, method, backend="python").simulate(u))


@pytest.mark.parametrize(
    ("noise", "mean", "variance"),
    [
        ("Normal(mean=1, std=2)", 1, 4),
        ("Normal(1, var=2)", 1, 2),
        ("Uniform(low=-1, high=5)", 2, 3),
        ("Laplace(mean=1, scale=2)", 1, 8),
        ("Exponential(rate=2)", 0.5, 0.25),
        ("Exponential(scale=2)", 2, 4),
        ("Gamma(shape=2, scale=3)", 6, 18),
        ("Gamma(2, rate=4)", 0.5, 0.125),
        ("Beta(a=1, b=3)", 0.25, 0.0375),
        ("Poisson(rate=2)", 2, 2),
        ("Bernoulli(p=0.25)", 0.25, 0.1875),
        ("StudentT(dof=6, mean=1, scale=2)", 1, 6),
        ("Moments(0.5, 1, 0, 3)", 0.5, 0.75),
    ],
)
def test_each_distribution(noise, mean, variance):
    simulator = narmaxc.compile(narmaxc.parse(f"y[k] = w[k]; w ~ {noise}"), "gaussian", backend="python")
    y, std = simulator.simulate(1, return_std=True)
    assert_close([y[0], std[0] ** 2], [mean, variance])


def test_an_undeclared_noise_is_standard_normal_with_a_warning():
    with pytest.warns(narmaxc.NarmaxWarning):
        model = narmaxc.parse("y[k] = u[k] + e[k]")
    assert model == narmaxc.parse("y[k] = u[k] + e[k]; e ~ Normal(0, 1)")
    assert issubclass(narmaxc.NarmaxWarning, UserWarning)


def test_from_sympy():
    k, a = sympy.symbols("k a")
    y, u, v, e, w, d = sympy.symbols("y u v e w d", cls=sympy.IndexedBase)
    z = sympy.Function("z")
    equations = [sympy.Eq(y[k], u[k] + a * v[k - 1] + e[k]), sympy.Eq(z(k), z(k - 1) / 2 + w[k] + d[k])]
    noise = {e: 0.5, w: "Uniform(-1, 1)", d: sympy.stats.Normal("d", 1, 2)}
    expected = narmaxc.parse(
        "param a = 0.25; input v, u; y[k] = u[k] + a*v[k-1] + e[k]; z[k] = z[k-1]/2 + w[k] + d[k]\n"
        "e ~ Normal(0, 0.5); w ~ Uniform(-1, 1); d ~ Normal(1, 2)"
    )
    assert narmaxc.from_sympy(equations, noise, {a: 0.25}, [v, u]) == expected
    by_keyword = narmaxc.from_sympy(equations=equations, noise=noise, params={a: 0.25}, inputs=["v", "u"])
    assert by_keyword == expected
    assert narmaxc.from_sympy(sympy.Eq(y[k], 2 * u[k])) == narmaxc.parse("y[k] = 2*u[k]")
