"""Tokens to statements: where one ends, and which kind it is."""

from __future__ import annotations

from collections.abc import Iterator

from .tokens import END, NAME, NEWLINE, Source, Token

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
        defines = (
            len(line) > 1 and _defines(line) and not (unclosed and _is_keyword_argument(statements, line))
        )
        joined = not closed and (
            unclosed or statements[-1][-1].kind in _OPERATORS or line[0].kind in _OPERATORS
        )
        if line and joined and not defines:
            previous = statements[-1][-1]
            if previous.kind not in (*_OPERATORS, *_OPENING) and line[0].kind not in (*_OPERATORS, *_CLOSING):
                raise source.error(line[0], line[0], "an operator is missing between these two lines")
            statements[-1] += line
        elif line:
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
    if any(token.kind == "~" for token in statement[:8]):
        return "noise"
    return "constant" if second.kind == "=" and not first.text.endswith("_k") else "equation"


def _lines(tokens: list[Token]) -> Iterator[tuple[list[Token], bool]]:
    """The lines that are not empty, and whether a semicolon ended each."""
    line: list[Token] = []
    for token in tokens:
        if token.kind not in (NEWLINE, ";"):
            line.append(token)
        elif line:
            yield line, token.kind == ";"
            line = []
    if line:
        yield line, False


def _defines(line: list[Token]) -> bool:
    return line[0].kind == NAME and any(token.kind in ("=", "~") for token in line[:8])


def _is_keyword_argument(statements: list[list[Token]], line: list[Token]) -> bool:
    return kind_of(statements[-1]) == "noise" and any(token.kind == "=" for token in line[1:4:2])


def _check_closed(source: Source, unclosed: list[Token]) -> None:
    if unclosed:
        raise source.error(unclosed[-1], unclosed[-1], "this bracket is never closed")
