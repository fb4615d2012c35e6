"""The fastest way through a block of lines: if it holds only numbers, orjson reads it as one JSON list.

JSON allows fewer spellings of a number than NumPy does, and both round correctly. So what is read here has
the bits that NumPy would give, and whatever is refused is left to it.
"""

from __future__ import annotations

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
    # JSON would skip a tab, read a point or a comma in its own way, and start a text or a list.
    if any(character in text for character in set('\t.,"[') - {separator, mark}):
        return None
    document = _as_json(text, rows, width, separator, mark)
    if document is None or not (cells := _parsed(document)):
        return None
    # struct is three times as quick as NumPy at taking a list of floats.
    table = np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells)).reshape(rows, width)
    columns = list(table.T)
    if integers is not None:
        columns[integers] = np.array(cells[integers::width])
        if columns[integers].dtype != np.int64:
            return None
    return columns


def _as_json(text: str, rows: int, width: int, separator: str, mark: str) -> bytearray | None:
    """The cells as one list, or None unless each line has `width` of them and no word."""
    document = bytearray(f"[{text}\n", "ascii")
    characters = np.frombuffer(document, np.uint8)
    ends = np.flatnonzero((characters == ord(separator)) | (characters == ord("\n")))
    if len(ends) != rows * width or (characters[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    if mark == ",":
        characters[np.flatnonzero(characters == ord(","))] = ord(".")
    characters[ends] = ord(",")
    # true, false, null and an object each have a character beyond the e of an exponent.
    if characters.max() > ord("e") or (b" " in document and b"-0 " in document):
        return None
    # JSON's -0 is an integer, which has no sign. Searching the whole text for it would take longer.
    if (characters[ends - 2] == ord("-")).any():
        document = document.replace(b"-0,", b"-0.0,")
    document[-1] = ord("]")
    return document


def _parsed(document: bytearray) -> list[float]:
    """The numbers, or none if a cell is not one as JSON spells them."""
    import orjson

    try:
        numbers: list[float] = orjson.loads(document)
    except orjson.JSONDecodeError:
        return []
    return numbers
