"""Functions of noisy outputs in float32, on slow plants and large offsets."""

import numpy as np
import pytest

import narmaxc

U = np.random.default_rng(0).normal(size=1500).astype(np.float32)


@pytest.mark.parametrize(
    ("equation", "y0"),
    [
        ("0.999*y[k-1] + 0.3 - 0.01*tanh(y[k-1] - 300) + 0.1*u[k] + 50*e[k]", [300]),
        ("y[k-1] + 1 - 0.0001*y[k-1]*abs(y[k-1]) + 0.1*u[k] + 50*e[k]", [100]),
        ("1.995*y[k-1] - 0.995*y[k-2] - 0.0001*sin(y[k-1]) + 0.0003*u[k] + 0.1*e[k]", None),
    ],
)
def test_float32_keeps_the_mean_and_the_band(equation, y0):
    model = narmaxc.parse(f"y[k] = {equation}; e ~ Normal(0, 0.001)")
    (y, std), (rough, rough_std) = (
        narmaxc.compile(model, "gaussian", dtype=dtype).simulate(U, y0, return_std=True)
        for dtype in ("float64", "float32")
    )
    assert np.abs(rough - y).max() < 1e-4 * np.ptp(y)
    assert np.abs(rough_std - std).max() < 1e-4 * std.max()


def test_a_noise_too_faint_for_the_nodes_to_be_told_apart_is_warned_of():
    model = narmaxc.parse("y[k] = 0.9*y[k-1] - 0.1*atan(y[k-1]) + u[k] + e[k]; e ~ Normal(0, 1e-7)")
    with pytest.warns(narmaxc.NarmaxWarning, match="float32 is not enough.*of the standard deviation"):
        narmaxc.compile(model, "gaussian", dtype="float32")


def test_a_plant_that_rests_on_an_averaged_jump_is_not_warned_of():
    model = narmaxc.parse("y[k] = 0.8*y[k-1] - 0.2*sign(y[k-1]) + 0.3*u[k] + e[k]; e ~ Normal(0, 0.15)")
    y, true_y = (
        narmaxc.compile(model, "gaussian", **options).simulate(U[:5])
        for options in ({"dtype": "float32"}, {"backend": "reference"})
    )
    np.testing.assert_allclose(y, true_y, atol=1e-6)
