"""An FMU under a second importer, libcosim, which counts time in nanoseconds."""

import importlib

import numpy as np
import pytest

import narmaxc
from tests.support import need_module
from tests.targets.models import AWKWARD, LAGGED, expected, inputs


def libcosim(name):
    need_module("libcosimpy")
    return importlib.import_module(f"libcosimpy.{name}")


@pytest.mark.parametrize(
    ("text", "params", "delay"),
    [(AWKWARD, {"class": 0.3, "σ": 0.4}, 0), (LAGGED, {"a": 0.2}, 1)],
    ids=["lag 0", "lagged"],
)
def test_libcosim_agrees_with_the_simulator(tmp_path, text, params, delay):
    execution = libcosim("CosimExecution").CosimExecution.from_step_size(100_000_000)
    observer = libcosim("CosimObserver").CosimObserver.create_last_value()
    manipulator = libcosim("CosimManipulator").CosimManipulator.create_override()
    model = narmaxc.parse(text)
    (path,) = narmaxc.generate(model, tmp_path, "fmu", method="gaussian", sample_time=0.1)
    plant = execution.add_local_slave(libcosim("CosimSlave").CosimLocalSlave(str(path), "plant"))
    assert execution.add_observer(observer) and execution.add_manipulator(manipulator)
    references = {each.name.decode(): each.reference for each in execution.slave_variables(plant)}
    for name, value in params.items():
        assert execution.real_initial_value(plant, references[name], value)
    outputs = [references[name + suffix] for suffix in ("", "_std") for name in model.outputs]
    u, shown = inputs(model, 40), []
    for row in u:
        assert manipulator.slave_real_values(plant, [references[name] for name in model.inputs], list(row))
        assert execution.step()
        shown.append(observer.last_real_values(plant, outputs))
    wanted = expected(model, u, "gaussian", params=params)
    np.testing.assert_allclose(shown[: len(u) - delay], wanted[delay:], atol=1e-12)
