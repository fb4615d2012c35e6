"""Polynomials and distributions as the text of a model file. Reading it back gives the same values."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from .distributions import FAMILIES, Distribution
from .functions import RECIPROCAL
from .polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal

_WIDTH = 100


def number_text(number: Fraction) -> str:
    """A decimal if one is exact, unless it is very long and a quotient is shorter."""
    top, bottom = (Decimal(part).adjusted() + 1 for part in (number.numerator, number.denominator))
    context = Context(prec=max(40, top + bottom))
    decimal = context.divide(number.numerator, number.denominator).normalize(context)
    if context.flags[Inexact]:
        return f"{number.numerator}/{number.denominator}"
    return format(decimal, "f" if -5 < decimal.adjusted() < 16 else "e")


def atom_text(atom: Atom) -> str:
    if isinstance(atom, Signal):
        return f"{atom.name}[k-{atom.lag}]" if atom.lag else f"{atom.name}[k]"
    if isinstance(atom, Parameter):
        return atom.name
    arguments = ", ".join(polynomial_text(argument) for argument in atom.arguments)
    if atom.name == RECIPROCAL and arguments.isidentifier():
        return atom.name + arguments
    return f"{atom.name}({arguments})"


def in_reading_order(monomial: Monomial) -> list[tuple[Atom, int]]:
    """Parameters, then signals, then functions."""
    return sorted(monomial, key=lambda factor: (Parameter, Signal, Call).index(type(factor[0])))


def term_text(monomial: Monomial, coefficient: Fraction) -> str:
    factors, divisions = [], ""
    for atom, power in in_reading_order(monomial):
        if atom.name == RECIPROCAL:
            # Not /a^2, which is read as one division by the square.
            divisions += atom_text(atom).removeprefix("1") * power
        else:
            factors.append(atom_text(atom) + (f"^{power}" if power > 1 else ""))
    if abs(coefficient) != 1 or not factors:
        factors.insert(0, number_text(abs(coefficient)))
    return ("-" if coefficient < 0 else "") + "*".join(factors) + divisions


def sum_text(terms: Iterable[str], left: str = "") -> str:
    """Signed terms joined into a sum. With `left`, an equation, broken into lines between terms."""
    lines = [f"{left} =" if left else ""]
    for position, term in enumerate(terms):
        piece = term if position == 0 else f"- {term[1:]}" if term.startswith("-") else f"+ {term}"
        if left and position and len(lines[-1]) + len(piece) >= _WIDTH:
            lines.append(" " * min(len(left), 8))
        lines[-1] += f" {piece}"
    text = "\n".join(lines).strip()
    return text if text and not text.endswith("=") else f"{text} 0".strip()


def polynomial_text(polynomial: Polynomial, left: str = "") -> str:
    return sum_text((term_text(*term) for term in polynomial.terms.items()), left)


def distribution_text(distribution: Distribution) -> str:
    defaults = [keywords[0] for keywords in FAMILIES[distribution.family]]
    arguments = []
    positional = True
    for position, (keyword, argument) in enumerate(distribution.arguments):
        positional &= not defaults or defaults[position] == keyword
        arguments.append(("" if positional else f"{keyword}=") + polynomial_text(argument))
    return f"{distribution.family}({', '.join(arguments)})"


def natural_order(names: Iterable[str]) -> list[str]:
    """Sorted so that u2 comes before u10."""

    def key(name: str) -> tuple[list[tuple[int, str]], str]:
        parts = re.split("([0-9]+)", name)
        return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else (0, p) for i, p in enumerate(parts)], name

    return sorted(names, key=key)
