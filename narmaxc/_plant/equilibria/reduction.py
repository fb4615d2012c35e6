"""Solving static equations an unknown at a time. Where there are several ways on, each is a branch."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._model.bounds import Bounds, signal_bounds
from ..._model.model import Model
from ..._model.polynomial import Polynomial, Signal
from ..exact import Evaluator
from ..point import Point
from ..static import coefficients_in, is_polynomial_in
from .real_roots import real_roots
from .scan import Scan
from .scatter import scattered_roots
from .substitution import Substitution, TooLargeError

_MOST_PRODUCTS = 100_000
# The shares by which a root of a scan, and one of a scatter, may be off.
_SCANNED, _SCATTERED = 1e-16, 1e-9
EVERYTHING = Bounds(float("-inf"), float("inf"))


class Branch(NamedTuple):
    """Equations that are still to hold, and how the unknowns that have left them follow."""

    equations: tuple[Polynomial, ...]
    solved: tuple[tuple[str, Polynomial], ...] = ()  # each in terms of later ones
    free: tuple[tuple[str, Bounds], ...] = ()  # those that could take any value in an interval
    is_rough: bool = False  # whether floating point had a part in it


class Reduction:
    """`start` has the value for an unknown that is free, and is where a search looks most closely."""

    def __init__(self, model: Model, start: Point, guessed: Collection[str]) -> None:
        self._guessed = guessed
        self._model, self._start, self._bounds = model, start, signal_bounds(model)
        self._substitution = Substitution(_MOST_PRODUCTS)
        self.is_complete = True  # whether algebra alone has done it
        self.has_more = False  # whether roots were left out for their number

    def solutions(self, equations: Sequence[Polynomial]) -> Iterator[Branch]:
        """The branches in which every equation holds."""
        pending = [iter([Branch(tuple(equations))])]
        while pending:
            branch = next(pending[-1], None)
            if branch is None:
                pending.pop()
            elif not any(equation.value for equation in branch.equations):
                left = {_monic(equation): equation for equation in branch.equations if equation.terms}
                if left:
                    pending.append(self._ways_on(branch._replace(equations=tuple(left.values()))))
                else:
                    yield branch

    def _ways_on(self, branch: Branch) -> Iterator[Branch]:
        unknowns = {each: sorted({signal.name for signal in each.signals()}) for each in branch.equations}
        by_size = sorted(branch.equations, key=lambda each: (len(unknowns[each]), len(each.terms)))
        names = sorted(set().union(*unknowns.values()))
        with suppress(TooLargeError, RecursionError):
            if linear := next(filter(None, map(self._solved_for_one, by_size)), None):
                return self._given(branch, dict([linear]))
        if len(unknowns[by_size[0]]) == 1:
            return self._by_roots(branch, by_size[0], unknowns[by_size[0]][0])
        for equation in by_size:
            if factors := _factors(equation):
                others = tuple(each for each in branch.equations if each is not equation)
                return (branch._replace(equations=(factor, *others)) for factor in factors)
        self.is_complete = False
        if len(names) > len(branch.equations):
            freed = branch._replace(free=(*branch.free, (names[-1], EVERYTHING)))
            return self._at(freed, {names[-1]: self._start[names[-1]]}, 0.0)
        roots = scattered_roots(branch.equations, {name: self._start[name] for name in names}, self._bounds)
        roots.sort(key=lambda root: any(not b.holds(root[y]) for y, b in self._bounds.items() if y in root))
        self.has_more |= len(roots) > limits.EQUILIBRIA
        done = branch._replace(equations=(), is_rough=True)
        return (way for root in roots[: limits.EQUILIBRIA] for way in self._at(done, root, _SCATTERED))

    def _solved_for_one(self, equation: Polynomial) -> tuple[str, Polynomial] | None:
        """An unknown that the equation holds only once, times a number; and what it then equals."""
        uses = Counter(equation.signals())
        linear = [each.name for each in uses if uses[each] == 1 and ((each, 1),) in equation.terms]
        if not linear:
            return None
        # Those that are known best stay for the search, and then those that hold the past.
        name = min(linear, key=lambda y: (y in self._guessed, y in self._bounds, self._model._lags[y] > 0))
        signal = Signal(name, 0)
        return name, Polynomial.of(signal) - equation * (1 / equation.terms[((signal, 1),)])

    def _by_roots(self, branch: Branch, equation: Polynomial, name: str) -> Iterator[Branch]:
        branch = branch._replace(equations=tuple(each for each in branch.equations if each is not equation))
        start = self._start[name]
        if is_polynomial_in(equation, name):
            coefficients = coefficients_in(equation, name, Evaluator(self._model, self._model.params))
            for root in sorted(real_roots(coefficients), key=lambda root: abs(root.value - Fraction(start))):
                yield from self._at(branch, {name: root.value}, root.error)
            return
        self.is_complete = False
        centres = [start, 0.0, *(centre for other, centre in self._model._centres if other == name)]
        roots = Scan(self._model, equation, name).roots(list(dict.fromkeys(centres)), self._bounds.get(name))
        for low, high in islice(roots, limits.EQUILIBRIA):
            free = (*branch.free, (name, Bounds(low, high))) if low < high else branch.free
            way = branch._replace(free=free, is_rough=True)
            yield from self._at(way, {name: min(max(start, low), high)}, _SCANNED)
        self.has_more |= next(roots, None) is not None

    def _at(self, branch: Branch, numbers: Mapping[str, float | Fraction], error: float) -> Iterator[Branch]:
        return self._given(
            branch, {name: Polynomial.constant(Fraction(x)) for name, x in numbers.items()}, error
        )

    def _given(
        self, branch: Branch, values: Mapping[str, Polynomial], error: float = 0.0
    ) -> Iterator[Branch]:
        """The branch with some unknowns replaced, or none if that takes a function out of its domain."""
        try:
            equations = tuple(
                self._substitution.of(each, values, error) if _holds_any(each, values) else each
                for each in branch.equations
            )
        except NarmaxError:
            return iter(())
        return iter([branch._replace(equations=equations, solved=(*branch.solved, *values.items()))])


def _holds_any(equation: Polynomial, names: Mapping[str, object]) -> bool:
    return any(signal.name in names for signal in equation.signals())


def _monic(equation: Polynomial) -> Polynomial:
    return equation * (1 / equation.terms[max(equation.terms)])


def _factors(equation: Polynomial) -> tuple[Polynomial, Polynomial] | None:
    """An unknown that divides every term, and the quotient."""
    terms = [(dict(monomial), coefficient) for monomial, coefficient in equation.terms.items()]
    for atom in terms[0][0]:
        if isinstance(atom, Signal) and (least := min(powers.get(atom, 0) for powers, _ in terms)):
            for powers, _ in terms:
                powers[atom] -= least
            rest = ((tuple(each for each in powers.items() if each[1]), value) for powers, value in terms)
            return Polynomial.of(atom), Polynomial(rest)
    return None
