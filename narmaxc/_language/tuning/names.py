"""The names under which coefficients are shown, and those that a user gives for them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from ..._base.errors import NarmaxError, did_you_mean
from ..._base.text import printable
from ..._model.polynomial import Polynomial
from ..._model.printing import polynomial_text
from .tree import Factor, Term

# What a longer bracket holds is left out of a name.
_LONGEST = 48
_MOST_LISTED = 12
_INDEX = re.compile(r"\[k(-[0-9]+)?\]")
_OTHER_INDEX = re.compile(r"[(\[][ktn]([-+][0-9]+)?[)\]]")
_USAGE = 'give a list of names, or one string such as "a, y[k-1]"'


def term_name(term: Term, shift: int, hiding: Factor | None = None) -> str:
    """The term without its coefficient, and with dots for what `hiding` holds. Lags are as written."""
    parts = Counter((f.divides, _factor_name(f, f is hiding)) for f in term.varying)
    name = ""
    for (divides, text), count in parts.items():
        pieces = [f"{text}^{count}"] if count > 1 and "^" not in text else [text] * count
        name += "".join("*/"[divides] + piece for piece in pieces)
    name = name[1:] if name.startswith("*") else f"1{name}"
    return _INDEX.sub(lambda index: _index(int(index[1] or 0) + shift), name) if shift else name


def _index(offset: int) -> str:
    return f"[k{offset:+}]" if offset else "[k]"


def _factor_name(factor: Factor, is_hidden: bool) -> str:
    function, sums = factor.operand.function, factor.operand.sums
    if not sums:
        text = polynomial_text(factor.operand.value)
    elif function == "clip":
        text = f"clip({', '.join(polynomial_text(argument.value) for argument in sums)})"
    else:
        text = polynomial_text(factor.operand.value)
        if not _is_atom(factor.operand.value):
            text = f"({text})"
    if sums and (is_hidden or len(text) > _LONGEST):
        text = f"{function}(...)"
    if factor.power.value == 1:
        return text
    power = polynomial_text(factor.power)
    return f"{text}^{power}" if re.fullmatch(r"[\w.]+", power) else f"{text}^({power})"


def _is_atom(polynomial: Polynomial) -> bool:
    atoms = [atom for monomial in polynomial.terms for atom, _ in monomial]
    return len(atoms) == 1 and polynomial == Polynomial.of(atoms[0]) and "/" not in atoms[0].name


def requested(free: object) -> list[str]:
    """The names in a list or in one string."""
    if isinstance(free, str):
        names = _split(free, ",") if free.strip() else []
    elif isinstance(free, Iterable) and not isinstance(free, bytes | Mapping):
        names = sorted(free, key=str) if isinstance(free, set | frozenset) else list(free)
    else:
        raise NarmaxError(f"free must hold names, and cannot be of the type {type(free).__name__}", _USAGE)
    for name in names:
        if not isinstance(name, str):
            raise NarmaxError(f"free must hold names, not {name!r:.60}", _USAGE)
        if not name.strip():
            raise NarmaxError("one of the names in free is empty", _USAGE)
    if not names:
        raise NarmaxError("free names nothing to fit", "name something, or leave it out")
    return [name.strip() for name in names]


def matched(names: list[str], known: Collection[str]) -> list[str]:
    """Each name as `known` spells it. Spaces and the order of factors do not matter."""
    by_key = {} if all(name in known for name in names) else {_key(name): name for name in reversed([*known])}
    found: dict[str, None] = {}
    for name in names:
        match = name if name in known else by_key.get(_key(name))
        if match is None:
            message = f"the model has no parameter, constant or coefficient named {printable(name):.80}"
            raise NarmaxError(message, _hint(name, known))
        if match in found:
            raise NarmaxError(f"{match} is named twice in free", "name it once")
        found[match] = None
    return list(found)


def _hint(name: str, known: Collection[str]) -> str:
    listed = ", ".join([*known][:_MOST_LISTED]) + ", ..." * (len(known) > _MOST_LISTED)
    # For y[k-1], the nearest spelling may be u[k-1], where (y[k-1] - 300) is meant.
    holding = [each for each in known if "[" in name and name in each]
    guess = f"did you mean {min(holding, key=len)}?" if holding else did_you_mean(name, known)
    return f"{guess} choose from {listed}".strip() if known else "it has none at all"


def _key(name: str) -> tuple[str, ...]:
    text = re.sub(r"\s", "", name).replace("**", "^").replace("−", "-")
    output, _, term = _OTHER_INDEX.sub(r"[k\1]", text).rpartition(":")
    return output, *sorted(_split(term, "*"))


def _split(text: str, separator: str) -> list[str]:
    """The parts between the separators that stand in no bracket."""
    parts, depth, start = [], 0, 0
    for index, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if character == separator and depth <= 0:
            parts.append(text[start:index])
            start = index + 1
    return [*parts, text[start:]]
