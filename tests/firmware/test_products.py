"""The product's short form for a constant, at the edges of where it holds."""

import itertools

import pytest

from tests.integers.support import generate, printed
from tests.slow_plants import low_pass, model_text
from tests.support import UBSAN

HALVES = [(32767, 0), (32766, 1), (16383, 32767), (16384, 32765), (16384, 32766), (16384, 32767), (0, 32768)]
CONSTANTS = [
    sign * 65536 * high + other * low for high, low in HALVES for sign in (1, -1) for other in (1, -1)
] + [2**31 - 1, 1 - 2**31]
MAIN = """
#include <stdio.h>
#include "m.inc"
static const int32_t others[] = {%s};
#define TRY(a) for (unsigned i = 0; i < sizeof others / 4; i++) printf("%%ld\\n", (long)m_%s(a, others[i]));
int main(void) { %s return 0; }
"""


@pytest.mark.parametrize(
    ("function", "half", "text"),
    [
        ("product", 0, "y[k] = 0.3*u[k]"),
        ("rounded_product", 2**31, model_text(*low_pass("butterworth", 1, 0.01)).replace("u[", "1e-4*u[")),
    ],
    ids=["down", "nearest"],
)
def test_a_product_with_a_constant_is_exact(tmp_path, function, half, text):
    generate("u in [-1, 1]\ny in [-1, 1]\n" + text, tmp_path)
    (tmp_path / "m.c").rename(tmp_path / "m.inc")
    others = [65536 * high + low for high in (-32768, -1, 0, 32767) for low in (1, 32768, 65535)]
    main = MAIN % (", ".join(map(str, others)), function, " ".join(f"TRY({a})" for a in CONSTANTS))
    found = printed(tmp_path, main, "cc", "-O1", "-DNARMAXC_LONG_MULTIPLY=0", *UBSAN).split()
    assert list(map(int, found)) == [(a * b + half) >> 32 for a, b in itertools.product(CONSTANTS, others)]
