"""In LaTeX, letters that touch are a product: a_1y is a_1 times y, and not one name."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..._model.function_names import RESERVED_FUNCTIONS
from ..._model.model import DEFAULT_NOISES
from ..brackets import CLOSES, CLOSING, kind_at
from ..source import NAME, Token

# One letter, with any accents and a subscript of one character.
_FACTOR = r"[^\W\d_][\u0300-\u036f]*(?:_[^\W_])?"
_WORDS = frozenset({*RESERVED_FUNCTIONS, *DEFAULT_NOISES, "pi", "param", "input"})


def with_factors_apart(statements: list[list[Token]], constants: frozenset[str]) -> list[list[Token]]:
    """Split the names that LaTeX sets as products, such as a_1y and u_ky_k, or ay if a is a constant."""
    declared = set(constants)
    for statement in statements:
        if statement[0].text == "input":
            declared.update(token.text for token in statement)
        elif kind_at(statement, 1) == "~":
            declared.add(statement[0].text)
    return [list(_split(statement, constants, declared)) for statement in statements]


def _split(statement: list[Token], constants: frozenset[str], declared: set[str]) -> Iterator[Token]:
    unclosed: list[str] = []
    for token in statement:
        if token.kind in CLOSES:
            unclosed.append(token.kind)
        elif token.kind in CLOSING and unclosed:
            unclosed.pop()
        # The letters of a subscript, as in a_{ij}, are labels.
        yield from [token] if unclosed[-1:] == ["_{"] else _factors(token, constants, declared)


def _factors(token: Token, constants: frozenset[str], declared: set[str]) -> list[Token]:
    if token.kind != NAME or token.is_word or token.is_function:
        return [token]
    if token.text in declared or token.text in _WORDS:
        return [token]
    texts = re.findall(_FACTOR, token.text)
    if "".join(texts) != token.text or not all("_" in text or text in constants for text in texts[:-1]):
        return [token]
    factors, start = [], token.start
    for text in texts:
        end = min(start + len(text), token.end)
        factors.append(token._replace(text=text, start=start, end=end))
        start = end
    return [*factors[:-1], factors[-1]._replace(end=token.end)]
