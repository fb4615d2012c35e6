"""The parser, made to keep the tree of what it reads. Fitting thus has no grammar of its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from ..._model.function_names import function_named
from ..._model.polynomial import Polynomial
from .. import calls
from ..brackets import SIGNS
from ..cursor import Scope
from ..expressions import Parser
from ..soft_names import at_function
from ..source import NAME, Token
from .tree import Factor, Operand, Sum, Term

_Value = TypeVar("_Value")
_ONE = Polynomial.constant(1)


class Values(dict[str, Polynomial]):
    """The constants and parameters, with a list of their uses."""

    def __init__(self) -> None:
        super().__init__()
        self.uses: list[str] = []

    def __getitem__(self, name: str) -> Polynomial:
        self.uses.append(name)
        return super().__getitem__(name)


@dataclass
class Tape:
    """What the parsers of one model have read."""

    uses: list[str]
    # The parts so far of each node that is being read, outermost first.
    open: list[list[Any]] = field(default_factory=list)
    # The names in lags, exponents and the limits of sums, which say what form the model has.
    rigid: set[str] = field(default_factory=set)
    signals: int = 0


class Recorder(Parser):
    """Leaves each outermost expression of its tokens in `sums`, by the position at which it ends."""

    def __init__(
        self, scope: Scope, tokens: list[Token], tape: Tape, counters: Mapping[str, int] | None = None
    ) -> None:
        super().__init__(scope, tokens, counters)
        self._tape = tape
        self.sums: dict[int, Sum] = {}

    def part(self, tokens: list[Token], counter: Mapping[str, int] | None = None) -> Parser:
        parser = super().part(tokens, counter)
        return Recorder(self.scope, parser.tokens, self._tape, parser._counters)

    def whole_number(self, what: str) -> int:
        return self._rigidly(partial(super().whole_number, what))

    def exponent(self, power: list[Token]) -> Polynomial:
        return self._rigidly(partial(super().exponent, power))

    def expression(self) -> Polynomial:
        value, sums = self._parts(super().expression)
        node = sums[0] if len(sums) == 1 else Sum((), value)
        if self._tape.open:
            self._keep(node)
        else:
            self.sums[self.position] = node
        return value

    def sum(self) -> Polynomial:
        if self.position and self.peek(-1).kind == NAME:  # the -d of u[k-d]
            return self._rigidly(super().sum)
        value, (first, *rest) = self._parts(super().sum)
        self._keep(Sum((first._replace(is_first=True), *rest), value))
        return value

    def _product(self) -> Polynomial:
        value, factors = self._parts(super()._product)
        self._keep(Term(self.tokens, tuple(factors), value))
        return value

    def _signed(self) -> Polynomial:
        tape, start = self._tape, self.position
        uses, signals, body = len(tape.uses), tape.signals, start
        while self.tokens[body].kind in SIGNS:
            body += 1
        value, (operand, *above) = self._parts(super()._signed)
        power = _ONE
        for part in above:
            if isinstance(part, Factor):
                tape.rigid.update(part.names)
            else:
                power *= part
        divides = start > 0 and self.tokens[start - 1].kind == "/"
        names, has_signal = tuple(tape.uses[uses:]), tape.signals > signals
        self._keep(Factor(start, body, self.position, value, operand, power, divides, names, has_signal))
        return value

    def _raised(self, first: Token, base: Polynomial, exponent: Polynomial) -> Polynomial:
        self._keep(exponent)
        return super()._raised(first, base, exponent)

    def _operand(self) -> Polynomial:
        name = self.peek()
        is_call = name.kind == NAME and at_function(self)
        function = function_named(name.text) if is_call else "exp" * calls.at_exponential(self)
        value, sums = self._parts(super()._operand)
        # The signal of tanh y_{k-1} is read as no expression.
        self._tape.signals += is_call and not sums and any(value.signals())
        self._keep(Operand(value, function, tuple(sums), self.position))
        return value

    def _signal(self) -> Polynomial:
        self._tape.signals += 1
        return self._rigidly(super()._signal)

    def _parts(self, read: Callable[[], _Value]) -> tuple[_Value, list[Any]]:
        """What `read` gives, and the nodes that it reads."""
        self._tape.open.append([])
        value = read()
        return value, self._tape.open.pop()

    def _keep(self, node: object) -> None:
        self._tape.open[-1].append(node)

    def _rigidly(self, read: Callable[[], _Value]) -> _Value:
        """What `read` gives. Nothing that it reads is a coefficient."""
        start = len(self._tape.uses)
        value, _ = self._parts(read)
        self._tape.rigid.update(self._tape.uses[start:])
        return value
