"""An importer finds the FMU's variables by name, and then keeps their value references."""

import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest

import narmaxc
from tests.release_0_1.recorded import COUPLED, U2, assert_close, assert_recorded
from tests.support import need_module, need_tool

VARIABLES = {
    "valve": (0, "input"),
    "heat": (1, "input"),
    "leak": (2, "parameter"),
    "gain": (3, "parameter"),
    "level": (4, "output"),
    "flow": (5, "output"),
    "level_std": (6, "output"),
    "flow_std": (7, "output"),
}


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    need_tool("cc")
    folder = tmp_path_factory.mktemp("fmu")
    narmaxc.generate(COUPLED, folder, "fmu", method="gaussian", sample_time=0.25)
    return folder / "coupled.fmu"


def test_the_names_and_value_references(fmu):
    with zipfile.ZipFile(fmu) as archive:
        description = ElementTree.fromstring(archive.read("modelDescription.xml"))
        assert {name.split("/")[0] for name in archive.namelist()} >= {"sources", "binaries"}
    assert description.get("fmiVersion") == "2.0"
    assert description.find("CoSimulation").get("modelIdentifier") == "coupled"
    found = {
        variable.get("name"): (int(variable.get("valueReference")), variable.get("causality"))
        for variable in description.iter("ScalarVariable")
        if variable.find("Real") is not None
    }
    assert found.items() >= VARIABLES.items()


def test_the_outputs_and_their_timing(fmu):
    signals = np.rec.fromarrays([0.25 * np.arange(8), *U2.T], names=["time", "valve", "heat"])
    result = need_module("fmpy").simulate_fmu(
        str(fmu), stop_time=2, output_interval=0.25, input=signals, start_values={"gain": 0.7}
    )
    rows = np.column_stack([result[name] for name in ("level", "flow", "level_std", "flow_std")])
    assert_close(rows[0], np.zeros(4))  # An input enters at lag 0, so each output appears a step later.
    assert_recorded("fmu", rows[1:])
