"""What a reviewer of the generated C asks for: its origin, its constants, its cost and its checks."""

import hashlib
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest

import narmaxc
from narmaxc._cli import main
from tests.c import zoo
from tests.support import MODELS, STRICT, example, need_tool, run

NUMBER = r"(?<![\w.%@])\d+(?:\.\d+(?:e[-+]\d+)?|e[-+]\d+)"


def header_of(model, folder, **options):
    return narmaxc.generate(model, folder, name="plant", **options)[0].read_text()


def test_the_hash_is_that_of_the_files_bytes_and_no_folder_is_named(tmp_path):
    content = "y[k] = u[k] # é\r\n".encode("utf-16")
    (tmp_path / "a??*.narmax").write_bytes(content)
    header = header_of(narmaxc.load(tmp_path / "a??*.narmax"), tmp_path)
    assert f"SHA-256: {hashlib.sha256(content).hexdigest()}" in header
    assert "Source:  a? ?*.narmax" in header and "narmaxc derive MODEL " in header
    assert tmp_path.name not in header


def test_a_model_that_no_file_holds_has_the_hash_of_what_it_saves(tmp_path):
    changed = replace(example("quadratic"), _equations=example("duffing")._equations)
    for model in (narmaxc.parse("y[k] = u[k]"), changed):
        model.save(tmp_path / "saved.narmax")
        digest = hashlib.sha256((tmp_path / "saved.narmax").read_bytes()).hexdigest()
        header = header_of(model, tmp_path)
        assert "Source:  not a file" in header and f"SHA-256: {digest}" in header


@pytest.mark.parametrize("target", ["c", "python", "cffi", "arduino"])
def test_every_target_states_the_sample_time_and_refuses_a_bad_one(tmp_path, target):
    files = narmaxc.generate(example("quadratic"), tmp_path, target, sample_time=np.float64(0.25))
    text = "".join(file.read_text() for file in files)
    assert "Sample:  every 0.25 s" in text
    assert ("#define QUADRATIC_SAMPLE_TIME 0.25" in text) == (target != "python")
    with pytest.raises(narmaxc.NarmaxError, match="above 0"):
        narmaxc.generate(example("quadratic"), tmp_path, target, sample_time=0)


def test_the_cost_has_the_calls_of_each_entry_point(tmp_path):
    model = narmaxc.parse("y[k] = 0.5*y[k-1] - 0.1*y[k-2]^2 + tanh(u[k])/(2 + u[k-1]^2) + e[k]" + zoo.NOISE)
    header = header_of(model, tmp_path, predictor=True, depth=2)
    assert re.search(r"each of the first \d steps after init or observe: at most \d+ operations, and", header)
    assert re.search(r"the predictor's predict: \d+ operations, and 1 division, 1 tanh", header)


@pytest.mark.parametrize("text", [zoo.SLOW, zoo.OFFSET, (MODELS / "duffing.narmax").read_text()])
def test_the_stated_rounding_error_is_of_the_size_of_the_real_one(tmp_path, text):
    model = narmaxc.parse(text)
    stated = float(re.search(r"about (\S+) of its range", header_of(model, tmp_path, dtype="float32"))[1])
    u = np.repeat(np.random.default_rng(0).integers(-64, 65, 8) / 64, 250)
    y0 = [300.0] if text == zoo.OFFSET else None
    wide, narrow = (narmaxc.compile(model, dtype=t).simulate(u, y0) for t in ("float64", "float32"))
    error = np.abs(wide - narrow) - np.spacing(np.abs(narrow))
    assert error.max() / np.ptp(wide) < 3 * stated < 1e-4


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (zoo.SLOW, "--dtype float32 --method gaussian"),
        (zoo.OFFSET, "--dtype float32 --predictor --depth 2"),
        (zoo.COLOURED, "--dtype float32 --filter --predictor"),
        (zoo.COLOURED, "--method truncated --max-ops 100000"),
        (
            "y[k] = 0.5*y[k-1] + (u[k]^3 - 3000*u[k]^2)/7 + 3e6/7*u[k] - 1e9/7",
            "--dtype float32 --predictor --data 'a run.csv' --column u=drive",
        ),
    ],
)
def test_the_headers_command_prints_the_codes_constants(tmp_path, monkeypatch, capsys, text, options):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my plant.narmax").write_text(text)
    (tmp_path / "a run.csv").write_text("drive\n" + "999.3\n1001.1\n1000.4\n" * 20)
    assert not main(["compile", "my plant.narmax", *shlex.split(options)])
    command = re.search(r"narmaxc (derive .*)", (tmp_path / "my_plant.h").read_text())[1]
    assert not main(shlex.split(command))
    printed = set(re.findall(NUMBER, capsys.readouterr().out))
    source = re.sub(r"/\*.*?\*/", "", (tmp_path / "my_plant.c").read_text(), flags=re.S)
    bodies = re.findall(r"_(?:steady|start\d+|observe|update|predict)\([^;]*?^{.*?^}", source, re.M | re.S)
    constants = set(re.findall(NUMBER, "".join(bodies)))
    assert len(constants) > 2 and constants <= printed


@pytest.mark.parametrize(("text", "method"), [(zoo.SLOW, "noise-free"), (zoo.OFFSET, "noise-free")])
def test_the_headers_equations_give_the_steps_values(tmp_path, text, method):
    model = narmaxc.parse(text)
    header = header_of(model, tmp_path, method=method, dtype="float32")
    equations = re.search(r"computes\n(.*?)\n \* +This command", header, re.S)[1]
    code = re.sub(r"^ \* +", "", re.sub(r"\n \* {16,}", " ", equations), flags=re.M)
    u = np.random.default_rng(1).uniform(-1, 1, 30)
    values = {name: np.zeros(40) for name in re.findall(r"(\w+)\[k", code)} | model.params
    values["u"][:30] = u
    for k in range(30):
        exec(code, {"k": k}, values)
    np.testing.assert_allclose(values["y"][:30], narmaxc.compile(model, method).simulate(u), 1e-4, 1e-9)


FINITE = """
#include <math.h>
#include "plant.h"
int main(void) {
    plant_state s; plant_predictor p; REAL y[2], gap[2] = {0, 0};
    int k, hidden = 0;
    plant_init(&s); plant_predictor_init(&p);
    gap[1] = (REAL)NAN;
    plant_observe(&s, 1, gap); plant_predictor_observe(&p, 1, gap); plant_predictor_update(&p, 1, gap);
    plant_step(&s, 1, y); plant_update(&s, gap, y);
    if (!plant_is_finite(&s) || !plant_predictor_is_finite(&p)) return 1;
    plant_step(&s, (REAL)NAN, y);
    for (k = 0; k < 10; k++) { plant_step(&s, 0, y); hidden += isfinite(y[1]) && !plant_is_finite(&s); }
    plant_predictor_update(&p, (REAL)-INFINITY, gap);
    if (hidden != 10 || plant_predictor_is_finite(&p)) return 2;
    plant_init(&s); s.param_a = (REAL)INFINITY;
    return plant_is_finite(&s) ? 3 : 0;
}
"""


@pytest.mark.parametrize(("dtype", "real", "lag"), [("float32", "float", 40), ("float64", "double", 12)])
def test_is_finite_sees_what_no_output_shows_yet_and_passes_a_missing_measurement(tmp_path, dtype, real, lag):
    text = f"param a = 0.5; y[k] = x[k] + e[k]; x[k] = a*x[k-1] + u[k-{lag}] + w[k]; w ~ Normal(0, 0.1)"
    header_of(narmaxc.parse(text + zoo.NOISE), tmp_path, dtype=dtype, filter=True, predictor=True)
    (tmp_path / "main.c").write_text(FINITE.replace("REAL", real))
    run(need_tool("gcc"), "main.c", "plant.c", "-lm", "-o", "main", cwd=tmp_path)
    assert run(tmp_path / "main", check=False).returncode == 0


@pytest.mark.parametrize("c90", [False, True])
def test_a_short_double_is_pointed_out_and_fails_a_build_only_on_request(tmp_path, c90):
    header_of(example("quadratic"), tmp_path, c90=c90)
    build = [need_tool("avr-gcc"), "-mmcu=atmega328p", *STRICT, *["-std=c90"] * c90, "-c", "plant.c"]
    assert "double is shorter" in run(*build, cwd=tmp_path).stderr
    assert not run(*build, "-DNARMAXC_ALLOW_SHORT_DOUBLE", cwd=tmp_path).stderr
    assert run(*build, "-DNARMAXC_REQUIRE_FLOAT64", cwd=tmp_path, check=False).returncode


@pytest.mark.parametrize("level", ["-O2", "-Os"])
@pytest.mark.parametrize(("name", "method"), [("f16", "l-stable"), ("coloured", "gaussian")])
def test_run_holds_no_second_step_on_a_microcontroller(tmp_path, name, method, level):
    header_of(example(name), tmp_path, method=method, dtype="float32")
    run(need_tool("arm-none-eabi-gcc"), "-mcpu=cortex-m0", level, "-c", "plant.c", cwd=tmp_path)
    symbols = run("arm-none-eabi-nm", "-S", "plant.o", cwd=tmp_path).stdout
    assert int(re.search(r"(\w+) T plant_run", symbols)[1], 16) < 80
