"""The C90 edition of the generated C."""

import math
import re

import numpy as np
import pytest

import narmaxc
from tests.c import zoo
from tests.support import NARMAXC, STRICT, example, need_tool, run

C90 = ["-std=c90", "-pedantic-errors", *STRICT[1:], "-Wshadow"]
FORMS = ["coupled_64", "no_input_pair_64", "constant_64", "shifted_32", "ring_64"]
FORMS += ["quotients_32", "table_quotients_64", "filter_32"]


@pytest.fixture(scope="module")
def in_c90(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c90")
    zoo.generate(folder, FORMS, c90=True)
    return folder


def built_and_run(folder, compiler, flags):
    run(need_tool(compiler), *flags, "-c", "all.c", cwd=folder)
    run(compiler, "all.o", "main.c", "-lm", "-o", "zoo", cwd=folder)
    return zoo.results(run(folder / "zoo").stdout, FORMS)


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c99")
    zoo.generate(folder, FORMS)
    return built_and_run(folder, "gcc", STRICT)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_it_builds_strictly_and_gives_the_values_of_c99(in_c90, expected, compiler):
    for name, found in built_and_run(in_c90, compiler, C90).items():
        assert (found.selftest, found.size) == (0, expected[name].size), name
        share = 2e-6 if name.endswith("32") else 1e-14
        allowed = share * np.abs(found.ran).max() if zoo.CASES[name].libm else 0
        np.testing.assert_allclose(found.stepped, expected[name].stepped, 0, allowed, err_msg=name)
        np.testing.assert_allclose(found.ran, expected[name].ran, 0, allowed, err_msg=name)


def test_it_takes_nothing_from_the_library_of_c99(in_c90):
    for name in FORMS:
        for path in in_c90.glob(f"{name}*.[ch]"):
            code = re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
            assert not re.search(
                r"\b(stdint|u?int\d+_t|inline|NAN|INFINITY|erff?|[a-z]+(?<!\bi)f\()", code
            ), path


def test_its_own_erf_is_as_accurate_as_it_says(tmp_path):
    narmaxc.generate(narmaxc.parse("y[k] = erf(u[k])"), tmp_path, c90=True)
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "model.h"\nint main(void) { model_state s; int k; model_init(&s);\n'
        'for (k = -7000; k < 7000; k++) printf("%.17g\\n", model_step(&s, k / 1000.0));\nreturn 0; }\n'
    )
    run(need_tool("gcc"), *C90, "main.c", "model.c", "-lm", "-o", "main", cwd=tmp_path)
    found = np.array(run(tmp_path / "main").stdout.split(), float)
    np.testing.assert_allclose(found, [math.erf(k / 1000) for k in range(-7000, 7000)], rtol=1e-15)


def test_names_that_agree_in_31_characters_are_pointed_out(tmp_path):
    options = {"c90": True, "predictor": True, "filter": True, "selftest": True}
    narmaxc.generate(
        narmaxc.parse("param a = 0.5;" + zoo.SENSOR + "*a"), tmp_path, name="abcdefgh", **options
    )
    with pytest.warns(narmaxc.NarmaxWarning, match="first 31 characters"):
        narmaxc.generate(example("quadratic"), tmp_path, name="a" * 25, c90=True)


def test_only_the_c_target_takes_it(tmp_path):
    (tmp_path / "m.narmax").write_text("y[k] = u[k]")
    done = run(*NARMAXC, "compile", "m.narmax", "--c90", "--target", "python", cwd=tmp_path, check=False)
    assert "the target python has no c90" in done.stderr
