"""Each command, as a user types it."""

import io
import json
from pathlib import Path

import numpy as np
import pytest

import narmaxc as library
from narmaxc._analysis import plots
from tests.support import example, measured, need_module


def table(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)


def test_compile_reports_operations_state_and_files(narmaxc):
    report = narmaxc("compile quadratic.narmax -o out --depth 2").err
    assert "17 before optimising, 15 after" in report and "48 bytes" in report
    assert [Path(line.split()[1]).as_posix() for line in report.splitlines() if "wrote" in line] == [
        "out/quadratic.h",
        "out/quadratic.c",
    ]
    assert "inputs u; outputs y; noises e" in report
    assert "exact" in narmaxc("compile offset.narmax -o out").err


def test_compile_overwrites_only_its_own_files(narmaxc):
    for _ in range(2):
        assert narmaxc("compile quadratic.narmax -o out").status == 0
    header = Path("out/quadratic.h").read_text()
    Path("out/quadratic.c").write_text("/* mine */")
    refused = narmaxc("compile quadratic.narmax -o out --depth 2")
    assert refused.status == 1 and "--force" in refused.err
    assert (Path("out/quadratic.c").read_text(), Path("out/quadratic.h").read_text()) == (
        "/* mine */",
        header,
    )
    assert narmaxc("compile quadratic.narmax -o out --force").status == 0


def test_method_auto_records_its_choice_in_the_header(narmaxc):
    assert narmaxc("compile quadratic.narmax -o out --method auto --data data.csv").status == 0
    header = Path("out/quadratic.h").read_text()
    assert "gaussian at depth 0" in header and "Chosen by --method auto, on 40 samples of data.csv" in header


def test_derive_prints_text_and_latex(narmaxc):
    assert "0.02*u[k-1]*y[k-2]^2" in narmaxc("derive quadratic.narmax --method l-approx").out
    assert "\\begin" in narmaxc("derive quadratic.narmax --form hermite --format latex").out


def test_simulate_writes_every_digit(narmaxc):
    data = np.loadtxt("data.csv", delimiter=",", skiprows=1)
    y, std = library.compile(example("quadratic"), "gaussian").simulate(
        data[:, 0], data[:3, 1], return_std=True
    )
    result = narmaxc("simulate quadratic.narmax data.csv --method gaussian --std --warmup 3")
    assert result.out.startswith("y,y_std\n")
    np.testing.assert_array_equal(table(result.out), np.column_stack([y, std]))
    assert f"RMSE {np.sqrt(np.mean((y - data[:, 1])[3:] ** 2)):.6g} over 37 rows" in result.err


def test_simulate_carries_its_state_across_the_blocks_of_a_long_file(narmaxc):
    u = np.random.default_rng(0).normal(0, 0.5, 400_000).round(6)
    Path("long.csv").write_text("u\n" + "\n".join(map(str, u)))
    assert narmaxc("simulate duffing.narmax long.csv -o y.csv").status == 0
    np.testing.assert_allclose(
        np.loadtxt("y.csv", skiprows=1), library.compile(example("duffing")).simulate(u), atol=1e-11
    )


def test_simulate_takes_parameters_and_models_with_no_input(narmaxc):
    Path("nar.narmax").write_text("param c = 0\ny[k] = 0.5*y[k-1] + c")
    assert narmaxc("simulate nar.narmax --samples 3 --param c=4 --backend python").out == "y\n4.0\n6.0\n7.0\n"
    assert len(table(narmaxc("simulate nar.narmax data.csv --warmup 2 --samples 50").out)) == 50


@pytest.mark.parametrize(
    ("name", "options", "rmse"),
    [
        ("f16", "--warmup 4 --method noise-free", "0.104008"),
        ("f16", "--warmup 4", "0.104011"),
        ("dc_generator", "--warmup 2 --method noise-free", "55.9546"),
        ("buck", "--warmup 2 --method noise-free", "0.605153"),
    ],
)
def test_simulate_gives_the_known_error_on_measurements(narmaxc, name, options, rmse):
    assert f"RMSE {rmse} " in narmaxc(f"simulate {name}.narmax {options}", measured(name)).err


def test_l_approx_stops_on_f16_with_the_sample_and_the_cure_and_keeps_earlier_output(narmaxc):
    Path("y.csv").write_text("earlier")
    result = narmaxc("simulate f16.narmax --warmup 4 --method l-approx -o y.csv", measured("f16"))
    assert result.status == 1 and "at sample 46" in result.err and "use the method l-stable" in result.err
    assert Path("y.csv").read_text() == "earlier" and not list(Path().glob(".narmaxc*"))


def test_compare_and_validate_print_json(narmaxc):
    def strict(text):
        return json.loads(text, parse_constant=pytest.fail)

    compared = strict(narmaxc("compare quadratic.narmax data.csv --max-cost 20 --json").out)
    assert (compared["method"], compared["rows"][0]["ops"]) == ("gaussian", 3)
    Path("plain.narmax").write_text("y[k] = u[k]")
    scores = strict(narmaxc("validate plain.narmax data.csv --json").out)["outputs"]["y"]
    assert scores["coverage"] is None and scores["one_step_rmse"] == scores["free_run_rmse"] > 1


@pytest.mark.parametrize(
    ("command", "legend"),
    [
        (
            "simulate quadratic.narmax data.csv --method gaussian",
            {"95% band", "measured", "gaussian at depth 0"},
        ),
        ("validate quadratic.narmax data.csv", {"95% band", "measured", "95% band of white noise"}),
        ("compare quadratic.narmax --max-cost 20 --runs 2000", {"recommended", "within the sampling error"}),
    ],
)
def test_plot_draws_what_it_says(narmaxc, monkeypatch, command, legend):
    need_module("matplotlib")
    figures, save = [], plots.save
    monkeypatch.setattr(plots, "save", lambda figure, path: (figures.append(figure), save(figure, path)))
    assert narmaxc(f"{command} --plot picture.png").status == 0
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")
    assert legend <= {label for axes in figures[0].axes for label in axes.get_legend_handles_labels()[1]}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("compile absent.narmax -o out", "cannot read absent.narmax"),
        ("compile data.csv -o out", "data.csv:1:"),
        ("compile quadratic.narmax -o data.csv", "cannot write"),
        ("compile quadratic.narmax -o out --target rust", "unknown target"),
        ("compile quadratic.narmax -o out --sample-time 0", "must be finite and above 0"),
        ("compile quadratic.narmax -o out --method auto", "--data"),
        ("compile quadratic.narmax -o out --column u=volts", "--data"),
        ("simulate quadratic.narmax data.csv --method auto", "run compare"),
        ("compile quadratic.narmax -o out --dtype float", "float32 for C's float"),
        ("derive quadratic.narmax --form hermite --depth 1", "has no depth"),
        ("validate data.csv quadratic.narmax", "looks like data"),
        ("simulate quadratic.narmax data.csv -o f16.narmax", "results are CSV"),
        ("simulate quadratic.narmax data.csv -o y.xlsx", "results are CSV"),
        ("simulate quadratic.narmax", "give a DATA file"),
        ("simulate quadratic.narmax data.csv -o data.csv", "would overwrite data.csv"),
        ("simulate quadratic.narmax data.csv -o absent/y.csv", "cannot write"),
        ("simulate quadratic.narmax data.csv --warmup 41 -o y.csv", "only 40 rows"),
        ("simulate quadratic.narmax data.csv --warmup -1", "0 or more"),
        ("simulate quadratic.narmax data.csv --std", "gaussian"),
        ("simulate quadratic.narmax data.csv --param a", "NAME=NUMBER"),
        ("simulate quadratic.narmax data.csv --plot y.bmp", ".png"),
        ("compare quadratic.narmax --tolerance -1", "tolerance"),
        ("validate f16.narmax data.csv", "u1"),
    ],
)
def test_a_failure_is_one_clear_message(narmaxc, command, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = narmaxc(command)
    assert result.status == 1 and message in result.err and not result.out
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


def test_data_only_starts_a_model_with_no_input_and_auto_warns_of_a_poor_choice(narmaxc):
    Path("logistic.narmax").write_text("y[k] = 2.5*y[k-1]*(1 - y[k-1]) + e[k]\ne ~ Normal(0, 0.01)")
    Path("start.csv").write_text("y\n0.6\n")
    compared = json.loads(narmaxc("compare logistic.narmax start.csv --samples 50 --max-cost 20 --json").out)
    assert (compared["input"], compared["escaped"]) == ("50 given samples", 0)
    Path("chaos.narmax").write_text("y[k] = 1 - 1.7*y[k-1]^2 + e[k]\ne ~ Uniform(-0.01, 0.01)")
    report = narmaxc("compile chaos.narmax -o out --method auto").err
    assert "no method that is good enough" in report and "method:     truncated" not in report


def test_compare_goes_on_without_outputs_that_cannot_be_read(narmaxc):
    Path("gap.csv").write_text(Path("data.csv").read_text() + "1,overload\n2,0.5\n")
    result = narmaxc("compare quadratic.narmax gap.csv --warmup 0 --runs 2000 --max-cost 20 --json")
    assert result.status == 0 and "the model's own error is left out" in result.err
    assert json.loads(result.out)["input"] == "all 42 given samples"
