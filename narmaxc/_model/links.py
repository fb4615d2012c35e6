"""Links: uses of an output at lag 0, in the equation of another output."""

from __future__ import annotations

from collections.abc import Mapping
from graphlib import TopologicalSorter

from .polynomial import Polynomial


def links_of(equations: Mapping[str, Polynomial]) -> dict[str, list[str]]:
    """For each output, those that its equation uses at lag 0."""
    return {
        output: list(dict.fromkeys(s.name for s in equation.signals() if not s.lag and s.name in equations))
        for output, equation in equations.items()
    }


def in_order(equations: Mapping[str, Polynomial]) -> list[str]:
    """The outputs, each after those that it uses at lag 0. A cycle raises graphlib's CycleError."""
    return list(TopologicalSorter(links_of(equations)).static_order())
