"""Writing FMUs, and running them under FMPy."""

import re
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import narmaxc
from tests.support import need_module

fmpy = need_module("fmpy")
validate_fmu = need_module("fmpy.validation").validate_fmu
CallFailed = need_module("fmpy.fmi1").FMICallException
HEADERS = Path(fmpy.__file__).parent / "c-code"
T = 0.1  # has no exact binary form, so the importer's clock and the FMU's round differently


def generate(folder, text, **options):
    (path,) = narmaxc.generate(narmaxc.parse(text), folder, "fmu", **{"sample_time": T, **options})
    return path


def simulate(path, model, u, start=0.0, **options):
    """The outputs at each sample instant, from the first to the one after the last row of `u`."""
    times = start + T * np.arange(len(u))
    signals = np.rec.fromarrays([times, *u.T], names=["time", *model.inputs]) if model.inputs else None
    result = fmpy.simulate_fmu(
        str(path), start_time=start, stop_time=start + T * len(u), input=signals, **options
    )
    return np.column_stack([result[name] for name in result.dtype.names[1:]])


@contextmanager
def running(path, folder, start=0.0):
    """An initialised instance. Its value references count from 0: inputs, parameters, outputs."""
    unpacked = fmpy.extract(str(path), str(folder / "unpacked"))
    description = fmpy.read_model_description(unpacked)
    fmu = fmpy.instantiate_fmu(unpacked, description, debug_logging=True)
    try:
        if description.fmiVersion == "2.0":
            fmu.setupExperiment(startTime=start)
            fmu.enterInitializationMode()
        else:
            fmu.enterInitializationMode(startTime=start)
        fmu.exitInitializationMode()
        yield fmu
    finally:
        fmu.freeInstance()


def standard_functions(fmi):
    """What a binary must export, by the standard's header. FMI 3.0 wants those of every interface."""
    header = (HEADERS / f"fmi{fmi}Functions.h").read_text()
    if fmi == 2:
        declarations = header[header.index("#define fmi2Version") :]
        common, _, co_simulation = re.split("Functions for FMI2 for .*", declarations)
        header = common + co_simulation
    functions = set(re.findall(r"FMI\d_Export \w+TYPE +(\w+);", header))
    assert len(functions) == {2: 34, 3: 75}[fmi]
    return functions
