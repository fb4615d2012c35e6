"""Large files go through orjson, which must change no number, no byte and no message."""

import math
import random
import warnings
from decimal import Decimal, localcontext

import numpy as np
import orjson
import pytest

from narmaxc import NarmaxError
from narmaxc._cli.result_table import lines
from narmaxc._data import digits
from narmaxc._data.block import Time
from narmaxc._data.text import only_numbers, plain
from tests.data.reading import read_text
from tests.support import sized

# NumPy or the cell reader takes some of these and refuses others. JSON has its own view of each.
ODD_CELLS = [
    *("-0", "-0 ", " -0", "-0\t", "-0.0", "-0e0", "1e-0", "+1", ".5", "5.", "007"),
    *("1 2", "1 234", "1.5", "1,5", "1.2.3", "", " ", "-", "e", "1e", "--1", "1-2"),
    *("1E+2", "1e999", "1e-999", "1D3", "1_0", "0x10", "−1", "١", "9" * 19, "9" * 400),
    *("nan", "NaN", "inf", "null", "true", "false", "1]", "[1]", '"1"', "{}", "#", "Total", "\n", "1\n2"),
]


def hard_floats(rng, count):
    """Any bits, every size with many digits and with few, and the neighbours of powers of ten and two."""
    powers = np.array([*(float(f"1e{n}") for n in range(-323, 309)), *(2.0**n for n in range(-1074, 1024))])
    scales = 10.0 ** rng.integers(-12, 19, count)
    values = np.concatenate(
        [
            rng.integers(0, 2**64, count, np.uint64).view(np.float64),
            rng.normal(size=count) * scales,
            [float(f"{rng.integers(1, 200)}e{rng.integers(-12, 19)}") for _ in range(count)],
            *(powers, -np.nextafter(powers, 0), np.nextafter(powers, np.inf)),
            [0.0, -0.0, np.inf, -np.inf, np.nan, 1.0002e-5, np.finfo(float).max],
        ]
    )
    return rng.permutation(values)


def as_python_writes(table):
    return [",".join(map(repr, row)) for row in table.tolist()]


@pytest.mark.parametrize("width", [1, 3])
def test_a_large_table_is_written_as_python_writes_it(width):
    values = hard_floats(np.random.default_rng(width), sized(20_000, 5000))
    table = values[: len(values) // width * width].reshape(width, -1).T
    assert table.size >= digits.LEAST_NUMBERS
    assert digits._spells_as_known(), "orjson has a new spelling, so large tables are written slowly"
    assert digits.csv_lines(table).split("\n") == [*as_python_writes(table), ""]


@pytest.mark.parametrize("spell", [repr, "{:.17g}".format, "{:.0e}".format])
def test_another_spelling_in_orjson_does_not_reach_the_file(monkeypatch, spell):
    monkeypatch.setattr(
        orjson, "dumps", lambda values, option: f"[{','.join(map(spell, values.tolist()))}]".encode()
    )
    monkeypatch.setattr(digits, "_spells_as_known", digits._spells_as_known.__wrapped__)
    table = np.resize([1.5e-5, 0.1, 2e-7], (digits.LEAST_NUMBERS, 1))
    assert digits.csv_lines(table).splitlines() == as_python_writes(table)


@pytest.mark.parametrize(("dtype", "cell"), [("float64", "0.1"), ("float32", "0.100000001")])
@pytest.mark.parametrize(("last", "written"), [(2e-5, "2e-05"), (math.nan, "")])
def test_a_long_time_column_keeps_its_digits_and_its_gaps(dtype, cell, last, written):
    times = [row / 1000 for row in range(digits.LEAST_NUMBERS)]
    rows = np.full((len(times) + 1, 1), 0.1, dtype)
    text = lines(rows, Time("t", np.array([*times, last, 7.0])))
    assert text.split("\n") == [*(f"{time},{cell}" for time in [*times, written]), ""]


def test_numbers_are_rounded_correctly():
    values = hard_floats(np.random.default_rng(0), sized(5000, 500))
    values = values[np.abs(values) < 1e308].tolist()
    cells = [form % value for value in values for form in ("%r", "%.6g", "%.18e")]
    with localcontext() as context:
        context.prec = 1200
        for value in values[: sized(3000, 1000)]:
            tie = (Decimal(value) + Decimal(math.nextafter(value, 0))) / 2
            cells += [str(tie), str(tie * (1 + Decimal("1e-40"))), str(tie * (1 - Decimal("1e-40")))]
    cells += [
        str(sign * (2**n + 2 ** (n - 53) + by))
        for n in range(53, 70)
        for by in (-1, 0, 1)
        for sign in (1, -1)
    ]
    (read,) = only_numbers.read_numbers("\n".join(cells), len(cells), 1, ",", ".", None)
    assert list(map(float.hex, read.tolist())) == [float(cell).hex() for cell in cells]


def random_file(rng, odd):
    """A file in some dialect with one odd cell, and how to read it."""
    separator, mark = rng.choice([",.", ",.", (", ", "."), ";,", ";.", "\t,", "\t.", " .", " ,", "|."])
    header = rng.choice([["u"], ["u", "y"], ["time", "u", "y"], ["y", "other", "u", "time"]])
    number = rng.choice(["%r", "%.6g", "%.6f", "%.0f", "%.3E"])
    stamp = rng.choice(
        [lambda k: k / 8, lambda k: k, lambda k: 1740816000123456789 + k, "1740816000.{:09}".format]
    )
    rows = [
        [str(stamp(k) if name == "time" else number % rng.gauss(0, 1)).replace(".", mark) for name in header]
        for k in range(30)
    ]
    if odd is not None:
        rng.choice(rows[15:])[rng.randrange(len(header))] = odd
    if odd is None and len(header) > 1 and rng.random() < 0.3:
        rows[21].append(rows[20].pop())  # the count of cells stays right
    end = rng.choice(["\n", "\r\n"])
    options = {"time": "time", "inputs": ["time"]} if "time" in header and rng.random() < 0.1 else {}
    return "".join(separator.join(row) + end for row in [header, *rows]), options


def outcome(text, options):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            values, rows, time, _ = read_text(text, measured=None, **options)
            time = time and (time.values.dtype, time.values.tobytes(), time.written())
            result = values.tobytes(), rows.tolist(), time
        except NarmaxError as error:
            result = str(error), error.where
    return result, [str(each.message) for each in said]


def test_a_file_is_read_or_refused_as_it_is_without_orjson(monkeypatch):
    rng, taken = random.Random(0), []

    def counted(*arguments):
        taken.append(only_numbers.read_numbers(*arguments))
        return taken[-1]

    monkeypatch.setattr(only_numbers, "LEAST_CHARACTERS", 0)
    for odd in [*ODD_CELLS, *[None] * 20] * sized(3, 2):
        file = random_file(rng, odd)
        monkeypatch.setattr(plain, "read_numbers", lambda *_: None)
        expected = outcome(*file)
        monkeypatch.setattr(plain, "read_numbers", counted)
        assert outcome(*file) == expected, file
    assert 0.2 < np.mean([columns is not None for columns in taken]) < 0.8


def test_a_fault_deep_in_a_large_file_has_its_row():
    rows = [f"{k / 4};{k % 7 - 3.5}".replace(".", ",") for k in range(100_000)]
    block = read_text("\r\n".join(["u;y", *rows, ""]))
    assert block.values.tolist() == [[k / 4, k % 7 - 3.5] for k in range(100_000)]
    rows[99_000] = "1.5;2"
    with pytest.raises(NarmaxError, match=r"row 99002, column 1 \(u\) is '1\.5', but other numbers"):
        read_text("\r\n".join(["u;y", *rows, ""]))
