"""A closed loop with sensor noise, with its lines in no order, in the generated code."""

import numpy as np
from numpy.testing import assert_allclose

import narmaxc
from tests.links.chains import pair
from tests.support import need_module
from tests.targets.models import expected, inputs

LOOP = """
drive[k] = 0.5*err[k] - 0.1*err[k]^3
err[k] = u[k] - y[k]
y[k] = x[k] + e[k]
x[k] = 0.9*x[k-1] + 0.1*drive[k-1] + w[k]
e ~ Normal(0, 0.1)
w ~ Uniform(-0.05, 0.05)
"""
CHAIN, FLAT = pair(LOOP)
U = inputs(CHAIN, 12)


def test_the_batch_kernel():
    batch = narmaxc.compile(CHAIN, "l-stable").simulate_batch(np.stack([U, -U, U]))
    assert_allclose(batch[2], expected(FLAT, U), atol=1e-12)


def test_the_python_module(tmp_path):
    (path,) = narmaxc.generate(CHAIN, tmp_path, "python")
    module = {}
    exec(path.read_text(), module)
    assert_allclose(module["simulate"](U[:, 0].tolist()), expected(FLAT, U), atol=1e-12)


def test_the_header_shows_the_lines_as_they_were_written(tmp_path):
    header, _ = narmaxc.generate(CHAIN, tmp_path, method="noise-free")
    assert "".join(f" *   {line}\n" for line in LOOP.strip().splitlines()) in header.read_text()


def test_an_input_reaches_the_outputs_of_an_fmu_through_a_link(tmp_path):
    """That is feed-through, so each sample shows when its step ends."""
    fmpy = need_module("fmpy")
    (path,) = narmaxc.generate(CHAIN, tmp_path, "fmu", method="noise-free", sample_time=1)
    signals = np.rec.fromarrays([np.arange(12.0), U[:, 0]], names=["time", "u"])
    result = fmpy.simulate_fmu(str(path), stop_time=12, input=signals)
    y = np.column_stack([result[name] for name in CHAIN.outputs])
    assert_allclose(y[1:], expected(FLAT, U, "noise-free"), atol=1e-12)
