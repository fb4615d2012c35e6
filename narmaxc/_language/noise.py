"""The right side of a `~` line."""

from __future__ import annotations

from .._base import limits
from .._base.errors import NarmaxError, did_you_mean
from .._model.distributions import FAMILIES, OPTIONAL, Distribution
from .._model.polynomial import Polynomial
from .arithmetic import check_range
from .expressions import Parser
from .tokens import NAME, Token

_Arguments = list[tuple[Token | None, Polynomial]]


def distribution(parser: Parser) -> Distribution:
    family = parser.expect(NAME, "a distribution such as Normal(0, 1)")
    if family.text not in FAMILIES:
        guess = (
            "did you mean Normal?"
            if family.text in ("N", "Gaussian")
            else did_you_mean(family.text, FAMILIES)
        )
        hint = guess or f"choose from {', '.join(FAMILIES)}"
        raise parser.error(family, f"unknown distribution {family.text}", hint)
    return parser.located(family, _bind, family.text, parser.arguments())


def _bind(family: str, arguments: _Arguments) -> Distribution:
    for _, value in arguments:
        check_range(value)
        if any(value.signals()):
            raise NarmaxError("a distribution cannot depend on a signal", "multiply the noise by it instead")
        if len(value.terms) > 2:
            raise NarmaxError("an argument of a distribution can have two terms at most")
    if family == "Moments":
        if any(keyword for keyword, _ in arguments) or not 0 < len(arguments) <= 4 * limits.DEGREE:
            raise NarmaxError(
                f"Moments takes 1 to {4 * limits.DEGREE} raw moments in order, with no keywords"
            )
        return Distribution(family, tuple((f"m{i}", value) for i, (_, value) in enumerate(arguments, 1)))
    places = FAMILIES[family]
    usage = f"write {family}({', '.join(' or '.join(keywords) for keywords in places)})"
    bound: dict[int, tuple[str, Polynomial]] = {}
    for position, (keyword, value) in enumerate(arguments):
        if position >= len(places):
            raise NarmaxError(
                f"too many arguments for {family}", f"{usage}; decimals are written with a point"
            )
        name = keyword.text if keyword else places[position][0]
        place = next((i for i, keywords in enumerate(places) if name in keywords), None)
        if place is None or place in bound:
            problem = "has no argument" if place is None else "is given a second value by"
            raise NarmaxError(f"{family} {problem} {name}", usage)
        bound[place] = name, value
    for place in range(len(places) - OPTIONAL.get(family, 0)):
        if place not in bound:
            raise NarmaxError(f"{family} needs its {places[place][0]}", usage)
    return Distribution(family, tuple(bound[place] for place in sorted(bound)))
