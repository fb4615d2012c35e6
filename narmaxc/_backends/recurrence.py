"""The rows of a differentiated program as tables of integers, for `templates/host/derivatives.c.j2`."""

from __future__ import annotations

from collections.abc import Sequence

from .._program.differentiate import Differentiated, Row
from .._program.lines import Line
from .._program.nodes import Argument, Param, Past
from .._program.program import OBSERVE, STEP

# In values of float64.
_WIDEST_VECTOR = 8


class Recurrence:
    """The unknowns are the `parameters`, by their positions, and after them `more` values that are given."""

    def __init__(self, differentiated: Differentiated, parameters: Sequence[int], more: int) -> None:
        program = differentiated.program
        self.width = len(parameters) + more
        self.padded = -(-self.width // _WIDEST_VECTOR) * _WIDEST_VECTOR
        self.results = max(len(block.results) for block in program.blocks)
        self._lanes = {position: lane for lane, position in enumerate(parameters)}
        # Each ring's first row and mask. An output that is not pushed passes through the first row.
        self._rings: dict[Line | None, tuple[int, int]] = {None: (0, 0)}
        self.ring_rows = 1
        for line in differentiated.lines:
            length = 1 << program.lengths[line].bit_length()
            self._rings[line] = self.ring_rows, length - 1
            self.ring_rows += length
        (observe,), (*start, steady) = differentiated.rows[OBSERVE], differentiated.rows[STEP]
        # An output that is given depends on nothing.
        given = [Row(None, output, ()) for output in range(len(program.outputs))]
        named = {f"start{number}": rows for number, rows in enumerate(start, 1)}
        named |= {"observe": observe + given, "steady": steady}
        self.tables = {name: self._table(rows) for name, rows in named.items()}

    def _table(self, rows: list[Row]) -> list[int]:
        table = [len(rows)]
        for line, output, terms in rows:
            parameters = [(self._lanes[of.position], place) for of, place in terms if isinstance(of, Param)]
            givens = [(of.position, place) for of, place in terms if isinstance(of, Argument)]
            pasts = [(*self._rings[of.line], of.lag, place) for of, place in terms if isinstance(of, Past)]
            pasts.sort(key=lambda term: -term[2])  # the newest is ready last
            table += [*self._rings[line], -1 if output is None else output]
            table += [len(parameters), len(givens), len(pasts)]
            table += [number for term in (*parameters, *givens, *pasts) for number in term]
        return table
