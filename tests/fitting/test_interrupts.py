"""Ctrl-C at any stage of a fit gives the best model so far."""

from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np
import pytest

import narmaxc
from narmaxc._fitting.band import Gauge
from narmaxc._fitting.objective import Objective
from narmaxc._fitting.picture import FitPicture
from narmaxc._fitting.search import Search
from narmaxc._language.tuning.opened import Opened
from tests.fitting.first_order import START, free_run, measured, press_ctrl_c

U, Y = measured()
FIT = import_module("narmaxc._fitting.fit")
pytestmark = pytest.mark.usefixtures("heeds_ctrl_c")


def interrupted_fit():
    try:
        result = narmaxc.fit(narmaxc.parse(START), U, Y)
    except KeyboardInterrupt:
        pytest.fail("the model was lost")
    assert result.stopped == "interrupted" and result.model.params == result.params
    errors = (Y - free_run(U, Y[0], **result.params))[300:]
    assert result.after.held_out["y"] == pytest.approx(np.mean(errors**2) ** 0.5)
    assert result.after.held_out["y"] < result.before.held_out["y"] / 2
    assert "interrupted" in result.model._text
    return result


def test_in_the_search_and_again_while_it_ends(monkeypatch):
    press_ctrl_c(monkeypatch, Objective, "linear", at_call=3)
    press_ctrl_c(monkeypatch, Search, "chosen", again=True)
    press_ctrl_c(monkeypatch, Opened, "fitted", again=True)
    result = interrupted_fit()
    assert result.iterations == 2 and np.isnan(result.stderr["a"])


@pytest.mark.parametrize(
    ("owner", "name", "has_level"),
    [
        (Search, "chosen", False),
        (Gauge, "__init__", False),
        (FIT, "uncertainty", True),
        (Opened, "fitted", True),
        (FitPicture, "add", True),
    ],
)
def test_after_the_search(monkeypatch, owner, name, has_level):
    press_ctrl_c(monkeypatch, owner, name)
    result = interrupted_fit()
    assert result.params == pytest.approx({"a": 0.8, "b": 0.4}, abs=0.02)
    assert result.noise["e"].after == pytest.approx(0.05 if has_level else 1, 0.3)
    assert ("noise level has not been set" in result.notes[0]) != has_level


def test_before_the_search_there_is_nothing_to_keep(monkeypatch):
    press_ctrl_c(monkeypatch, Search, "__init__")
    with pytest.raises(KeyboardInterrupt):
        narmaxc.fit(narmaxc.parse(START), U, Y)


def test_a_thread_cannot_handle_signals_but_can_fit():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(narmaxc.fit, narmaxc.parse(START), U, Y).result().stopped == "converged"
