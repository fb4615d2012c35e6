"""The terms of a printed equation, such as y(k) = 0.1 +0.9·x1(k-2)."""

from __future__ import annotations

import re
from collections.abc import Sequence

from .._base import limits
from .._data.names import shown
from .regressors import LineError, Row

_LEFT = re.compile(r"""[\s'"]*([A-Za-z]\w{0,63})[(\[][ktn][)\]]\s*=""", re.ASCII)
_TERM = re.compile(
    r"\s*(?P<signs>[-+](?:\s*-)?)?\s*"
    r"(?P<number>(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][-+][0-9]+|[eE][0-9]+(?![0-9(\[]))?)?"
    r"(?:\s*\*?\s*(?P<term>[^\W\d](?:[\w*^:]|[(\[][^()\[\]]{1,30}[)\]])*))?"
)
_HINT = "import reads a sum of terms such as 0.5*y(k-1)u(k-2); write anything richer as a model file"


def is_equation(line: str) -> bool:
    return _LEFT.match(line) is not None


def equation_rows(lines: Sequence[str]) -> list[Row]:
    """The terms of every equation in `lines`, which are tidied. An equation may go on over several."""
    rows: list[Row] = []
    outputs: list[str] = []
    sign, last = "", 0
    for number, line in enumerate(lines, 1):
        text = " ".join(line.partition("#")[0].split()).rstrip("'\";, ").removesuffix("...").rstrip("\\ ")
        if "~" in text or re.match(r"(?:param|input) [^\W\d]", text):
            raise LineError(number, "this is a model file already", "use it as it is; it needs no import")
        if left := _LEFT.match(text):
            if sign:
                break
            if left[1] in outputs:
                raise LineError(number, f"{left[1]} has two equations", "keep one model in a file")
            outputs.append(left[1])
            text, sign = text[left.end() :], "+"
        if outputs and text.strip(" >`"):
            text = text.strip()
            text = text if text[0] in "+-" and sign != "-" else sign + text
            # A line may end with the sign of the next one's first term.
            sign = text[-1] if text[-1] in "+-" else ""
            rows += _terms(text.removesuffix(sign).rstrip(), number, outputs[-1])
        last = number if text or left else last
    if sign:
        raise LineError(last, "the equation is cut short", "copy all of it")
    return rows


def _terms(text: str, line: int, output: str) -> list[Row]:
    rows: list[Row] = []
    position = 0
    while position < len(text) and len(rows) <= limits.TERMS:
        found = _TERM.match(text, position)
        if not found or not found["signs"] or not (found["number"] or found["term"]):
            raise LineError(line, f"cannot read the equation from '{shown(text[position:].strip())}'", _HINT)
        coefficient = "-" * (found["signs"].count("-") % 2) + (found["number"] or "1")
        rows.append(Row(line, output, found["term"] or "1", coefficient))
        position = found.end()
    return rows
