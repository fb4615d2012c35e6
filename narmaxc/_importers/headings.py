"""Which column of a printed table holds the coefficients."""

from __future__ import annotations

import re
from typing import NamedTuple

from .._data.rows import Cells, trimmed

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
    """Where a table's rows have their coefficient, and their output if they name one."""

    coefficient: int
    output: int | None


def names_coefficients(header: Cells) -> bool:
    """Whether a cell is a heading such as Parameters, Coef or theta."""
    return any(_COEFFICIENT.fullmatch(cell) for cell in header)


def is_header(cells: Cells, by_words: bool) -> bool:
    """Whether the row surely holds headings.

    A row split `by_words` may be a title that happens to speak of parameters, and needs more proof.
    """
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
    first = _column_of_first_heading(header, term, width, by_words)
    if first is None:
        return None
    headings = list(enumerate(header, first))
    found = [column for column, cell in headings if _COEFFICIENT.fullmatch(cell) and column != term]
    if not found and not by_words:
        found = [column for column, cell in headings if cell.casefold() == "value"]
    if len(found) != 1 or found[0] < 0:
        return None
    coefficient = found[0]

    spare_headings = first + len(header) - width
    if spare_headings < 0:
        return None
    # Spare words mean that some heading was cut in two. Only the term's neighbours are then certain.
    if by_words and spare_headings and abs(coefficient - term) > 1:
        return None
    output = next((column for column, cell in headings if _OUTPUT.fullmatch(cell)), None)
    if output is not None and output < 0:
        return None
    return Columns(coefficient, output)


def _column_of_first_heading(header: Cells, term: int, width: int, by_words: bool) -> int | None:
    """The column that the header starts above, or None if that is not clear."""
    heading = _term_heading(header)
    if heading is not None:
        return term - heading
    # The terms have no heading that is known. Either every column has one, or they start after the terms.
    after_term = term + 1
    if not by_words:
        return 0 if len(header) >= width else after_term
    if any(_STATISTIC.match(cell) for cell in header):
        return after_term
    if len(header) == width:
        return 0
    return after_term if len(header) <= 1 else None
