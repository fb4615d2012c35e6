"""The level of a noise: a factor on its distance from its mean, and where the text takes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..._model.distributions import FAMILIES, Distribution
from ..._model.model import value_at
from ..._model.polynomial import Polynomial
from ..brackets import relation
from ..source import NAME
from .editing import decimal, float_text
from .outline import Outline
from .places import Addition, Coefficient, Place
from .tree import Sum, Term

# Scaling any other family about its mean would leave the family.
_SCALABLE = ("Normal", "Laplace", "StudentT", "Uniform")


@dataclass(frozen=True)
class Level:
    """How a level goes into the declaration: each place moves from `middle` by the level to its power."""

    places: tuple[tuple[Coefficient, Fraction], ...] = ()
    middle: Fraction = Fraction(0)
    addition: Addition | None = None  # with {} for the level
    # The constant or parameter that serves only as this scale, and the power of the level that it takes.
    named: tuple[str, Fraction] | None = None

    def numbers(self, level: float) -> dict[Place, Fraction]:
        """The new numbers of the declaration."""
        return {
            place: decimal(self.middle + (place.value - self.middle) * decimal(level ** float(power)))
            for place, power in self.places
        }

    def additions(self, level: float) -> list[Addition]:
        """What the declaration lacks."""
        return (
            [self.addition._replace(text=self.addition.text.format(float_text(level)))]
            if self.addition
            else []
        )


def scaled(noise: Distribution, level: Polynomial) -> Distribution:
    """The distribution with its distance from its mean multiplied by `level`."""
    arguments = dict(noise.arguments)
    if noise.family == "Uniform":
        arguments = {
            "low": noise.location - noise.scale * level,
            "high": noise.location + noise.scale * level,
        }
    elif "var" in arguments:
        arguments["var"] *= level**2
    else:
        arguments["std" if "std" in arguments else "scale"] = noise.scale * level
    return Distribution(noise.family, tuple(arguments.items()))


def level_of(outline: Outline, name: str, noise: Distribution) -> Level | None:
    """None if the declaration cannot take a level."""
    if noise.family not in _SCALABLE or not value_at(noise.scale, outline.model.params):
        return None
    if name not in outline.noises:
        return Level(addition=Addition(len(outline.statements), 0, f"{name} ~ Normal(0, {{}})"))
    index = outline.noises[name].index_in_text
    tokens, arguments = outline.statements[index], _arguments(outline, name, noise.family)
    if noise.family == "Uniform":
        return _of_uniform(outline, index, arguments["low"], arguments["high"])
    keyword = noise.arguments[-1][0]
    if keyword not in ("std", "var", "scale"):
        return Level(addition=Addition(index, len(tokens) - 2, ", scale={}"))
    spread = arguments.get(keyword) or arguments["std"]
    if not spread.terms:
        return None
    power, first = Fraction(2 if keyword == "var" else 1), spread.terms[0].factors[0]
    places = [(Coefficient(index, term, term.numbers), power) for term in spread.terms]
    is_bare = tokens[first.start - 1].kind != "=" and tokens[(relation(tokens) or 0) + 1].text != "Normal"
    if (
        keyword == "var"
        and places[0][0].leads
        and spread.terms[0].factors == (first,)
        and first.exponent == 2
    ):
        # The square in 0.1^2 stays.
        base = first._replace(end=first.operand.end, value=first.operand.value)
        return Level(((Coefficient(index, spread.terms[0], (base,)), Fraction(1)),))
    # N(0, 0.1) would not say which of the two it means.
    addition = Addition(index, first.start, f"{keyword}=") if is_bare and noise.family == "Normal" else None
    named = _named_scale(outline, spread.terms, power)
    return Level(tuple(places), addition=None if named and keyword == "var" else addition, named=named)


def _arguments(outline: Outline, name: str, family: str) -> dict[str, Sum]:
    """The arguments by the keywords that they have, or that their positions imply."""
    index, sums, _ = outline.noises[name]
    tokens, found = outline.statements[index], {}
    start = (relation(tokens) or 0) + 3
    for (end, argument), keywords in zip(sums.items(), FAMILIES[family], strict=False):
        has_keyword = tokens[start].kind == NAME and tokens[start + 1].kind == "="
        found[tokens[start].text if has_keyword else keywords[0]] = argument
        start = end + 1
    return found


def _of_uniform(outline: Outline, index: int, low: Sum, high: Sum) -> Level | None:
    """The middle is the terms that both ends share, or else both ends are numbers."""
    lows, highs = (Counter(term.value for term in end.terms) for end in (low, high))
    terms = [term for term in (*low.terms, *high.terms) if lows[term.value] != highs[term.value]]
    places = tuple((Coefficient(index, term, term.numbers), Fraction(1)) for term in terms)
    if not (low.terms and high.terms):
        return None
    if not Polynomial.sum(term.value for term in terms).terms:
        return Level(places, named=_named_scale(outline, tuple(terms), Fraction(1)))
    if len(low.terms) == len(high.terms) == 1 and all(term.numbers == term.factors for term in terms):
        return Level(places, middle=sum((place.value for place, _ in places), Fraction(0)) / 2)
    return None


def _named_scale(outline: Outline, terms: tuple[Term, ...], power: Fraction) -> tuple[str, Fraction] | None:
    """The name, if each term is a multiple of the same power of it and nothing else uses it."""
    factors = [factor for term in terms for factor in term.factors if factor.names]
    if len(factors) != len(terms) or not all(any(f.names for f in term.factors) for term in terms):
        return None
    name, exponent = factors[0].names[0], factors[0].exponent
    if any(f.names != (name,) or f.exponent != exponent or f.operand.sums for f in factors) or not exponent:
        return None
    is_alone = outline.uses[name] == len(factors) and not outline.named[name].needs
    return (name, power / exponent) if is_alone and factors[0].power.value == abs(exponent) else None


def named_value(outline: Outline, level: Level, factor: float, now: Mapping[str, float]) -> Fraction | None:
    """The value that gives the level to the scale's own name, unless its range has no room for that."""
    if level.named is None or not (factor or level.named[1] > 0):
        return None
    name, power = level.named
    value = now.get(name, float(outline.named[name].value.value or 0)) * factor ** float(power)
    low, high = outline.model.ranges.get(name, (value, value))
    return decimal(value) if low <= value <= high else None
