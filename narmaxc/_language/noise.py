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
    """Read a family's name and its arguments."""
    family = parser.expect(NAME, "a distribution such as Normal(0, 1)")
    if family.text not in FAMILIES:
        if family.text in ("N", "Gaussian"):
            hint = "did you mean Normal?"
        else:
            hint = did_you_mean(family.text, FAMILIES) or f"choose from {', '.join(FAMILIES)}"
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
        return _bind_moments(arguments)
    return _bind_keywords(family, arguments)


def _bind_moments(arguments: _Arguments) -> Distribution:
    most = 4 * limits.DEGREE
    if any(keyword for keyword, _ in arguments) or not 0 < len(arguments) <= most:
        raise NarmaxError(f"Moments takes 1 to {most} raw moments in order, with no keywords")
    moments = [(f"m{order}", value) for order, (_, value) in enumerate(arguments, 1)]
    return Distribution("Moments", tuple(moments))


def _bind_keywords(family: str, arguments: _Arguments) -> Distribution:
    """Give each argument its keyword, and put them in the family's order."""
    places = FAMILIES[family]
    signature = ", ".join(" or ".join(keywords) for keywords in places)
    usage = f"write {family}({signature})"
    bound: dict[int, tuple[str, Polynomial]] = {}
    for position, (keyword, value) in enumerate(arguments):
        if position >= len(places):
            raise NarmaxError(
                f"too many arguments for {family}", f"{usage}; decimals are written with a point"
            )
        name = keyword.text if keyword else places[position][0]
        place = next((i for i, keywords in enumerate(places) if name in keywords), None)
        if place is None:
            raise NarmaxError(f"{family} has no argument {name}", usage)
        if place in bound:
            raise NarmaxError(f"{family} is given a second value by {name}", usage)
        bound[place] = name, value
    for place in range(len(places) - OPTIONAL.get(family, 0)):
        if place not in bound:
            raise NarmaxError(f"{family} needs its {places[place][0]}", usage)
    return Distribution(family, tuple(bound[place] for place in sorted(bound)))
