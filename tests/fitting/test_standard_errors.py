"""Standard errors against the scatter that is known for a linear plant, and what the data cannot tell."""

import numpy as np
import pytest
from scipy.linalg import toeplitz

import narmaxc
from tests.fitting.truths import first_order, noisy, run, says, values


def true_scatter(inputs, a, process, sensor, is_measured=slice(None)):
    """The least-squares estimate is linear in small noises. Its derivatives are taken by differences."""
    truth, first, normal, middle = np.array([a, 0.4, 0.1]), 0.1 / (1 - a), 0, 0
    for u in inputs:
        ends = [run(u, first, *(truth + step)) - run(u, first, *(truth - step)) for step in 1e-7 * np.eye(3)]
        slopes = np.zeros((3, len(u)))
        slopes[:, is_measured] = np.array(ends)[:, is_measured] / 2e-7
        responses = slopes @ np.tril(toeplitz(a ** np.arange(len(u))))
        by_noise = np.c_[process * responses[:, 1:], sensor * slopes[:, 1:], sensor * responses[:, 0]]
        normal, middle = normal + slopes @ slopes.T, middle + by_noise @ by_noise.T
    inverse = np.linalg.inv(normal)
    return np.sqrt(np.diag(inverse @ middle @ inverse))


@pytest.mark.parametrize(
    ("experiments", "rows", "a", "process", "sensor", "every"),
    [
        pytest.param(1, 600, 0.8, 0, 0.1, 1, id="white"),
        pytest.param(1, 1500, 0.9, 0.1, 0, 1, id="correlated"),
        pytest.param(1, 1000, 0.995, 0, 0.1, 1, id="a slow pole remembers the noise in its start"),
        pytest.param(8, 150, 0.8, 0.1, 0.05, 1, id="experiments"),
        pytest.param(1, 1200, 0.8, 0.1, 0.05, 3, id="missing"),
    ],
)
def test_they_match_the_true_scatter(experiments, rows, a, process, sensor, every):
    found, is_measured = [], np.arange(rows) % every == 0
    for trial in range(4):
        pairs = [noisy(rows, [trial, n], a, process, sensor, input_seed=n) for n in range(experiments)]
        inputs, outputs = [u for u, _ in pairs], [np.where(is_measured, y, np.nan) for _, y in pairs]
        result = narmaxc.fit(first_order(a, 0.4, 0.1), inputs, outputs, holdout=0)
        assert not any("correlated" in note for note in result.notes)
        found.append(list(result.stderr.values()))
    expected = true_scatter(inputs, a, process, sensor, is_measured)
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(found), axis=0)), expected, rtol=0.25)


def test_a_pole_that_only_a_few_rows_of_a_step_response_show():
    u, w = np.repeat([0.0, 1], 1000), np.random.default_rng(0).normal(size=2000)
    result = narmaxc.fit(first_order(), u, run(u, 0.25, 0.6, 0.4, 0.1) + 0.02 * w, holdout=0)
    np.testing.assert_allclose(list(result.stderr.values()), true_scatter([u], 0.6, 0, 0.02), rtol=0.3)


def test_a_drift_as_long_as_the_data_is_noted_also_in_the_file():
    u, y = noisy(600, 0)
    result = narmaxc.fit(first_order(noise="Normal(0, 1)"), u, y + 0.3 * np.sin(np.arange(600) / 70))
    assert any("standard errors may be too small" in note for note in result.notes)
    assert says(result, "few independent errors")


def test_a_constant_input_cannot_be_told_from_a_constant_term():
    u, w = np.full(200, 0.3), np.random.default_rng(0).normal(size=200)
    result = narmaxc.fit(first_order(), u, run(u, 5, 0.9, 0.4, 0.1) + 0.01 * w, holdout=0)
    assert result.confounded == (("b", "c"),) and result.stderr["b"] == result.stderr["c"] == np.inf
    assert abs(result.params["a"] - 0.9) < 3 * result.stderr["a"] < 0.01


def test_an_input_that_is_zero_leaves_its_gain_alone():
    u, w = np.zeros(200), np.random.default_rng(0).normal(size=200)
    result = narmaxc.fit(first_order(), u, run(u, 5, 0.9, 0.4, 0.1) + 0.01 * w)
    assert result.confounded == (("b",),) and (result.params["b"], result.stderr["b"]) == (1, np.inf)


@pytest.mark.parametrize("pole", [0.5, 0.9999])
def test_a_product_and_the_square_of_a_two_level_input_are_two_groups(pole):
    lines = [
        f"param {name} = {value}" for name, value in zip("abcdf", (pole, 0.3, 0.7, 0.01, 0), strict=True)
    ]
    model = narmaxc.parse("\n".join([*lines, "y[k] = a*y[k-1] + b*c*u[k-1] + d*u[k-1]^2 + f"]))
    draws, w = np.random.default_rng(0).normal(size=(2, 5000))
    u = 0.3 * np.sign(draws)
    result = narmaxc.fit(model, u, run(u, 0, pole, 0.2, 0.001) + 0.01 * w, holdout=0)
    assert result.confounded == (("b", "c"), ("d", "f")) and result.stderr["a"] < 0.01


def test_a_direction_that_is_weak_but_real_is_not_named():
    """About this offset, the effects of a and c differ by a part in 1e11."""
    u, w = np.random.default_rng(0).normal(size=(2, 1000))
    y = run(u, 0, 0.5, 0.4) + 0.05 * w
    near, far = (narmaxc.fit(first_order(0.5, 0.4, x / 2), u, y + x, holdout=0) for x in (0, 2.0**35))
    assert far.confounded == ()
    np.testing.assert_allclose(
        [far.stderr[name] for name in "ab"], [near.stderr[name] for name in "ab"], rtol=0.2
    )
    np.testing.assert_allclose(values(far)[:2], [0.5, 0.4], atol=0.01)
