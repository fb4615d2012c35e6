"""Which column of a printed table holds the coefficients."""

from __future__ import annotations

import re
from typing import NamedTuple

from .._data.layout import Cells, trimmed

_COEFFICIENT = re.compile(
    r"(?:estimated |model )?(?:param(?:eter)?s?|coeff?(?:icient)?s?|estimates?|theta|θ|weights?)"
    r"(?:[ _](?:hat|values?|estimates?))?\.?(?: ?\(.{1,8}\))?",
    re.IGNORECASE,
)
_TERM = re.compile(
    r"(?:model |selected )?(?:terms?|regressors?|monomials?|variables?|names?|row)", re.IGNORECASE
)
_OUTPUT = re.compile("yid|output", re.IGNORECASE)
_STATISTIC = re.compile("err|press|std", re.IGNORECASE)


class Columns(NamedTuple):
    coefficient: int
    output: int | None


def names_coefficients(header: Cells) -> bool:
    return any(_COEFFICIENT.fullmatch(cell) for cell in header)


def is_header(cells: Cells, by_words: bool) -> bool:
    """Whether the row surely holds headings. Split into words, a title may speak of parameters too."""
    if by_words:
        return "ERR" in cells or _term_heading(cells) == 0
    return len(trimmed(cells)) > 1 and (names_coefficients(cells) or _term_heading(cells) is not None)


def _term_heading(header: Cells) -> int | None:
    return next((index for index, cell in enumerate(header) if _TERM.fullmatch(cell)), None)


def locate(header: Cells, term: int, width: int, by_words: bool) -> Columns | None:
    """The columns, in rows of `width` cells that have their term at `term`; None unless they are certain.

    Row numbers and MATLAB's row names have no heading, so headings are counted from the term's. With
    `by_words` the header was split at every space, which may have cut a heading or a title in pieces.
    """
    header = trimmed(header)
    heading = _term_heading(header)
    if heading is not None:
        shift = term - heading
    elif len(header) >= width and not by_words:
        shift = 0
    elif not by_words or any(_STATISTIC.match(cell) for cell in header):
        shift = term + 1
    else:
        shift = 0 if len(header) == width else term + 1
        if len(header) > 1 and shift:
            return None
    found = [i + shift for i, cell in enumerate(header) if _COEFFICIENT.fullmatch(cell) and i + shift != term]
    if not found:
        found = [i + shift for i, cell in enumerate(header) if cell.casefold() == "value" and not by_words]
    spare = len(header) + shift - width
    if len(found) != 1 or found[0] < 0 or spare < 0 or (by_words and spare and abs(found[0] - term) > 1):
        return None
    output = next((i + shift for i, cell in enumerate(header) if _OUTPUT.fullmatch(cell)), None)
    return None if output is not None and output < 0 else Columns(found[0], output)
