"""The paper's concept (ii): the tail is zero, except for outputs that were given."""

from ..._program.graph import ZERO, Term
from ..._program.lines import GIVEN, Line
from ..structure import Structure
from ..window import Phase, Window


class Truncated(Window):
    @staticmethod
    def is_exact(structure: Structure) -> bool:
        return structure.output_lag == 0

    @staticmethod
    def settling(structure: Structure) -> int:
        return max(structure.noise_lag, structure.output_lag)

    def tail(self, name: str, lag: int) -> Term:
        return ZERO if self.phase is Phase.STEADY else self.graph.past(Line(GIVEN, name), lag)

    def remember(self, line: Line) -> Term:
        return self.measured(line.signal) if self.phase is Phase.OBSERVE else ZERO
