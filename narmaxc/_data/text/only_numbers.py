"""The fastest way through a block of lines: if it holds only numbers, orjson reads it as one JSON list.

JSON allows fewer spellings of a number than NumPy does, and both round correctly. So what is read here has
the bits that NumPy would give, and whatever is refused is left to it.
"""

from __future__ import annotations

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .lines import SPACES

# A shorter text does not repay importing orjson.
LEAST_CHARACTERS = 100_000


def read_numbers(
    text: str, rows: int, width: int, separator: str, mark: str, integers: int | None
) -> list[NDArray[Any]] | None:
    """The columns, or None unless `text` is `rows` lines of `width` finite numbers with the decimal `mark`.

    They are float64, but for the one at the index `integers`, which must fit int64.
    """
    if len(text) < LEAST_CHARACTERS or not text.isascii():
        return None
    data = text.encode() + b"\n"
    # Without what a number may hold, only the separators must be left, and as many in each line.
    in_cells = "0123456789eE+-" + mark + ("" if separator == SPACES else " ")
    if data.translate(None, in_cells.encode()) != (separator * (width - 1) + "\n").encode() * rows:
        return None
    cells = _parsed(data.translate(bytes.maketrans(f"{separator}\n{mark or '.'}".encode(), b",,.")))
    if cells is None:
        return None
    # struct is three times as quick as NumPy at taking a list of floats.
    table = np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells)).reshape(rows, width)
    columns = list(table.T)
    if integers is not None:
        columns[integers] = np.array(cells[integers::width])
        if columns[integers].dtype != np.int64:
            return None
    return columns


def _parsed(cells: bytes) -> list[float] | None:
    """The numbers, each of which has a comma after it."""
    import orjson

    # JSON's -0 is an integer, which has no sign, so it is given a point.
    if b" " in cells and b"-0 " in cells:
        return None
    try:
        numbers: list[float] = orjson.loads(b"[" + cells.replace(b"-0,", b"-0.0,")[:-1] + b"]")
    except orjson.JSONDecodeError:
        return None
    return numbers or None
