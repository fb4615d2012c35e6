"""caller.c builds without a warning and prints the same numbers, for each count of signals and each type."""

import pytest

import narmaxc
from tests.release_0_1.recorded import HERE, assert_recorded
from tests.support import STRICT, need_tool, run

DRIVES = ["0.5", "valve[k] + 0.3*valve[k-1]", "valve[k] + 0.3*heat[k-1]"]


def build_and_run(folder, inputs, outputs, real, **options):
    text = f"param a = -0.1\n{'input valve, heat' if inputs == 2 else ''}\n"
    text += f"level[k] = {DRIVES[inputs]} + 0.2*level[k-2] + a*level[k-1]^2 + 0.3*e[k-1] + e[k]\n"
    text += "e ~ Normal(0, 0.3)\n"
    if outputs == 2:
        text += "flow[k] = 0.5*flow[k-1] + 0.4*level[k-1] + v[k]; v ~ Uniform(-0.2, 0.4)"
    options |= {"name": "plant", "method": "gaussian", "predictor": True, "selftest": True}
    paths = narmaxc.generate(narmaxc.parse(text), folder, **options)
    sources = [path for path in paths if path.suffix == ".c"]
    flags = [f"-DREAL={real}", f"-DINPUTS={inputs}", f"-DOUTPUTS={outputs}", f"-I{sources[0].parent}"]
    run(need_tool("cc"), *STRICT, *flags, HERE / "caller.c", *sources, "-o", folder / "caller")
    return [float(line) for line in run(folder / "caller").stdout.split()]


@pytest.mark.parametrize(("dtype", "real"), [("float64", "double"), ("float32", "float")])
@pytest.mark.parametrize("outputs", [1, 2])
@pytest.mark.parametrize("inputs", [0, 1, 2])
def test_every_name(tmp_path, inputs, outputs, dtype, real):
    printed = build_and_run(tmp_path, inputs, outputs, real, dtype=dtype)
    assert_recorded(f"c {inputs} in {outputs} out", printed, dtype)


def test_the_arduino_library_has_the_same_functions_in_float(tmp_path):
    assert_recorded("c 1 in 1 out", build_and_run(tmp_path, 1, 1, "float", target="arduino"), "float32")
