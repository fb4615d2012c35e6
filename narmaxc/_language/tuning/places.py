"""The places in a text that can take a new number, and the model that results if they do.

That model is built from tokens and exact values. It is what an edited text is then checked against.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..._model.model import Model
from ..._model.polynomial import Polynomial
from ..builder import Builder
from ..source import NAME, NUMBER, SUPERSCRIPT, Source, Token
from ..tokens import tokenize
from .outline import ORIGIN, Named, Outline
from .tree import Factor, Term


@dataclass(frozen=True, eq=False)
class Coefficient:
    """The sign of a term and the numbers in it. With no numbers, it is an implicit 1 or -1."""

    statement: int
    term: Term
    numbers: tuple[Factor, ...]

    @property
    def value(self) -> Fraction:
        first = self.term.factors[0]
        value = Fraction(1)
        if not self.leads:
            value *= (-1) ** sum(token.kind == "-" for token in self.term.tokens[first.start : first.body])
        for factor in self.numbers:
            number = factor.value.value or Fraction(0)
            value = value / number if factor.divides else value * number
        return value

    @property
    def leads(self) -> bool:
        """Whether the term starts with one of the numbers."""
        return bool(self.numbers) and self.numbers[0].start == self.term.factors[0].start


class Addition(NamedTuple):
    """Text to put before a token. The statement after the last is a new one."""

    statement: int
    position: int
    text: str


Place = Coefficient | Named
_Splice = tuple[int, int, list[Token]]


def rebuilt(
    outline: Outline,
    values: Mapping[Place, Polynomial],
    additions: tuple[Addition, ...] = (),
    defaults: Mapping[str, Fraction] | None = None,
) -> Model:
    """The model with `values` in their places. `defaults` are those of any new parameters in them."""
    statements = list(outline.statements)
    splices: dict[int, list[_Splice]] = defaultdict(list)
    for statement, position, text in additions:
        near = statements[statement][position] if statement < len(statements) else statements[-1][-1]
        tokens = [
            token._replace(start=near.start, end=near.start) for token in tokenize(Source(text, ORIGIN))
        ]
        if statement < len(outline.statements):
            splices[statement].append((position, position, tokens))
        else:
            statements.append([*tokens, near])
    # No text can hold such a name.
    names = {place: f"#{number}" for number, place in enumerate(values)}
    for place, name in names.items():
        splices[place.statement] += _splices(place, name, statements[place.statement])
    for index, found in splices.items():
        statements[index] = tokens = list(statements[index])
        # From the right, so that the positions hold. Of two at one position, the first ends up first.
        for start, stop, new in sorted(found, key=lambda splice: splice[0])[::-1]:
            tokens[start:stop] = new
    builder = Builder(Source(outline.source.text, ORIGIN), (statements, outline.notation))
    builder.assume({names[place]: value for place, value in values.items()}, dict(defaults or {}))
    return builder.build(outline.model.name)


def _splices(place: Place, name: str, tokens: list[Token]) -> Iterator[_Splice]:
    """The changes of tokens that put `name` in a place."""
    if isinstance(place, Named):
        yield (
            place.start,
            place.stop,
            [Token(NAME, name, tokens[place.start].start, tokens[place.stop - 1].end)],
        )
        return
    first = place.term.factors[0]
    near, end = tokens[first.start], place.numbers[0].end if place.leads else first.body
    new = [near.symbol("+")] * (not place.term.is_first) + [Token(NAME, name, near.start, near.end)]
    if end < place.term.factors[-1].end and tokens[end].kind not in ("*", "/", "^", SUPERSCRIPT):
        new.append(near.symbol("*"))
    yield first.start, end, new
    for factor in place.numbers[place.leads :]:
        one = Token(NUMBER, "1", near.start, near.end)
        yield factor.start, factor.end, [near.symbol("("), one, near.symbol(")")]
