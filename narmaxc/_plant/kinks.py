"""The calls that have a kink or a jump at a point, so that the model's slopes differ on their two sides."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from .._model.functions import FUNCTIONS, apply
from .._model.model import Model
from .._model.polynomial import Call, Polynomial, Signal
from .exact import Exact, SampleEvaluator
from .point import Point

KINKED = ("abs", "min", "max")

# An argument is at a kink if it is within this share of its terms' size.
_NEAR = Fraction(1, 10**13)
# How far to each side an argument is put, and the least difference that is not just that move.
_ASIDE, _LEAST = Fraction(1, 10**60), Fraction(1, 10**40)


def calls_in(polynomial: Polynomial) -> Iterator[Call]:
    """Every call, with those inside others."""
    for monomial in polynomial.terms:
        for atom, _ in monomial:
            if isinstance(atom, Call):
                yield atom
                for argument in atom.arguments:
                    yield from calls_in(argument)


def kinks(model: Model, point: Point) -> Iterator[tuple[str, Call]]:
    """Each with the output in whose equation it is. y*abs(y) has none at 0."""
    evaluator = SampleEvaluator(model, point)
    for output, equation in model._equations:
        for call in dict.fromkeys(calls_in(equation)):
            if sides := _sides(model, evaluator, call):
                below, above = (_Moved(model, point, call, side).behaviour(equation) for side in sides)
                if any(
                    _differ(below.get(key, Fraction(0)), above.get(key, Fraction(0))) for key in below | above
                ):
                    yield output, call


def _sides(model: Model, evaluator: SampleEvaluator, call: Call) -> tuple[Fraction, Fraction] | None:
    """Values of the first argument on both sides of a kink or jump, if it is at one and can move off it."""
    past_jump = FUNCTIONS[call.name].past_jump
    if not past_jump and call.name not in (*KINKED, "sqrt"):
        return None
    gap = call.arguments[0] - Polynomial.sum(call.arguments[1:])
    values = [value for argument in call.arguments if (value := evaluator.value(argument)) is not None]
    if len(values) < len(call.arguments) or all(signal.name in model.noises for signal in gap.signals()):
        return None
    if call.name == "sqrt":  # the length sqrt(x^2 + y^2) is a cone at 0
        is_cone = not values[0] and not any(calls_in(gap)) and not evaluator.slopes(gap)
        return (Fraction(0), _NEAR**2) if is_cone else None
    distance = past_jump(apply, *values) if past_jump else values[0] - sum(values[1:])
    terms = (evaluator.term(coefficient, monomial) for monomial, coefficient in gap.terms.items())
    size = sum(abs(term) for term in terms if term)
    if abs(distance) > _NEAR * size or not (past_jump or evaluator.slopes(gap)):
        return None
    return values[0] - distance - _ASIDE, values[0] - distance + _ASIDE


class _Moved(SampleEvaluator):
    """Gives one call another first argument."""

    def __init__(self, model: Model, point: Point, call: Call, first: Fraction) -> None:
        self._call, self._first, self._noises = call, first, model.noises
        super().__init__(model, point)

    def behaviour(self, equation: Polynomial) -> dict[Signal | None, Exact]:
        """The slopes by inputs and outputs, and under None the value."""
        slopes = self.slopes(equation).items()
        return {None: self.value(equation), **{key: x for key, x in slopes if key.name not in self._noises}}

    def _arguments(self, call: Call) -> list[Fraction] | None:
        arguments = super()._arguments(call)
        return [self._first, *arguments[1:]] if arguments and call == self._call else arguments


def _differ(first: Exact, second: Exact) -> bool:
    if first is None or second is None:
        return first is not second
    return abs(first - second) > _LEAST + _NEAR / 100 * abs(first)
