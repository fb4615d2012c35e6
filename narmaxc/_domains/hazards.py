"""The calls in a model whose argument can leave their domain, and how a message names each."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import lru_cache

from .._model.functions import FUNCTIONS, POWER, RECIPROCAL, as_float
from .._model.model import Model
from .._model.polynomial import Atom, Call, Monomial, Polynomial, Signal, signals_in
from .._model.printing import atom_text, polynomial_text, term_text
from . import intervals
from .intervals import WHOLE_LINE, Interval

_LONGEST_TEXT = 120


class Edge(Enum):
    """Where a function has no value. Each is named for what its first argument then is."""

    ZERO = "0"
    NEGATIVE = "negative"
    NOT_POSITIVE = "0 or negative"
    POLE = "an odd multiple of pi/2"


_EDGES = {RECIPROCAL: Edge.ZERO, "sqrt": Edge.NEGATIVE, "log": Edge.NOT_POSITIVE, "tan": Edge.POLE}
_PARTS = {RECIPROCAL: "denominator", POWER: "base"}


@dataclass(frozen=True)
class Hazard:
    """A call that its form alone does not keep inside its domain, as that of 1/(1 + y^2) does."""

    call: Call
    edge: Edge
    term: str  # the call as text; for a denominator, the first term that has it
    output: str  # the first whose equation has it
    lag: int  # the largest of the inputs and outputs that it reads
    warmup: int  # the model's largest lag
    is_enclosed: bool  # whether its value can reach another function unseen
    is_bounded: bool  # whether every use is inside a function with finite bounds

    @property
    def subject(self) -> str:
        """As in "the denominator of 1/u[k], in the equation of y,"."""
        return (
            f"the {_PARTS.get(self.call.name, 'argument')} of {self.term}, in the equation of {self.output},"
        )

    @property
    def remedy(self) -> str:
        """How to change the model so that the call always has a value."""
        name, argument = self.call.name, polynomial_text(self.call.arguments[0])
        x = argument if len(argument) <= _LONGEST_TEXT // 2 else "x"
        if name == RECIPROCAL:
            return f"keep it away from 0, as in 1/max({x}, 1e-6) if it should be positive"
        if name == "tan":
            return f"bound it, as in tan(clip({x}, -1.5, 1.5))"
        bounded = f"max({x}, {'0' if self.edge is Edge.NEGATIVE else '1e-6'})"
        if name == POWER:
            return f"bound it, as in {bounded}^{_short(_bracketed(self.call.arguments[1]))}"
        return f"bound it, as in {name}({bounded})"

    @property
    def may_be_hidden(self) -> bool:
        """Whether it has a pole, whose infinity a function round it could turn into a number.

        log(0) and a parameter of 0 are let through, since exp(a*log(x)) and tanh(x/width) have those limits.
        """
        return self.is_enclosed and self.edge in (Edge.ZERO, Edge.POLE) and any(signals_in(self.call))


@lru_cache(maxsize=16)
def hazards_of(model: Model) -> dict[Call, Hazard]:
    """In the order of the equations, with each call after those inside it."""
    finder, enclosed = _Finder(model), _enclosed_outputs(model)
    for output, equation in model._equations:
        finder.visit(equation, output, output in enclosed, False)
    return dict(finder.hazards())


def is_clear(edge: Edge, argument: Interval) -> bool:
    """Whether the function has a value all over an interval."""
    low, high = argument
    if edge is Edge.POLE:
        return math.isfinite(high - low) and branch(low) == branch(high)
    return low > 0 or (edge is Edge.NEGATIVE and low == 0) or (edge is Edge.ZERO and high < 0)


def branch(angle: float) -> int:
    """Counts the poles of the tangent."""
    return math.floor(angle / math.pi + 0.5)


def _enclosed_outputs(model: Model) -> set[str]:
    """Of several outputs, those that lead into a function. `observe` may compute them, and shows nobody."""
    equations, found = dict(model._equations), set[str]()
    if len(equations) == 1:
        return found
    atoms = (atom for equation in equations.values() for term in equation.terms for atom, _ in term)
    pending = [signal.name for atom in atoms if isinstance(atom, Call) for signal in signals_in(atom)]
    while pending:
        name = pending.pop()
        if name in equations and name not in found:
            found.add(name)
            pending += (signal.name for signal in equations[name].signals())
    return found


class _Finder:
    """Walks through the equations, and bounds each call for any values of its signals."""

    def __init__(self, model: Model) -> None:
        self._model, self._equations = model, dict(model._equations)
        self._first_uses: dict[Call, tuple[str, str]] = {}
        self._visited: set[tuple[Call, bool, bool]] = set()
        self._bounds: dict[Atom, Interval] = {}

    def visit(self, polynomial: Polynomial, output: str, is_enclosed: bool, is_bounded: bool) -> None:
        for monomial, coefficient in polynomial.terms.items():
            for atom, _ in monomial:
                if not isinstance(atom, Call) or (atom, is_enclosed, is_bounded) in self._visited:
                    continue
                self._visited.add((atom, is_enclosed, is_bounded))
                bounds_it = is_bounded or all(map(math.isfinite, FUNCTIONS[atom.name].bounds))
                for argument in atom.arguments:
                    self.visit(argument, output, True, bounds_it)
                if atom not in self._first_uses and self._edge(atom):
                    self._first_uses[atom] = _short(_text(atom, monomial, coefficient)), output

    def hazards(self) -> Iterator[tuple[Call, Hazard]]:
        warmup = self._model.max_lag
        for call, (term, output) in self._first_uses.items():
            edge = self._edge(call)
            assert edge
            alone, unbounded, bounded = (
                (call, *use) in self._visited for use in ((False, False), (True, False), (True, True))
            )
            is_bounded = not (alone or unbounded)
            yield (
                call,
                Hazard(call, edge, term, output, self._lag(call), warmup, unbounded or bounded, is_bounded),
            )

    def _edge(self, call: Call) -> Edge | None:
        edge = _EDGES.get(call.name)
        if call.name == POWER:
            edge = Edge.NEGATIVE if self._bound(call.arguments[1])[0] >= 0 else Edge.NOT_POSITIVE
        return None if edge is None or is_clear(edge, self._bound(call.arguments[0])) else edge

    def _bound(self, polynomial: Polynomial) -> Interval:
        terms = []
        for monomial, coefficient in polynomial.terms.items():
            term = as_float(coefficient), as_float(coefficient)
            for atom, exponent in monomial:
                if isinstance(atom, Call) and atom not in self._bounds:
                    arguments = [self._bound(argument) for argument in atom.arguments]
                    self._bounds[atom] = intervals.function(atom.name, arguments) or WHOLE_LINE
                term = intervals.product(term, intervals.power(self._bounds.get(atom, WHOLE_LINE), exponent))
            terms.append(term)
        return intervals.total(terms)

    def _lag(self, call: Call) -> int:
        pending, found = list(signals_in(call)), set[Signal]()
        while pending:
            signal = pending.pop()
            if signal not in found and signal.name not in self._model.noises:
                found.add(signal)
                if not signal.lag and signal.name in self._equations:
                    pending += self._equations[signal.name].signals()
        return max((signal.lag for signal in found), default=0)


def _text(call: Call, monomial: Monomial, coefficient: Fraction) -> str:
    """A denominator is shown with the rest of its term."""
    if call.name == RECIPROCAL:
        return term_text(monomial, abs(coefficient))
    if call.name == POWER:
        return "^".join(map(_bracketed, call.arguments))
    return atom_text(call)


def _bracketed(polynomial: Polynomial) -> str:
    text = polynomial_text(polynomial)
    return f"({text})" if text.startswith("-") or any(mark in text for mark in " */^") else text


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 25]} ... {text[-20:]}"
