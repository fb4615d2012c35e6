"""A text file gives the same samples however it was saved, or a message that names the cause."""

import io
import sys
import tracemalloc

import numpy as np
import pytest

from narmaxc import NarmaxError, NarmaxWarning
from narmaxc._data.text import lines
from tests.data.reading import read_all, read_blocks

U, Y = [0.5, -1.25, 2.0], [1500.5, 0.001, -3.0]
CLEAN = "u,y\n0.5,1500.5\n-1.25,0.001\n2,-3\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, *columns, inputs=("u",), outputs=("y",), measured=True):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_all(str(path), inputs, outputs, columns, measured)

    return read


def assert_clean(rows):
    assert rows.u.tolist() == [[u] for u in U]
    assert rows.y.tolist() == [[y] for y in Y]
    assert rows.u.flags.c_contiguous and rows.y.flags.c_contiguous


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "markdown": "| u | y |\n|---|---:|\n| 0.5 | 1500.5 |\n| -1.25 | 0.001 |\n| 2 | -3 |\n",
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": 'u,y\n"0,5","1500,5"\n"-1,25","0,001"\n2,-3\n',
    "thousands": CLEAN.replace("1500.5", '"1,500.5"'),
    "european thousands": EUROPEAN.replace("1500,5", "1.500,5"),
    "spaced thousands": EUROPEAN.replace("1500,5", "1\u202f500,5"),
    "spaced thousands among spaces": "u y\n0,5 1\u202f500,5\n-1,25 0,001\n2 -3\n",
    "other spellings": "u,y\n+.5,1.5005E+03\n−1.25,1D-3\n2.,-3\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": "u,y\n0.5,1500.5,\n-1.25,0.001,\n2,-3,\n",
    "empty cells at the end": CLEAN + ",\n,\n",
    "excel's sep line": "sep=;\n" + EUROPEAN,
    "title": "Step test of u and y, rig 2\nSample rate,1000\n\n" + CLEAN,
    "title in a spaced file": "u and y\n" + CLEAN.replace(",", " "),
    "comments": "# rig 2\n" + CLEAN.replace("\n2", "\n\n% 1,2\n#7,8\n// pause\n2"),
    "a comment as wide as a row": "t,u,y\n0,0.5,1500.5\n#1,7,8\n1,-1.25,0.001\n2,2,-3\n",
    "commented header": "# " + CLEAN,
    "commented spaced header": "# " + CLEAN.replace(",", " "),
    "units row": CLEAN.replace("u,y\n", "u,y\nV,m/s^2\n"),
    "bracketed units row": CLEAN.replace("u,y\n", "u,y\n[-],[furlong]\n"),
    "units in the header": CLEAN.replace("u,y", "u (V),y [mm]"),
    "units in a spaced header": CLEAN.replace("u,y", "u (V),y [mm]").replace(",", " "),
    "letter case": CLEAN.replace("u,y", "U,Y"),
    "other columns": "Y,time,note,u\n1500.5,10:00:01,ok,0.5\n0.001,10:00:02,,-1.25\n-3,10:00:03,NaN,2\n",
    "quoted text": 'note,u,y\n"a, b",0.5,1500.5\n"two\nlines, ""x""",-1.25,0.001\n5" pipe,2,-3\n',
    "ditto marks": 'u,y,note\n0.5,1500.5,"\n-1.25,0.001,"\n2,-3,"\n',
    "omitted notes": "u,y,note\n0.5,1500.5,start\n-1.25,0.001\n2,-3\n",
    "pandas index": ",u,y\n0,0.5,1500.5\n1,-1.25,0.001\n2,2,-3\n",
    "a column named #": "#,u,y\n1,0.5,1500.5\n2,-1.25,0.001\n3,2,-3\n",
    "row names from R": '"u" "y"\n"1" 0.5 1500.5\n"2" -1.25 0.001\n"3" 2 -3\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(read, form):
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize("form", ["quoted text", "crlf", "cr cr lf", "comments", "decimal commas"])
def test_a_chunk_may_end_anywhere(read, form, monkeypatch):
    monkeypatch.setattr(lines, "CHUNK_BYTES", 1)
    monkeypatch.setattr("narmaxc._data.reader.CHUNK_BYTES", 4)
    assert_clean(read(FORMS[form]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert_clean(read(CLEAN.replace("u,y", "u,Höhe µm").encode(encoding), "y=höhe µm"))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(EUROPEAN.encode("utf-16"))))
    assert_clean(read_all("-", ["u"], ["y"]))


def test_an_oscilloscopes_file(read):
    text = (
        "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-6e-3,1e-5\n0,0.5,1500.5,\n1,-1.25,0.001,\n2,2,-3,\n"
    )
    assert_clean(read(text, "u=CH1", "y=ch2"))


def test_a_setting_that_names_a_channel_is_not_the_header(read):
    text = "Source,CH1\nVertical Scale,0.2\nTIME,CH1\n0,0.5\n1,-1.25\n2,2\n"
    assert read(text, "u=CH1", measured=False).u.ravel().tolist() == U


def test_a_unit_that_spells_a_signal_is_not_the_header(read):
    assert read("t,v,drive\ns,m/s,V\n0,1,2\n", inputs=["v"], measured=False).u.tolist() == [[1]]


def test_a_name_that_is_a_number_comes_before_a_position(read):
    text = "x-axis,1,2\nsecond,Volt,Volt\n0,0.5,1500.5\n1e-3,-1.25,0.001\n2e-3,2,-3\n"
    assert_clean(read(text, "u=1", "y=2"))


def test_columns_by_number_and_swapped(read):
    assert_clean(read(CLEAN.replace("u,y", "a,b"), "u=1", "y=2"))
    assert_clean(read(CLEAN.replace("u,y", "y,u"), "u=y", "y=u"))
    assert_clean(read(CLEAN.removeprefix("u,y\n"), "u=1", "y=2"))


@pytest.mark.parametrize("above", ["", "Step test\n", "# made by hand, today\n"])
@pytest.mark.parametrize("text", [CLEAN, EUROPEAN, CLEAN.replace(",", " ")])
def test_with_no_header_the_order_is_stated(read, above, text):
    above = above.replace(" ", "_") if " " in text else above
    with pytest.warns(NarmaxWarning, match="no header, so its columns are taken to be u, y"):
        assert_clean(read(above + text.partition("\n")[2]))


@pytest.mark.parametrize("text", ["u\n0.5\n-1.25\n2\n\n", "0.5\n-1.25\n2\n", "u\nV\n0,5\n-1,25\n2\n"])
def test_one_column(read, text):
    rows = read(text, measured=None)
    assert rows.u.ravel().tolist() == U and rows.y is None


def test_whole_numbers_under_a_header_are_two_columns(read):
    rows = read("u,y\n0,5\n1,25\n")
    assert (rows.u.ravel().tolist(), rows.y.ravel().tolist()) == ([0, 1], [5, 25])


def test_outputs_that_are_not_wanted_may_be_bad(read):
    rows = read("u,y,y\n1,x,\n2,,3\n", measured=False)
    assert rows.u.tolist() == [[1], [2]] and rows.y is None


def test_optional_outputs_are_read_if_any_is_there(read):
    assert read(CLEAN, outputs=("x", "z"), measured=None).y is None
    with pytest.warns(NarmaxWarning, match="no column for z"):
        assert np.isnan(read(CLEAN, outputs=("y", "z"), measured=None).y).all(axis=0).tolist() == [
            False,
            True,
        ]


def test_a_model_with_no_input(read):
    rows = read(CLEAN, inputs=())
    assert rows.u.shape == (3, 0) and rows.y.ravel().tolist() == Y
    assert read(CLEAN, inputs=(), measured=False).u.shape == (3, 0)


def test_an_exact_name_comes_before_another_case(read):
    assert read("U,u\n1,2\n", inputs=("u", "U"), measured=False).u.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("\n2", "\n,\n2"), "every cell of row 4 is empty"),
        (CLEAN.replace("u,y\n", "u,y\ndrive,height\n"), "'drive, height' is taken as units"),
        (CLEAN.replace("u,y\n", "u,y\n-,-\n"), "'-, -' is taken as units"),
    ],
)
def test_a_row_that_might_be_a_sample_is_left_out_with_a_warning(read, text, message):
    with pytest.warns(NarmaxWarning, match=message):
        assert_clean(read(text))


@pytest.mark.parametrize(
    "bad", ["", "NaN", "inf", "NA", "#N/A", "#DIV/0!", "####", "-", "abc", "1_0", "1e999"]
)
@pytest.mark.parametrize("row", [2, 3, 4])
@pytest.mark.parametrize("column", [1, 2])
def test_a_bad_input_is_reported_with_its_row_and_column(read, bad, row, column):
    table = [line.split(",") for line in CLEAN.splitlines()]
    table[row - 1][column - 1] = bad
    with pytest.raises(
        NarmaxError, match=rf"data.csv:{row}: .* row {row}, column {column} \({'uy'[column - 1]}\)"
    ):
        read("\n".join(map(",".join, table)), inputs=("u", "y"), outputs=())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no samples"),
        ("u,y\n", "no samples"),
        (
            "Time,Voltage,y\n0,1,2\n",
            "no column for u; the columns are Time, Voltage, y\n.*--column u=Voltage",
        ),
        ("u,u,y\n1,2,3\n", "columns 1 and 2 are both named u"),
        ("u(k-1),y\n1,2\n", "no column for u"),
        ("u,y\n0,5,1,5\n0,25,2,5\n", "row 2 has 4 cells, but the table has 2"),
        ("u y z\n1 2 3\n1 3\n4 5 6\n", "row 3 ends after column 2 of 3"),
        ("u y\n1.5 2\n2\v3\n", "row 3, column 1"),
        ("u;y\n0,5;1\n1.5;2\n", "'1.5', but other numbers have a decimal comma"),
        ("u\ty\n1,234\t1\n", "may mean 1.234 or 1234"),
        ("0,5\n1,25\n", "may be two columns or have a decimal comma"),
        ("0.1,2,3\n0.5,2,3\n", "3 columns with no names"),
        ("".join(f"{k / 10},1.5\n" for k in range(10)), "the first may be time or u"),
        (",0,1\n0,0.5,1.5\n", "no column for u, y"),
        ("t,u,y\n0,1,2\n1,1,2\nTotal,2,4\n", "row 4 is a summary"),
        ("u,y\n1,2\nu,y\n3,4\n", "row 3 repeats the header"),
        ("u,y\n2024-01-01,NA\n1,2\n", "row 2, column 1"),
        ("u,y\nNA,NA\n1,2\n", "row 2, column 1"),
        (b"u,y\n\0\1\2", "not a text file"),
        (b"\x80\x04\x95", "pickle"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("# Created by Octave 9\n# name: u\n1\n2\n# name: y\n3\n4\n", "save -v7"),
        pytest.param("1," * 600_000, "a line is longer than the limit", id="long line"),
        pytest.param(("1," * 17_000 + "\n") * 4, "more columns than the limit", id="wide"),
    ],
)
def test_what_cannot_be_read_names_its_cause(read, text, message):
    with pytest.raises(NarmaxError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u\n1\n\n2\n", "row 3 is empty"),
        ('u\n1\n""\n', "row 3, column 1"),
        ("u\nabc\n1\n", "row 2, column 1"),
        ("NaN\n1\n", "row 1, column 1"),
    ],
)
def test_a_value_missing_from_a_lone_column_is_not_skipped(read, text, message):
    with pytest.raises(NarmaxError, match=message):
        read(text, measured=False)


def test_a_bad_first_row_is_not_a_title(read):
    with pytest.raises(NarmaxError, match="row 1, column 2"):
        read("0.5,\n1.5,2\n2.5,3\n", "y=1", "u=2")


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("u", "not of the form SIGNAL=COLUMN"),
        ("Voltage=u", "no signal Voltage"),
        ("u=Voltge", "did you mean Voltage"),
        ("u=3", "a number from 1 to 2"),
    ],
)
def test_a_wrong_column_option(read, option, message):
    with pytest.raises(NarmaxError, match=message):
        read(CLEAN.replace("u,", "Voltage,"), option)


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(NarmaxError, match=r"cannot read .*gone\.csv: No such file"):
        read_all(str(tmp_path / "gone.csv"), ["u"], ["y"])


def test_a_late_fault_has_the_right_row(read):
    with pytest.raises(NarmaxError, match="row 150004, column 2"):
        read("u,y\n\n# note\n" + "0.125,0.25\n" * 150_000 + "1,x\n")


def test_decimals_may_first_appear_late(read):
    assert read("u;y\n" + "1;2\n" * 2000 + "1,5;2\n").u[-2:].tolist() == [[1], [1.5]]


def test_memory_does_not_grow_with_the_file(tmp_path):
    path = tmp_path / "long.csv"
    path.write_text("note,u,y\n" + f"{'x' * 200},0.5,0.25\n" * 150_000)
    tracemalloc.start()
    total = sum(np.sum(block.u) for block in read_blocks(str(path), ["u"], ["y"]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 75_000
    assert peak < path.stat().st_size / 2
