"""The measure of the manual's promise."""

from fractions import Fraction
from unittest import mock

import numpy as np

import narmaxc
from narmaxc._driver import lowering, programs
from narmaxc._program.simulation import Simulation
from tests.slow_plants import NUMERICS


def numerics(name):
    return narmaxc.load(NUMERICS / f"{name}.narmax")


def stored(values):
    """As float32 holds them, so that a truth starts from the same numbers."""
    return np.asarray(values, np.float32).astype(float)


def steps(hold, centre=0.0):
    """Three held levels, and then white noise."""
    return stored(
        centre + np.r_[np.repeat([1, -0.5, 0.3], hold), np.random.default_rng(0).normal(size=hold // 4)]
    )


def error(y, truth):
    """The largest error beyond two units in the last place, over the range, for the worst output."""
    last_place = np.spacing(np.abs(truth).astype(y.dtype)).astype(float)
    return np.max((np.abs(y - truth) - 2 * last_place).max(axis=0) / np.ptp(truth, axis=0))


def leak(a):
    """A(1), the size that a term must have to matter as much as the input does."""
    return float(sum(map(Fraction, a)))


def as_written():
    """A context in which nothing is conditioned, so that a check meets code that is really wrong."""

    def plain(derived, max_ops, real, survey):
        return Simulation(derived.origin, lowering.lowered(derived.program))

    return mock.patch.object(programs, "conditioned", plain)
