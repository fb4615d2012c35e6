"""Tokens to statements: where one ends, and which kind it is."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise

from .tokens import END, NAME, NEWLINE, TIME_INDICES, Source, Token

_OPERATORS = frozenset("+-*/^=~,")
_OPENING, _CLOSING = ("(", "[", "{", "_{"), (")", "]", "}")


def split(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """The statements, each closed by an END token.

    A line continues the one before if a bracket is open or an operator joins the two. Two bare
    operands are never joined, since that would silently multiply them.
    """
    statements: list[list[Token]] = []
    unclosed: list[Token] = []
    closed = True
    for line, by_semicolon in _lines(tokens):
        if not line:
            closed = True
            continue
        defines = (
            len(line) > 1 and _defines(line) and not (unclosed and _is_keyword_argument(statements, line))
        )
        joined = not closed and (
            unclosed or statements[-1][-1].kind in _OPERATORS or line[0].kind in _OPERATORS
        )
        if joined and not defines:
            previous = statements[-1][-1]
            if previous.kind not in (*_OPERATORS, *_OPENING) and line[0].kind not in (*_OPERATORS, *_CLOSING):
                hint = "start this line with +, - or *"
                raise source.error(line[0], line[0], "an operator is missing between these two lines", hint)
            statements[-1] += line
        else:
            _check_closed(source, unclosed)
            statements.append(line)
        for token in line:
            if token.kind in _OPENING:
                unclosed.append(token)
            elif token.kind in _CLOSING and unclosed:
                unclosed.pop()
        closed = by_semicolon
    _check_closed(source, unclosed)
    return [[*tokens, Token(END, "", tokens[-1].end, tokens[-1].end)] for tokens in statements]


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
    return bool(suffix) and any(
        (token.kind == NAME and subscript_of(token.text) == suffix and token.text not in values)
        or (token.kind in _OPENING and following.text in TIME_INDICES and following.text not in values)
        or token.kind == "_{"
        for token, following in pairwise(statement[2:])
    )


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


def _defines(line: list[Token]) -> bool:
    return line[0].kind == NAME and any(token.kind in ("=", "~") for token in line[:8])


def _is_noise(statement: list[Token]) -> bool:
    return any(token.kind == "~" for token in statement[:8])


def _is_keyword_argument(statements: list[list[Token]], line: list[Token]) -> bool:
    return _is_noise(statements[-1]) and any(token.kind == "=" for token in line[1:4:2])


def _check_closed(source: Source, unclosed: list[Token]) -> None:
    if unclosed:
        hint = "close it before the statement ends; arguments are separated by commas"
        raise source.error(unclosed[-1], unclosed[-1], "this bracket is never closed", hint)
