"""int32 on a Cortex-M0 and M3, on RV32, and on an AVR, whose int has 16 bits."""

import re

import numpy as np
import pytest

from narmaxc._program.integer.table import INTEGER_OPERATIONS
from tests.firmware import hard_models
from tests.firmware.processors import EMULATED, host
from tests.support import UBSAN, need_tool, run

FLOATING_ROUTINE = re.compile(
    r"\b__(?:aeabi_(?:[fd]\w+|\w+2[fd])|\w+[sd]f[23]|float\w+|fix\w+|fp_\w+)$", re.M
)
WARNINGS = ["-Wall", "-Wextra", "-Werror"]


def words(printed):
    """A row for each model."""
    found = [int(word, 16) for word in re.findall(r"[0-9a-f]{8}(?=\.?$)", printed, re.M)]
    return np.reshape(found, (len(hard_models.MODELS), hard_models.WORDS)).tolist()


def floating_routines(folder):
    return FLOATING_ROUTINE.findall(run(need_tool("nm"), folder / "image.elf").stdout)


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hard")
    return [*hard_models.write(folder), hard_models.write_main(folder)]


@pytest.fixture(scope="module")
def on_host(sources):
    return words(host(sources[0].parent, *sources))


def test_the_models_call_every_operation_and_only_the_ordinary_run_keeps_to_the_ranges(sources, on_host):
    code = "".join(source.read_text() for source in sources)
    prefixes = "|".join(hard_models.MODELS)
    assert [name for name in INTEGER_OPERATIONS if not re.search(rf"({prefixes})_{name}\(", code)] == []
    assert [row[::2] for row in on_host] == [[0, 0, 1, 1]] * len(hard_models.MODELS)


def test_the_forms_for_cortex_m_do_nothing_undefined(sources, on_host, tmp_path):
    forms = ["-DNARMAXC_LONG_MULTIPLY=0", "-D__thumb2__"]
    assert words(host(tmp_path, "-O1", *forms, *UBSAN, *sources)) == on_host


@pytest.mark.parametrize("level", ["-O2", "-Os"])
@pytest.mark.parametrize("processor", EMULATED)
def test_a_processor_gives_the_hosts_bits_with_no_floating_point(
    sources, on_host, tmp_path, processor, level
):
    assert words(EMULATED[processor](tmp_path, level, *WARNINGS, *sources)) == on_host
    assert floating_routines(tmp_path) == []


@pytest.mark.parametrize("processor", ["M0", "AVR"])
def test_one_use_of_floating_point_would_be_found(tmp_path, processor):
    (tmp_path / "main.c").write_text("volatile float x; int main(void) { x = x * x; return 0; }")
    EMULATED[processor](tmp_path, "main.c")
    assert floating_routines(tmp_path)


@pytest.mark.parametrize("processor", ["M0", "AVR"])
def test_c90_passes_its_self_test(tmp_path, processor):
    sources = hard_models.write(tmp_path, ["smooth"], c90=True)
    (tmp_path / "main.c").write_text(
        '#include "board.h"\n#include "smooth_selftest.h"\n'
        "int main(void) { board_print_word(0xC900 + (uint32_t)smooth_selftest()); return 0; }"
    )
    assert "0000c900" in EMULATED[processor](tmp_path, "-O2", *WARNINGS, "main.c", *sources)
