"""Unknowns that no data could tell from the others, as the 1 in y[k-1] + 0.1*(2*u[k] - 3*y[k-1])."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ..._model.functions import as_float
from ..._model.model import Model, value_at
from ..._model.polynomial import Call, Parameter, Polynomial, signals_in

_STEP = 1e-4
# A difference is taken for zero if it is this small beside what was subtracted.
_CANCELLED = 1e-6

# How a parameter changes the factor of each product of signals. Each of those has a number.
_Column = dict[int, float]


def redundant(model: Model, parameters: Sequence[str]) -> set[str]:
    """Those of `parameters` that can change nothing that the ones before them cannot."""
    # At the defaults themselves, a 0 or two equal numbers could hide a difference.
    point = model.params
    for index, name in enumerate(parameters):
        point[name] = (point[name] or 1) * (1 + math.sqrt(index + 2) % 1 / 50)
    columns: dict[str, _Column] = defaultdict(lambda: defaultdict(float))
    rows: dict[object, int] = {}
    for output, equation in model._equations:
        for product, name, slope in _slopes(equation, output, point):
            columns[name][rows.setdefault(product, len(rows))] += slope

    found = set()
    pivots: dict[int, _Column] = {}
    for name in parameters:
        if not all(map(math.isfinite, columns[name].values())):
            continue
        column = {row: slope for row, slope in columns[name].items() if slope}
        while column and (row := min(column)) in pivots:
            _eliminate(column, pivots[row], row)
        if column:
            pivots[min(column)] = column
        else:
            found.add(name)
    return found


def _eliminate(column: _Column, pivot: _Column, row: int) -> None:
    ratio = column.pop(row) / pivot[row]
    for other, entry in pivot.items():
        if other != row:
            left = column.pop(other, 0) - ratio * entry
            if abs(left) > _CANCELLED * abs(ratio * entry):
                column[other] = left


def _slopes(
    polynomial: Polynomial, where: object, point: Mapping[str, float]
) -> Iterator[tuple[object, str, float]]:
    """For each product of signals and each parameter, the derivative. Arguments count on their own."""
    for monomial, coefficient in polynomial.terms.items():
        varying = tuple(factor for factor in monomial if any(signals_in(factor[0])))
        constant = tuple(factor for factor in monomial if factor not in varying)
        if len(constant) == 1 and isinstance(constant[0][0], Parameter) and constant[0][1] == 1:
            yield (where, varying), constant[0][0].name, as_float(coefficient)
        elif constant:
            factor = Polynomial([(constant, coefficient)])
            near = {name: point[name] for name in _parameters(factor)}
            for name, value in near.items():
                up, down = (value_at(factor, {**near, name: value * (1 + s)}) for s in (_STEP, -_STEP))
                yield (where, varying), name, (up - down) / (2 * _STEP) / (value or 1)
        for atom, _ in varying:
            if isinstance(atom, Call):
                for index, argument in enumerate(atom.arguments):
                    yield from _slopes(argument, (atom, index), point)


def _parameters(polynomial: Polynomial) -> Iterator[str]:
    for monomial in polynomial.terms:
        for atom, _ in monomial:
            if isinstance(atom, Parameter):
                yield atom.name
            elif isinstance(atom, Call):
                for argument in atom.arguments:
                    yield from _parameters(argument)
