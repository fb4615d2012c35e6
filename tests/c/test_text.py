"""What the generated files say: names, comments, literals and counts."""

import os
import re
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import narmaxc
from narmaxc._backends.c_blocks import TABLE_ABOVE
from narmaxc._backends.names import comment
from narmaxc._program.numbers import REALS
from tests.c import zoo
from tests.support import NARMAXC, ROOT, STRICT, UBSAN, example, need_tool, run, sized

HEADERS = "assert complex ctype errno float limits math stdatomic stdbool stdio stdlib string time"
NAMES = {
    "y1": "y1",
    "int": "int",
    "I": "I",
    "class": "class",
    "my-plant": "my_plant",
    "Δp": "Delta_p",
    "2tanks": "model_2tanks",
    "math": "math_model",
    "atomic": "atomic_model",
    "x*/ #error\\": "x_error",
}


def test_awkward_file_names_link_into_one_program_beside_the_standard_headers(tmp_path):
    model = narmaxc.parse(zoo.AWKWARD)
    for stem, name in NAMES.items():
        if "/" in stem:
            files = narmaxc.generate(model, tmp_path, name=stem, selftest=True)
        else:
            model.save(tmp_path / f"{stem}.narmax")
            files = narmaxc.generate(narmaxc.load(tmp_path / f"{stem}.narmax"), tmp_path, selftest=True)
        assert [file.name for file in files] == [
            name + end for end in (".h", ".c", "_selftest.h", "_selftest.c")
        ]
    lines = [f"#include <{header}.h>" for header in HEADERS.split()]
    lines += [f'#include "{name}{part}.h"' for name in NAMES.values() for part in ("", "_selftest")]
    lines.append(
        f"int main(void) {{ return {' || '.join(f'{name}_selftest()' for name in NAMES.values())}; }}"
    )
    (tmp_path / "main.c").write_text("\n".join(lines) + "\n")
    run(need_tool("gcc"), *STRICT, "-std=gnu11", "-I.", *tmp_path.glob("*.c"), "-o", "main", cwd=tmp_path)
    run(tmp_path / "main")


def test_signals_that_are_spelt_alike_in_c_stay_apart(tmp_path):
    model = narmaxc.parse("input é, e_, α, alpha; y[k] = é[k-1] + 2*e_[k-1] + 4*α[k-1] + 8*alpha[k-1]")
    narmaxc.generate(model, tmp_path, name="plant", selftest=True)
    (tmp_path / "main.c").write_text(
        '#include "plant_selftest.h"\nint main(void) { return plant_selftest(); }\n'
    )
    run(need_tool("gcc"), *STRICT, *tmp_path.glob("*.c"), "-o", "main", cwd=tmp_path)
    run(tmp_path / "main")


def test_a_data_files_name_stays_inside_the_comment(tmp_path):
    data = tmp_path / "a\n#error ??\\ \u202e*"
    data.write_text("u\n" + "0.1\n-0.2\n" * 10)
    model = ROOT / "examples" / "models" / "offset.narmax"
    run(*NARMAXC, "compile", model, "-o", tmp_path, "--method", "auto", "--data", data)
    assert "#error" in (tmp_path / "offset.h").read_text(encoding="ascii")
    run(need_tool("gcc"), *STRICT, "-c", "offset.c", cwd=tmp_path)


@settings(derandomize=True, max_examples=300)
@given(st.text("*/\\?\n\r\0 ＊／＼\u0301\u2028a") | st.text())
def test_no_text_can_end_a_comment_or_continue_its_line(text):
    assert not re.search(r"\*/|/\*|//|\?\?|\\|[^ -~]", comment(text))


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_the_compiler_reads_every_literal_back_exactly(tmp_path, dtype):
    real, limits = REALS[dtype], np.finfo(dtype)
    values = np.frombuffer(np.random.default_rng(1).bytes(2000 * real.size), dtype)
    values = values[np.isfinite(values) & (np.abs(values) >= limits.tiny)]
    values = np.append(values, np.array([limits.tiny, limits.max, 3e-7, 0.1, 1, 1e16, 0], dtype))
    (tmp_path / "main.c").write_text(
        "#include <stdio.h>\n"
        f"static const {real.c_type} v[] = {{{', '.join(map(real.literal, values.tolist()))}}};\n"
        f'int main(void) {{ for (int i = 0; i < {len(values)}; i++) printf("%a\\n", (double)v[i]); }}\n'
    )
    run(need_tool("gcc"), *STRICT, "main.c", "-o", "main", cwd=tmp_path)
    assert [float.fromhex(word) for word in run(tmp_path / "main").stdout.split()] == values.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "y[k] = 1e-50*u[k]",
        "y[k] = 1e50*u[k]",
        "y[k] = u[k]*e[k]^8; e ~ Normal(0, 1e5)",
        "param a = 1e40; y[k] = a*u[k]",
    ],
)
def test_a_number_beyond_float32_is_refused_and_nothing_is_written(tmp_path, text):
    with pytest.raises(narmaxc.NarmaxError, match="does not fit float32"):
        narmaxc.generate(narmaxc.parse(text), tmp_path, dtype="float32")
    assert not list(tmp_path.iterdir())


def test_the_files_are_the_same_in_another_process_with_another_hash_seed(generated, tmp_path):
    names = ["coupled_gaussian_64", "l_stable_32", "functions_32", "table_32", "awkward_64"]
    script = f"import sys, pathlib, tests.c.zoo as zoo; zoo.generate(pathlib.Path(sys.argv[1]), {names})"
    for seed in sized(("1", "2"), ("1",)):
        run(
            sys.executable,
            "-c",
            script,
            tmp_path / seed,
            cwd=ROOT,
            env={**os.environ, "PYTHONHASHSEED": seed},
        )
        files = [file for name in names for file in (tmp_path / seed).glob(f"{name}*")]
        assert len(files) == 4 * len(names)
        for file in files:
            assert file.read_bytes() == (generated / file.name).read_bytes(), file.name


def test_every_file_starts_with_the_banner(generated):
    for name in zoo.BUILT:
        for end in (".h", ".c", "_selftest.h", "_selftest.c"):
            assert (generated / (name + end)).read_text().startswith("/* Generated by narmaxc ")


def steady_operations(source):
    body = re.search(r"^static inline \w+ \w+_steady\(.*?^}", source, re.M | re.S)[0]
    return len(re.findall(r"\s[-+*] ", re.sub(r"/\*.*?\*/|\[[^]]*\]", "", body, flags=re.S)))


@pytest.mark.filterwarnings("ignore:l-approx at depth")
def test_ops_is_the_count_in_the_emitted_step(generated, tmp_path):
    for name in zoo.BUILT:
        case = zoo.CASES[name]
        if not case.table:
            sim = zoo.simulator(name, "c", "float32") if name.endswith("32") else zoo.simulator(name)
            sim = sim._filter if case.filter else sim
            assert steady_operations((generated / f"{name}.c").read_text()) == sim.ops, name
    narmaxc.generate(example("duffing"), tmp_path, method="l-approx", depth=3)
    sim = narmaxc.compile(example("duffing"), "l-approx", 3, backend="reference")
    assert steady_operations((tmp_path / "duffing.c").read_text()) == sim.ops


def test_a_model_of_thousands_of_terms_becomes_tables_with_the_right_values(tmp_path):
    random, lags = np.random.default_rng(2), 96
    weights, u = np.triu(random.normal(size=(lags, lags))), random.normal(size=lags + 3)
    terms = [f"{weights[i, j]:.17g}*u[k-{i}]*u[k-{j}]" for i, j in zip(*np.nonzero(weights), strict=True)]
    narmaxc.generate(narmaxc.parse("y[k] = " + " + ".join(terms)), tmp_path, name="plant")
    header, source = (tmp_path / "plant.h").read_text(), (tmp_path / "plant.c").read_text()
    assert int(re.search(r"Cost: +([\d,]+)", header)[1].replace(",", "")) > TABLE_ABOVE
    slots = max(map(int, re.findall(r"double work\[(\d+)\];", source)))
    assert f"Stack:   {8 * slots:,} bytes" in header
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "plant.h"\n'
        f"static const double u[] = {{{', '.join(map(repr, u.tolist()))}}};\n"
        f"int main(void) {{ plant_state s; double y[{len(u)}];\n"
        f"plant_init(&s); plant_run(&s, u, y, {len(u)});\n"
        f'printf("%a", y[{len(u) - 1}]); }}\n'
    )
    run(
        need_tool("gcc"),
        *STRICT,
        "-O1",
        *UBSAN,
        "main.c",
        "plant.c",
        "-o",
        "main",
        cwd=tmp_path,
    )
    recent = u[::-1][:lags]
    assert float.fromhex(run(tmp_path / "main").stdout) == pytest.approx(recent @ weights @ recent, rel=1e-11)


def test_each_of_several_signals_has_its_own_index_macro(tmp_path):
    header, _ = narmaxc.generate(
        narmaxc.parse("input speed, Speed; y[k] = speed[k] + Speed[k]"), tmp_path, name="motor"
    )
    macros = [line for line in header.read_text().splitlines() if "_IN_" in line or "_OUT_" in line]
    assert macros == ["#define MOTOR_IN_SPEED 0u", "#define MOTOR_IN_SPEED_2 1u"]
