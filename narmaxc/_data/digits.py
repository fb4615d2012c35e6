"""A table of floats as lines of text, with every digit, so that the numbers read back exactly.

Python's own formatting says what the text is. For a large table orjson finds the same digits twenty times as
quickly, and they are then put in Python's spelling.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A smaller table does not repay importing orjson.
LEAST_NUMBERS = 4000
_FORMATS = {"float64": "%r", "float32": "%.9g"}
# The decades in which nine digits make an integer through a power of ten that float64 holds exactly.
_DECADES = np.array([float(f"1e{power}") for power in range(-14, 10)])
_TO_NINE_DIGITS = np.array([float(10**power) for power in range(22, -1, -1)])


def csv_lines(table: NDArray[Any]) -> str:
    """A line for each row. A float64 has the fewest digits that identify it, and a float32 has nine."""
    return _by_orjson(table) if table.size >= LEAST_NUMBERS and _spells_as_known() else _by_python(table)


def _by_python(table: NDArray[Any]) -> str:
    line = ",".join([_FORMATS[table.dtype.name]] * table.shape[1]) + "\n"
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


def _by_orjson(table: NDArray[Any]) -> str:
    given, is_single = table.ravel(), table.dtype == np.float32
    values = _nine_digits(given) if is_single else given
    size = np.abs(values)
    # Both write a number of ordinary size alike. Any other becomes "null", and is filled in afterwards.
    others = np.flatnonzero(~(size < 1e16) | ((size < 1e-4) & (size > 0)))
    ordinary = values.copy()
    ordinary[others] = np.nan
    characters = _dumped(ordinary)
    ends = np.flatnonzero(characters == ord(","))
    characters[ends[table.shape[1] - 1 :: table.shape[1]]] = ord("\n")
    text = characters.tobytes().decode()
    if is_single:
        text = text.replace(".0,", ",").replace(".0\n", "\n")
    if not len(others):
        return text
    return text.replace("null", "%s") % tuple(_other_cells(values[others], given[others]))


def _other_cells(values: Array, given: NDArray[Any]) -> list[str]:
    """Numbers that are tiny, huge or not finite. Only tiny ones fill whole files, and need to be quick."""
    cells, size = np.empty(len(values), object), np.abs(values)
    for where, written, numbers in (
        (size < 1e-9, _as_dumped, values),
        ((size >= 1e-9) & (size < 1e-5), _with_padded_exponent, values),
        ((size >= 1e-5) & (size < 1e-4), _with_exponent, values),
        (~(size < 1e-4), _as_formatted, given),
    ):
        if where.any():
            cells[where] = written(numbers[where]).split(",")[:-1]
    return list(cells.tolist())


def _as_formatted(values: NDArray[Any]) -> str:
    return _by_python(values[:, None]).replace("\n", ",")


def _as_dumped(values: Array) -> str:
    return _dumped(values).tobytes().decode()


def _with_padded_exponent(values: Array) -> str:
    """1.5e-6 becomes 1.5e-06."""
    return _as_dumped(values).replace("e-", "e-0")


def _with_exponent(values: Array) -> str:
    """0.000015 becomes 0.0001.5, and then 1.5e-05."""
    characters = _dumped(values)
    first_digits = np.flatnonzero(characters == ord(".")) + len(".0000")
    characters[first_digits - 1] = characters[first_digits]
    characters[first_digits] = ord(".")
    return characters.tobytes().decode().replace("0.000", "").replace(",", "e-05,").replace(".e", "e")


def _dumped(values: Array) -> NDArray[np.uint8]:
    """The characters of orjson's numbers, with a comma after each."""
    import orjson

    characters = np.frombuffer(orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY), np.uint8)[1:].copy()
    characters[-1] = ord(",")
    return characters


def _nine_digits(singles: NDArray[np.float32]) -> Array:
    """The float64 whose shortest digits are each number's first nine, or NaN where that is in doubt."""
    with np.errstate(invalid="ignore"):
        values = singles.astype(np.float64)
        decade = np.searchsorted(_DECADES, np.abs(values), side="right") - 1
        scale = _TO_NINE_DIGITS.take(decade, mode="clip")
        scaled = values * scale
        digits = np.rint(scaled)
        # The product is off by 6e-8 at most, which matters only beside a tie.
        is_sure = (decade >= 0) & (decade < len(_TO_NINE_DIGITS)) & (np.abs(scaled - digits) < 0.499999)
    return np.where(is_sure | (values == 0), digits / scale, np.nan)
