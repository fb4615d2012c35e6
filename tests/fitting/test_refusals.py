"""What cannot be fitted is refused in words."""

import numpy as np
import pytest

import narmaxc
from tests.fitting.first_order import START, measured

U, Y = measured()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": "plant.narmax"}, "expected a Model"),
        ({"u": np.where(np.arange(400) == 7, np.nan, U)}, "every input must be finite"),
        ({"y": np.where(np.arange(400) == 7, np.inf, Y)}, "inf"),
        ({"y": np.full(400, np.nan)}, "no measurement"),
        ({"y": Y[:-1]}, "399"),
        ({"u": U[:2], "y": Y[:2]}, "2 unknowns, .* is only 1"),
        ({"warmup": 400}, "leaves none"),
        ({"warmup": -1}, "whole number"),
        ({"holdout": 25}, "a share from 0 to 0.9"),
        ({"holdout": np.nan}, "a share from 0 to 0.9"),
        ({"holdout": None}, "a share from 0 to 0.9"),
        ({"error": "predict"}, "did you mean prediction"),
        ({"error": "prediction", "method": "gaussian"}, "has no method"),
        ({"method": "gausian"}, "did you mean gaussian"),
        ({"free": ["c"]}, "named c"),
    ],
)
def test_bad_arguments(changes, words):
    with pytest.raises(narmaxc.NarmaxError, match=words):
        narmaxc.fit(**{"model": narmaxc.parse(START), "u": U, "y": Y, **changes})


def test_a_start_with_no_value_for_a_single_step_names_the_term():
    with pytest.raises(narmaxc.NarmaxError, match=r"cannot start.* sqrt\(y\[k-1\] - 5\).* is -5 at sample 1"):
        narmaxc.fit(narmaxc.parse("y[k] = 2*sqrt(y[k-1] - 5) + u[k]"), U, Y)


def test_without_a_compiler_no_other_backend_is_offered(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(narmaxc.NarmaxError, match="a fit needs one") as raised:
        narmaxc.fit(narmaxc.parse(START), U, Y)
    assert "backend" not in str(raised.value)
