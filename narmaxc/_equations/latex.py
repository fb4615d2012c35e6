"""A sheet as LaTeX.

SymPy's printer reads names as markup (`ydot`, `lambda`, `a_b_c`), takes minutes over a large sum
and does not break lines, so it is not used.
"""

from __future__ import annotations

from fractions import Fraction

from .._base.text import GREEK
from .._model.functions import AT_LEAST, EQUAL, FUNCTIONS, GREATER, POWER, RECIPROCAL
from .._model.polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal
from .._model.printing import in_reading_order, number_text, sum_text, term_text
from .._program.lines import COVARIANCE
from .sheet import Note, Sheet, readable

# Characters of a sum, as plain text, that fit on a typeset line.
_WIDTH = 90
_BETWEEN = {GREATER: " > ", AT_LEAST: r" \ge ", EQUAL: " = "}


class Latex:
    """Typesets one sheet."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def document(self) -> str:
        rows: list[str] = []
        for notes, equations in self._sheet.paragraphs:
            rows += map(self._note, notes)
            for left, right in equations:
                rows += self._equation(left, readable(right))
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"

    def _note(self, note: Note) -> str:
        parts = [rf"\text{{{part}}}" if isinstance(part, str) else self._atom(part) for part in note]
        return "&" + "".join(parts)

    def _equation(self, left: Atom, right: Polynomial) -> list[str]:
        rows: list[list[str]] = [[]]
        width = 0
        for term in right.terms.items():
            length = len(term_text(*term)) + len(" + ")
            if rows[-1] and width + length > _WIDTH:
                # An empty group in front makes the first sign of a row a binary operator.
                rows.append([r"&\quad {}"])
                width = 0
            rows[-1].append(self._term(*term))
            width += length
        first, *others = map(sum_text, rows)
        return [f"{self._atom(left)} &= {first}", *others]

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
            return self._sum(divisors[0][0])
        return r" \, ".join(self._base(base) + f"^{{{power}}}" * (power > 1) for base, power in divisors)

    def _base(self, polynomial: Polynomial) -> str:
        """In brackets, unless it is a lone signal or parameter."""
        atoms = [atom for monomial in polynomial.terms for atom, _ in monomial if not isinstance(atom, Call)]
        if atoms and polynomial == Polynomial.of(atoms[0]):
            text = self._atom(atoms[0])
            return f"{{{text}}}" if "^" in text else text
        return rf"\left({self._sum(polynomial)}\right)"

    def _power(self, atom: Atom, power: int) -> str:
        base = self._atom(atom)
        if power == 1:
            return base
        if isinstance(atom, Call) and atom.name == POWER:
            base = rf"\left({base}\right)"
        return f"{base}^{{{power}}}"

    def _atom(self, atom: Atom) -> str:
        if isinstance(atom, Signal):
            return self._signal(atom)
        if isinstance(atom, Parameter):
            return self._symbol(atom.name)
        if atom.name == POWER:
            return f"{self._base(atom.arguments[0])}^{{{self._sum(atom.arguments[1])}}}"
        if atom.name in FUNCTIONS:
            opening, closing = FUNCTIONS[atom.name].latex
        else:  # an orthogonal polynomial
            opening, closing = rf"{self._symbol(atom.name)}\left(", r"\right)"
        return opening + _BETWEEN.get(atom.name, ", ").join(map(self._sum, atom.arguments)) + closing

    def _sum(self, polynomial: Polynomial) -> str:
        return sum_text(self._term(*term) for term in polynomial.terms.items())

    def _symbol(self, name: str) -> str:
        if name not in self._sheet.numbered:
            return _name(name)
        stem, number, owner = self._sheet.numbered[name]
        superscript = f"^{{{_name(owner)}}}" if owner else ""
        return f"{_name(stem)}_{{{number}}}{superscript}"

    def _signal(self, signal: Signal) -> str:
        line = self._sheet.lines.get(signal.name)
        if line is None:
            return self._lagged(signal.name, signal.lag)
        derived_at = self._index(signal.lag)
        if line.kind != COVARIANCE:
            estimated = self._index(signal.lag + line.offset)
            return rf"\hat{{{_name(line.signal)}}}_{{{estimated} \mid {derived_at}}}"
        first = self._lagged(line.signal, signal.lag + line.offset)
        second = self._lagged(line.other, signal.lag + line.other_offset)
        if first == second:
            return rf"\operatorname{{Var}}_{{{derived_at}}}({first})"
        return rf"\operatorname{{Cov}}_{{{derived_at}}}({first}, {second})"

    def _lagged(self, name: str, lag: int) -> str:
        return f"{_name(name)}_{{{self._index(lag)}}}"

    def _index(self, lag: int) -> str:
        return _name(self._sheet.time) + (f"-{lag}" if lag else "")


def _number(number: Fraction) -> str:
    text = number_text(number)
    if "/" in text:
        return rf"\tfrac{{{number.numerator}}}{{{number.denominator}}}"
    digits, _, exponent = text.partition("e")
    return rf"{digits} \cdot 10^{{{int(exponent)}}}" if exponent else digits


def _name(name: str) -> str:
    """A name, letter for letter. A longer one is upright, so that it does not look like a product."""
    letters = "".join(map(_letter, name))
    return letters if len(name) == 1 else rf"\mathrm{{{letters}}}"


def _letter(letter: str) -> str:
    if letter in GREEK:
        command = GREEK[letter].capitalize() if letter.isupper() else GREEK[letter]
        return rf"{{\{command}}}"
    if letter == "_":
        return r"\_"
    return letter if letter.isascii() else rf"\text{{{letter}}}"
