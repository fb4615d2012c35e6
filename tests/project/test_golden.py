"""The generated C of each method and of the filter, kept for review. `--update-golden` rewrites it."""

import numpy as np
import pytest

import narmaxc
from narmaxc._frontend.methods import METHODS
from tests.support import ROOT, STRICT, example, need_tool, run

GOLDEN = ROOT / "tests" / "golden"
MAIN = """
#include <stdio.h>
#include "NAME.h"
int main(void) {
    NAME_state s;
    NAME_init(&s);
    for (int k = 0; k < 12; k++) printf("%.17g\\n", NAME_step(&s, 0.25 * (k % 5)));
    return 0;
}
"""


@pytest.mark.parametrize("method", [*METHODS, "filter"])
def test_the_output_is_the_golden_file_which_compiles_and_is_right(method, tmp_path, request):
    name, model = method.replace("-", "_"), example("coloured")
    method, filters = ("gaussian", True) if method == "filter" else (method, False)
    if request.config.getoption("--update-golden"):
        narmaxc.generate(model, GOLDEN, name=name, method=method, filter=filters)
    for path in narmaxc.generate(model, tmp_path, name=name, method=method, filter=filters):
        assert path.read_text() == (GOLDEN / path.name).read_text(), "if this is meant, pass --update-golden"
        path.unlink()
    (tmp_path / "main.c").write_text(MAIN.replace("NAME", name))
    run(
        need_tool("cc"),
        *STRICT,
        "-I",
        GOLDEN,
        GOLDEN / f"{name}.c",
        "main.c",
        "-lm",
        "-o",
        "main",
        cwd=tmp_path,
    )
    expected = narmaxc.compile(model, method, backend="reference").simulate(0.25 * (np.arange(12) % 5))
    np.testing.assert_allclose(np.array(run(tmp_path / "main").stdout.split(), float), expected, rtol=1e-12)


def test_the_int32_output_is_the_golden_file(tmp_path, request):
    """tests/integers builds and runs such code."""
    model = narmaxc.parse(f"{example('coloured')}\nu in [-2, 2]\ny in [-6, 6]")
    options = {"name": "fixed", "dtype": "int32", "predictor": True}
    if request.config.getoption("--update-golden"):
        narmaxc.generate(model, GOLDEN, **options)
    for path in narmaxc.generate(model, tmp_path, **options):
        assert path.read_text() == (GOLDEN / path.name).read_text(), "if this is meant, pass --update-golden"
