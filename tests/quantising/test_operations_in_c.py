"""The C of the functions' operations gives the bits of their definitions, on the arguments that they get."""

import random
from collections import defaultdict
from functools import cache
from types import SimpleNamespace

import pytest

from narmaxc._backends.c_integers import with_needs
from narmaxc._backends.c_standard import C99, Standard
from narmaxc._backends.render import render
from narmaxc._program.integer.operations import BASIC
from narmaxc._program.integer.table import INTEGER_OPERATIONS
from tests.quantising.function_runs import TRUTH, random_code
from tests.support import STRICT, need_tool, run

NAMES = [name for name in INTEGER_OPERATIONS if name not in BASIC]
TYPES = "#include <stdint.h>\ntypedef int32_t op_int32;\ntypedef uint32_t op_uint32;\n"
ON_HOST = "int main(void) { return first_failure(); }"
ON_AVR = """
#include <avr/io.h>
static void put(int c) { while (!(UCSR0A & (1 << UDRE0))) {} UDR0 = (uint8_t)c; }
int main(void) {
    UCSR0B = 1 << TXEN0;
    put('='); put('A' + first_failure()); put('\\n'); put('\\n');
    SMCR = 1;
    __asm__ volatile("cli\\n sleep");
}
"""


@cache
def calls():
    chance, found = random.Random(1), defaultdict(set)
    for name in TRUTH:
        for _ in range(12):
            code = random_code(name, chance)
            code.check(25)
            for operation, *arguments in code.calls:
                found[operation].add(tuple(arguments))
    return {name: sorted(found[name]) for name in NAMES}


def operations(std):
    used = SimpleNamespace(operations=with_needs(NAMES))
    units = {"simulator": SimpleNamespace(prefix="op", state_type="", c=used)}
    return TYPES + render("c/integer/parts/operations.j2", units=units, std=std)


def program(std, cases, most, qualifier=""):
    """Its `first_failure` gives the place of an operation in NAMES, from 1; or 0."""
    lines = [operations(std), "static int first_failure(void) {"]
    for place, name in enumerate(NAMES, 1):
        chosen = random.Random(0).sample(cases[name], min(most, len(cases[name])))
        rows = (", ".join(map(literal, (INTEGER_OPERATIONS[name].value(*row), *row))) for row in chosen)
        count = len(INTEGER_OPERATIONS[name].arguments)
        arguments = ", ".join(f"t[i][{j + 1}]" for j in range(count))
        lines += [
            f"{{ static const {qualifier} int32_t t[][{count + 1}] = {{",
            *(f"{{{row}}}," for row in rows),
            f"}}; long i; for (i = 0; i < {len(chosen)}; i++)",
            f"if (op_{name}({arguments}) != t[i][0]) return {place}; }}",
        ]
    return "\n".join([*lines, "return 0; }", ""])


def literal(number):
    return str(number) if number > -(2**31) else "-2147483647 - 1"


@pytest.mark.parametrize(("compiler", "is_c90"), [("cc", False), ("cc", True), ("clang", False)])
def test_on_the_host_with_no_undefined_behaviour(compiler, is_c90, tmp_path):
    (tmp_path / "main.c").write_text(program(Standard(is_c90, "op"), calls(), 1000) + ON_HOST + "\n")
    checks = "undefined,implicit-conversion" if compiler == "clang" else "undefined"
    options = [*STRICT, *["-std=c90"] * is_c90, "-Wno-unused-function", "-O1", f"-fsanitize={checks}"]
    run(need_tool(compiler), *options, "-fsanitize-undefined-trap-on-error", "main.c", "-omain", cwd=tmp_path)
    assert run(tmp_path / "main", check=False).returncode == 0


@pytest.mark.slow
def test_where_int_has_16_bits(tmp_path):
    (tmp_path / "main.c").write_text(program(C99, calls(), 80, "__flash") + ON_AVR)
    run(
        need_tool("avr-gcc"),
        "-mmcu=atmega328p",
        "-std=gnu99",
        "-Os",
        "-Wall",
        "-Werror",
        "main.c",
        cwd=tmp_path,
    )
    result = run(need_tool("simavr"), "-m", "atmega328p", "-f", "16000000", "a.out", cwd=tmp_path, timeout=60)
    assert "=A" in result.stdout + result.stderr


@pytest.mark.slow
def test_misra(tmp_path):
    (tmp_path / "operations.c").write_text(operations(C99).replace(TYPES, "#include <stdint.h>\n"))
    options = ["--quiet", "--std=c99", "--addon=misra", "--enable=style,portability"]
    found = run(need_tool("cppcheck"), *options, "--template={id}", "operations.c", cwd=tmp_path)
    assert set(found.stderr.split()) <= {"misra-c2012-2.5"}  # the macros that only a whole file uses
