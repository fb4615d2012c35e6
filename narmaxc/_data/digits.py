"""A table of floats as lines of text, with every digit, so that the numbers read back exactly.

Python's own formatting says what the text is. For a large table of float64, orjson finds the same digits
many times as quickly, and they are then put in Python's spelling.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .experiments import Array

# A smaller table does not repay importing orjson.
LEAST_NUMBERS = 10_000


def csv_lines(table: NDArray[Any]) -> str:
    """A line for each row. A float64 has the fewest digits that identify it, and a float32 has nine."""
    if table.dtype == np.float64 and table.size >= LEAST_NUMBERS and _spells_as_known():
        return _by_orjson(table)
    return _by_python(table)


def _by_python(table: NDArray[Any]) -> str:
    number = "%r" if table.dtype == np.float64 else "%.9g"
    line = ",".join([number] * table.shape[1]) + "\n"
    # One format string for the whole block is quicker than one for each row.
    return (line * len(table)) % tuple(table.ravel().tolist())


@cache
def _spells_as_known() -> bool:
    """JSON leaves the spelling of a number open, and orjson has changed its own before."""
    probe = np.outer([float(f"1e{power}") for power in range(-12, 18)], [1, -1.25, 0])
    try:
        return _by_orjson(probe) == _by_python(probe)
    except (IndexError, ValueError):
        return False


def _by_orjson(table: Array) -> str:
    """Both write a number of ordinary size alike. The others get a placeholder, and are filled in after."""
    values, width = table.ravel(), table.shape[1]
    size = np.abs(values)
    is_ordinary = (size < 1e16) & ((size >= 1e-4) | (size == 0))
    others = np.flatnonzero(~is_ordinary)
    characters = _dumped(np.where(is_ordinary, values, np.nan))
    ends = np.flatnonzero(characters == ord(","))
    characters[ends[width - 1 :: width]] = ord("\n")
    # NaN has come out as "null". This placeholder is as long, so nothing has to move.
    for back, character in enumerate(reversed(b"%-1s"), 1):
        characters[ends[others] - back] = character
    return _text(characters) % _other_cells(values[others]) if len(others) else _text(characters)


def _other_cells(values: Array) -> tuple[str, ...]:
    """Numbers that are tiny, huge or not finite. Only tiny ones fill whole files, and need to be quick."""
    cells, size = np.empty(len(values), object), np.abs(values)
    for where, written in (
        (size < 1e-9, _as_dumped),
        ((size >= 1e-9) & (size < 1e-5), _with_padded_exponent),
        ((size >= 1e-5) & (size < 1e-4), _with_exponent),
        (~(size < 1e-4), _as_python),
    ):
        if where.any():
            cells[where] = written(values[where]).split(",")[:-1]
    return tuple(cells.tolist())


def _as_python(values: Array) -> str:
    return _by_python(values[:, None]).replace("\n", ",")


def _as_dumped(values: Array) -> str:
    return _text(_dumped(values))


def _with_padded_exponent(values: Array) -> str:
    """1.5e-6 becomes 1.5e-06."""
    return _as_dumped(values).replace("e-", "e-0")


def _with_exponent(values: Array) -> str:
    """0.000015 becomes 0.0001.5, and then 1.5e-05."""
    characters = _dumped(values)
    first_digits = np.flatnonzero(characters == ord(".")) + len(".0000")
    characters[first_digits - 1] = characters[first_digits]
    characters[first_digits] = ord(".")
    return _text(characters).replace("0.000", "").replace(",", "e-05,").replace(".e", "e")


def _dumped(values: Array) -> NDArray[np.uint8]:
    """The characters of orjson's numbers, with a comma after each."""
    import orjson

    characters = np.frombuffer(orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY), np.uint8)[1:].copy()
    characters[-1] = ord(",")
    return characters


def _text(characters: NDArray[np.uint8]) -> str:
    return str(characters.data, "ascii")
