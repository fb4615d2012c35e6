"""The tail is the expected vector of lagged outputs that was derived depth+1 samples ago.

The linear part of that recursion is A^(depth+1), so it has no pole that the plant lacks.
"""

from ..._program.graph import Term
from ..._program.lines import OUTPUT, Line
from ..._program.simulation import Freedom
from ..structure import Structure
from ..window import Window


class LStable(Window):
    """At each sample it goes back depth+1 samples, takes the outputs as estimated then, and works forward."""

    summary = "the same, with the expected state of DEPTH+1 samples ago"

    @classmethod
    def freedom(cls, structure: Structure, depth: int) -> Freedom:
        return Freedom.STATE

    def tail(self, name: str, lag: int) -> Term:
        offset, line_lag = self.locate(lag)
        return self.graph.past(Line(OUTPUT, name, offset), line_lag)
