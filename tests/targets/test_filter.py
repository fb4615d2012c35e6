"""`--filter` in the generated C and Python. The zoo has it too, for the compilers' and boards' tests."""

import runpy

import numpy as np
import pytest

import narmaxc
from narmaxc._backends.selftest import held
from narmaxc._cli import main
from tests.c.mutants import surviving_statements, survivors
from tests.c.test_selftest import passes, spoil, write
from tests.c.zoo import SENSOR
from tests.conditioning.support import numerics
from tests.filtering.truths import assumed_density, with_gaps
from tests.support import MODELS, STRICT, example, need_tool, run, sized

DUFFING = MODELS / "duffing.narmax"
MAIN = """
#include <stdio.h>
#include "plant.h"
int main(void) {
    plant_state s;
    double u, y[2], z[2], v[2];
    plant_init(&s);
    while (scanf("%lf %lf %lf", &u, &y[0], &y[1]) == 3) {
        plant_step(&s, u, v);
        plant_update(&s, y, z);
        plant_mean(&s, y);
        plant_variance(&s, v);
        printf("%.17g %.17g %.17g %.17g %.17g %.17g\\n", z[0], z[1], y[0], y[1], v[0], v[1]);
    }
    return 0;
}
"""


def in_c(folder, rows):
    (folder / "main.c").write_text(MAIN)
    run(need_tool("cc"), *STRICT, "main.c", "plant.c", "-lm", "-o", "main", cwd=folder)
    return np.array(run(folder / "main", input=" ".join(map(str, rows.flat))).stdout.split(), float)


def in_python(folder, rows):
    simulator, results = runpy.run_path(folder / "plant.py")["Simulator"](), []
    for u, *y in rows:
        simulator.step(u)
        results += [simulator.update(y), simulator.mean(), simulator.variance()]
    return np.ravel(results)


@pytest.mark.parametrize(("target", "follow"), [("c", in_c), ("python", in_python)])
def test_it_gives_the_values_of_a_filter_by_quadrature(tmp_path, target, follow):
    model = narmaxc.parse(SENSOR + " - 0.05*x[k-1]^2")
    narmaxc.generate(model, tmp_path, target, name="plant", filter=True, predictor=True)
    u, y = np.hsplit(np.random.default_rng(0).uniform(-1, 1, (20, 3)), [1])
    y = with_gaps(y, 0.5)
    predicted, std, mean, std_after = assumed_density(model, u, y)
    truth = np.hstack([np.nan_to_num((y - predicted) / std), mean, std_after**2])
    np.testing.assert_allclose(follow(tmp_path, np.hstack([u, y])), truth.ravel(), atol=1e-10)


def test_the_command_reports_the_update_and_auto_takes_the_one_method(tmp_path, capsys):
    assert main(["compile", str(DUFFING), "-o", str(tmp_path), "--filter", "--method", "auto"]) == 0
    printed, header = capsys.readouterr().err, (tmp_path / "duffing.h").read_text()
    operations = printed.split("update:")[1].split()[0]
    assert f"update: {operations} operations" in header
    assert "gaussian, as a filter" in printed and "Chosen by --method auto" in header


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--target fmu --sample-time 1", "the target fmu has no filter"),
        ("--method l-stable", "l-stable at depth 1 has no filter"),
        ("--method auto --depth 1", "has no filter"),
    ],
)
def test_what_cannot_filter_is_refused(tmp_path, capsys, options, message):
    assert main(["compile", str(DUFFING), "-o", str(tmp_path), "--filter", *options.split()]) == 1
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("text", "dtype", "share"), [(SENSOR, "float32", 1e-2), (DUFFING, "float64", 1e-4)])
def test_the_selftest_fails_if_any_statement_of_the_update_is_off(tmp_path, text, dtype, share):
    write(narmaxc.load(text) if text is DUFFING else narmaxc.parse(text), tmp_path, filter=True, dtype=dtype)
    count, passed = surviving_statements(tmp_path, need_tool("tcc"), share)
    # These flag a variance that is too small to count, and so are 0.
    assert count > 20 and [line for line in passed if "= plant_at_least(1e-" not in line] == []


def test_it_fails_if_any_coefficient_of_the_step_is_off_though_the_noise_is_faint(tmp_path):
    write(example("dc_generator"), tmp_path, filter=True, dtype="float32")
    assert {literal for _, literal, _ in survivors(tmp_path, need_tool("tcc"), 1e-2)} == {"1e-36f"}


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("plant_finite(measured_y)", "measured_y"),
        ("plant_or_else(measured_y, y_k0)", "measured_y"),
        ("plant_or_else(measured_y, y_k0)", "plant_or_else(plant_finite(measured_y), y_k0)"),
    ],
    ids=["takes an infinity", "returns a NaN", "hides an infinity"],
)
def test_it_fails_if_what_is_not_finite_is_mishandled(tmp_path, right, wrong):
    write(example("quadratic"), tmp_path, filter=True)
    spoil(tmp_path, "update", right, wrong)
    assert not passes(tmp_path)


@pytest.mark.filterwarnings("ignore:float32 rounds a measurement")
@pytest.mark.parametrize("name", ["triple_pole", "kelvin"])
def test_it_passes_in_float32_on_a_slow_plant_or_an_offset(tmp_path, name):
    write(numerics(name), tmp_path, filter=True, dtype="float32")
    assert passes(tmp_path)


@pytest.mark.parametrize("dtype", sized(["float32", "float64"], ["float32"]))
def test_it_runs_in_full_where_a_measurement_leaves_another_output_certain(tmp_path, dtype):
    text = "y[k] = x[k]/3; z[k] = x[k-1]; x[k] = 0.5*x[k-1] + 0.4*e[k-1] + e[k]; e ~ Normal(0, 0.3)"
    write(narmaxc.parse(text), tmp_path, filter=True, dtype=dtype)
    assert "plant_test_update(&s, &test, 10u)" in (tmp_path / "plant_selftest.c").read_text()
    assert passes(tmp_path)


def test_it_passes_where_a_clip_is_far_into_saturation(tmp_path, monkeypatch):
    # The far tail shows in the short episodes, and the held one takes most of the time.
    monkeypatch.setattr(held, "held_episode", sized(held.held_episode, lambda *_: None))
    write(example("servo"), tmp_path, filter=True)
    assert passes(tmp_path)


def test_verify_notices_a_wrong_update(capsys, monkeypatch):
    command = [
        "verify",
        str(MODELS / "quadratic.narmax"),
        "--filter",
        "--samples",
        "30",
        "--max-drift",
        "1e-4",
    ]
    assert main(command) == 0
    assert "filtering, limit of 0.0001: met" in " ".join(capsys.readouterr().out.split())
    monkeypatch.setattr("narmaxc._frontend.filtering.revising.Revising.revised", lambda self, line: None)
    assert main(command) == 1
    assert "filtering, float64 against the reference: MISMATCH" in " ".join(capsys.readouterr().out.split())
