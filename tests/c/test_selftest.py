"""The self-test fails when it should. test_compilers.py shows that it passes when it should."""

import re
import shutil

import pytest

import narmaxc
from tests.c import zoo
from tests.c.mutants import survivors
from tests.conditioning.support import as_written, numerics
from tests.support import MODELS, STRICT, crossed, example, need_tool, run

WITH_FUNCTIONS = ["pendulum", "servo", "tank"]
EXAMPLES = sorted({path.stem for path in MODELS.glob("*.narmax")}.difference(WITH_FUNCTIONS))
METHODS = ["noise-free", "l-stable", "gaussian"]
# These fits have so little noise that a hundredth of a term in its variance is below float32's rounding.
HIDDEN_BY_ROUNDING = {"dc_generator": 2, "silverbox": 4}


@pytest.fixture
def tcc():
    return need_tool("tcc")


def write(model, folder, **options):
    narmaxc.generate(model, folder, name="plant", selftest=True, **options)


def passes(folder):
    (folder / "main.c").write_text(
        '#include "plant_selftest.h"\nint main(void) { return plant_selftest() != 0; }\n'
    )
    run(need_tool("gcc"), *STRICT, "main.c", "plant.c", "plant_selftest.c", "-lm", "-o", "main", cwd=folder)
    return run(folder / "main", check=False).returncode == 0


def spoil(folder, function, right, wrong):
    source = (folder / "plant.c").read_text()
    start = re.search(rf"^\w+ plant_{function}\(", source, re.M).start()
    assert right in source[start : source.index("\n}", start)]
    (folder / "plant.c").write_text(source[:start] + source[start:].replace(right, wrong, 1))


def test_a_selftest_that_checks_nothing_would_be_noticed(tmp_path, tcc):
    write(example("quadratic"), tmp_path, method="noise-free")
    (tmp_path / "plant_selftest.c").write_text("int plant_selftest(void) { return 0; }")
    assert [found[:2] for found in survivors(tmp_path, tcc, 1e-6)] == [("steady", "0.1")]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_altering_any_literal_by_a_ten_thousandth_fails_in_float64(tmp_path, tcc, name, method):
    write(example(name), tmp_path, method=method, predictor=True)
    assert survivors(tmp_path, tcc, 1e-4) == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_altering_any_literal_by_a_hundredth_fails_in_float32(tmp_path, tcc, name, method):
    write(example(name), tmp_path, method=method, predictor=True, dtype="float32")
    hidden = HIDDEN_BY_ROUNDING.get(name, 0) if method != "noise-free" else 0
    assert len(survivors(tmp_path, tcc, 1e-2)) <= hidden


@pytest.mark.parametrize("name", WITH_FUNCTIONS)
def test_altering_any_coefficient_of_a_model_with_functions_fails(tmp_path, tcc, name):
    write(example(name), tmp_path, method="noise-free", dtype="float32")
    assert survivors(tmp_path, tcc, 1e-2) == []


def test_altering_a_node_or_a_weight_fails(tmp_path, tcc):
    write(example("pendulum"), tmp_path, method="gaussian")
    # That one only keeps a variance of 0 from being divided by.
    assert {literal for _, literal, _ in survivors(tmp_path, tcc, 1e-4)} == {"1e-36"}


@pytest.mark.parametrize(
    "text",
    [
        zoo.COUPLED.replace("Normal(0,", "Normal(sigma,"),
        zoo.FUNCTIONS + zoo.NOISE,
        "y[k] = 0.5*y[k-1] + 0.3*u[k-1000] - 0.1*y[k-700]*u[k]",
        "y[k] = 0.9*y[k-1] + 2e-9*u[k]^3 + 3e4*v[k-1]^2 + 0.7*u[k] + 5*v[k]",
        "y[k] = 0.5*log(y[k-1]) + 1.5*sqrt(u[k] - 100) + 0.1*log(u[k-1])",
        "y[k] = 0.5*y[k-1] + 0.7*u[k] + log(u[k-1])*e[k]; e ~ Normal(0, 1)",
        "y[k] = 3.9*y[k-1]*(1 - y[k-1])",
        "y[k] = 50 + 30*y[k-1]^5",
    ],
    ids=["parameters", "functions", "lags", "scales", "not finite at rest", "unseen log", "chaos", "escapes"],
)
def test_an_awkward_model_gets_an_input_that_shows_every_literal(tmp_path, tcc, text):
    write(narmaxc.parse(text), tmp_path, dtype="float32", predictor=True)
    assert survivors(tmp_path, tcc, 1e-2) == []


@pytest.fixture(scope="module")
def unspoilt(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unspoilt")
    write(example("coloured"), folder, method="gaussian", predictor=True)
    return folder


@pytest.mark.parametrize(
    ("function", "right", "wrong"),
    [
        ("init", "s->past_y[1] = 0.0;", "s->past_y[1] = 0.001;"),
        ("observe", "s->age = 0u;", ""),
        ("observe", "s->past_u[1] = s->past_u[0];", ""),
        ("run", "*s = local;", ""),
        ("run", "(&local, u[k])", "(&local, u[0])"),
        ("variance", "s->past_var_y[0]", "s->past_var_y[1]"),
        ("variance", "s->past_var_y[0]", "(s->past_var_y[0] * 1e308 * 1e308 * 0.0)"),
        ("predictor_observe", "s->past_e[0] = 0.0;", ""),
        ("predictor_update", "s->past_e[1] = s->past_e[0];", ""),
    ],
)
def test_a_fault_in_any_function_fails(unspoilt, tmp_path, function, right, wrong):
    shutil.copytree(unspoilt, tmp_path, dirs_exist_ok=True)
    spoil(tmp_path, function, right, wrong)
    assert not passes(tmp_path)


def test_a_start_up_that_never_ends_fails(tmp_path):
    write(example("coloured"), tmp_path, method="l-stable", depth=1)
    spoil(tmp_path, "step", "s->age++;", "")
    assert not passes(tmp_path)


@pytest.mark.parametrize(
    ("name", "method"), crossed(["slow_filter", "kelvin", "triple_pole", "emps"], METHODS)
)
def test_a_conditioned_program_passes(tmp_path, name, method):
    write(numerics(name), tmp_path, method=method, dtype="float32")
    assert passes(tmp_path)


def test_a_wrong_steady_state_gain_fails(tmp_path):
    with as_written():
        for dtype in ("float32", "float64"):
            write(numerics("slow_filter"), tmp_path / dtype, method="noise-free", dtype=dtype)
    assert passes(tmp_path / "float64") and not passes(tmp_path / "float32")


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_vectors_leave_half_an_unos_memory_free(tmp_path, name):
    write(example(name), tmp_path, method="gaussian", dtype="float32")
    run(need_tool("gcc"), "-c", "plant_selftest.c", cwd=tmp_path)
    sections = run(need_tool("size"), "-A", tmp_path / "plant_selftest.o").stdout
    assert 0 < sum(map(int, re.findall(r"^\.(?:rodata|data|bss)\S* +(\d+)", sections, re.M))) <= 1024


def test_an_output_whose_mean_is_always_zero_passes(tmp_path):
    text = "y[k] = 0.6*e[k-1] + e[k]; z[k] = 0.3 + u[k-2]*(1 + e[k-1]) - 0.01*y[k-3]*z[k-3] + e[k]"
    write(narmaxc.parse(text + zoo.NOISE), tmp_path, method="gaussian", depth=1, dtype="float32")
    assert passes(tmp_path)


def test_a_faint_noise_whose_mean_cancels_a_constant_passes(tmp_path):
    text = "y[k] = 0.175*y[k-2] - 0.206 + 0.1*y[k-1]*e[k-3]*e[k] + e[k]; e ~ Normal(0.2, 0.001)"
    write(narmaxc.parse(text), tmp_path, method="gaussian")
    assert passes(tmp_path)


def test_a_model_that_is_never_finite_is_refused_and_nothing_is_written(tmp_path):
    with pytest.raises(narmaxc.NarmaxError, match="found no input"):
        write(narmaxc.parse("y[k] = log(-1 - u[k]^2)"), tmp_path)
    assert not list(tmp_path.iterdir())
