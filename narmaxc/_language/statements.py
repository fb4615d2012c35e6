"""Tokens to statements: where one ends, and which kind it is."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from .brackets import CLOSES, CLOSING, OPERATORS, kind_at, outermost, relation, wants_operand
from .cursor import Scope
from .range_word import range_word, with_range_words
from .source import NAME, NEWLINE, Source, Token

# The = or ~ after a lone signal is among this many tokens at the start of a line.
_LEFT_SIDE = 8


def split(source: Source, tokens: list[Token]) -> list[list[Token]]:
    """The statements.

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
            _warn_of_repeated_minus(source, statements[-1][-1], line[0])
            statements[-1] += line
        else:
            _check_closed(source, unclosed)
            statements.append(line)
        for token in line:
            if token.kind in CLOSES:
                unclosed.append(token)
            elif token.kind in CLOSING and unclosed:
                unclosed.pop()
        may_continue = not by_semicolon
    _check_closed(source, unclosed)
    return [clause for statement in statements for clause in _clauses(with_range_words(statement)) if clause]


def _clauses(statement: list[Token]) -> Iterator[list[Token]]:
    """The statements in a sentence such as `a = 1, b = 2.`, without its commas and full stop."""
    if _is_declaration(statement):
        yield statement
        return
    if statement[-1].kind in (",", "."):
        statement = statement[:-1]
    commas = [index for index in outermost(statement) if statement[index].kind == ","]
    start = 0
    has_relation = False
    for comma, end in pairwise([-1, *commas, len(statement)]):
        part = statement[comma + 1 : end]
        if relation(part) is None and range_word(part) is None:
            continue
        # What starts with a number may follow a decimal comma.
        if has_relation and part[0].kind == NAME:
            yield statement[start:comma]
            start = comma + 1
        has_relation = True
    yield statement[start:]


def _is_declaration(statement: list[Token]) -> bool:
    return statement[0].text in ("param", "input") and kind_at(statement, 1) == NAME


def kind_of(statement: list[Token]) -> str:
    """One of param, input, noise, range, constant and equation."""
    if _is_declaration(statement):
        return statement[0].text
    if _is_noise(statement):
        return "noise"
    if relation(statement) is None and range_word(statement) is not None:
        return "range"
    return "constant" if statement[1].kind == "=" else "equation"


def is_subscripted_equation(statement: list[Token], scope: Scope) -> bool:
    """Whether `name = ...` is an equation such as `y_k = u_k`, and not a constant such as `mu_k = 0.3`."""
    values, notation = scope.values, scope.notation
    suffix = notation.subscript_of(statement[0].text)
    if not suffix:
        return False
    # It is an equation if its right side holds a signal, written u_k, u[k] or u_{k}.
    for token, following in pairwise(statement[2:]):
        if token.kind == NAME and notation.subscript_of(token.text) == suffix and token.text not in values:
            return True
        if token.kind in CLOSES and following.text in notation.times and following.text not in values:
            return True
        if token.kind == "_{":
            return True
    return False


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
    # A relation after a comma belongs to a further statement, as in `+ e[k], e ~ Normal(0, 1)`.
    mark = next((index for index in outermost(line) if line[index].kind in ("=", "~", ",")), -1)
    defines = kind_at(line, mark) in ("=", "~")
    if defines and line[0].kind == NAME and mark < _LEFT_SIDE:
        # Such a line starts a new statement, unless it is the `std=1)` of a distribution.
        return in_bracket and line[1].kind == "=" and _is_noise(statement)
    if defines and line[0].kind != "+" and not in_bracket and relation(statement) is not None:
        return False  # an equation with a long left side, or one that starts with a minus
    return in_bracket or statement[-1].kind in OPERATORS or line[0].kind in OPERATORS


def _is_noise(statement: list[Token]) -> bool:
    index = relation(statement)
    return index is not None and statement[index].kind == "~"


def _check_operator_between(source: Source, last: Token, first: Token) -> None:
    """Refuse a line that starts with an operand, after one that ends with an operand."""
    if wants_operand(last):
        return
    if first.kind in OPERATORS or first.kind in CLOSING:
        return
    hint = "start this line with +, - or *"
    raise source.error(first, first, "an operator is missing between these two lines", hint)


def _warn_of_repeated_minus(source: Source, last: Token, first: Token) -> None:
    """Some journals repeat the sign where they break a line. A negative number has no space after its own."""
    is_typeset = not source.text[first.start].isascii() or source.text[first.end : first.end + 1] == " "
    if last.kind == first.kind == "-" and is_typeset:
        problem = "the line before ends in a minus sign too, and the two are taken as a plus"
        source.warn(first, f"{problem}; keep one of them, or write +")


def _check_closed(source: Source, unclosed: list[Token]) -> None:
    if unclosed:
        hint = "close it before the statement ends; arguments are separated by commas"
        raise source.error(unclosed[-1], unclosed[-1], "this bracket is never closed", hint)
