"""The generated module, and the package that builds into a wheel."""

import importlib
import runpy
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import narmaxc
from tests.release_0_1.recorded import COUPLED, FREE, PARAMS, PARAMS2, PLANT, U2, Y2, U, Y, assert_recorded
from tests.support import need_tool, run


def module(model, folder, **options):
    narmaxc.generate(model, folder, "python", **options)
    return SimpleNamespace(**runpy.run_path(str(folder / f"{model.name}.py")))


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return module(PLANT, tmp_path_factory.mktemp("plant"), method="gaussian", predictor=True)


@pytest.fixture(scope="module", params=["python", "cffi"])
def coupled(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("coupled")
    if request.param == "python":
        return module(COUPLED, folder, method="gaussian")
    need_tool("cc")
    narmaxc.generate(COUPLED, folder / "package", "cffi", name="coupled-0-1", method="gaussian")
    # As in a user's build, pip fetches the build's tools from the package index.
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder / "site", folder / "package")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder / "site")
        return importlib.import_module("coupled_0_1")


def test_the_names(coupled):
    assert (coupled.INPUTS, coupled.OUTPUTS) == (("valve", "heat"), ("level", "flow"))
    assert coupled.PARAMS == {"leak": 0.2, "gain": 0.5}


def test_simulate(coupled):
    assert_recorded("coupled from rest", coupled.simulate(U2))
    assert_recorded("coupled with std", coupled.simulate(U2, Y2[:2], PARAMS2, True))
    assert_recorded("coupled with std", coupled.simulate(u=U2, y0=Y2[:2], params=PARAMS2, return_std=True))


@pytest.mark.parametrize("coupled", ["cffi"], indirect=True)
def test_the_package_takes_columns_by_name_and_gives_an_array(coupled):
    y = coupled.simulate({"heat": U2[:, 1], "valve": U2[:, 0]})
    assert y.dtype == np.float64
    assert_recorded("coupled from rest", y)


def test_the_errors(coupled):
    for arguments in ([U], [U2 * np.nan], [U2, None, {"unknown": 1}]):
        with pytest.raises(ValueError):
            coupled.simulate(*arguments)
    with pytest.raises(OverflowError):
        coupled.simulate(U2, [[1e200, 1e200]])


def test_the_module_gives_a_list(plant):
    y = plant.simulate(list(U))
    assert isinstance(y, list)
    assert_recorded("gaussian from rest", y)


def test_no_input(tmp_path):
    free = module(FREE, tmp_path)
    assert_recorded("free", free.simulate(8))
    simulator = free.Simulator()
    assert_recorded("free", [simulator.step() for _ in range(8)])


def test_the_simulator_class(plant):
    changed = plant.Simulator()
    changed.params["a"] = PARAMS["a"]
    for simulator in (plant.Simulator(PARAMS), plant.Simulator(params=PARAMS), changed):
        simulator.observe(U[0], Y[0])
        simulator.observe(u=U[1], measured=Y[1])
        rows = [(Y[0], 0), (Y[1], 0), (simulator.step(U[2]), simulator.variance() ** 0.5)]
        rows += [(simulator.step(u=u), simulator.variance() ** 0.5) for u in U[3:]]
        assert_recorded("gaussian with std", np.transpose(rows))


def test_the_predictor_class(plant):
    for predictor in (plant.Predictor(PARAMS), plant.Predictor(params=PARAMS)):
        predictor.observe(U[0], Y[0])
        predictor.observe(U[1], Y[1])
        predictor.observe(u=U[2], measured=Y[2])
        predicted = [*Y[:3], predictor.predict(U[3])]
        predictor.update(U[3], Y[3])
        for u, y in zip(U[4:], Y[4:], strict=True):
            predicted.append(predictor.predict(u=u))
            predictor.update(u=u, measured=y)
        assert_recorded("predict with options", predicted)
