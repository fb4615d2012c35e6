"""Outputs that use each other in the same sample, so that none of them can be computed first."""

from __future__ import annotations

from collections.abc import Mapping
from graphlib import CycleError
from itertools import pairwise

from .._base.errors import NarmaxError
from .._model.links import in_order
from .._model.polynomial import Polynomial
from .cursor import Scope


def check_no_cycle(scope: Scope, equations: Mapping[str, Polynomial]) -> None:
    """Refuse equations that have no order in which to compute them."""
    try:
        in_order(equations)
    except CycleError as error:
        # graphlib lists each output before its user, and the first again at the end.
        raise _cycle_error(scope, error.args[1][:0:-1], list(equations)) from None


def _cycle_error(scope: Scope, cycle: list[str], outputs: list[str]) -> NarmaxError:
    """Each output of `cycle` uses the next, and the last the first. The error is at the earliest line."""
    start = cycle.index(min(cycle, key=outputs.index))
    cycle = cycle[start:] + cycle[: start + 1]
    lines = dict.fromkeys(str(scope.source.line(scope.links[link][0])) for link in pairwise(cycle))
    where = f"line{'s' * (len(lines) > 1)} {', '.join(lines)}"
    first, last = scope.links[cycle[0], cycle[1]]
    message = f"these outputs form a cycle, each using the next in the same sample: {' -> '.join(cycle)}"
    hint = f"delay one of these uses ({where}) by a sample, or solve the equations for the outputs"
    return scope.source.error(first, last, message, hint)
