"""The (7) at the end of a line, which is copied from a paper with its equation."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import pairwise

from .._model.function_names import RESERVED_FUNCTIONS, function_named
from .brackets import CLOSING, after, kind_at, outermost, wants_operand
from .source import NAME, NEWLINE, NUMBER, Source, Token

EQUATION_NUMBER = re.compile(
    r"[(（]\s{0,3}(?:[A-FS][.-]?|[IVX]+[.-])?[1-9][0-9]{0,2}(?:[.\-–−][1-9][0-9]?){0,2}[a-z]?\s{0,3}[)）]"
)
_LATEX_GAP = re.compile(r"\\(?:q?quad|hfill|hspace|eqno)")
_LINE_ENDS = ("", NEWLINE, ";")


def without_equation_numbers(source: Source, tokens: list[Token], constants: Collection[str]) -> list[Token]:
    """Drop each number that cannot be a factor. One that can stays a factor, with a warning."""
    dropped: set[int] = set()
    factors: list[tuple[Token, str]] = []
    left_out: list[tuple[Token, str]] = []
    relation = ""
    for index in outermost(tokens):
        token = tokens[index]
        if token.kind in ("=", "~"):
            relation = token.kind
        if token.kind != "(" or not relation or not EQUATION_NUMBER.match(source.text, token.start):
            continue
        end = after(tokens, index)
        before = next(i for i in range(index - 1, -1, -1) if tokens[i].kind != NEWLINE)
        previous, written = tokens[before], source.quote(token, tokens[end - 1])
        gap = source.text[previous.end : token.start]
        if not _at_line_end(tokens, end):
            continue
        if gap and previous.kind in (",", ".", ";"):
            dropped.update(range(index, end))
        elif _takes_bracket(previous, relation):
            continue
        elif (
            before < index - 1
            or relation == "~"
            or _LATEX_GAP.search(gap)
            or not _is_value(tokens[index:end], constants)
        ):
            if gap:
                dropped.update(range(index, end))
                left_out.append(
                    (token, f"{written} is taken as the equation's number and left out; delete it")
                )
        elif function_named(previous.text) and previous.text not in constants:
            continue
        elif tokens[index + 1].kind == NUMBER and (gap or (previous.kind in CLOSING and end == index + 3)):
            problem = f"{written} is taken as a factor, but may be the equation's number"
            factors.append((token, f"{problem}; delete it, or write * before it"))
    source.warn_once(factors)
    source.warn_once(left_out)
    return [token for index, token in enumerate(tokens) if index not in dropped] if dropped else tokens


def _takes_bracket(token: Token, relation: str) -> bool:
    """Whether it is an operator, a function or a distribution."""
    is_function = token.is_function or token.text in RESERVED_FUNCTIONS
    return wants_operand(token) or is_function or (relation == "~" and token.kind == NAME)


def _at_line_end(tokens: list[Token], index: int) -> bool:
    if kind_at(tokens, index) in (",", "."):
        index += 1
    return kind_at(tokens, index) in _LINE_ENDS


def _is_value(bracket: list[Token], constants: Collection[str]) -> bool:
    """Whether a bracket is arithmetic, as (3.2) is and (A.1) is not."""
    for previous, token in pairwise(bracket):
        if token.kind == NAME and token.text not in constants:
            return False
        if token.kind == NUMBER and not wants_operand(previous):
            return False
    return True
