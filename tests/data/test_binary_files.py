"""NumPy and MATLAB files of plain arrays give the samples that were saved in them."""

import io
import struct
import sys

import numpy as np
import pytest

from narmaxc import NarmaxError, NarmaxWarning
from narmaxc._base import limits
from tests.data.mat_files import BOTH, T, U, W, Y, blocks, save_mat, save_mat73
from tests.data.mat_files import read as read_block
from tests.data.reading import read_all, read_blocks
from tests.support import need_module


def read(path, *columns, inputs=("u",), measured=True):
    rows = read_all(str(path), inputs, ["y"], columns, measured)
    return rows.u if rows.y is None else np.column_stack([rows.u, rows.y])


def save_npz(path, variables):
    flat = {}
    for name, value in variables.items():
        flat |= {f"{name}.{k}": v for k, v in value.items()} if isinstance(value, dict) else {name: value}
    with path.open("wb") as file:
        np.savez_compressed(file, **flat)


@pytest.fixture(params=[save_npz, save_mat, save_mat73])
def saved(request, tmp_path):
    def saved(**variables):
        path = tmp_path / ("data.npz" if request.param is save_npz else "data.mat")
        request.param(path, variables)
        return path

    return saved


def test_variables_are_matched_by_name(saved):
    assert np.array_equal(read(saved(Ts=0.01, note="rig 2", Y=Y[:, None], t=np.arange(30), u=U)), BOTH)


def test_fields_of_a_struct(saved):
    assert np.array_equal(read(saved(data={"u": U, "y": Y, "Ts": 0.1})), BOTH)
    path = saved(train={"u": Y, "y": U}, test={"u": U, "y": Y})
    assert np.array_equal(read(path, "u=test.u", "y=test.y"), BOTH)
    with pytest.raises(NarmaxError, match=r"no column for u, y; the columns are .*test\.u"):
        read(path)


@pytest.mark.parametrize("matrix", [BOTH, BOTH.T])
def test_a_lone_matrix_is_read_by_position(saved, matrix):
    with pytest.warns(NarmaxWarning, match=r"data\.\w+ has no header, so its columns are taken to be u, y"):
        assert np.array_equal(read(saved(data=matrix)), BOTH)
    assert np.array_equal(read(saved(data=matrix), "u=2", "y=1"), BOTH[:, ::-1])


def test_a_matrix_gives_numbered_columns(saved):
    assert np.array_equal(read(saved(X=BOTH, y=Y), inputs=["x1", "x2"]), np.column_stack([BOTH, Y]))


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"u": U, "y": Y[:20]}, "u has 30, y has 20"),
        ({"u": np.where(np.arange(30) == 6, np.nan, U), "y": Y}, r"row 7, column 1 \(u\)"),
        ({"u": U, "y": np.where(np.arange(30) == 6, np.inf, Y)}, r"row 7, column 1 \(y\)"),
        ({"u": U + 1j, "y": Y}, "not real numbers"),
        ({"Voltage": U, "y": Y}, "--column u=Voltage"),
    ],
)
def test_faults_in_variables(saved, variables, message):
    with pytest.raises(NarmaxError, match=message):
        read(saved(**variables))


def test_a_damaged_file(saved):
    path = saved(u=U, y=Y)
    path.write_bytes(path.read_bytes()[:-150])
    with pytest.raises(NarmaxError, match="cannot be read"):
        read(path)


def test_a_wrong_byte_that_crashes_scipy_is_an_error(tmp_path):
    path = tmp_path / "data.mat"
    need_module("scipy.io").savemat(path, {"u": np.arange(5.0)})
    content = bytearray(path.read_bytes())
    content[176] = 0  # the type of the numbers
    path.write_bytes(content)
    with pytest.raises(NarmaxError, match="cannot be read"):
        read(path, measured=False)


def test_a_variable_past_the_limit_is_not_unpacked(saved, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100)
    with pytest.raises(NarmaxError, match="unpacks to more than the limit"):
        read(saved(u=U, y=Y))


def test_binary_data_on_standard_input(saved, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(saved(u=U, y=Y).read_bytes())))
    assert np.array_equal(read("-"), BOTH)


def test_a_matlab_object_beside_the_signals_does_no_harm(tmp_path):
    """A string, datetime or table is stored as an opaque class, which has no dimensions."""

    def element(kind, content):
        return struct.pack("=II", kind, len(content)) + content + bytes(-len(content) % 8)

    def flags(array_class):
        return element(6, struct.pack("=II", array_class, 0))

    handle = flags(13) + element(5, struct.pack("=ii", 1, 1)) + element(1, b"") + element(6, bytes(4))
    names = element(1, b"when") + element(1, b"MCOS") + element(1, b"datetime")
    path = tmp_path / "data.mat"
    save_mat(path, {"u": U, "y": Y})
    path.write_bytes(path.read_bytes() + element(14, flags(17) + names + element(14, handle)))
    assert np.array_equal(read(path), BOTH)


def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch):
    save_mat(tmp_path / "data.mat", {"u": U})
    monkeypatch.setitem(sys.modules, "scipy.io", None)
    with pytest.raises(NarmaxError, match='pip install "scipy>='):
        read(tmp_path / "data.mat")


@pytest.mark.parametrize("array", [BOTH, np.asfortranarray(BOTH), BOTH.T, BOTH.astype(">f8")])
def test_npy(tmp_path, array):
    np.save(tmp_path / "data.npy", array)
    with pytest.warns(NarmaxWarning, match="has no header"):
        assert np.array_equal(read(tmp_path / "data.npy"), BOTH)


def test_the_fields_of_an_npy_have_names(tmp_path):
    np.save(tmp_path / "data.npy", np.rec.fromarrays([Y, U], names="y,U"))
    assert np.array_equal(read(tmp_path / "data.npy"), BOTH)


def test_a_long_npy_comes_in_blocks(tmp_path):
    np.save(tmp_path / "data.npy", np.arange(600_000, dtype=np.int32))
    blocks = [block.u for block in read_blocks(str(tmp_path / "data.npy"), ["u"], ["y"])]
    assert len(blocks) > 1
    assert np.array_equal(np.concatenate(blocks).ravel(), np.arange(600_000))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array([1.0, None]), "Python objects"),
        (np.zeros((4, 3, 2)), r"shape \(4, 3, 2\)"),
        (np.zeros((30, 3)), "3 columns with no names"),
        (np.array(["1", "2"]), "not real numbers"),
    ],
)
def test_faults_in_npy(tmp_path, array, message):
    np.save(tmp_path / "data.npy", array)
    with pytest.raises(NarmaxError, match=message):
        read(tmp_path / "data.npy", measured=None)


def test_rows_and_time_continue_from_block_to_block(saved, monkeypatch):
    monkeypatch.setattr("narmaxc._data.binary.arrays._BLOCK_VALUES", 14)
    path = saved(time_step=0.5, u=U, y=Y, t=T)
    assert len(blocks(path)) == 5
    block = read_block(path)
    assert block.rows.tolist() == list(range(1, 31))
    assert block.time.name == "t"
    assert np.array_equal(block.time.values, T)


def test_the_time_is_the_one_beside_the_signals(saved):
    path = saved(train={"t": T, "u": Y, "y": U}, test={"t": T + 100, "u": U, "y": Y})
    assert np.array_equal(read_block(path, "u=test.u", "y=test.y").time.values, T + 100)
    assert np.array_equal(read_block(path, "u=test.u", "y=test.y", time="train.t").time.values, T)
    assert read_block(path, "u=test.u", "y=test.y", time="none").time is None


def test_a_time_of_another_length_is_an_error_only_if_it_was_asked_for(saved):
    path = saved(t=T[:9], u=U, y=Y)
    assert read_block(path).time is None
    with pytest.raises(NarmaxError, match="y has 30, t has 9"):
        read_block(path, time="t")


def test_the_time_column_of_a_nameless_matrix(saved):
    with pytest.warns(NarmaxWarning, match="taken to be u, y,"):
        block = read_block(saved(z=np.column_stack([T, U, Y])), time="1")
    assert np.array_equal(block.values, BOTH)
    assert np.array_equal(block.time.values, T)


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        (np.array([0.006, 0.012], "f4"), np.array([0.006, 0.012])),
        (np.array([2**60, 2**60 + 1], "u8"), np.array([2**60, 2**60 + 1])),
        (np.array(["2024-01-01", "2024-01-02"], ">M8[s]"), np.array(["2024-01-01", "2024-01-02"], "M8[s]")),
    ],
)
def test_a_time_keeps_its_digits(tmp_path, stored, expected):
    np.savez(tmp_path / "data.npz", time=stored, u=U[:2], y=Y[:2])
    values = read_block(tmp_path / "data.npz").time.values
    assert values.dtype == expected.dtype
    assert np.array_equal(values, expected)


def test_a_time_that_is_text_is_left_out(tmp_path):
    np.savez(tmp_path / "data.npz", time=["dawn", "noon"], u=U[:2], y=Y[:2])
    assert read_block(tmp_path / "data.npz").time is None


def test_a_missing_measurement_is_no_error(saved):
    assert np.array_equal(
        read(saved(u=U[:3], y=np.array([5, np.nan, 7])))[:, 1], [5, np.nan, 7], equal_nan=True
    )


def test_only_a_whole_row_of_nan_separates_experiments(saved):
    gap = np.array([1, np.nan, 3])
    assert np.isnan(read_block(saved(u=gap, y=gap), separates=True).values[1]).all()
    for y, separates in ((gap, False), (Y[:3], True)):
        with pytest.raises(NarmaxError, match=r"row 2, column 1 \(u\)"):
            read_block(saved(u=gap, y=y), separates=separates)


def test_logicals_are_zero_and_one(saved):
    assert np.array_equal(read(saved(u=U > 0, y=Y))[:, 0], U > 0)


@pytest.mark.parametrize(
    ("variables", "offer"),
    [
        ({"a": np.column_stack([T, U, Y])[:3], "b": np.column_stack([T, U, Y])[:3]}, "a2"),
        ({"Fs": 100.0, "k": np.arange(30.0), "t": T, "volts": U, "y": Y}, "volts"),
        ({"Fs": 100.0, "t": T, "y": Y}, "NAME"),
        ({"a": {"t": T, "w": W, "u": U}, "b": {"t": T, "w": W, "u": U}}, "a.u"),
        ({"v" * 50: U, "y": Y}, "1"),
    ],
)
def test_the_hint_offers_no_time_and_no_scalar(saved, variables, offer):
    with pytest.raises(NarmaxError, match=f"--column u={offer}$"):
        read(saved(**variables))


@pytest.mark.parametrize(
    "variables", [{"volts": U}, {"Fs": 2.0, "t": T, "volts": U}, {"z": np.column_stack([T, U])}]
)
def test_a_file_of_one_signal_needs_no_name(saved, variables):
    block = read_block(saved(**variables), outputs=(), alone=True)
    assert np.array_equal(block.values[:, 0], U)
    assert block.time is None if list(variables) == ["volts"] else np.array_equal(block.time.values, T)


def test_a_file_of_one_signal_must_not_have_two(saved):
    with pytest.raises(NarmaxError, match="no column for u"):
        read_block(saved(volts=U, amps=W), outputs=(), alone=True)


def test_a_table_in_any_hdf5_file(tmp_path):
    with need_module("h5py").File(tmp_path / "data.h5", "w") as file:
        file["log/rows"] = np.rec.fromarrays([T, Y, U], names="time,y,u")
        file["log/same"], file["log/loop"] = file["log/rows"], file["log"]
    block = read_block(tmp_path / "data.h5")
    assert np.array_equal(block.values, BOTH)
    assert np.array_equal(block.time.values, T)
