"""A model's text, read once more for where everything stands in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..._model.model import Model
from ..._model.polynomial import Polynomial
from ..brackets import relation
from ..builder import Builder
from ..expressions import Parser
from ..notation import Notation
from ..source import Source, Token
from .recording import Recorder, Tape, Values
from .tree import Sum

ORIGIN = "<model>"


class Statement(NamedTuple):
    """An equation with the sides that are sums, or a noise with its arguments as they are written."""

    index_in_text: int
    sums: dict[int, Sum]  # by the position at which each ends
    shift: int = 0  # the left side is y[k+shift]


class Named(NamedTuple):
    """A constant or parameter. Its value lies between two positions of a statement."""

    statement: int
    start: int
    stop: int
    value: Polynomial  # a parameter's default
    needs: tuple[str, ...]  # the names in its definition


@dataclass(frozen=True)
class Outline:
    """The statements of a text, and what each defines."""

    model: Model
    source: Source
    statements: list[list[Token]]
    notation: Notation
    equations: dict[str, Statement]
    noises: dict[str, Statement]  # those that have a ~ line
    named: dict[str, Named]
    uses: Counter[str]  # of the constants and parameters
    # The names that a lag, an exponent, a range, a default or a noise depends on.
    rigid: frozenset[str]

    def roots(self, names: Iterable[str]) -> list[str]:
        """The constants and parameters behind `names` that are defined by numbers alone."""
        behind = _behind(self.named, names)
        return [name for name in behind if not self.named[name].needs or name in self.model.params]


def outline_of(model: Model) -> Outline:
    """The outline of the model's own text, or of its printed form if it has none."""
    return _Outliner(Source(model._text or str(model), ORIGIN)).outline(model.name)


def _behind(named: dict[str, Named], names: Iterable[str]) -> list[str]:
    """`names`, and all that their definitions use."""
    found: dict[str, None] = {}
    pending = list(names)
    while pending:
        name = pending.pop()
        if name not in found:
            found[name] = None
            pending += named[name].needs
    return list(found)


class _Outliner(Builder):
    """Builds the model as usual, and watches."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._scope.values = self._values = Values()
        self._tape = Tape(self._values.uses)
        self._named: dict[str, Named] = {}
        self._index = {tokens[0]: index for index, tokens in enumerate(self._statements)}
        self._lines: list[list[Recorder]] = []
        self._pliable: Counter[str] = Counter()  # the uses in equations and constants

    def outline(self, name: str) -> Outline:
        model = self.build(name)
        noises, equations = ([(self._index[p.tokens[0]], p.sums) for p in lines] for lines in self._lines)
        uses = Counter(self._values.uses)
        return Outline(
            model,
            self._source,
            self._statements,
            self._scope.notation,
            {
                y: Statement(*line, n)
                for y, line, n in zip(model.outputs, equations, self._shifts, strict=True)
            },
            {noise: Statement(*line) for noise, line in zip(model.noises, noises, strict=False)},
            self._named,
            uses,
            frozenset(_behind(self._named, [*self._tape.rigid, *(uses - self._pliable)])),
        )

    def _read_definitions(self) -> tuple[list[Parser], list[Parser]]:
        for parsers in super()._read_definitions():
            self._lines.append([Recorder(self._scope, parser.tokens, self._tape) for parser in parsers])
        return [*self._lines[0]], [*self._lines[1]]

    def _equations(self, parsers: list[Parser]) -> dict[str, Polynomial]:
        start = len(self._values.uses)
        equations = super()._equations(parsers)
        self._pliable.update(self._values.uses[start:])
        return equations

    def _named_value(self, parser: Parser, role: str) -> tuple[Token, Polynomial]:
        recorder = Recorder(self._scope, parser.tokens, self._tape)
        recorder.position, start = parser.position, len(self._values.uses)
        name, value = super()._named_value(recorder, role)
        needs, equals = tuple(self._values.uses[start:]), relation(parser.tokens) or 0
        statement = self._index[parser.tokens[0]]
        self._named[name.text] = Named(statement, equals + 1, len(parser.tokens) - 1, value, needs)
        if parser.tokens[equals - 1] is parser.tokens[0]:
            self._pliable.update(needs)
        return name, value
