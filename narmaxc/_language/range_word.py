"""The word `in`, which starts a range only where it cannot be a name."""

from __future__ import annotations

from .brackets import after, kind_at, outermost, relation, wants_operand
from .source import IN, NAME, Token


def with_range_words(statement: list[Token]) -> list[Token]:
    """The statement with the symbol IN for each `in` that starts a range."""
    words = [i for i in outermost(statement) if i and statement[i][:2] == (NAME, "in")]
    if not words:
        return statement
    is_declaration = statement[0].text in ("param", "input") and statement[1].kind == NAME
    # These statements cannot hold a signal called `in`, so even a faulty range is known for one.
    is_bare = relation(statement) is None and not is_declaration
    result = list(statement)
    for index in words:
        if wants_operand(result[index - 1]):
            continue
        is_bracketed = kind_at(statement, index + 1) == "[" and is_declaration
        is_last = index == words[-1]
        if (is_bare and is_last) or is_bracketed or _is_pair(statement, index + 1):
            result[index] = statement[index].symbol(IN)
    return result


def range_word(tokens: list[Token]) -> int | None:
    """The index of the first IN outside brackets."""
    return next((index for index in outermost(tokens) if tokens[index].kind == IN), None)


def _is_pair(statement: list[Token], start: int) -> bool:
    """Whether a bracket with a comma opens at `start`. Neither a time index nor a factor has one."""
    if kind_at(statement, start) not in ("[", "("):
        return False
    content = statement[start + 1 : after(statement, start)]
    return any(content[index].kind == "," for index in outermost(content))
