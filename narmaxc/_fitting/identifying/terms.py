"""The candidate terms: products of lagged signals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple


class Lagged(NamedTuple):
    """A signal some samples ago. The inputs have the first columns, and the outputs the others."""

    column: int
    lag: int


# A factor is repeated for each of its powers. The constant has none.
Product = tuple[Lagged, ...]


def factors(inputs: int, levels: Sequence[int], lags: int) -> list[Lagged]:
    """`levels` says how many different values each signal takes. One that never moves is no factor."""
    return [
        Lagged(column, lag)
        for column in (*range(inputs, len(levels)), *range(inputs))
        if levels[column] > 1
        for lag in range(column >= inputs, lags + 1)
    ]


def products(lagged: Sequence[Lagged], levels: Sequence[int], degree: int) -> Iterator[Product]:
    """Those up to a degree. On n different values, a signal's n-th power is a sum of its lower ones."""
    for order in range(1, degree + 1):
        for product in combinations_with_replacement(lagged, order):
            if all(product.count(factor) < levels[factor.column] for factor in product):
                yield product


def product_text(product: Product, names: Sequence[str], origins: Sequence[float] = ()) -> str:
    """Such as u[k]*(y[k-1] - 300)^2. It is empty for the constant."""
    parts = []
    for (column, lag), power in Counter(product).items():
        text = f"{names[column]}[k-{lag}]" if lag else f"{names[column]}[k]"
        if origins and (origin := origins[column]):
            text = f"({text} {'-' if origin > 0 else '+'} {repr(abs(origin)).removesuffix('.0')})"
        parts.append(f"{text}^{power}" if power > 1 else text)
    return "*".join(parts)
