"""The operating points that a model's text shows.

Whoever writes (y[k-1] - 300)^3 expects y to stay near 300. Multiplying out the bracket hides that, so the
parser keeps the zero of each bracket or function argument of the form c*signal + d.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction

from .._model.functions import as_float
from .._model.model import value_at
from .._model.polynomial import Call, Monomial, Polynomial, Signal, signals_in

# With parameters, c and d can be sums themselves. A longer bracket than this is not looked at.
MOST_TERMS = 16

_Terms = list[tuple[Monomial, Fraction]]


def find_centres(
    brackets: Iterable[Polynomial], signals: Iterable[str], defaults: Mapping[str, float]
) -> tuple[tuple[str, float], ...]:
    """The most frequent zero of each of `signals`, in their order. A signal with a tie has none."""
    zeros: dict[str, list[float]] = defaultdict(list)
    for bracket in brackets:
        parts = _split_affine(bracket)
        if parts is None:
            continue
        signal, slope, offset = parts
        zero = _zero(slope, offset, defaults)
        if zero and math.isfinite(zero):
            zeros[signal.name].append(zero)

    centres = []
    for name in signals:
        centre = _most_frequent(zeros[name])
        if centre is not None:
            centres.append((name, centre))
    return tuple(centres)


def _split_affine(bracket: Polynomial) -> tuple[Signal, _Terms, _Terms] | None:
    """The signal and the terms of c and of d, if `bracket` is c*signal + d."""
    signal = None
    slope: _Terms = []
    offset: _Terms = []
    for monomial, coefficient in bracket.terms.items():
        has_signal = False
        other_factors = []
        for atom, power in monomial:
            if isinstance(atom, Signal):
                if power > 1 or signal not in (None, atom):
                    return None
                signal = atom
                has_signal = True
            elif isinstance(atom, Call) and any(signals_in(atom)):
                return None
            else:
                other_factors.append((atom, power))
        terms = slope if has_signal else offset
        terms.append((tuple(other_factors), coefficient))
    if signal is None:
        return None
    return signal, slope, offset


def _zero(slope: _Terms, offset: _Terms, defaults: Mapping[str, float]) -> float:
    """-d/c with the parameters at their defaults, or NaN if there is none."""
    c, d = _value(slope, defaults), _value(offset, defaults)
    if isinstance(c, Fraction) and isinstance(d, Fraction):
        return as_float(-d / c)
    divisor = as_float(c)
    return -as_float(d) / divisor if divisor else math.nan


def _value(terms: _Terms, defaults: Mapping[str, float]) -> Fraction | float:
    """The sum of the terms, which is exact if they are a plain number."""
    if len(terms) == 1:
        monomial, coefficient = terms[0]
        if not monomial:
            return coefficient
    return value_at(Polynomial(terms), defaults)


def _most_frequent(zeros: list[float]) -> float | None:
    """None if there are no zeros, or a tie. Zeros that differ only by rounding count as the same."""
    groups: dict[str, list[float]] = defaultdict(list)
    for zero in zeros:
        groups[f"{zero:.12e}"].append(zero)
    ranked = sorted(groups.values(), key=len, reverse=True)
    if not ranked or (len(ranked) > 1 and len(ranked[0]) == len(ranked[1])):
        return None
    return ranked[0][0]
