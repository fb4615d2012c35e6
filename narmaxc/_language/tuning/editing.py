"""The edits of a text that put new numbers in their places, and leave all else as it is."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..._base.errors import NarmaxError
from ..._model.functions import as_float
from ..source import Token
from .outline import Named, Outline
from .places import Addition, Coefficient, Place

_LATEX = re.compile(r"\\[A-Za-z]|\$")
_SIGN = re.compile("[-+−–—‒‐‑－＋]")


class Edit(NamedTuple):
    """New text for what lies between two positions."""

    start: int
    end: int
    text: str


def decimal(value: float | Fraction) -> Fraction:
    """The shortest decimal that gives the same float, which is what a saved file will hold."""
    if not math.isfinite(number := as_float(value)):
        raise NarmaxError("a number lies outside the range of float64", "rescale the signals")
    return Fraction(repr(number))


def float_text(value: float | Fraction, is_latex: bool = False) -> str:
    """The fewest digits that give the same float."""
    digits, _, exponent = repr(float(value) + 0.0).partition("e")
    if not exponent:
        return digits
    return rf"{digits}\times10^{{{int(exponent)}}}" if is_latex else f"{digits}e{int(exponent)}"


def edited(text: str, edits: Iterable[Edit]) -> str:
    """`text` with edits that do not overlap. Those at one position keep their order."""
    pieces, copied = [], 0
    for start, end, new in sorted(edits, key=lambda edit: edit.start):
        pieces += [text[copied:start], new]
        copied = max(copied, end)
    return "".join(pieces) + text[copied:]


def replacing(text: str, tokens: list[Token], new: str) -> Edit:
    """The edit that puts `new` for some tokens. Comments stay, as do LaTeX's braces that reach further."""
    start, end = min(token.start for token in tokens), max(token.end for token in tokens)
    old = re.sub("[#%].*", "", text[start:end])
    unclosed = old.count("{") - old.count("}")
    opening = old[: old.index("{") + 1] + "{" * (unclosed - 1) if unclosed > 0 and len(tokens) == 1 else ""
    return Edit(
        start, end, (opening or "{" * unclosed) + new + "}" * -unclosed + _comments_within(text, tokens)
    )


class Editor:
    """Makes the edits of one statement, in that statement's style."""

    def __init__(self, outline: Outline, statement: int) -> None:
        self._text = text = outline.source.text
        self._tokens = outline.statements[statement] if statement < len(outline.statements) else []
        start, end = (self._tokens[0].start, self._tokens[-1].end) if self._tokens else (0, 0)
        written = re.sub("[#%].*", "", text[text.rfind("\n", 0, start) + 1 : end])
        is_noise = any(token.kind == "~" for token in self._tokens)
        self._is_latex = _LATEX.search(written) is not None and not is_noise
        self._minus = "−" if "−" in written else "-"
        is_juxtaposed = "*" not in written and re.search(r"(?<![\w.])[0-9]*\.[0-9]+[^\W\deE]", written)
        self._times = "" if is_juxtaposed else " " if self._is_latex else "*"

    def addition(self, addition: Addition) -> Edit:
        if not self._tokens:
            end = len(self._text.rstrip("\n"))
            return Edit(end, end, f"\n{addition.text}")
        start = self._tokens[addition.position].start
        return Edit(start, start, addition.text)

    def number(self, place: Place, value: Fraction) -> Iterator[Edit]:
        if isinstance(place, Named):
            yield replacing(self._text, self._tokens[place.start : place.stop], float_text(value))
            return
        yield from self._sign(place, value < 0)
        tokens, factors = self._tokens, place.term.factors
        digits = float_text(abs(value), self._is_latex)
        # The new number takes the place of the first ones that stand together, as in 3*10^-2 or 1/3.
        is_number = [any(factor.start == number.start for number in place.numbers) for factor in factors]
        first = next((i for i, factor in enumerate(factors) if is_number[i] and not factor.divides), None)
        run = range(0)
        if first is None:
            start = tokens[factors[0].body].start
            yield Edit(start, start, digits + self._times)
        else:
            run = range(
                first, next((i for i in range(first, len(factors)) if not is_number[i]), len(factors))
            )
            start = factors[first].start if first else factors[0].body
            end = next(number.end for number in place.numbers if number.start == factors[run[-1]].start)
            # Of the 2 in u[k](2), the bracket was all that said to multiply.
            times = "*" if first and tokens[start - 1].kind != "*" else ""
            yield replacing(self._text, tokens[start:end], times + digits)
        for index, (before, factor) in enumerate(pairwise(factors), 1):
            if is_number[index] and index not in run:
                edit = replacing(self._text, tokens[before.end : factor.end], "")
                gap = self._text[tokens[before.end - 1].end : edit.start]
                yield edit._replace(start=edit.start - len(gap)) if not gap.strip(" ") else edit

    def _sign(self, place: Coefficient, is_negative: bool) -> Iterator[Edit]:
        """Leave the term one sign, or none if it is the first and positive."""
        first = place.term.factors[0]
        signs = self._tokens[first.start : first.body]
        if is_negative and not signs:
            start = self._tokens[first.body].start
            yield Edit(start, start, self._minus)
        for index, token in enumerate(signs):
            # In LaTeX a token may reach over a brace.
            found = _SIGN.search(self._text, token.start, token.end)
            start, end = found.span() if found else (token.start, token.end)
            if index or (place.term.is_first and token.kind == "-" and not is_negative):
                yield Edit(start, end + (self._text[end : end + 1] == " "), "")
            elif (token.kind == "-") != is_negative:
                yield Edit(start, end, self._minus if is_negative else "+")


def _comments_within(text: str, tokens: list[Token]) -> str:
    """The comments inside an expression that spans lines, with the line ends and spaces around them."""
    gaps = [text[before.end : after.start] for before, after in pairwise(tokens)]
    commented = [gap for gap in gaps if "#" in gap or "%" in gap]
    if not commented:
        return ""
    kept = ""
    for gap in commented:
        kept = _before(kept, gap) + gap
    line_end = text.find("\n", tokens[-1].end)
    rest_of_line = text[tokens[-1].end : line_end] if line_end >= 0 else text[tokens[-1].end :]
    return _before(kept, rest_of_line)


def _before(kept: str, following: str) -> str:
    """`kept`, without the new line that it ends on if `following` would leave that line blank."""
    first_line, _, _ = following.partition("\n")
    return kept if first_line.strip() else kept.rstrip()
