"""derive, predict, validate, monte_carlo and compare."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy

import narmaxc
from tests.release_0_1.recorded import (
    COUPLED,
    DATA,
    FREE,
    PARAMS,
    PLANT,
    SCORES,
    U2,
    Y2,
    U,
    Y,
    assert_close,
    assert_recorded,
)

# The gaussian method is exact for this model, so it says what Monte Carlo should find.
LINEAR = narmaxc.parse("param a = 0.2; y[k] = a*y[k-1] + u[k] + e[k]; e ~ Exponential(2)")


def test_derive():
    model = narmaxc.parse("y[k] = u[k] - y[k-1]^2/10 + e[k]; e ~ Normal(0, 1)")
    k, y, u = sympy.Symbol("k"), sympy.IndexedBase("y"), sympy.IndexedBase("u")
    expected = u[k] - ((u[k - 1] - y[k - 2] ** 2 / 10) ** 2 + 1) / 10
    by_keyword = narmaxc.derive(model=model, method="l-approx", depth=1, form="simulation", max_ops=10**6)
    for equations in (narmaxc.derive(model), narmaxc.derive(model, "l-approx", 1), by_keyword):
        assert len(equations) == len(list(equations)) == 1
        assert equations[0].lhs == y[k]
        assert sympy.expand(equations[0].rhs - expected) == 0
    assert narmaxc.derive(model, "l-approx", 2)[0].rhs.has(y[k - 3])
    assert "u[k-1]" in str(by_keyword)
    assert "aligned" in by_keyword.latex()
    hermite = narmaxc.derive(model, form="hermite")
    assert hermite[0].lhs == y[k] and hermite[0].rhs.has(y[k - 1])


def test_predict():
    assert_recorded("predict", narmaxc.predict(PLANT, U, Y))
    assert_recorded("predict with options", narmaxc.predict(model=PLANT, u=U, y=Y, warmup=3, params=PARAMS))
    assert_recorded("predict coupled", narmaxc.predict(COUPLED, U2, Y2))


def test_validate():
    result = narmaxc.validate(PLANT, DATA["u"], DATA["y"])
    assert (result.method, result.depth, result.samples, result.warmup) == ("l-stable", 1, 38, 2)
    assert_recorded("validate", [getattr(result.outputs["y"], name) for name in SCORES])
    assert all(isinstance(note, str) for note in result.notes)
    assert "l-stable" in str(result)


def test_validate_by_keyword():
    options = {"method": "l-approx", "depth": 2, "warmup": 4, "params": PARAMS, "max_ops": 10**6}
    result = narmaxc.validate(model=PLANT, u=DATA["u"], y=DATA["y"], **options)
    assert (result.method, result.depth, result.samples, result.warmup) == ("l-approx", 2, 36, 4)
    assert_recorded("validate with options", [getattr(result.outputs["y"], name) for name in SCORES])


def test_monte_carlo():
    result = narmaxc.monte_carlo(LINEAR, U, 40_000, 7, Y[:1], 1, params={"a": 0.6})
    exact = narmaxc.compile(LINEAR, "gaussian", backend="python")
    mean, std = exact.simulate(U, Y[:1], {"a": 0.6}, return_std=True)
    assert (result.runs, result.escaped) == (40_000, 0)
    np.testing.assert_allclose(result.mean, mean, atol=0.02)  # six standard errors
    np.testing.assert_allclose(result.std, std, rtol=0.05, atol=1e-9)
    np.testing.assert_allclose(result.stderr, std / 200, rtol=0.05, atol=1e-9)

    options = {"model": LINEAR, "u": U, "runs": 40_000, "y0": Y[:1], "params": {"a": 0.6}}
    assert_close(narmaxc.monte_carlo(**options, seed=7, threads=2).mean, result.mean)
    with ThreadPoolExecutor(2) as pool:
        assert_close(narmaxc.monte_carlo(**options, seed=7, executor=pool).mean, result.mean)
    assert not np.array_equal(narmaxc.monte_carlo(**options, seed=8).mean, result.mean)


def test_monte_carlo_defaults():
    result = narmaxc.monte_carlo(LINEAR, U)
    assert result.runs == 10_000
    assert_close(result.mean, narmaxc.monte_carlo(LINEAR, U, seed=0).mean)


def test_compare():
    options = {"y0": Y[:1], "params": {"a": 0.5}, "runs": 16_000, "seed": 1, "max_cost": 30}
    result = narmaxc.compare(LINEAR, DATA["u"], tolerance=0.05, **options)
    assert (result.good_enough, result.correction_matters) == (True, True)
    assert (result.escaped, result.tolerance) == (0, 0.05)
    assert result.runs == pytest.approx(16_000, rel=0.1)
    assert result.noise_std == pytest.approx(0.5 / np.sqrt(1 - 0.5**2), rel=0.1)
    assert 0 < result.sampling_error < 0.02
    assert isinstance(result.input, str) and result.method in str(result)

    rows = {(row.method, row.depth): row for row in result.rows}
    chosen, noise_free = rows[result.method, result.depth], rows["noise-free", 0]
    assert chosen.share < 0.05 and 0 < chosen.ops <= 30 and chosen.state_bytes > 0
    assert noise_free.distance == pytest.approx(0.5 / (1 - 0.5), rel=0.15)
    assert noise_free.share == pytest.approx(noise_free.distance / result.noise_std, rel=0.05)
    assert not noise_free.within_sampling_error and isinstance(noise_free.note, str)


def test_compare_with_no_data():
    result = narmaxc.compare(model=FREE, u=None, samples=20, runs=2000, tolerance=0.5, max_cost=8)
    assert (result.method, result.depth, result.correction_matters) == ("noise-free", 0, False)
