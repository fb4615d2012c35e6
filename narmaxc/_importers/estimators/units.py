"""A model of scaled signals, restated in the user's own units and names."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base.errors import NarmaxError
from ..._model.functions import as_float
from ..._model.polynomial import Signal
from ..._model.printing import atom_text
from ..terms import ImportedTerms, Term, term_text

Array = NDArray[np.float64]


class Column(NamedTuple):
    """What the estimator saw: (x - offset) / scale, where x is column `source` of the user's data."""

    source: int
    offset: float = 0.0
    scale: float = 1.0

    def then(self, offset: float, scale: float) -> Column:
        """The column after one more scaler."""
        column = Column(self.source, self.offset + self.scale * offset, self.scale * scale)
        if not (math.isfinite(column.offset) and 0 < abs(column.scale) < math.inf):
            raise NarmaxError("a scaler has an offset or a scale that is not finite", "fit it to finite data")
        return column


def scaled(data: Array, columns: Sequence[Column]) -> Array:
    """The user's data as the estimator saw it."""
    sources = [column.source for column in columns]
    return np.asarray((data[:, sources] - [c.offset for c in columns]) / [c.scale for c in columns])


def unscaled(outputs: Array, columns: Sequence[Column]) -> Array:
    """The estimator's outputs in the user's units."""
    return np.asarray(outputs * [c.scale for c in columns] + [c.offset for c in columns])


class Names(NamedTuple):
    """The model's signals. An input's key is its column in the user's data."""

    inputs: dict[int, str]
    outputs: tuple[str, ...]
    noises: tuple[str, ...]


def restated(
    imported: ImportedTerms, x: Sequence[Column], y: Sequence[Column], names: Names
) -> ImportedTerms:
    """The terms in the user's signals, from which `x` and `y` made the estimator's.

    An offset stays in a bracket, as in (y[k-1] - 300)^2. Multiplying it out would leave large terms that
    cancel, and hide from the compiler where the plant runs.
    """
    old = imported.inputs + imported.outputs + imported.noises
    new = [*(names.inputs[column.source] for column in x), *names.outputs, *names.noises]
    # A noise is a difference of outputs, so it has their scale and no offset.
    columns = [*x, *y, *(column._replace(offset=0.0) for column in y)]
    signals = dict(zip(old, zip(new, columns, strict=True), strict=True))
    terms = [Term(name, repr(c.offset), {}) for name, c in zip(names.outputs, y, strict=True) if c.offset]
    terms += [_restated_term(term, signals) for term in imported.terms]
    inputs = tuple(names.inputs.values())
    return replace(imported, inputs=inputs, outputs=names.outputs, noises=names.noises, terms=tuple(terms))


def _restated_term(term: Term, signals: Mapping[str, tuple[str, Column]]) -> Term:
    output, column = signals[term.output]
    exact = Fraction(float(term.coefficient)) * Fraction(column.scale)
    coefficient, powers = _restated_product(exact, term.powers.items(), signals)
    for call, power in term.calls:
        # A function's argument is one product, which is restated as a term is.
        ((monomial, factor),) = call.arguments[0].terms.items()
        inner = [(atom, exponent) for atom, exponent in monomial if isinstance(atom, Signal)]
        start, rest = _restated_product(factor, inner, signals)
        argument = "*".join(filter(None, [start, term_text(rest)])).removeprefix("1.0*")
        coefficient += f"*{call.name}({argument})" * power
    return Term(output, coefficient, powers)


def _restated_product(
    exact: Fraction, factors: Iterable[tuple[Signal, int]], signals: Mapping[str, tuple[str, Column]]
) -> tuple[str, dict[Signal, int]]:
    """The text of the coefficient and of the signals that have an offset, and the other signals."""
    brackets = ""
    powers: Counter[Signal] = Counter()
    for signal, power in factors:
        name, column = signals[signal.name]
        exact /= Fraction(column.scale) ** power
        if column.offset:
            shift = f"{'-' if column.offset > 0 else '+'} {abs(column.offset)!r}"
            brackets += f"*({atom_text(Signal(name, signal.lag))} {shift})" + f"^{power}" * (power > 1)
        else:
            powers[Signal(name, signal.lag)] += power
    coefficient = as_float(exact)
    if exact and not 0 < abs(coefficient) < math.inf:
        raise NarmaxError("a coefficient is out of a float's range in the original units", "use other units")
    return f"{coefficient!r}{brackets}", powers
