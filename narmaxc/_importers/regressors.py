"""A term as other tools print it: x1(k-1)y(k-2)^2, u1(t-2)u1(t-2), X[k-1,0]*y_hat[k-2,0] or Intercept."""

from __future__ import annotations

import re
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError
from .._data.names import shown
from .._model.polynomial import Signal

_PLAIN = str.maketrans(
    {**dict.fromkeys("−–‐‑－", "-"), **dict.fromkeys("·×⋅∗∙", "*"), "\xa0": " ", "\u200b": None}
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789")
_NAME = r"[A-Za-zξε][A-Za-z0-9_]{0,63}"
# One factor as it is printed, with spaces anywhere: a name, (k-1) or fastcan's [k-1,0], and any power.
_LOOSE = rf"{_NAME} ?[(\[] ?[ktn] ?(?:[-+] ?[0-9]+ ?)?(?:[,@] ?[0-9]+ ?)?[)\]](?: ?(?:\^|\*\*) ?[0-9]+)?"
# A product of such factors, which does not start in the middle of a name.
_PRODUCT = re.compile(rf"(?<![A-Za-z_])(?<![A-Za-z_][0-9]){_LOOSE}(?: ?[*:]? ?{_LOOSE}){{0,{limits.DEGREE}}}")
# One factor after `tidy`. The groups are its name, shift in time, column index and power.
_FACTOR = re.compile(rf"[*:]?({_NAME})[(\[][ktn]([-+][0-9]+)?(?:@([0-9]+))?[)\]](?:(?:\^|\*\*)([0-9]+))?")
_CONSTANT = re.compile(r"1(?:[.,]0*)?|\(?(?:const\.?|constant|intercept|bias|offset)\)?", re.IGNORECASE)


class Row(NamedTuple):
    """One term of a printed model. `output` is a name, fastcan's index, or empty where nothing says."""

    line: int
    output: str
    term: str
    coefficient: str


class LineError(NarmaxError):
    """A fault on a line of the printed model. The reader adds the file's name and the line's text."""

    def __init__(self, line: int, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.line = line


def tidy(line: str) -> str:
    """The line with each term as one word with no comma, so that no separator can split it.

    fastcan's X[k-1,0] becomes X[k-1@0].
    """
    line = line.translate(_PLAIN)
    line = re.sub(f"[{_SUPERSCRIPTS}]+", lambda power: "^" + power[0].translate(_DIGITS), line)
    return _PRODUCT.sub(lambda term: term[0].replace(" ", "").replace(",", "@"), line)


def has_signal(text: str) -> bool:
    """Whether the text holds a signal such as y(k-1)."""
    return _PRODUCT.search(text) is not None


def is_constant(text: str) -> bool:
    """Whether the text is a name for the constant term, such as 1 or Intercept."""
    return _CONSTANT.fullmatch(text) is not None


def powers_of(row: Row) -> dict[Signal, int]:
    """The factors of a tidied term. fastcan's signals keep their index, as in X@0."""
    powers: dict[Signal, int] = {}
    text = shown(row.term.replace("@", ","))
    if is_constant(row.term):
        return powers
    position = 0
    # An empty term goes through the loop too, to be refused there.
    while position < len(row.term) or not row.term:
        factor = _FACTOR.match(row.term, position)
        if not factor:
            hint = "a term is a product such as y(k-1)u(k-2)^2, or 1 for the constant"
            raise LineError(row.line, f"'{text}' is not a polynomial term", hint)
        name, shift, index, exponent = factor.groups("")
        if shift.startswith("+"):
            raise LineError(row.line, f"{text} lies in the future", "a term needs a lag of 0 or more")
        signal = Signal(name, _bounded(row, "lag", shift[1:] or "0", limits.LAG))
        if index:
            signal = signal._replace(name=f"{name}@{_bounded(row, 'index', index, limits.SIGNALS)}")
        if power := _bounded(row, "power", exponent or "1", limits.DEGREE):
            powers[signal] = powers.get(signal, 0) + power
        _bounded(row, "degree", str(sum(powers.values())), limits.DEGREE)
        position = factor.end()
    return powers


def _bounded(row: Row, what: str, digits: str, limit: int) -> int:
    if len(digits) > 12 or int(digits) > limit:
        raise LineError(row.line, f"the {what} {shown(digits)} is above the limit, {limit:,}")
    return int(digits)
