"""The whole fixed state of a simulator: means, covariances and all else that its lines hold.

It is solved for, and not run to, so a slow plant takes no longer than a fast one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import NamedTuple

from ..lines import Line
from ..nodes import Argument, Param, Read
from ..program import INPUTS, MEASURED, OBSERVE, STEP, Scheduled
from .held import CONTEXT
from .search import Iterate, Search


class FixedState(NamedTuple):
    """What `step` leaves unchanged, once its start-up is over. It need not be stable."""

    lines: dict[Line, float]  # the value of each line, at every lag
    outputs: tuple[float, ...]
    # The derivatives of what is pushed into each line, and of each output.
    line_slopes: dict[Line, dict[Read, Fraction]]
    output_slopes: tuple[dict[Read, Fraction], ...]


def fixed_states(
    program: Scheduled, inputs: Sequence[float], parameters: Sequence[float], near: Sequence[float]
) -> Iterator[FixedState]:
    """What is found from the state that `observe` leaves for the outputs `near`: none, one or two.

    The first search is Newton's. The second, which follows the dynamics, is made only if it is asked for,
    and may find the same.
    """
    given: dict[Read, Decimal] = {Param(place): Decimal(float(x)) for place, x in enumerate(parameters)}
    for port, values in ((INPUTS, inputs), (MEASURED, near)):
        given |= {Argument(port, place): Decimal(float(x)) for place, x in enumerate(values)}
    for relaxes in (False, True):
        with localcontext(CONTEXT):
            found = _search(program, given, relaxes)
        if found:
            yield found


def _search(program: Scheduled, given: dict[Read, Decimal], relaxes: bool) -> FixedState | None:
    start = [Decimal(program.at_rest.get(line, 0.0)) for line in program.lines]
    observing = Search(program.entries[OBSERVE].block, program.lines, given)
    start = observing.run(start)
    stepping = Search(program.entries[STEP].block, program.lines, given)
    solution = stepping.solve(stepping.relaxed(start) if relaxes else start)
    return solution and _state(program, solution)


def _state(program: Scheduled, solution: Iterate) -> FixedState | None:
    block, sample = program.step, solution.sample
    if not all(sample.values[root].is_finite() for root in block.results):
        return None

    def slopes(root: int) -> dict[Read, Fraction]:
        return {read: Fraction(slope) for read, slope in sample.slopes(root).items() if slope.is_normal()}

    return FixedState(
        lines={line: float(value) for line, value in zip(program.lines, solution.x, strict=True)},
        outputs=tuple(float(sample.values[root]) for root in block.results),
        line_slopes={line: slopes(block.pushes[line]) for line in program.lines},
        output_slopes=tuple(map(slopes, block.results)),
    )
