"""The nodes of a plan, with their weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import pairwise, product
from math import prod

import numpy as np

from ..._quadrature.plan import Plan
from ..arithmetic import ONE, ZERO, exactly
from ..polynomials import Poly
from .calls import Point, RandomCall

# A value for each axis, and a weight.
Node = tuple[tuple[Decimal, ...], Decimal]

# Between these edges, the Gauss-Legendre rule integrates a polynomial times the normal density to 1e-15.
_EDGES = [Decimal(edge) for edge in (-9, -4, 0, 4, 9)]
_PLACES, _SHARES = np.polynomial.legendre.leggauss(20)


def grid(plan: Plan) -> list[Node]:
    """Every combination of its rules' nodes."""
    rules = [list(zip(exactly(rule.nodes), exactly(rule.weights), strict=True)) for rule in plan.rules]
    return _normalised(
        (tuple(node for node, _ in pairs), prod((weight for _, weight in pairs), start=ONE))
        for pairs in product(*rules)
    )


def between_switches(calls: Iterable[RandomCall], at: Callable[[Decimal], Point]) -> list[Node]:
    """Where the compiler has a closed form: many nodes on each interval in which no call switches.

    The calls come inner ones first. So on each interval so far, the next one's arguments are straight.
    """
    edges = set(_EDGES)
    for _, arguments in calls:
        for low, high in pairwise(sorted(edges)):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            on_left, on_right = (_decider(at(z), arguments) for z in (left, right))
            if (rise := on_right - on_left).is_finite() and rise:
                root = left - on_left * (right - left) / rise
                edges.add(min(max(root, low), high))
    nodes: list[Node] = []
    for low, high in pairwise(sorted(edges)):
        half = float(high - low) / 2
        places = float(low + high) / 2 + half * _PLACES
        weights = half * _SHARES * np.exp(-(places**2) / 2)
        nodes += [((z,), weight) for z, weight in zip(exactly(places), exactly(weights), strict=True)]
    return _normalised(nodes)


def _decider(point: Point, arguments: list[Poly]) -> Decimal:
    """What changes its sign where a call switches."""
    first, *second = map(point.value_of, arguments)
    return first - sum(second, ZERO)


def _normalised(nodes: Iterable[Node]) -> list[Node]:
    nodes = list(nodes)
    total = sum(weight for _, weight in nodes)
    return [(place, weight / total) for place, weight in nodes]
