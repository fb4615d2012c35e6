"""The integer C of random models: no floating point, nothing undefined, and the interpreter's bits."""

import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import narmaxc
from narmaxc._frontend.methods import METHODS
from tests.integers.support import SENSOR, generate, printed
from tests.random_models import model_texts, seeded
from tests.support import STRICT, UBSAN

MAIN = Path(__file__).with_name("any_bits.c").read_text()
RANGES = st.sampled_from(["[-1, 1]", "[0, 1.5]", "[0.5, 1]", "[-0.01, 0.3]"])
# Unsigned arithmetic may wrap. A conversion that changes a value is implementation-defined, or implicit.
CLANG = [
    "-fsanitize=undefined,integer",
    "-fno-sanitize=unsigned-integer-overflow,unsigned-shift-base",
    "-fsanitize-trap=all",
]


@pytest.mark.filterwarnings("ignore::narmaxc.NarmaxWarning")
@pytest.mark.parametrize("method", METHODS)
@seeded(2)
@given(model_texts(), RANGES, st.booleans())
def test_no_bits_make_a_random_model_overflow(tmp_path_factory, method, text, of_inputs, long_multiply):
    model, folder = narmaxc.parse(text), tmp_path_factory.mktemp("any")
    ranges = [f"{u} in {of_inputs}" for u in model.inputs] + [f"{y} in [-3, 4]" for y in model.outputs]
    generate("\n".join([text, *ranges]), folder, method=method, predictor=True, selftest=True)
    for file in folder.glob("*.c"):
        code = re.sub(r"/\*.*?\*/", "", file.read_text(), flags=re.DOTALL)
        assert not re.findall(r"float|double|_REAL_|\d\.\d", code)
    printed(folder, MAIN, "cc", *STRICT, *UBSAN, f"-DNARMAXC_LONG_MULTIPLY={long_multiply:d}")


def test_clang_finds_no_conversion_that_changes_a_value(tmp_path):
    text = SENSOR.replace("g = ", "a = ").replace("*g*", "*a*")
    generate(text, tmp_path, method="gaussian", predictor=True, selftest=True)
    printed(tmp_path, MAIN, "clang", *STRICT, "-Wshadow", "-Wundef", *CLANG)


@pytest.mark.parametrize("level", ["-O0", "-O1"])
def test_clang_takes_helpers_that_only_the_short_multiply_calls(tmp_path, level):
    generate("u in [-1, 1]\ny in [-1, 1]\ny[k] = 0.3*u[k]", tmp_path, method="noise-free")
    printed(tmp_path, "int main(void) { return 0; }\n", "clang", *STRICT, level)
