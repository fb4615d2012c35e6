"""The paper's concept (i): every noise is set to 0."""

from ..._program.graph import Term
from ..._program.simulation import Freedom
from ..algebra import Random
from ..structure import Structure
from ..window import Window


class NoiseFree(Window):
    """The plain recursion."""

    summary = "set every noise to 0, as other tools do"
    has_depth = False
    has_noise = False
    default_depth = 0

    @staticmethod
    def is_exact(structure: Structure) -> bool:
        return structure.mean_is_exact and structure.noise_averages_to_zero

    @classmethod
    def depth_needed(cls, structure: Structure, depth: int) -> int:
        return 0

    @staticmethod
    def settling(structure: Structure) -> int:
        return 0

    def noise(self, name: str, lag: int) -> Random:
        return {}

    @classmethod
    def freedom(cls, structure: Structure, depth: int) -> Freedom:
        return Freedom.STATE

    def tail(self, name: str, lag: int) -> Term:
        return self.own_past(name, lag)
