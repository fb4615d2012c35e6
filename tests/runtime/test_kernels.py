"""The host's kernels outside Python: under the sanitizers, and with NEON under an emulator."""

from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc._backends.host import kernel_source
from narmaxc._driver.programs import noisy
from narmaxc._program.numbers import REALS
from tests.support import need_tool, run

DRIVER = Path(__file__).with_name("kernel_driver.c")
MODEL = """
param a = 0.5
y[k] = a*y[k-1] - 0.1*y[k-2]*z[k-1] + u[k]*v[k-LAG] + 0.3*e[k-1]^2 + e[k]
z[k] = 0.1*y[k-1]^2 + w[k-1]
e ~ Normal(0, 0.25)
"""


def values(*shape):
    return (np.arange(np.prod(shape)) * 7 % 11 / 16 - 0.25).reshape(shape)


@pytest.mark.parametrize("machine", ["sanitizers", "aarch64"])
@pytest.mark.parametrize(
    ("kernel", "dtype", "lag", "depth"),
    [
        ("run", "float64", 20, 3),
        ("batch", "float64", 20, 3),
        ("batch", "float32", 1, 0),
        ("monte_carlo", "float64", 20, 0),
    ],
)
def test_a_kernel_stays_in_bounds_and_gives_the_same_result(machine, kernel, dtype, lag, depth, tmp_path):
    model, y0 = narmaxc.parse(MODEL.replace("LAG", str(lag))), values(2, 2)
    simulator = narmaxc.compile(model, depth=depth, backend="python")
    program, context = simulator._simulation.program, {}
    if kernel == "monte_carlo":
        program, context = noisy(model), {"noises": [model._noises[0][1]]}
        expected = narmaxc.monte_carlo(model, values(45, 3), 100, y0=y0).mean
    else:
        expected = simulator.simulate_batch(values(19 if kernel == "batch" else 1, 45, 3), y0)
    (tmp_path / "kernel.c").write_text(kernel_source(kernel, program, REALS[dtype], **context))
    if machine == "aarch64":
        compiler, launcher = [need_tool("aarch64-linux-gnu-gcc"), "-static"], [need_tool("qemu-aarch64")]
    else:
        compiler = [
            need_tool("gcc"),
            "-march=native",
            "-fsanitize=address,undefined",
            "-fno-sanitize-recover=all",
        ]
        launcher = ["env", "ASAN_OPTIONS=detect_leaks=0"]
    run(*compiler, "-O1", f"-D{kernel.upper()}", "-I.", DRIVER, "-o", "driver", "-lm", cwd=tmp_path)
    printed = np.array(run(*launcher, tmp_path / "driver").stdout.split(), float)
    is_double = dtype == "float64" and kernel != "monte_carlo"
    np.testing.assert_allclose(printed, expected.ravel(), atol=1e-12 if is_double else 1e-6)


@pytest.mark.parametrize("sign", ["+", "-"])
def test_the_product_with_the_newest_output_is_computed_first_so_that_it_is_the_one_fused(sign):
    simulator = narmaxc.compile(narmaxc.parse(f"y[k] = 0.25*u[k] {sign} 0.5*y[k-1]"), backend="python")
    source = kernel_source("run", simulator._simulation.program, REALS["float64"])
    assert source.index("0.5 * y_k1") < source.index("0.25 * u_k0")
