"""Which numbers of the equations are coefficients.

Every term of an equation has one. Inside a bracket or a function, only what is written there counts. Where
scaling all of those would merely scale the term, as in 0.1*(2*u[k] - 3*y[k-1]), one number stays as it is.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..._model.functions import FUNCTIONS
from ..._model.polynomial import Signal
from ..source import NUMBER
from .names import term_name
from .outline import Outline, Statement
from .places import Coefficient
from .tree import Factor, Sum, Term

_LIMITERS = ("min", "max", "clip")
# Scaling all the arguments of one of these scales its value, or for log shifts it. A bracket has no name.
_HOMOGENEOUS = ("", "abs", "sqrt", "log", *_LIMITERS)


class Candidate(NamedTuple):
    """A number of the text, or the name of a constant or parameter, that multiplies a term."""

    what: Coefficient | str
    output: str
    name: str


class _Found(NamedTuple):
    """The candidates in part of an equation."""

    candidates: list[Candidate]
    # If the candidates can scale the part as a whole: those that must stay as they are to prevent that.
    gain: list[Candidate]


def candidates(outline: Outline) -> list[Candidate]:
    """All of them, in the order of the text. A constant is listed for each of its terms."""
    levels = _noise_terms(outline)
    found = []
    for output, equation in outline.equations.items():
        search = _Search(outline, output, equation, levels)
        for side in equation.sums.values():
            for term in side.terms:
                if Signal(output, 0) not in term.value.signals():
                    found += search.in_term(term, is_outermost=True).candidates
    return found


def _noise_terms(outline: Outline) -> set[int]:
    """The `id` of each term such as the lone e[k], whose size is the noise's level."""
    lone: dict[str, list[tuple[tuple[int, bool], Term]]] = {noise: [] for noise in outline.model.noises}
    for equation in outline.equations.values():
        for side in equation.sums.values():
            for term in _linear_terms(side):
                if (signal := term.lone_signal) and signal.name in lone and term.value.terms:
                    lone[signal.name].append(((signal.lag, len(term.factors) > 1), term))
    found = set()
    for terms in filter(None, lone.values()):
        # The newest sample sets the level. Of several, it is those with no number, or else the first.
        best, first = min(terms, key=lambda entry: entry[0])
        found |= {id(first)} | {id(term) for rank, term in terms if rank == best and len(term.factors) == 1}
    return found


def _linear_terms(expression: Sum) -> Iterator[Term]:
    """The terms, and those in brackets that are only scaled."""
    for term in expression.terms:
        yield term
        varying = term.varying
        if len(varying) == 1 and _is_plain_bracket(varying[0]) and not term.lone_signal:
            for inner in varying[0].operand.sums:
                yield from _linear_terms(inner)


def _is_plain_bracket(factor: Factor) -> bool:
    return bool(factor.operand.sums) and not factor.operand.function and factor.exponent == 1


class _Search:
    """Goes through one equation."""

    def __init__(self, outline: Outline, output: str, equation: Statement, levels: set[int]) -> None:
        self._outline, self._output, self._equation, self._levels = outline, output, equation, levels

    def in_term(self, term: Term, is_outermost: bool = False, within: str = "") -> _Found:
        if id(term) in self._levels:
            return _Found([], [])
        varying, shift = term.varying, self._equation.shift
        own = self._written(term, within)
        inner = []
        for factor in varying:
            if factor.operand.sums:
                is_merely_scaled = len(varying) == 1 and _is_plain_bracket(factor)
                context = "" if is_merely_scaled else f" in {term_name(term, shift, hiding=factor)}"
                inner.append((factor, self._in_factor(factor, context + within)))
        scalable = [(f, found) for f, found in inner if found.gain and f.operand.function != "log"]
        gain = own
        if scalable and (not own or (_is_plain_bracket(scalable[0][0]) and term.value.terms)):
            own, gain = [], scalable[0][1].gain
        # A gain before clip(2*u[k], -1, 1) would move its limits.
        is_limited = len(varying) == 1 and any(f.operand.function in _LIMITERS and c for f, (c, _) in inner)
        if is_outermost and not gain and (term.numbers or not is_limited):
            own = [self._number(term, within)]
        kept = {id(candidate) for _, found in inner if found.gain is not gain for candidate in found.gain}
        return _Found(own + [c for _, found in inner for c in found.candidates if id(c) not in kept], gain)

    def _written(self, term: Term, within: str) -> list[Candidate]:
        """The constants that multiply a term, or else its number. In 2*a*y[k-1] the 2 is no coefficient."""
        is_in_text = term.tokens is self._outline.statements[self._equation.index_in_text]
        multipliers = [factor for factor in term.numbers if not factor.divides and is_in_text]
        digits = (t.text for f in multipliers for t in term.tokens[f.body : f.end] if t.kind == NUMBER)
        if all(text.isdigit() and text != "0" for text in digits):
            names = [name for factor in term.factors if not factor.has_signal for name in factor.names]
            fixed = self._outline.rigid - self._outline.model.params.keys() if names else ()
            if roots := [name for name in reversed(self._outline.roots(names)) if name not in fixed]:
                return [Candidate(name, self._output, name) for name in roots]
        return [self._number(term, within)] if multipliers else []

    def _number(self, term: Term, within: str) -> Candidate:
        place = Coefficient(self._equation.index_in_text, term, term.numbers)
        return Candidate(place, self._output, term_name(term, self._equation.shift) + within)

    def _in_factor(self, factor: Factor, within: str) -> _Found:
        function = factor.operand.function
        if function in FUNCTIONS and FUNCTIONS[function].past_jump:
            return _Found([], [])  # it is flat between its jumps
        candidates: list[Candidate] = []
        gains: list[list[Candidate]] = []
        for argument in factor.operand.sums:
            found = {id(term): self.in_term(term, within=within) for term in argument.terms if term.varying}
            has_offset = _fits_offset(factor, len(found), any(part.candidates for part in found.values()))
            if not argument.terms:
                gains.append([])
            for term in argument.terms:
                if id(term) in self._levels:
                    continue
                part = found.get(id(term), _Found([], []))
                # The 1 of 1 + x is there to set the scale.
                if has_offset and not term.varying and (term.value.value not in (1, -1) or not term.numbers):
                    part = self.in_term(term, within=within)
                candidates += part.candidates
                if term.value.terms:
                    gains.append(part.gain)
        is_scalable = function in _HOMOGENEOUS and gains and all(gains)
        return _Found(candidates, gains[0] if is_scalable else [])


def _fits_offset(factor: Factor, signals: int, has_weights: bool) -> bool:
    """Whether the term without a signal is a coefficient, and not an operating point or a threshold."""
    function = factor.operand.function
    if not function and factor.exponent == -1:
        return True
    if not has_weights or function == "exp":
        return False
    return signals > 1 or _is_plain_bracket(factor) or function not in _HOMOGENEOUS
