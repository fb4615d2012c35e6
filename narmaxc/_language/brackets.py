"""Finding one's way among the brackets of a list of tokens, and reading bars as brackets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .source import IN, NAME, Source, Token
from .tokens import NO_LOGIC

CLOSES = {"(": ")", "[": "]", "{": "}", "_{": "}"}
CLOSING = frozenset(CLOSES.values())
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
OPERATORS = frozenset((*"+-*/^=~,", *COMPARISONS, IN))
SIGNS = ("+", "-")
# The end of a name's subscript or power is looked for among this many tokens, so that no search is long.
LONGEST_SCRIPT = 40


def kind_at(tokens: Sequence[Token], index: int) -> str:
    """The kind of a token, or nothing beyond either end of the list."""
    return tokens[index].kind if 0 <= index < len(tokens) else ""


def wants_operand(token: Token) -> bool:
    """Whether an operand must follow `token`."""
    return token.kind in OPERATORS or token.kind in CLOSES


def outermost(tokens: Sequence[Token], start: int = 0) -> Iterator[int]:
    """The indices from `start` on that are in no further bracket. A bracket shows only where it opens."""
    depth = 0
    for index in range(start, len(tokens)):
        kind = tokens[index].kind
        if depth == 0:
            yield index
        if kind in CLOSES:
            depth += 1
        elif kind in CLOSING and depth:
            depth -= 1


def after(tokens: Sequence[Token], index: int) -> int:
    """The index that follows a token, or the whole bracket that it opens."""
    indices = outermost(tokens, index)
    next(indices, None)
    return next(indices, len(tokens))


def relation(tokens: Sequence[Token]) -> int | None:
    """The index of the first = or ~ outside brackets."""
    return next((i for i in outermost(tokens) if tokens[i].kind in ("=", "~")), None)


@dataclass
class _Bars:
    """The bars in one bracket: those that are open, and whether a pair was closed."""

    unclosed: list[Token]
    has_pair: bool = False
    # Whether a bar that is open follows an operand, as the | of "or" does.
    may_be_or: bool = False


def with_abs(source: Source, statement: list[Token]) -> list[Token]:
    """The statement with abs(x) for each |x|. A bar closes another if it can."""
    result: list[Token] = []
    levels = [_Bars([])]
    last_comparison = -1  # where it stands in the text
    for index, token in enumerate(statement):
        bars = levels[-1]
        if token.kind != "|":
            result.append(token)
            if token.kind in COMPARISONS:
                last_comparison = token.start
            elif token.kind in CLOSES:
                levels.append(_Bars([]))
            elif token.kind in CLOSING and len(levels) > 1:
                _check_paired(source, levels.pop(), last_comparison >= 0)
            continue
        follows_operand = bool(result) and not wants_operand(result[-1])
        if follows_operand and bars.unclosed:
            opening = bars.unclosed.pop()
            if bars.may_be_or and last_comparison > opening.start:
                raise source.error(opening, token, "bars are an absolute value, and never 'or'", NO_LOGIC)
            bars.has_pair, bars.may_be_or = True, False
            result.append(token.symbol(")"))
        elif follows_operand and bars.has_pair and kind_at(statement, index + 1) in SIGNS:
            # The third bar of |2|u| - 1| was surely meant to close the second.
            raise source.error(token, token, "it is not clear which bars belong together", "write abs(...)")
        else:
            bars.unclosed.append(token)
            bars.may_be_or |= follows_operand
            result += [token._replace(kind=NAME, text="abs"), token.symbol("(")]
    _check_paired(source, levels[0], last_comparison >= 0)
    return result


def _check_paired(source: Source, bars: _Bars, compares: bool) -> None:
    if bars.unclosed:
        bar = bars.unclosed[0]
        hint = NO_LOGIC if compares and bars.may_be_or else "write |x| or abs(x) for an absolute value"
        raise source.error(bar, bar, "this bar is never closed", hint)
