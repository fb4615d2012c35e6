"""The fast way through a block of lines: orjson or NumPy reads it, if every line is plainly a sample.

Whatever is in doubt is left to `Samples`, so the two always agree.
"""

from __future__ import annotations

import math
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..block import Block, Time
from .cells import BOOLEANS
from .lines import SPACES, split
from .only_numbers import read_numbers
from .rows import is_comment
from .samples import SUMMARY, Samples

Columns = list[NDArray[Any]]

_COMMENT = re.compile(r'^(?:[^\S\n]|"){0,200}(?:#|%|//|```)', re.MULTILINE)
_MISSING = dict.fromkeys(["", "na", "n/a", "#n/a", "null", "none", "-"], math.nan)


def read_plain(lines: list[str], first_row: int, separator: str, samples: Samples) -> Block | None:
    """The block's samples, or None unless every line is plainly one."""
    if not samples.columns or samples.gaps or any(SUMMARY.match(line) for line in lines[-20:]):
        return None
    rows = np.arange(first_row, first_row + len(lines))
    text = "\n".join(lines)
    # In a table of one column, a blank line may be a missing value.
    if _may_have_comments(text) or (samples.most > 1 and "" in lines):
        kept = [i for i, line in enumerate(lines) if not _is_skipped(line, separator, samples.most > 1)]
        lines, rows = [lines[index] for index in kept], rows[kept]
        text = "\n".join(lines)
    if not lines or not lines[0].strip() or (separator == SPACES and not _numpy_splits_alike(text)):
        return None

    table = _columns(lines, text, separator, samples)
    if table is None:
        return None
    values = np.column_stack([table[index] for index in samples.columns.values()])
    if not np.isfinite(values).all() and not _lacks_only_outputs(values, samples.inputs):
        return None
    samples.started = True
    return Block(values, rows, _time(table, lines, separator, samples))


def _may_have_comments(text: str) -> bool:
    # Looking for the characters first is much faster than the pattern.
    return any(mark in text for mark in "#%/`") and _COMMENT.search(text) is not None


def _is_skipped(line: str, separator: str, skips_blanks: bool) -> bool:
    if not line:
        return skips_blanks
    return _COMMENT.match(line) is not None and is_comment(split(line, separator))


def _numpy_splits_alike(text: str) -> bool:
    """Whether NumPy finds the cells that `split` does, in text that is aligned with spaces.

    NumPy splits at every kind of space, even one that groups thousands, and takes "2 (V)" as two cells. It
    also closes a quote that the text leaves open.
    """
    if text.count('"') % 2:
        return False
    return text.isascii() and not any(character in text for character in "([\v\f\x1c\x1d\x1e\x1f")


def _lacks_only_outputs(values: NDArray[np.float64], inputs: int) -> bool:
    """Whether all that is not finite is missing measurements, in rows that have some value."""
    is_nan = np.isnan(values)
    return not (np.isinf(values).any() or is_nan[:, :inputs].any() or is_nan.all(axis=1).any())


def _columns(lines: list[str], text: str, separator: str, samples: Samples) -> Columns | None:
    """Every column, or None unless each row has as many cells as the first, and they fit."""
    mark, width = samples.numbers.mark, len(split(lines[0], separator))
    signals, time = list(samples.columns.values()), samples.time.indices if samples.time else ()
    fits = samples.least <= width <= samples.most + 8 and width > max(*signals, *time, 0)
    if not fits or mark == separator:
        return None
    # orjson converts every cell. NumPy skips those that are not wanted, so it is quicker if most are not.
    if width <= min(samples.most, 4 * (len(signals) + len(time))):
        has_integers = samples.time and samples.time.dtype == "i8" and time[0] not in signals
        integers = time[0] if has_integers else None
        if columns := read_numbers(text, len(lines), width, separator, mark, integers):
            return columns

    # A point that is not the file's decimal mark is spoilt, so that NumPy refuses a number with one.
    if mark == ",":
        lines = text.replace(".", "'").replace(",", ".").split("\n")
    elif not mark and "." in text:
        lines = text.replace(".", "'").split("\n")
    return _load(lines, separator, width, samples)


def _load(lines: list[str], separator: str, width: int, samples: Samples) -> Columns | None:
    signals = list(samples.columns.values())
    time = samples.time.indices if samples.time else ()
    floats = dict.fromkeys(signals, "f8")
    with_time = {time[0]: samples.time.dtype} | floats if samples.time and samples.time.dtype else floats
    # Words need a call of Python for each cell, so they are looked for only after plain numbers have failed.
    words = dict.fromkeys(signals[samples.inputs :], _number_or_word) | dict.fromkeys(
        samples.switches, _switch
    )
    for types, converters in ((with_time, {}), (with_time, words), (floats, words)):
        # A field for every column makes NumPy check the length of every row.
        fields = [(f"c{index}", types.get(index, "U1")) for index in range(width)]
        try:
            table = _loadtxt(lines, separator, dtype=fields, converters=converters, ndmin=1)
        except ValueError:
            continue
        # NumPy skips lines of spaces. Cells beyond the table's last column must be empty.
        columns = [table[name] for name, _ in fields]
        is_too_wide = any((column != "").any() for column in columns[samples.most :])
        return None if len(table) != len(lines) or is_too_wide else columns
    return None


def _loadtxt(lines: list[str], separator: str, **options: Any) -> NDArray[Any]:
    delimiter = None if separator == SPACES else separator
    with warnings.catch_warnings():
        # Before version 2.3, NumPy only warns as it reads 1.5 as an integer. This makes that a ValueError.
        warnings.simplefilter("error", DeprecationWarning)
        return np.loadtxt(lines, comments=None, delimiter=delimiter, quotechar='"', encoding=None, **options)


def _number_or_word(cell: str) -> float:
    if (word := cell.strip().lower()) in _MISSING:
        return _MISSING[word]
    if "_" in cell or not cell.isascii():
        raise ValueError("only Python reads this as a number")
    return float(cell)


def _switch(cell: str) -> float:
    word = cell.strip().lower()
    return BOOLEANS[word] if word in BOOLEANS else _number_or_word(cell)


def _time(table: Columns, lines: list[str], separator: str, samples: Samples) -> Time | None:
    time = samples.time
    if time is None:
        return None
    values = table[time.indices[0]].copy()
    is_read = bool(time.dtype) and values.dtype == time.dtype and np.isfinite(values).all()
    if is_read and time.is_exact:
        return Time(time.name, values)
    cells = _loadtxt(lines, separator, dtype=object, usecols=time.indices, ndmin=2).T.tolist()
    columns = [[cell.strip().strip('"') for cell in column] for column in cells]
    return Time(time.name, values, columns[0]) if is_read else time.read(*columns)
