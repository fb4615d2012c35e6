"""Functions that jump, written so that each jump lies at the float nearest to the number in the model.

A sample of 0.29 is that float too. So floor(u/0.01) is 29, though in floating point 100*u is less.
"""

from __future__ import annotations

from fractions import Fraction

from .._model.functions import BRACKET, DIVIDE, GREATER
from .._model.jumps import Switch
from .._program.graph import Graph, Term, scaled


def switched(graph: Graph, switch: Switch, variable: Term) -> Term:
    """The value of the call, given that of its variable."""
    if switch.function == "floor":
        return _floor(graph, switch, variable)
    sides = [variable, graph.constant(switch.threshold)]
    if switch.slope < 0:
        sides.reverse()
    return graph.call(switch.function, [graph.subtract(*sides)] if switch.function == "sign" else sides)


def _floor(graph: Graph, switch: Switch, variable: Term) -> Term:
    """The number of the nearest jump, less 1 if the variable has not reached that jump."""

    def plain(offset: Fraction) -> Term:
        product = graph.multiply(graph.constant(switch.slope), variable)
        return graph.call("floor", [graph.add([product, graph.constant(offset)])])

    stairs = switch.stairs
    if stairs is None or switch.is_binary:
        return plain(switch.offset)
    nearest = plain(switch.offset + Fraction(1, 2))
    jump = graph.add([graph.constant(stairs.first), scaled(nearest, float(stairs.step))])
    if stairs.divisor > 1:
        # Both are whole numbers, so this is the only rounding.
        jump = graph.call(DIVIDE, [jump, graph.constant(stairs.divisor)])
    falls_short = graph.call(GREATER, [jump, variable] if switch.slope > 0 else [variable, jump])
    return graph.call(BRACKET, [graph.subtract(nearest, falls_short)])
