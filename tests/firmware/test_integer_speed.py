"""Instructions under QEMU, which repeat exactly. docs/cortex-m.md has those of every example."""

import pytest

from benchmarks.counting import example_inputs, measure
from tests.support import MODELS, example, need_tool

need_tool("arm-none-eabi-gcc")
need_tool("qemu-system-arm")


def test_the_benchmark_has_inputs_for_every_example():
    assert set(example_inputs()) == {path.stem for path in MODELS.glob("*.narmax")}


# The two that gain the least, and a long sum.
@pytest.mark.parametrize(
    ("name", "method"), [("quadratic", "l-stable"), ("servo", "noise-free"), ("f16", "noise-free")]
)
def test_int32_takes_a_fifth_of_float32s_instructions_on_an_m0_and_a_tenth_on_an_m3(name, method):
    model, u = example(name), example_inputs()[name]
    fixed, floating = (measure(model, u, method, dtype, ["M0", "M3"]) for dtype in ("int32", "float32"))
    assert 5 * fixed[0].instructions <= floating[0].instructions
    assert 10 * fixed[1].instructions <= floating[1].instructions
