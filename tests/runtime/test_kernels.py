"""The host's kernels outside Python: under the sanitizers, and with NEON under an emulator."""

from pathlib import Path

import numpy as np
import pytest

import narmaxc
from narmaxc._backends.host import kernel_source
from narmaxc._driver.programs import noisy
from narmaxc._program.numbers import REALS
from tests.support import need_tool, run, sized

DRIVER = Path(__file__).with_name("kernel_driver.c")
MODEL = """
param a = 0.5
y[k] = a*y[k-1] - 0.1*y[k-2]*z[k-1] + u[k]*v[k-LAG] + 0.3*e[k-1]^2 + e[k]
z[k] = 0.1*y[k-1]^2 + w[k-1]
e ~ Normal(0, 0.25)
"""


def values(*shape):
    return (np.arange(np.prod(shape)) * 7 % 11 / 16 - 0.25).reshape(shape)


def driven(machine, folder, *flags):
    """What the driver prints for the kernel.c in the folder."""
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
    run(*compiler, *flags, "-I.", DRIVER, "-o", "driver", "-lm", cwd=folder)
    return np.array(run(*launcher, folder / "driver").stdout.split(), float)


@pytest.mark.parametrize("machine", ["sanitizers", "aarch64"])
@pytest.mark.parametrize(
    ("kernel", "dtype", "lag", "depth"),
    [
        ("run", "float64", 20, 3),
        ("batch", "float64", 20, 3),
        *sized([("batch", "float32", 1, 0)], []),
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
    printed = driven(machine, tmp_path, "-O1", f"-D{kernel.upper()}")
    is_double = dtype == "float64" and kernel != "monte_carlo"
    np.testing.assert_allclose(printed, expected.ravel(), atol=1e-12 if is_double else 1e-6)


@pytest.mark.parametrize("machine", ["sanitizers", "aarch64"])
@pytest.mark.parametrize(("dtype", "lag"), sized([("float64", 20), ("float32", 1)], [("float64", 20)]))
def test_pieces_stay_in_bounds_and_have_the_bits_of_the_serial_run(machine, dtype, lag, tmp_path):
    model = narmaxc.parse(MODEL.replace("LAG", str(lag)))
    program = narmaxc.compile(model, "noise-free", backend="python")._simulation.program
    printed = {}
    for kernel in ("run", "pieces"):
        (tmp_path / "kernel.c").write_text(kernel_source(kernel, program, REALS[dtype]))
        printed[kernel] = driven(
            machine, tmp_path, "-O2", "-ffp-contract=off", "-DLONG", f"-DIN_{kernel.upper()}"
        )
    assert len(printed["run"]) == 2 * 5120
    np.testing.assert_array_equal(printed["pieces"], printed["run"])


@pytest.mark.parametrize(("sign", "factor"), [("+", "SPLAT(0.5)"), ("-", "SPLAT(-0.5)")])
def test_of_two_products_that_with_the_newest_output_is_fused(sign, factor):
    simulator = narmaxc.compile(narmaxc.parse(f"y[k] = 0.25*u[k] {sign} 0.5*y[k-1]"), backend="python")
    source = kernel_source("run", simulator._simulation.program, REALS["float64"])
    assert f"fused({factor}, y_k1, 0.25 * u_k0)" in source


def test_an_integrator_waits_for_an_addition_alone():
    simulator = narmaxc.compile(narmaxc.parse("y[k] = y[k-1] + 0.25*u[k]"), backend="python")
    source = kernel_source("run", simulator._simulation.program, REALS["float64"])
    assert "y_k0 = (0.25 * u_k0) + y_k1;" in source or "y_k0 = y_k1 + (0.25 * u_k0);" in source


def test_no_fused_product_moves_a_sample_off_a_jump():
    model = narmaxc.parse("param a = 1\ny[k] = a*sign(u[k]^2 - v[k]^2) + e[k]\ne ~ Normal(0, 1e-9)")
    simulator, u = narmaxc.compile(model), np.arange(1, 40).repeat(2).reshape(-1, 2) / 10
    assert not np.column_stack(simulator.jacobian(u)).any()
    assert not simulator.simulate_batch(np.stack([u] * 4)).any()


def test_no_row_of_a_table_moves_a_sample_off_a_jump(monkeypatch):
    monkeypatch.setattr("narmaxc._backends.host.TABLE_ABOVE", 0)
    simulator = narmaxc.compile(narmaxc.parse("y[k] = sign(v[k] - 0.3*u[k])"))
    u = np.arange(1, 40) / 10
    assert not simulator.simulate(np.column_stack([u, 0.3 * u])).any()
