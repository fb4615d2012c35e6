"""The filter in float32, on plants that a covariance in that type would not survive."""

from fractions import Fraction

import numpy as np
import pytest

import narmaxc
from tests.slow_plants import low_pass, model_text, true_std
from tests.support import sized

SENSOR = "y[k] = x[k] + v[k]\nv ~ Normal(0, 0.05)"


def slow_plant(family, order, cutoff, offset=0, output="x"):
    """Its noise moves the output about as a white input of that size would."""
    b, a = low_pass(family, order, cutoff)
    gain = float(sum(map(Fraction, a)))
    return model_text(b, a, f"+ {offset * gain!r}", f"Normal(0, {gain:.2g})", output), a, float(f"{gain:.2g}")


@pytest.mark.parametrize(
    ("plant", "offset", "samples"),
    sized(
        [(("butterworth", 4, 0.002), 0, 10_000_000), (("elliptic", 6, 0.01), 300, 200_000)],
        [(("butterworth", 4, 0.002), 300, 500_000)],
    ),
)
def test_the_covariance_stays_right_over_a_long_run_with_gaps(plant, offset, samples):
    model = narmaxc.parse(slow_plant(*plant, offset)[0] + SENSOR)
    narrow, wide = (
        narmaxc.compile(model, dtype=dtype).stream(filter=True) for dtype in ("float32", "float64")
    )
    for stream in (narrow, wide) * model.max_lag:
        stream.observe(0.0, [offset, offset])
    random, rows = np.random.default_rng(0), 100_000
    u, y = np.repeat(random.uniform(-1, 1, 50), rows // 50)[:, None], np.full((rows, 2), np.nan)
    y[:, 1] = np.float32(offset + u[:, 0] + random.normal(0, 0.05, rows))
    y[random.random(rows) < 0.1] = y[50_000:55_000] = np.nan
    # The filter forgets its start within one piece, so float64 need not run them all.
    for _ in range(2):
        true_mean, true_std, _ = wide._follow(u, y)
    narrow._follow(u, y)
    for _ in range(samples // rows - 1):
        mean, std, _ = narrow._follow(u, y)
        assert np.abs(std / true_std - 1).max() < 2e-4
        assert np.abs(mean - true_mean).max() < 1e-4


def test_exact_measurements_after_a_long_gap_take_the_variance_down_to_that_of_the_noise():
    text, a, sigma = slow_plant("butterworth", 3, 0.02, output="y")
    stream = narmaxc.compile(narmaxc.parse(text), dtype="float32").stream(filter=True)
    y = np.concatenate([np.full(500, np.nan), np.zeros(10), np.full(100, np.nan)])[:, None]
    _, std, _ = stream._follow(np.zeros_like(y), y)
    free = true_std([1], a, sigma, 500)
    np.testing.assert_allclose(std[:500, 0], free, rtol=1e-4)
    np.testing.assert_allclose(std[503:510, 0], sigma, rtol=1e-4)
    np.testing.assert_allclose(std[510:, 0], free[:100], rtol=1e-4)


def test_a_noise_below_the_rounding_of_the_measurements_gets_a_warning():
    model = narmaxc.parse("y[k] = 1000 + 0.5*(y[k-1] - 1000) + u[k] + e[k]\ne ~ Normal(0, 1e-5)")
    with pytest.warns(narmaxc.NarmaxWarning, match="float32 rounds a measurement of y by more than"):
        narmaxc.compile(model, dtype="float32").stream(filter=True)
