"""identify takes a larger model only if its lead is more than chance."""

import numpy as np
import pytest

from narmaxc._data.pieces import Piece
from narmaxc._fitting.identifying.chance import repeats
from narmaxc._fitting.identifying.naming import blank_model
from narmaxc._fitting.identifying.signals import Signals
from narmaxc._fitting.identifying.standings import Standings
from narmaxc._fitting.identifying.terms import Lagged
from narmaxc._fitting.identifying.trials import Pool
from narmaxc._fitting.records import Records
from tests.support import need_module

need_module("fastcan")
BLANK, U = blank_model(["u"], ["y"]), Lagged(0, 0)
TIME = np.arange(2000) / 2000
PERIODIC, VARIED = np.sin(8 * np.pi * TIME), np.sin(8 * np.pi * TIME**2)
WHITE = np.random.default_rng(0).normal(size=2000)
DRIFT = np.sqrt(2) * np.cos(6 * np.pi * TIME)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        ([np.tile(WHITE[:310], 5) + 0.05 * WHITE[-1550:] + 1000], True),
        ([WHITE[:200], WHITE[:200]], False),
        ([WHITE[:200], WHITE[:200][::-1], np.roll(WHITE[:200], 100), np.roll(WHITE[:200][::-1], 100)], True),
        ([VARIED], False),
        ([np.sign(TIME - 0.1)], False),
    ],
)
def test_held_out_rows_that_repeat_fitted_ones_are_noticed(inputs, expected):
    assert repeats(Records(BLANK, [Piece(u[:, None], u[:, None]) for u in inputs], 0.25, 1)) is expected


@pytest.mark.parametrize(
    ("u", "noise", "share", "degree"),
    [
        (PERIODIC, DRIFT, 0.2, 1),
        (PERIODIC, DRIFT, 2, 2),
        (PERIODIC, WHITE, 0.1, 2),
        (VARIED, DRIFT, 0.1, 1),
        (VARIED, DRIFT, 0.2, 2),
        (VARIED, WHITE, 0.1, 2),
    ],
)
def test_the_lead_that_a_square_needs_depends_on_the_independent_errors(u, noise, share, degree):
    piece = Piece(u[:, None], (u + share * u**2 + 0.1 * noise)[:, None])
    pool = Pool(Signals(1, [0, 0], [1, 1], [99, 99], [], [piece]), [[(), (U,), (U, U)]], 1, 0.25)
    standings = Standings(BLANK, None)
    standings.trials = linear, square = [pool.tried([np.array([0, 1.0, last])]) for last in (0, share)]
    assert square.score < linear.score
    assert standings.finalists()[0].degree == degree
