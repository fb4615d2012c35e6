"""What one cell of a table holds: a number in some spelling, a unit, or nothing."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from .._base.errors import NarmaxError
from .names import shown

_PLAIN = str.maketrans(
    {**dict.fromkeys("−–‐‑－", "-"), **dict.fromkeys("\xa0\u202f\u2009'’", " "), "D": "e", "d": "e"}
)
# 1.5, 1,5 or .5e3. Either group is the decimal mark.
_NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:([.,])[0-9]*)?|([.,])[0-9]+)(?:[eE][-+]?[0-9]+)?")
# 1,234.5 or 1 234,5. The groups are the thousands separator and the decimal mark, which must differ.
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([., ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)([.,])[0-9]+)?")
# 1,234 or 1.234, whose mark may be either of those.
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MISSING = re.compile(
    r"[-+]?(?:nan|inf|infinity|∞)|n[/.]?a\.?|<na>|null|none|missing|[-–—?.]*|#.*", re.IGNORECASE
)
# One unit, as a symbol with its prefix (mV) or as a word (volts), with any power.
_SYMBOL = (
    r"(?:[pnuµμmcdhkMG]?(?:V|A|W|s|S|m|g|N|Nm|Pa|Hz|K|J|T|[lL]|Ω|Ω|bar|rad|mol|Wh|Ah)|°[CF]?|%|min|h|dBm?|a\.u\."
    r"|(?i:(?:milli|micro|kilo)?(?:volt|amp|ampere|sec|second|ohm|watt|newton|meter|metre|deg|degc|degree|count"
    r"|rpm|psi|ppm|percent|unit|sample)s?))(?:\^?-?[0-9²³])?"
)
# A product or quotient of units, such as m/s², or any text in brackets.
_UNIT = re.compile(rf"(?:1/)?{_SYMBOL}(?:[/*·. ]{_SYMBOL})*|\[.*\]|\(\D*\)")
_MARK_NAMES = {".": "point", ",": "comma"}


def _parse(cell: str) -> tuple[str, str] | None:
    """A number as Python writes it, and the decimal mark that it had, if any."""
    text = cell.translate(_PLAIN).strip()
    if found := _NUMBER.fullmatch(text):
        return text.replace(",", "."), found[1] or found[2] or ""
    if found := _GROUPED.fullmatch(text):
        thousands, mark = found.groups("")
        return text.replace(thousands, "").replace(",", "."), mark
    return None


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark and any thousands separator."""
    return _parse(cell) is not None


def rough_value(cell: str) -> float:
    """The cell's value with no regard to the rest of its file, or NaN."""
    parsed = _parse(cell)
    return float(parsed[0]) if parsed else math.nan


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or holds what programs write where they have no value."""
    return _MISSING.fullmatch(cell) is not None


def is_unit(cell: str) -> bool:
    """Whether the cell is a unit, such as mV, m/s² or [rpm]."""
    return len(cell) < 40 and _UNIT.fullmatch(cell) is not None


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark of the first number that has a clear one. That of 1,234 may separate thousands."""
    for cell in cells:
        _, mark = _parse(cell) or ("", "")
        if mark and not _EITHER.fullmatch(cell.translate(_PLAIN)):
            return mark
    return ""


class Numbers:
    """Reads the numbers of one file, which must all have the same decimal mark."""

    def __init__(self, mark: str = "", comma_is_usual: bool = False) -> None:
        self.mark = mark
        self._comma_is_usual = comma_is_usual

    def text(self, cell: str) -> str:
        """The number as Python writes it. An error's message is a predicate, such as "is missing"."""
        parsed = _parse(cell)
        if parsed is None:
            if is_missing(cell):
                found = f" ('{shown(cell)}')" if cell else ""
                raise NarmaxError(f"is missing{found}", "fill it in: leaving a row out would shift the rest")
            raise NarmaxError(
                f"is not a number: '{shown(cell)}'", "a cell must hold a number and nothing else"
            )
        text, mark = parsed
        if mark and mark != self.mark:
            hint = "save the file with one decimal mark and no thousands separators"
            if self.mark:
                usual = _MARK_NAMES[self.mark]
                raise NarmaxError(f"is '{shown(cell)}', but other numbers have a decimal {usual}", hint)
            if mark == "," and not self._comma_is_usual and not decimal_mark([cell]):
                hint = "save the file with decimal points and no thousands separators"
                raise NarmaxError(f"is '{cell}', which may mean {text} or {text.replace('.', '')}", hint)
            self.mark = mark
        if not math.isfinite(float(text)):
            raise NarmaxError(f"is too large for a float: '{shown(cell)}'")
        return text
