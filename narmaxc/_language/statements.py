"""Tokens to statements: where one ends, and which kind it is."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise

from .tokens import END, NAME, NEWLINE, TIME_INDICES, Source, Token

_OPERATORS = frozenset("+-*/^=~,")
_OPENING = ("(", "[", "{", "_{")
_CLOSING = (")", "]", "}")
# The = or ~ of a statement is among this many tokens at its start.
_LEFT_SIDE = 8


def split(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """The statements, each closed by an END token.

    A line continues the one before if a bracket is open or an operator joins the two. Two bare
    operands are never joined, since that would silently multiply them.
    """
    statements: list[list[Token]] = []
    unclosed: list[Token] = []
    may_continue = False
    for line, by_semicolon in _lines(tokens):
        if not line:
            may_continue = False
            continue
        if may_continue and _continues(statements[-1], line, in_bracket=bool(unclosed)):
            _check_operator_between(source, statements[-1][-1], line[0])
            statements[-1] += line
        else:
            _check_closed(source, unclosed)
            statements.append(line)
        for token in line:
            if token.kind in _OPENING:
                unclosed.append(token)
            elif token.kind in _CLOSING and unclosed:
                unclosed.pop()
        may_continue = not by_semicolon
    _check_closed(source, unclosed)
    for statement in statements:
        end = statement[-1].end
        statement.append(Token(END, "", end, end))
    return statements


def kind_of(statement: list[Token]) -> str:
    """One of param, input, noise, constant and equation."""
    first, second = statement[:2]
    if first.text in ("param", "input") and second.kind == NAME:
        return first.text
    if _is_noise(statement):
        return "noise"
    return "constant" if second.kind == "=" else "equation"


def is_subscripted_equation(statement: list[Token], values: Collection[str]) -> bool:
    """Whether `name = ...` is an equation such as `y_k = u_k`, and not a constant such as `mu_k = 0.3`."""
    suffix = subscript_of(statement[0].text)
    if not suffix:
        return False
    # It is an equation if its right side holds a signal, written u_k, u[k] or u_{k}.
    for token, following in pairwise(statement[2:]):
        if token.kind == NAME and subscript_of(token.text) == suffix and token.text not in values:
            return True
        if token.kind in _OPENING and following.text in TIME_INDICES and following.text not in values:
            return True
        if token.kind == "_{":
            return True
    return False


def subscript_of(name: str) -> str:
    """The time index at the end of a name such as y_k, if there is one."""
    stem, _, index = name.rpartition("_")
    return index if stem and index in TIME_INDICES else ""


def _lines(tokens: list[Token]) -> Iterator[tuple[list[Token], bool]]:
    """The lines that are not blank, and whether a semicolon ended each."""
    line: list[Token] = []
    for token in tokens:
        if token.kind not in (NEWLINE, ";"):
            line.append(token)
        elif line or token.kind == ";":
            yield line, token.kind == ";"
            line = []
    if line:
        yield line, False


def _continues(statement: list[Token], line: list[Token], in_bracket: bool) -> bool:
    """Whether `line` is more of `statement`."""
    if _defines(line):
        # Such a line starts a new statement, unless it is the `std=1)` of a distribution.
        return in_bracket and _is_noise(statement) and _has_keyword_argument(line)
    return in_bracket or statement[-1].kind in _OPERATORS or line[0].kind in _OPERATORS


def _defines(line: list[Token]) -> bool:
    return line[0].kind == NAME and any(token.kind in ("=", "~") for token in line[:_LEFT_SIDE])


def _is_noise(statement: list[Token]) -> bool:
    return any(token.kind == "~" for token in statement[:_LEFT_SIDE])


def _has_keyword_argument(line: list[Token]) -> bool:
    """Whether the line starts as `std=1` or `mu, std=1` does, with = as its second or fourth token."""
    return any(token.kind == "=" for token in line[1:4:2])


def _check_operator_between(source: Source, last: Token, first: Token) -> None:
    """Refuse a line that starts with an operand, after one that ends with an operand."""
    if last.kind in _OPERATORS or last.kind in _OPENING:
        return
    if first.kind in _OPERATORS or first.kind in _CLOSING:
        return
    hint = "start this line with +, - or *"
    raise source.error(first, first, "an operator is missing between these two lines", hint)


def _check_closed(source: Source, unclosed: list[Token]) -> None:
    if unclosed:
        hint = "close it before the statement ends; arguments are separated by commas"
        raise source.error(unclosed[-1], unclosed[-1], "this bracket is never closed", hint)
