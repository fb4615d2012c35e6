"""Several files, the time column, and what `simulate -o` may replace."""

import json
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from narmaxc._analysis import plots
from tests.support import need_module

U, Y = [1, 2, 3, 1], [5, 6, 7, 4]
# From y = 5, the model gives 3.4, 2.84 and 2.904.
RMSE = float(np.sqrt(np.mean(np.square([6 - 3.4, 7 - 2.84, 4 - 2.904]))))


@pytest.fixture(autouse=True)
def plain_model(narmaxc):
    Path("plain.narmax").write_text("y[k] = 0.6*y[k-1] + 0.4*u[k-1] + e[k]\ne ~ Normal(0, 2)")


def write(name, header, *columns):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    Path(name).write_text("\n".join([header, *rows] if header else rows) + "\n")


def validated(narmaxc, words):
    result = narmaxc(f"validate plain.narmax {words} --json")
    assert result.status == 0, result.err
    found = json.loads(result.out)
    assert found["outputs"]["y"]["free_run_rmse"] == pytest.approx(RMSE)
    return found["experiments"], result.err


def test_several_files_are_several_experiments(narmaxc):
    write("a.csv", "u,y", U, Y)
    write("b.csv", "y,u", Y, U)
    assert validated(narmaxc, "a.csv b.csv a.csv") == (3, "")
    compared = json.loads(narmaxc("compare plain.narmax a.csv --runs 1000 b.csv --max-cost 9 --json").out)
    assert compared["rows"][0]["rmse"] == pytest.approx(RMSE)
    report = narmaxc("compile plain.narmax -o out --method auto --data a.csv --data b.csv")
    assert report.status == 0 and "8 samples of a.csv, b.csv" in report.err
    refusal = narmaxc("simulate plain.narmax a.csv b.csv")
    assert refusal.status == 1 and "makes one run" in refusal.err


def test_a_restart_of_the_time_or_a_row_of_nan_starts_an_experiment(narmaxc):
    write("restart.csv", "t,u,y", [0, 1, 2, 3] * 2, U * 2, Y * 2)
    experiments, warning = validated(narmaxc, "restart.csv")
    assert experiments == 2 and "row 6" in warning
    write("apart.csv", "u,y", [*U, "nan", *U], [*Y, "nan", *Y])
    assert validated(narmaxc, "apart.csv") == (2, "")
    unchecked = narmaxc("validate plain.narmax restart.csv --time-column none --json")
    assert json.loads(unchecked.out)["experiments"] == 1 and not unchecked.err


@pytest.mark.parametrize(
    ("headers", "names", "words"),
    [
        (("u", "y"), ("a.csv", "b.csv"), "b.csv a.csv"),
        (("", ""), ("u.txt", "y.txt"), "y.txt u.txt"),
        (("value", "value"), ("run3_u.csv", "run3_y.csv"), "run3_y.csv run3_u.csv"),
        (("value", ""), ("x_valid.csv", "y_valid.csv"), "y_valid.csv x_valid.csv"),
        (("", ""), ("uVal.txt", "yVal.txt"), "yVal.txt uVal.txt"),
        (("", ""), ("rig_input.txt", "rig_output.txt"), "rig_output.txt rig_input.txt"),
        (("Drive", "Level"), ("a.csv", "b.csv"), "b.csv a.csv --column u=Drive --column y=Level"),
        (("", "Level"), ("a.csv", "b.csv"), "--column u=a.csv --column y=b.csv"),
        (("u", "Level"), ("a.csv", "b.csv"), "a.csv --column y=b.csv:Level"),
    ],
)
@pytest.mark.parametrize("has_time", [False, True])
def test_each_signal_may_have_a_file(narmaxc, headers, names, words, has_time):
    for header, name, values in zip(headers, names, (U, Y), strict=True):
        if has_time:
            write(name, header and f"time,{header}", [0, 0.5, 1, 1.5], values)
        else:
            write(name, header, values)
    assert validated(narmaxc, words) == (1, "")
    simulated = narmaxc(f"simulate plain.narmax {words} --warmup 1")
    assert np.loadtxt(simulated.out.split()[1:]) == pytest.approx([5, 3.4, 2.84, 2.904])


def test_files_of_one_signal_each_pair_up_into_experiments(narmaxc):
    for number in "12":
        np.save(f"u{number}.npy", np.array(U, float))
        write(f"y{number}.csv", "", Y)
    assert validated(narmaxc, "u1.npy u2.npy y1.csv y2.csv") == (2, "")


@pytest.mark.parametrize(
    ("inputs", "outputs"),
    [
        ("u1 u10", "y1 y10"),
        ("uEst uVal", "yEst yVal"),
        ("a/u b/u", "a/y b/y"),
        ("input_a input_b", "y_a y_b"),
    ],
)
def test_the_names_pair_the_files_in_whatever_order_they_come(narmaxc, inputs, outputs):
    (u1, u2), (y1, y2) = inputs.split(), outputs.split()
    for name, values in ((u1, U), (y1, Y), (u2, np.negative(U)), (y2, np.negative(Y))):
        Path(name).parent.mkdir(exist_ok=True)
        write(f"{name}.txt", "", values)
    assert validated(narmaxc, f"{u1}.txt {u2}.txt {y2}.txt {y1}.txt") == (2, "")
    for command in ("validate", "compare"):
        assert "do not pair up" in narmaxc(f"{command} plain.narmax {u1}.txt {y1}.txt {u2}.txt").err


def test_whole_experiments_stay_so_though_one_is_named_like_a_signal(narmaxc):
    for axis in "xy":
        write(f"axis_{axis}.csv", "", map(float, U), map(float, Y))
    assert validated(narmaxc, "axis_x.csv axis_y.csv")[0] == 2


@pytest.mark.parametrize("command", ["validate", "compare"])
def test_a_missing_input_in_its_own_file_is_refused_unless_the_output_is_missing_too(narmaxc, command):
    write("u.txt", "", [*U, "nan", *U])
    write("y.txt", "", [*Y, 0, *Y])
    assert "u.txt:5: error: this input is missing" in narmaxc(f"{command} plain.narmax u.txt y.txt").err
    write("y.txt", "", [*Y, "nan", *Y])
    assert validated(narmaxc, "u.txt y.txt") == (2, "")


def test_data_takes_several_files_before_or_after_the_model(narmaxc):
    write("a.csv", "u,y", U, Y)
    for words in ("plain.narmax --data a.csv a.csv", "--data a.csv a.csv plain.narmax"):
        assert "8 samples of a.csv, a.csv" in narmaxc(f"compile -o out --method auto {words}").err


def test_import_names_a_faulty_sample_by_its_file_and_row(narmaxc):
    Path("fit.txt").write_text("y[k] = 1.0000001*u[k-1]")
    u, noise = np.random.default_rng(0).normal(size=(2, 200))
    y = np.r_[0, u[:-1]] + 0.01 * noise
    write("a.csv", "u,y", u, y)
    y[50] += 5
    write("b.csv", "# rig 2\nu,y", [*u[:9], "nan", *u], [*y[:9], "nan", *y])
    write("u.txt", "", u)
    write("y.txt", "y", y)
    assert "residuals, at b.csv:63, and is" in narmaxc("import fit.txt --data a.csv b.csv").err
    assert "residuals, at y.txt:52, and is" in narmaxc("import fit.txt --data u.txt y.txt").err
    assert "is made by" not in narmaxc("import fit.txt --data b.csv --sigma 0.01").err


def test_files_that_name_no_signal_go_by_their_order_with_a_warning(narmaxc):
    write("a.csv", "", U)
    write("b.csv", "", Y)
    assert "u from a.csv, y from b.csv" in validated(narmaxc, "a.csv b.csv")[1]


def test_an_input_is_never_taken_for_the_output_that_two_experiments_lack(narmaxc):
    write("a.csv", "u", U)
    write("b.csv", "u", U)
    result = narmaxc("validate plain.narmax a.csv b.csv")
    assert result.status == 1 and "no column for y" in result.err


def test_files_of_unlike_samples_are_not_paired_in_silence(narmaxc):
    write("u.csv", "t,u", [0, 1, 2, 3], U)
    write("y.csv", "t,y", [0, 2, 4, 6], Y)
    assert "y.csv, row 3: the time differs from that in u.csv" in validated(narmaxc, "u.csv y.csv")[1]
    write("y.csv", "y", Y[:3])
    assert (
        "y.csv ends after 3 samples, but u.csv has more" in narmaxc("validate plain.narmax u.csv y.csv").err
    )


def test_simulate_scores_the_rows_that_are_measured(narmaxc):
    write("gap.csv", "u,y", U, [5, 6, "", 4])
    report = narmaxc("simulate plain.narmax gap.csv --warmup 1").err
    assert f"RMSE {np.sqrt((2.6**2 + 1.096**2) / 2):.6g} over 2 rows, skipping 1 missing" in report


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Time (s)", ["0.1", "0.2", "0.3"]),
        ("timestamp", ["1700000000000000001", "1700000000000000002", "1700000000000000003"]),
        ("date", ["2024-03-01 12:00:00", "2024-03-01 12:00:10", "2024-03-01 12:00:20"]),
    ],
)
def test_simulate_carries_the_time_and_replaces_its_own_output(narmaxc, heading, times):
    write("timed.csv", f"u,{heading}", U[:3], times)
    for options in ("--time --method gaussian --std", "", "--time"):
        assert narmaxc(f"simulate plain.narmax timed.csv -o y.csv {options}").status == 0
    cells = [line.split(",") for line in Path("y.csv").read_text().splitlines()]
    assert [row[0] for row in cells] == [heading, *times]
    assert [float(row[1]) for row in cells[1:]] == pytest.approx([0, 0.4, 1.04])


def test_its_own_output_is_replaced_though_the_heading_of_the_time_is_quoted(narmaxc):
    write("timed.csv", '"Time, s",u', [0, 1, 2], U[:3])
    for _ in range(2):
        assert narmaxc("simulate plain.narmax timed.csv --time -o y.csv").status == 0
    assert Path("y.csv").read_text().startswith('"Time, s",y\n')


@pytest.mark.parametrize(("zone", "label"), [("", "time"), ("+02:00", "time, in UTC")])
def test_a_plot_of_a_few_minutes_has_dates_and_says_if_they_are_not_local(narmaxc, zone, label):
    need_module("matplotlib")
    times = [f"2024-03-01T12:{k // 60:02}:{k % 60:02}{zone}" for k in range(200)]
    write("timed.csv", "time,u", times, [1] * 200)
    assert narmaxc("simulate plain.narmax timed.csv --plot picture.svg").err == ""
    assert f"<!-- {label} -->" in Path("picture.svg").read_text()


def test_time_is_refused_where_the_data_has_none(narmaxc):
    assert "--time-column" in narmaxc("simulate plain.narmax data.csv --time").err


@pytest.mark.parametrize(
    "content",
    [b"u,y\n1,5\n", b"time;y\n0;5\n", b"1.5\n2.5\n", b"y,note\n5,ok\n", "y\tu\n".encode("utf-16"), b"\0\1"],
)
def test_simulate_overwrites_a_measurement_only_by_force(narmaxc, content):
    Path("rig.csv").write_bytes(content)
    refusal = narmaxc("simulate plain.narmax data.csv -o rig.csv")
    assert refusal.status == 1 and "--force" in refusal.err and Path("rig.csv").read_bytes() == content
    assert narmaxc("simulate plain.narmax data.csv -o rig.csv --force").status == 0
    assert Path("rig.csv").read_text().startswith("y\n0.0\n")


def test_not_even_force_overwrites_a_signal_that_is_being_read(narmaxc):
    write("level.csv", "y", range(40))
    assert (
        "would overwrite"
        in narmaxc("simulate plain.narmax data.csv --column y=level.csv -o level.csv --force").err
    )


def test_no_two_columns_have_one_name(narmaxc):
    Path("clash.narmax").write_text("time[k] = u[k] + e[k]\ntime_std[k] = 2*e[k]\ne ~ Normal(0, 1)")
    write("timed.csv", "Time,u", [7, 8], U[:2])
    for _ in range(2):
        command = "simulate clash.narmax timed.csv --time --time-column 1 --method gaussian --std -o y.csv"
        assert "is the column time_std_2" in narmaxc(command).err
    header, first, _ = Path("y.csv").read_text().splitlines()
    assert header == "Time_2,time,time_std,time_std_2,time_std_std"
    assert list(map(float, first.split(","))) == [7, 1, 0, 1, 2]


def test_a_workbook_is_refused_with_the_name_that_works(narmaxc):
    assert "write y.csv" in narmaxc("simulate plain.narmax data.csv -o y.xlsx").err


@pytest.mark.parametrize("command", ["simulate", "validate"])
def test_a_plot_has_the_time_as_its_axis_and_every_peak(narmaxc, monkeypatch, command):
    need_module("matplotlib")
    y = np.zeros(150_000)
    y[123_457] = 99
    np.savez("long.npz", time=1000 + 0.5 * np.arange(len(y)), u=np.zeros(len(y)), y=y)
    figures = []
    monkeypatch.setattr(plots, "save", lambda figure, path: figures.append(figure))
    assert narmaxc(f"{command} plain.narmax long.npz --plot picture.png").status == 0
    whole, errors, *_ = figures[0].axes
    x, measured = whole.lines[0].get_data()
    assert errors.get_xlabel() == "time" and len(x) < 10_000
    assert (x[0], np.nanmax(measured)) == (1000, 99)
    assert x[np.nanargmax(measured)] == pytest.approx(1000 + 123_457 / 2, abs=256)


def test_the_memory_of_validate_does_not_grow_with_the_rows(narmaxc):
    def peak(rows):
        u, e = np.random.default_rng(0).normal(size=(2, rows))
        np.save("long.npy", np.rec.fromarrays([u, np.r_[0, u[:-1]] + e], names="u,y"))
        tracemalloc.start()
        assert narmaxc("validate delay.narmax long.npy").status == 0
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    Path("delay.narmax").write_text("y[k] = u[k-1] + e[k]\ne ~ Normal(0, 1)")
    assert peak(400_000) + 8e6 > peak(2_000_000)


def test_a_time_that_changes_its_kind_is_still_carried_whole(narmaxc, monkeypatch):
    monkeypatch.setattr("narmaxc._data.reader.CHUNK_BYTES", 64)
    monkeypatch.setattr("narmaxc._data.text.lines.CHUNK_BYTES", 64)
    times = [f"2024-03-01T12:{k // 60:02}:{k % 60:02}" for k in range(1500)] + [str(k) for k in range(1500)]
    write("odd.csv", "time,u,y", times, [1] * 3000, [1] * 3000)
    lines = narmaxc("simulate plain.narmax odd.csv --time --warmup 1").out.splitlines()
    assert lines == ["time,y", *(f"{time},1.0" for time in times)]
    assert narmaxc("validate plain.narmax odd.csv").status == 0


def test_a_column_of_noise_in_a_signals_file_is_not_taken_for_its_time(narmaxc):
    write("pair.csv", "", [0.1, 1.2, 0.5, 2.4, 3.1, 1.6], range(6))
    result = narmaxc("simulate plain.narmax --column u=pair.csv")
    assert result.status == 1 and "2 columns with no names" in result.err
