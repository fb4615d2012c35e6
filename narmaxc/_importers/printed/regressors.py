"""A term as other tools print it: x1(k-1)y(k-2)^2, X[k-1,0]*y_hat[k-2,0], abs(u1(t-2)) or Intercept."""

from __future__ import annotations

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._data.names import shown
from ..._model.function_names import RESERVED_FUNCTIONS
from ..._model.functions import ARITY
from ..._model.polynomial import Call, Polynomial, Signal

_PLAIN = str.maketrans(
    {**dict.fromkeys("−–‐‑－", "-"), **dict.fromkeys("·×⋅∗∙", "*"), "\xa0": " ", "\u200b": None}
)
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_NAME = r"[A-Za-zξε][A-Za-z0-9_]{0,63}"
# One factor as it is printed, with spaces anywhere: a name, (k-1) or fastcan's [k-1,0], and any power.
_LOOSE = rf"{_NAME} ?[(\[] ?[ktn] ?(?:[-+] ?[0-9]+ ?)?(?:[,@] ?[0-9]+ ?)?[)\]](?: ?(?:\^|\*\*) ?[0-9]+)?"
# A product of such factors, which does not start in the middle of a name.
_PRODUCT = re.compile(rf"(?<![A-Za-z_])(?<![A-Za-z_][0-9]){_LOOSE}(?: ?[*:]? ?{_LOOSE}){{0,{limits.DEGREE}}}")
# One factor after `tidy`. The groups are its name, shift in time, column index and power.
_FACTOR = re.compile(rf"[*:]?({_NAME})[(\[][ktn]([-+][0-9]+)?(?:@([0-9]+))?[)\]](?:(?:\^|\*\*)([0-9]+))?")
_FUNCTION = "|".join(name for name in RESERVED_FUNCTIONS if ARITY[name] == 1)
# A function of a product, which PySINDy gives a frequency: sin(2*x0[k]). The last group is the power.
_CALL = re.compile(
    rf"[*:]?({_FUNCTION})\((?:([1-9][0-9]{{0,8}})\*)?((?:[^()]|\([^()]*\))+)\)(?:(?:\^|\*\*)([0-9]+))?"
)
_CONSTANT = re.compile(
    r"1(?:[.,]0*)?|\(?(?:const\.?|constant(?:[ _]term)?|intercept|bias|offset)\)?", re.IGNORECASE
)
# Other spellings of a factor, and what they become.
_SPELLINGS = [
    (r"_\{ ?([ktn] ?(?:[-+] ?[0-9]+ ?)?)\}", r"(\1)"),
    (r"(?<=\w)(\^[0-9]{1,9})(\([ktn](?: ?[-+] ?[0-9]+)?\))", r"\2\1"),
    (r"(?<=[)\]])\.(?=[*^])", ""),
    (rf"\b({_FUNCTION})\(([0-9]+) (?={_LOOSE})", r"\1(\2*"),
    (rf"([)\]](?:\^[0-9]{{1,9}})?) ?\*? ?(?=(?:{_FUNCTION})\()", r"\1*"),
    (rf"([)\]]\)(?:\^[0-9]{{1,9}})?) ?\*? ?(?={_LOOSE})", r"\1*"),
    # R protects arithmetic in a formula with I().
    (rf"\bI\(({_LOOSE}(?: ?\* ?{_LOOSE}){{0,9}})\)", r"\1"),
]

# The power of each signal, and of each function of signals, in a term.
Factors = dict[Signal | Call, int]


class Line(NamedTuple):
    """A line of text, or a row of an HTML table, with the number of the file's line that it starts on."""

    number: int
    text: str


class Row(NamedTuple):
    """One term of a printed model. `output` is a name, fastcan's index, or empty where nothing says."""

    line: int
    output: str
    term: str
    coefficient: str
    # The n of a left side y(k+n), by which every lag in the term grows.
    advance: int = 0


class LineError(NarmaxError):
    """A fault on a line of the printed model. The reader adds the file's name and the line's text."""

    def __init__(self, line: int, message: str, hint: str = "") -> None:
        super().__init__(message, hint)
        self.line = line


def plain_characters(line: str) -> str:
    """The line with typeset signs and raised digits as they are typed."""
    return re.sub(
        f"[{_SUPERSCRIPTS}]+", lambda power: "^" + power[0].translate(_DIGITS), line.translate(_PLAIN)
    )


def tidy(line: str) -> str:
    """The line with each term as one word with no comma, so that no separator can split it.

    fastcan's X[k-1,0] becomes X[k-1@0].
    """
    # A typeset minus belongs to its number, whereas a dash may only set it off from the term.
    line = plain_characters(re.sub("− (?=[.0-9])", "-", line))
    for pattern, replacement in _SPELLINGS:
        line = re.sub(pattern, replacement, line)
    return _PRODUCT.sub(lambda term: term[0].replace(" ", "").replace(",", "@"), line)


def has_signal(text: str) -> bool:
    """Whether the text holds a signal such as y(k-1)."""
    return _PRODUCT.search(text) is not None


def is_constant(text: str) -> bool:
    """Whether the text is a name for the constant term, such as 1 or Intercept."""
    return _CONSTANT.fullmatch(text) is not None


def factors_of(row: Row) -> Factors:
    """The factors of a tidied term. fastcan's signals keep their index, as in X@0."""
    return {} if is_constant(row.term) else _factors(row, row.term, may_call=True)


def signals_in(factors: Factors) -> list[Signal]:
    """The signals of a term, with those inside its functions."""
    signals = []
    for factor in factors:
        signals += [factor] if isinstance(factor, Signal) else signals_in(argument_of(factor)[1])
    return signals


def renamed(factors: Factors, name_of: Callable[[str], str]) -> Factors:
    """The same term with other names for its signals."""
    result: Factors = {}
    for factor, power in factors.items():
        if isinstance(factor, Signal):
            result[Signal(name_of(factor.name), factor.lag)] = power
        else:
            scale, inside = argument_of(factor)
            result[_call(factor.name, scale, renamed(inside, name_of))] = power
    return result


def argument_of(call: Call) -> tuple[Fraction, Factors]:
    """The number and the signals whose product a printed function takes."""
    ((monomial, scale),) = call.arguments[0].terms.items()
    return scale, {atom: power for atom, power in monomial if isinstance(atom, Signal)}


def _call(function: str, scale: Fraction, inside: Factors) -> Call:
    return Call(function, (Polynomial([(tuple(sorted(inside.items())), scale)]),))


def _factors(row: Row, text: str, may_call: bool) -> Factors:
    factors: Factors = {}
    position = 0
    # An empty term goes through the loop too, to be refused there.
    while position < len(text) or not text:
        factor: Signal | Call
        if found := _FACTOR.match(text, position):
            factor = _signal(row, *found.groups("")[:3])
        elif may_call and (found := _CALL.match(text, position)):
            factor = _call(found[1], Fraction(found[2] or 1), _factors(row, found[3], may_call=False))
        else:
            hint = "a term is a product such as y(k-1)u(k-2)^2 or abs(u(k-1)), or 1 for the constant"
            raise LineError(row.line, f"'{_as_printed(row)}' is not a polynomial term", hint)
        if power := _bounded(row, "power", found[4] or "1", limits.DEGREE):
            factors[factor] = factors.get(factor, 0) + power
        _bounded(row, "degree", str(sum(factors.values())), limits.DEGREE)
        position = found.end()
    if not factors and not may_call:
        raise LineError(row.line, f"'{_as_printed(row)}' holds a function of no signal")
    return factors


def _signal(row: Row, name: str, shift: str, index: str) -> Signal:
    steps = _bounded(row, "lag", shift[1:] or "0", limits.LAG)
    lag = row.advance + (-steps if shift.startswith("+") else steps)
    if lag < 0:
        raise LineError(row.line, f"{_as_printed(row)} lies in the future", "a term needs a lag of 0 or more")
    if index:
        name = f"{name}@{_bounded(row, 'index', index, limits.SIGNALS)}"
    return Signal(name, _bounded(row, "lag", str(lag), limits.LAG))


def _as_printed(row: Row) -> str:
    return shown(row.term.replace("@", ","))


def _bounded(row: Row, what: str, digits: str, limit: int) -> int:
    if len(digits) > 12 or int(digits) > limit:
        raise LineError(row.line, f"the {what} {shown(digits)} is above the limit, {limit:,}")
    return int(digits)
