"""The paper's concept (ii): the tail is zero, except for outputs that were given."""

from ..._program.graph import ZERO, Term
from ..._program.lines import GIVEN, Line
from ..structure import Structure
from ..window import Phase, Window


class Truncated(Window):
    """It remembers no output of its own, only those that were given."""

    summary = "replace the newest DEPTH outputs by their equations, and older ones by 0"
    left_aside = "it forgets all that is older than its depth"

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
