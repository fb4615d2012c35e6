"""Every backend against expected outputs from a separate numeric calculation."""

import json

import numpy as np
import pytest

import narmaxc
from tests.support import ROOT, each_program_once, example

CASES = [
    pytest.param(path.stem, case, entry, id=f"{path.stem}-{entry['method']}-{entry['depth']}")
    for path in sorted((ROOT / "tests" / "cases").glob("*.json"))
    for case in [json.loads(path.read_text())]
    for entry in case["expected"]
]


@pytest.fixture(scope="module", autouse=True)
def shared_programs():
    """The backends of a case all start from the same program."""
    with each_program_once():
        yield


@pytest.mark.filterwarnings("ignore:.*spurious pole")
@pytest.mark.parametrize("backend", ["c", "python", "reference"])
@pytest.mark.parametrize(("name", "case", "entry"), CASES)
def test_backend_gives_the_expected_output(name, case, entry, backend):
    simulator = narmaxc.compile(example(name), entry["method"], entry["depth"], backend=backend)
    np.testing.assert_allclose(simulator.simulate(case["u"], case["y0"]), entry["y"], rtol=1e-9, atol=1e-12)
    if "std" in entry:
        _, std = simulator.simulate(case["u"], case["y0"], return_std=True)
        np.testing.assert_allclose(std, entry["std"], rtol=1e-9, atol=1e-12)
