"""Noisy runs that are kept whole."""

import numpy as np
import pytest

import narmaxc
from narmaxc import DivergenceError, NarmaxError, NarmaxWarning, sample
from narmaxc._driver import loading
from narmaxc._model.distributions import FAMILIES
from narmaxc._runtime import noisy_runs
from tests.support import need_module

# Two outputs show the noises, so that a run can be worked out again by hand. z has a link to y.
PLANT = narmaxc.parse("""
param a = 0.5; param level = 0.1
y[k] = a*y[k-1] - 0.2*tanh(z[k-2]) + u[k-1]*(1 + w[k-1]) + e[k] + 0.4*e[k-2]^2
z[k] = y[k]*(y[k] > 0.2) + 0.3*v[k]
shown_e[k] = e[k]; shown_w[k] = w[k]
e ~ Normal(0, level); w ~ Uniform(-0.1, 0.3)
""")
U = np.random.default_rng(0).normal(size=(40, 2))
ROOT = narmaxc.parse("param a = 0; y[k] = a*y[k-1]^2 + sqrt(u[k] + e[k]); e ~ Normal(0, 1)")
LAWS = {
    "Normal(1, var=4)": ("norm", 1, 2),
    "Uniform(-1, 3)": ("uniform", -1, 4),
    "Laplace(1, 2)": ("laplace", 1, 2),
    "Exponential(4)": ("expon", 0, 0.25),
    "Gamma(0.7, rate=2)": ("gamma", 0.7, 0, 0.5),
    "Beta(2, 5)": ("beta", 2, 5),
    "StudentT(3, 1, 2)": ("t", 3, 1, 2),
    "Poisson(3.5)": ("poisson", 3.5),
    "Bernoulli(0.2)": ("bernoulli", 0.2),
}
NOISES = narmaxc.parse("\n".join(f"y{i}[k] = e{i}[k]; e{i} ~ {law}" for i, law in enumerate(LAWS)))


@pytest.fixture(params=["c", "python"])
def with_or_without_a_compiler(request, monkeypatch):
    if request.param == "python":

        def no_compiler(*_):
            raise noisy_runs.NoCompilerError("no C compiler")

        monkeypatch.setattr(noisy_runs.Kernel, "of", no_compiler)
        monkeypatch.setattr(loading, "_noisy_runs", loading._noisy_runs.__wrapped__)


def test_each_run_follows_the_equations(with_or_without_a_compiler):
    y0 = [[1, 2, 0, 0], [-1, 0.5, 0, 0]]
    runs = sample(PLANT, U, 3, y0=y0, params={"a": -0.7, "level": 0.5})
    assert runs.shape == (3, 40, 4) and 0.4 < runs[:, 2:, 2].std() < 0.6
    for run in runs:
        (u, v), (y, z), (e, w) = U.T, np.pad(np.array(y0)[:, :2], ((0, 38), (0, 0))).T, run[:, 2:].T
        for k in range(2, 40):
            y[k] = -0.7 * y[k - 1] - 0.2 * np.tanh(z[k - 2]) + u[k - 1] * (1 + w[k - 1])
            y[k] += e[k] + 0.4 * e[k - 2] ** 2
            z[k] = y[k] * (y[k] > 0.2) + 0.3 * v[k]
        np.testing.assert_allclose(run[:, :2].T, [y, z], atol=1e-12)


def test_a_slow_plant_with_a_large_offset_keeps_its_digits():
    model = narmaxc.parse(
        "y[k] = 1e6 + 0.9999*(y[k-1] - 1e6) - 0.01*(y[k-1] - 1e6)^3 + e[k]; n[k] = e[k]; e ~ Normal(0, 0.01)"
    )
    y, noise = sample(model, 500, y0=[[1e6, 0]]).T
    x = [0.0]
    for e in noise[1:]:
        x.append(0.9999 * x[-1] - 0.01 * x[-1] ** 3 + e)
    np.testing.assert_allclose(y - 1e6, x, atol=1e-8)


def test_the_runs_have_the_statistics_of_monte_carlo():
    runs, truth = sample(PLANT, U, 20_000), narmaxc.monte_carlo(PLANT, U, 200_000)
    assert np.all(np.abs(runs.mean(axis=0) - truth.mean) < 4.5 * truth.std / np.sqrt(18_000) + 1e-12)
    np.testing.assert_allclose(runs.std(axis=0)[:, [0, 2, 3]], truth.std[:, [0, 2, 3]], rtol=0.03)


def test_every_noise_has_its_distribution_and_is_white_and_independent():
    stats = need_module("scipy.stats")
    assert {law.partition("(")[0] for law in LAWS} == set(FAMILIES) - {"Moments"}
    runs = sample(NOISES, 200, 200)
    for values, (name, *arguments) in zip(runs.reshape(-1, len(LAWS)).T, LAWS.values(), strict=True):
        law = getattr(stats, name)(*arguments)
        points = law.ppf(np.linspace(0.01, 0.99, 30))
        assert np.abs((values[:, None] <= points).mean(axis=0) - law.cdf(points)).max() < 0.01, name
    neighbours = np.concatenate([runs[1:, 1:], runs[1:, :-1], runs[:-1, 1:]], axis=2).reshape(199**2, -1)
    assert np.abs(np.corrcoef(neighbours.T) - np.eye(27)).max() < 0.025


@pytest.mark.parametrize(("model", "u"), [(PLANT, U), (NOISES, 33)])
def test_a_run_depends_on_the_seed_and_not_on_how_many_there_are(model, u, monkeypatch):
    many = sample(model, u, 37, seed=5)
    monkeypatch.setattr(noisy_runs, "_VALUES_AT_ONCE", 2000)
    np.testing.assert_array_equal(sample(model, u, 20, seed=5), many[:20])
    np.testing.assert_array_equal(sample(model, u, seed=5), many[0])
    assert sample(model, u, 1).shape == many[:1].shape
    assert len(np.unique([*many[:, -1, 0], *sample(model, u, 37, seed=6)[:, -1, 0]])) == 74


def test_one_run_that_fails_is_an_error_that_names_the_cause(with_or_without_a_compiler):
    u = np.where(np.arange(30) == 17, -50.0, 50.0)
    with pytest.raises(
        DivergenceError, match=r"sqrt\(u\[k\] \+ e\[k\]\).* is -\d\d.* at sample 17"
    ) as caught:
        sample(ROOT, u)
    np.testing.assert_array_equal(caught.value.outputs, sample(ROOT, u[:17]))
    with pytest.raises(DivergenceError, match="stopped being finite at sample 9"):
        sample(ROOT, np.abs(u), params={"a": 1})


def test_of_several_runs_those_that_fail_are_nan_from_there_on_and_counted(with_or_without_a_compiler):
    # The same seed gives the same noise, which a large input lets one read off.
    noise = sample(ROOT, np.full(30, 100.0), 50) ** 2 - 100
    has_failed = np.maximum.accumulate(noise < -2.2, axis=1)
    lost, first = has_failed[:, -1].sum(), has_failed[:, -1].argmax()
    with pytest.warns(NarmaxWarning, match=f"^{lost} of 50 runs .* run {first}, .*sqrt") as caught:
        runs = sample(ROOT, np.full(30, 2.2), 50)
    assert len(caught) == 1 and 0 < lost < 50
    np.testing.assert_array_equal(np.isnan(runs), has_failed)


@pytest.mark.parametrize(
    ("model", "arguments", "words"),
    [
        (ROOT, {"runs": 0}, "runs must be a whole number of 1 or more"),
        (ROOT, {"seed": None}, "seed must be a whole number"),
        (ROOT, {"runs": 10**9}, "over the limit of 1,000,000,000 values"),
        (ROOT, {"u": [1, np.nan]}, "finite|NaN|nan"),
        (PLANT, {"u": U, "params": {"level": -1}}, "cannot be negative"),
        (narmaxc.parse("y[k] = u[k] + e[k]; e ~ Moments(0, 1)"), {}, "moments only"),
        ("y[k] = u[k]", {}, "expected a Model"),
    ],
)
def test_refusals(model, arguments, words):
    with pytest.raises(NarmaxError, match=words):
        sample(model, **{"u": [9, 9], **arguments})
