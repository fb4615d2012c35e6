"""The paper's concept (iii) and Theorem 1: the tail is the simulator's own past output."""

from ..._program.graph import Term
from ..window import Window


class LApprox(Window):
    def tail(self, name: str, lag: int) -> Term:
        return self.own_past(name, lag)
