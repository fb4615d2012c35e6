"""Polynomials as LaTeX that pdfLaTeX with amsmath, MathJax and KaTeX all take.

SymPy's printer reads names as markup (`ydot`, `lambda`, `a_b_c`), takes minutes over a large sum
and does not break lines, so it is not used.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from fractions import Fraction

from .._base.text import GREEK
from .functions import AT_LEAST, EQUAL, FUNCTIONS, GREATER, POWER, RECIPROCAL
from .polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal
from .printing import in_reading_order, number_text, sum_text, term_text
from .readable import readable

# Characters of a sum, as plain text, that fit on a typeset line.
_WIDTH = 90
_BETWEEN = {GREATER: " > ", AT_LEAST: r" \ge ", EQUAL: " = "}
# pdfLaTeX takes Greek letters only as commands.
_GREEK = GREEK | {
    "ς": "varsigma",
    "ϑ": "vartheta",
    "ϱ": "varrho",
    "ϖ": "varpi",
    "ϕ": "phi",
    "ϵ": "epsilon",
    "µ": "mu",
}
# It has none for those that look like Latin letters.
_AS_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))


class Typesetter:
    """Gives the rows of an `aligned` environment. `time` is the name of the sample's index."""

    def __init__(self, time: str) -> None:
        self._time = time

    def equation(self, left: Atom, right: Polynomial) -> Iterator[str]:
        """A long sum is broken between terms."""
        opening, width = f"{self.atom(left)} &= ", 0
        row: list[str] = []
        for term in readable(right).terms.items():
            length = len(term_text(*term)) + len(" + ")
            if row and width + length > _WIDTH:
                yield opening + sum_text(row)
                # An empty group in front makes the first sign of a row a binary operator.
                opening, row, width = "", [r"&\quad {}"], 0
            row.append(self._term(*term))
            width += length
        yield opening + sum_text(row)

    def _term(self, monomial: Monomial, coefficient: Fraction) -> str:
        factors, divisors = [], []
        for atom, power in in_reading_order(monomial):
            if isinstance(atom, Call) and atom.name == RECIPROCAL:
                divisors.append((atom.arguments[0], power))
            else:
                factors.append(self._power(atom, power))
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, _number(abs(coefficient)))
        sign, product = "-" if coefficient < 0 else "", r" \, ".join(factors)
        return sign + (rf"\frac{{{product}}}{{{self._denominator(divisors)}}}" if divisors else product)

    def _denominator(self, divisors: list[tuple[Polynomial, int]]) -> str:
        if len(divisors) == 1 and divisors[0][1] == 1:
            return self.sum(divisors[0][0])
        return r" \, ".join(self._base(base) + f"^{{{power}}}" * (power > 1) for base, power in divisors)

    def _base(self, polynomial: Polynomial) -> str:
        """In brackets, unless it is a lone signal or parameter."""
        atoms = [atom for monomial in polynomial.terms for atom, _ in monomial if not isinstance(atom, Call)]
        if atoms and polynomial == Polynomial.of(atoms[0]):
            text = self.atom(atoms[0])
            return f"{{{text}}}" if "^" in text else text
        return rf"\left({self.sum(polynomial)}\right)"

    def _power(self, atom: Atom, power: int) -> str:
        base = self.atom(atom)
        if power == 1:
            return base
        if isinstance(atom, Call) and atom.name == POWER:
            base = rf"\left({base}\right)"
        return f"{base}^{{{power}}}"

    def atom(self, atom: Atom) -> str:
        if isinstance(atom, Signal):
            return self._signal(atom)
        if isinstance(atom, Parameter):
            return self._symbol(atom.name)
        if atom.name == POWER:
            return f"{self._base(atom.arguments[0])}^{{{self.sum(atom.arguments[1])}}}"
        if atom.name in FUNCTIONS:
            opening, closing = FUNCTIONS[atom.name].latex
        else:  # an orthogonal polynomial
            opening, closing = rf"{self._symbol(atom.name)}\left(", r"\right)"
        return opening + _BETWEEN.get(atom.name, ", ").join(map(self.sum, atom.arguments)) + closing

    def sum(self, polynomial: Polynomial) -> str:
        return sum_text(self._term(*term) for term in polynomial.terms.items())

    def _symbol(self, name: str) -> str:
        return name_latex(name)

    def _signal(self, signal: Signal) -> str:
        return self._lagged(signal.name, signal.lag)

    def _lagged(self, name: str, lag: int) -> str:
        return f"{name_latex(name)}_{{{self._index(lag)}}}"

    def _index(self, lag: int) -> str:
        return name_latex(self._time) + (f"-{lag}" if lag else "")


def _number(number: Fraction) -> str:
    text = number_text(number)
    if "/" in text:
        return rf"\tfrac{{{number.numerator}}}{{{number.denominator}}}"
    digits, _, exponent = text.partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits


def name_latex(name: str) -> str:
    """A name, letter for letter. A longer one is upright, so that it does not look like a product."""
    letters = "".join(map(_letter, unicodedata.normalize("NFC", name)))
    return letters if len(name) == 1 else rf"\mathrm{{{letters}}}"


def _letter(letter: str) -> str:
    if letter in _GREEK:
        command = _GREEK[letter].capitalize() if letter.isupper() else _GREEK[letter]
        return rf"{{\{command}}}"
    if letter == "_":
        return r"\_"
    letter = _AS_LATIN.get(letter, letter)
    return letter if letter.isascii() else rf"\text{{{letter}}}"
