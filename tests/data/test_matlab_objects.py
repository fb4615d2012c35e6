"""Tables, timetables and timeseries are read through mat-io, and its absence or failure is explained."""

import sys

import numpy as np
import pytest

from narmaxc import NarmaxError
from narmaxc._base import limits
from narmaxc._data.binary.matlab import objects
from tests.data.mat_files import BOTH, T, U, W, Y, read, real_file
from tests.data.reading import assert_values
from tests.support import need_module

pytestmark = pytest.mark.filterwarnings("ignore:::matio")
DURATIONS = (1000 * T).astype("m8[ms]")
DATES = np.datetime64("2024-03-01T12:00", "ns") + DURATIONS


@pytest.fixture
def frame():
    return need_module("pandas").DataFrame


@pytest.fixture
def in_process(monkeypatch):
    """A process for each file would take a second."""
    need_module("matio")
    monkeypatch.setattr(objects, "decode", objects.load)


@pytest.fixture(params=["v7", "v7.3"])
def saved(request, tmp_path):
    def saved(**variables):
        need_module("matio").save_to_mat(str(tmp_path / "data.mat"), variables, version=request.param)
        return tmp_path / "data.mat"

    return saved


def instance(kind, **properties):
    return need_module("matio.utils.matclass").MatlabOpaque(properties, kind)


def test_a_timetable(saved, frame):
    block = read(saved(log=frame({"y": Y, "u": U}, index=DURATIONS)))
    assert_values(block, BOTH)
    assert np.array_equal(block.time.values, DURATIONS)


def test_a_table_in_a_struct_with_dates_text_and_logicals(saved, frame, in_process):
    block = read(saved(rig={"log": frame({"note": ["a"] * 30, "Time": DATES, "u": U > 0, "y": Y})}))
    assert_values(block, np.column_stack([U > 0, Y]))
    assert np.array_equal(block.time.values, DATES)


def test_one_of_two_tables(saved, frame, in_process):
    path = saved(fit=frame({"w": W, "u": W, "y": W}), test=frame({"u": U, "y": Y}, index=DATES))
    with pytest.raises(NarmaxError, match=r"--column u=fit\.u"):
        read(path)
    assert_values(read(path, "u=test.u", "y=test.y"), BOTH)


def test_dates_beside_plain_arrays(saved, in_process):
    assert np.array_equal(read(saved(t=DATES, u=U, y=Y)).time.values, DATES)


def test_names_that_are_strings(saved, in_process):
    need_module("matio")
    names = np.array([["y", "u"]], np.dtypes.StringDType())
    assert_values(read(saved(names=names, data=BOTH[:, ::-1])), BOTH)


def test_timeseries_with_a_stored_and_with_an_even_time(saved, in_process):
    empty = np.zeros((0, 0))
    stored = instance("tsdata.timemetadata", Time_=T[:, None], Length=30.0)
    even = instance("tsdata.timemetadata", Time_=empty, Start_=0.0, Increment_=0.5, Length=30.0)
    path = saved(
        u=instance("timeseries", Name="unnamed", Data_=U.reshape(1, 1, -1), Time_=empty, TimeInfo=even),
        logged=instance("timeseries", Name="y", Data_=Y[:, None], Time_=empty, TimeInfo=stored),
    )
    block = read(path)
    assert_values(block, BOTH)
    assert np.array_equal(block.time.values, T)


def test_an_object_that_is_not_read_has_a_way_out(saved):
    with pytest.raises(NarmaxError, match=r"(?s)out is of the class .*SimulationOutput.*u = out\.u"):
        read(saved(out=instance("Simulink.SimulationOutput", Data={"u": U})))


def test_without_the_library(saved, frame, monkeypatch):
    path = saved(log=frame({"u": U, "y": Y}), t=DATES, volts=U, level=Y)
    monkeypatch.setitem(sys.modules, "matio", None)
    assert_values(read(path, "u=volts", "y=level"), BOTH)
    with pytest.raises(NarmaxError, match=r"(?s)log \(table\) cannot be read.*not installed.*mat-io>="):
        read(path)
    monkeypatch.setattr(sys, "version_info", (3, 10, 0))
    with pytest.raises(NarmaxError, match=r"needs Python 3\.11 or later"):
        read(path)


@pytest.mark.parametrize(
    ("child", "message"),
    [("import os; os._exit(9)", "it is damaged"), ("while True: pass", "than the limit")],
)
def test_a_library_that_crashes_or_hangs(saved, frame, monkeypatch, child, message):
    monkeypatch.setattr(objects, "_CHILD", child)
    if "while" in child:
        monkeypatch.setattr(limits, "MAT_SECONDS", 0)
    with pytest.raises(NarmaxError, match=message):
        read(saved(log=frame({"u": U, "y": Y})))


@pytest.mark.parametrize("name", ["test_tables_v7.mat", "test_tables_v73.mat"])
def test_real_tables(name, in_process):
    path = real_file(name)
    assert_values(read(path, "u=table_numeric.Var1", "y=Var2"), [[1.1, 4.4], [2.2, 5.5], [3.3, 6.6]])
    split = read(path, inputs=["multicoldata2"], measured=False)
    assert_values(split, read(path, "u=multicoldata_2", measured=False).values)
    block = read(path, "u=timetable_duration.data1", measured=False)
    assert_values(block, [[1], [2], [3]])
    assert np.array_equal(block.time.values, np.array([10, 20, 30], "m8[s]"))
