"""Two linear plants, and their noisy runs. Few models serve all tests, as each is built only once."""

import numpy as np

import narmaxc

A, B, C, SIGMA = 0.8, 0.5, 0.6, 0.2
ARMAX_TEXT = f"param a = {A}; y[k] = a*y[k-1] + {B}*u[k-1] + e[k] + {C}*e[k-1]; e ~ Normal(0, {SIGMA})"
ARMAX = narmaxc.parse(ARMAX_TEXT)
# A state with process noise, and two noisy sensors of it.
SENSORS = narmaxc.parse(
    """
    x[k] = 0.9*x[k-1] + u[k] + w[k]
    y[k] = x[k] + e[k]
    z[k] = 2*x[k] + 300 + v[k]
    w ~ Normal(0, 0.1); e ~ Normal(0, 0.3); v ~ Normal(0, 0.5)
    """
)


def armax_run(rows, seed=0, sigma=SIGMA):
    u, e = np.random.default_rng(seed).normal(size=(2, rows)) * [[1], [sigma]]
    y, e[0] = np.ones(rows), 0
    for k in range(1, rows):
        y[k] = A * y[k - 1] + B * u[k - 1] + e[k] + C * e[k - 1]
    return u, y


def sensors_run(rows, seed=0):
    """The input, and the columns x, y and z."""
    u, w, e, v = np.random.default_rng(seed).normal(size=(4, rows)) * [[1], [0.1], [0.3], [0.5]]
    x = u + w
    for k in range(1, rows):
        x[k] += 0.9 * x[k - 1]
    return u, np.column_stack([x, x + e, 2 * x + 300 + v])
