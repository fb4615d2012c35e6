"""Polynomials and distributions as the text of a model file. Reading it back gives the same values."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Context, Decimal, Inexact
from fractions import Fraction

from .distributions import FAMILIES, Distribution
from .function_names import RESERVED_FUNCTIONS
from .functions import AT_LEAST, EQUAL, GREATER, POWER, RECIPROCAL
from .polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal

_WIDTH = 100
# Each comparison's symbol, and the one for its arguments in the other order.
_COMPARISONS = {GREATER: (">", "<"), AT_LEAST: (">=", "<="), EQUAL: ("==", "")}
_LIKE_TIME = re.compile("[ktn](?:$| [-+])")


def number_text(number: Fraction) -> str:
    """The number as an exact decimal, or as a quotient if that decimal is endless or very long."""
    numerator_digits = Decimal(number.numerator).adjusted() + 1
    denominator_digits = Decimal(number.denominator).adjusted() + 1
    context = Context(prec=max(40, numerator_digits + denominator_digits))
    decimal = context.divide(number.numerator, number.denominator).normalize(context)
    if context.flags[Inexact]:
        return f"{number.numerator}/{number.denominator}"
    return format(decimal, "f" if -5 < decimal.adjusted() < 16 else "e")


def atom_text(atom: Atom) -> str:
    """A signal, a parameter or a call as it is written in a model."""
    if isinstance(atom, Signal):
        return f"{atom.name}[k-{atom.lag}]" if atom.lag else f"{atom.name}[k]"
    if isinstance(atom, Parameter):
        return atom.name
    if atom.name in _COMPARISONS:
        return _comparison_text(atom)
    if atom.name == POWER:
        return "^".join(map(_operand_text, atom.arguments))
    if atom.name == RECIPROCAL:
        return "1/" + _operand_text(atom.arguments[0])
    return call_text(atom.name, ", ".join(map(polynomial_text, atom.arguments)))


def call_text(function: str, arguments: str) -> str:
    """A function of arguments, which never looks like a signal, as floor(n - 1) does."""
    if function not in RESERVED_FUNCTIONS and _LIKE_TIME.match(arguments):
        arguments = f"({arguments[0]}){arguments[1:]}"
    return f"{function}({arguments})"


def _comparison_text(comparison: Call) -> str:
    left, right = comparison.arguments
    symbol, mirrored = _COMPARISONS[comparison.name]
    if left.value is not None and mirrored:
        left, symbol, right = right, mirrored, left
    return f"({polynomial_text(left)} {symbol} {polynomial_text(right)})"


def _operand_text(polynomial: Polynomial) -> str:
    """A divisor, a base or an exponent. It has brackets unless it is one name, call or plain number."""
    text = polynomial_text(polynomial)
    atoms = [atom for monomial in polynomial.terms for atom, _ in monomial]
    is_atom = len(atoms) == 1 and polynomial == Polynomial.of(atoms[0])
    is_plain = atoms[0].name not in (RECIPROCAL, POWER) if is_atom else re.fullmatch("[0-9.]+", text)
    return text if is_plain else f"({text})"


def range_text(low: Fraction, high: Fraction) -> str:
    """A range as it follows the word `in`."""
    return f"[{number_text(low)}, {number_text(high)}]"


def in_reading_order(monomial: Monomial) -> list[tuple[Atom, int]]:
    """Parameters, then signals, then functions."""
    return sorted(monomial, key=lambda factor: (Parameter, Signal, Call).index(type(factor[0])))


def term_text(monomial: Monomial, coefficient: Fraction) -> str:
    """One term, such as -2*a*y[k-1]^2/b. A coefficient of 1 is left out."""
    factors, divisions = [], ""
    for atom, power in in_reading_order(monomial):
        if atom.name == RECIPROCAL:
            # This gives /a/a. The text /a^2 would be read back as one division by the square.
            divisions += atom_text(atom).removeprefix("1") * power
        elif power > 1 and atom.name == POWER:
            factors.append(f"({atom_text(atom)})^{power}")
        elif power > 1:
            factors.append(f"{atom_text(atom)}^{power}")
        else:
            factors.append(atom_text(atom))
    if abs(coefficient) != 1 or not factors:
        factors.insert(0, number_text(abs(coefficient)))
    sign = "-" if coefficient < 0 else ""
    return sign + "*".join(factors) + divisions


def sum_text(terms: Iterable[str], left: str = "") -> str:
    """Signed terms joined into a sum. With `left`, an equation, broken into lines between terms."""
    first, *rest = list(terms) or ["0"]
    lines = [f"{left} = {first}" if left else first]
    for term in rest:
        piece = with_operator(term)
        if left and len(lines[-1]) + len(piece) >= _WIDTH:
            lines.append(" " * min(len(left), 8))
        lines[-1] += f" {piece}"
    return "\n".join(lines)


def with_operator(term: str) -> str:
    """A signed term as it follows another in a sum: "- 2*a" for "-2*a", and "+ a" for "a"."""
    return f"- {term[1:]}" if term.startswith("-") else f"+ {term}"


def polynomial_text(polynomial: Polynomial, left: str = "") -> str:
    """The polynomial as a sum. With `left`, the equation that has it as its right side."""
    return sum_text((term_text(*term) for term in polynomial.terms.items()), left)


def distribution_text(distribution: Distribution) -> str:
    """The right side of a ~ line. Keywords are written from the first argument that needs one."""
    defaults = [keywords[0] for keywords in FAMILIES[distribution.family]]
    arguments = []
    needs_keyword = False
    for position, (keyword, argument) in enumerate(distribution.arguments):
        if defaults and defaults[position] != keyword:
            needs_keyword = True
        text = polynomial_text(argument)
        arguments.append(f"{keyword}={text}" if needs_keyword else text)
    return f"{distribution.family}({', '.join(arguments)})"


def natural_order(names: Iterable[str]) -> list[str]:
    """Sorted so that u2 comes before u10."""
    return sorted(names, key=_natural_key)


def _natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    key = []
    for part in re.split("([0-9]+)", name):
        if part.isascii() and part.isdigit():
            # Of two numbers without leading zeros, the longer is the larger.
            digits = part.lstrip("0")
            key.append((len(digits), digits))
        else:
            key.append((0, part))
    return key, name
