"""Plants and least-squares fits that share no code with narmaxc. The tests reuse these few forms of model."""

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

import narmaxc


def first_order(a=0.5, b=1, c=0, noise="", bounds=""):
    """Without a noise there is no band to find, which is quicker."""
    text = f"param a = {a} {bounds}\nparam b = {b}\nparam c = {c}\ny[k] = a*y[k-1] + b*u[k-1] + c"
    return narmaxc.parse(text + (f" + e[k]\ne ~ {noise}" if noise else ""))


def run(u, first, a, b, c=0, e=0):
    """The outputs of `first_order`."""
    drive = b * np.roll(u, 1) + c + e
    drive[0] = first
    return lfilter([1], [1, -a], drive)


def noisy(rows, seed, a=0.8, process=0.0, sensor=0.0, input_seed=None):
    """The pair (u, y) of a plant whose b is 0.4 and whose c is 0.1."""
    u, e, w = np.random.default_rng(seed).normal(size=(3, rows))
    if input_seed is not None:
        u = np.random.default_rng([input_seed, 1]).normal(size=rows)
    return u, run(u, 0.1 / (1 - a), a, 0.4, 0.1, process * e) + sensor * w


def minimum(residuals, start, **options):
    """A NaN among the residuals is left out."""
    tight = {"xtol": 1e-14, "ftol": 1e-14, "x_scale": "jac"}
    return least_squares(lambda values: np.nan_to_num(residuals(*values)), start, **tight, **options).x


def values(result):
    return np.array(list(result.params.values()))


def assert_minimum(result, expected):
    """To a small share of the standard errors, which is where a fit stops."""
    stderr = np.nan_to_num(list(result.stderr.values()))
    assert np.all(np.abs(values(result) - expected) <= 0.02 * stderr + 1e-12), (result.params, expected)
    assert np.all(stderr < 0.2 * np.maximum(np.abs(expected), 1))


def says(result, words):
    """Both in its notes and in its file."""
    file = " ".join(result.model._file_content.decode().replace("#", " ").split())
    return words in " ".join(result.notes) and words in file


def rms(errors):
    return np.sqrt(np.nanmean(np.square(errors)))
