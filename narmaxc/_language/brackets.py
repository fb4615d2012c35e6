"""Finding one's way among the brackets of a list of tokens, and reading bars as brackets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .source import NAME, Source, Token

CLOSES = {"(": ")", "[": "]", "{": "}", "_{": "}"}
CLOSING = frozenset(CLOSES.values())
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
OPERATORS = frozenset((*"+-*/^=~,", *COMPARISONS))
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


def with_abs(source: Source, statement: list[Token]) -> list[Token]:
    """The statement with abs(x) for each |x|. A bar closes another if it can."""
    result: list[Token] = []
    levels = [_Bars([])]
    for index, token in enumerate(statement):
        bars = levels[-1]
        if token.kind != "|":
            result.append(token)
            if token.kind in CLOSES:
                levels.append(_Bars([]))
            elif token.kind in CLOSING and len(levels) > 1:
                _check_paired(source, levels.pop())
            continue
        follows_operand = bool(result) and not wants_operand(result[-1])
        if follows_operand and bars.unclosed:
            bars.unclosed.pop()
            bars.has_pair = True
            result.append(token.symbol(")"))
        elif follows_operand and bars.has_pair and kind_at(statement, index + 1) in SIGNS:
            # The third bar of |2|u| - 1| was surely meant to close the second.
            raise source.error(token, token, "it is not clear which bars belong together", "write abs(...)")
        else:
            bars.unclosed.append(token)
            result += [token._replace(kind=NAME, text="abs"), token.symbol("(")]
    _check_paired(source, levels[0])
    return result


def _check_paired(source: Source, bars: _Bars) -> None:
    if bars.unclosed:
        bar = bars.unclosed[0]
        raise source.error(bar, bar, "this bar is never closed", "write |x| or abs(x) for an absolute value")
