"""The models and data of this folder, and the numbers that release 0.1 gave for them."""

import json
from pathlib import Path

import numpy as np

import narmaxc

HERE = Path(__file__).parent
RECORDED = json.loads((HERE / "recorded.json").read_text())
TOLERANCE = {"float64": 1e-9, "float32": 1e-4}

PLANT, COUPLED, FREE = (narmaxc.load(HERE / f"{name}.narmax") for name in ("plant", "coupled", "free"))
DATA = np.genfromtxt(HERE / "data.csv", delimiter=",", names=True)

# Most runs take the first eight rows, start from the first two, and set one parameter.
U, Y = DATA["u"][:8], DATA["y"][:8]
U2 = np.column_stack([DATA["valve"], DATA["heat"]])[:8]
Y2 = np.column_stack([DATA["level"], DATA["flow"]])[:8]
PARAMS, PARAMS2 = {"a": -0.15}, {"gain": 0.7}

SCORES = (
    *("one_step_rmse", "one_step_fit", "free_run_rmse", "free_run_fit", "noise_free_rmse", "coverage"),
    *("residual_mean", "residual_std", "residual_kurtosis", "declared_std", "declared_kurtosis", "whiteness"),
)


def assert_close(actual, expected, dtype="float64"):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=TOLERANCE[dtype], atol=TOLERANCE[dtype])


def assert_recorded(name, actual, dtype="float64"):
    assert_close(actual, RECORDED[name], dtype)
