"""Text to statements in one plain notation. Each step rewrites only what would be refused without it."""

from __future__ import annotations

from itertools import pairwise

from . import pasted, statements
from .brackets import COMPARISONS, after, relation, with_abs
from .equation_numbers import without_equation_numbers
from .latex.commands import translated
from .latex.products import with_factors_apart
from .notation import Notation, given_values, notation_of
from .source import COMMAND, END, NAME, NEWLINE, PERCENT, Source, Token
from .subscripts import Subscripts
from .tokens import NO_LOGIC, tokenize, unexpected_character


def prepare(source: Source) -> tuple[list[list[Token]], Notation]:
    """The statements, each closed by an END token, and the notation that they use."""
    tokens = tokenize(source)
    is_latex = any(token.kind == COMMAND for token in tokens)
    if is_latex:
        _refuse_and(source, tokens)
        tokens = translated(source, tokens)
    else:
        tokens = _with_unequal(tokens)
    _refuse(source, tokens, PERCENT)
    tokens = _with_steps(tokens)
    constants = given_values(tokens)
    tokens = pasted.with_hats(source, tokens)
    tokens = pasted.with_exponents(source, tokens, constants)
    tokens = without_equation_numbers(source, tokens, constants)

    found = statements.split(source, tokens)
    for statement in found:
        _refuse(source, statement, ".")
    found = [with_abs(source, _without_condition(statement)) for statement in found]
    if is_latex:
        found = with_factors_apart(found, constants)
    notation = notation_of(found, constants, is_latex)
    subscripts = Subscripts(notation)
    return [closed(subscripts.resolved(statement)) for statement in found], notation


def closed(tokens: list[Token]) -> list[Token]:
    """The tokens and an END."""
    return [*tokens, Token(END, "", tokens[-1].end, tokens[-1].end)]


def _with_steps(tokens: list[Token]) -> list[Token]:
    """One name for the Δ t of LaTeX, if the text gives it a value as in Δ t = 0.1."""
    triples = zip(tokens, tokens[1:], tokens[2:], strict=False)
    steps = {
        name.text for delta, name, sign in triples if (delta.text, name.kind, sign.kind) == ("Δ", NAME, "=")
    }
    result: list[Token] = []
    for token in tokens:
        if token.text in steps and result and result[-1].text == "Δ":
            token = result.pop()._replace(text=f"Δ{token.text}", end=token.end, is_word=True)
        result.append(token)
    return result


def _with_unequal(tokens: list[Token]) -> list[Token]:
    """MATLAB's ~= as !=. In LaTeX it is a space and an equals sign."""
    result: list[Token] = []
    for token in tokens:
        if token.kind == "=" and result and result[-1].kind == "~" and result[-1].end == token.start:
            token = result.pop().symbol("!=")._replace(end=token.end)
        result.append(token)
    return result


def _refuse_and(source: Source, tokens: list[Token]) -> None:
    """Refuse the & of (a > 0) & (b > 0), which LaTeX would take for the end of a column."""
    depth, compares = 0, False
    for token, following in pairwise(tokens):
        depth = max(0, depth + (token.kind == "(") - (token.kind == ")"))
        compares = token.kind in COMPARISONS or (compares and token.kind not in (NEWLINE, ";", COMMAND, "="))
        if compares and following.text == "&" and (depth or token.kind == ")"):
            raise source.error(
                following, following, "& parts the columns of LaTeX, and is no 'and'", NO_LOGIC
            )


def _refuse(source: Source, tokens: list[Token], kind: str) -> None:
    for token in tokens:
        if token.kind == kind:
            raise unexpected_character(source, token.start)


def _without_condition(statement: list[Token]) -> list[Token]:
    """A left side ŷ(k|k-1) says only what is known at the time, which the right side shows too."""
    end = after(statement, 1)
    bars = [index for index in range(end) if statement[index].kind == "|"]
    if len(bars) == 1 and bars[0] > 2 and relation(statement) == end:
        return statement[: bars[0]] + statement[end - 1 :]
    return statement
