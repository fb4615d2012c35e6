"""The paper's concept (iii) and Theorem 1: the tail is the simulator's own past output."""

from ..._program.graph import Term
from ..._program.simulation import Freedom
from ..structure import Structure
from ..window import Window


class LApprox(Window):
    """With two output lags or more, it adds poles to the plant's."""

    summary = "the same, with the simulator's own outputs for the older ones (can be unstable)"

    @staticmethod
    def flaw(structure: Structure, depth: int) -> tuple[str, str]:
        from ..poles import spurious_radius  # it needs NumPy, which the command's help must not wait for

        radius = spurious_radius(structure, depth)
        if radius < 1:
            return "", ""
        warning = (
            f"l-approx at depth {depth} gives this model a spurious pole of magnitude {radius:.3g} "
            "about rest, so its output may grow without bound; l-stable has no such pole"
        )
        return warning, "has a spurious unstable pole"

    @staticmethod
    def adds_poles(structure: Structure, depth: int) -> bool:
        # With one output lag, l-stable is the same simulator.
        return depth > 0 and structure.output_lag > 1

    @classmethod
    def divergence_hint(cls, structure: Structure, depth: int) -> str:
        if cls.adds_poles(structure, depth):
            cure = "use the method l-stable, which adds none"
            return f"l-approx can add an unstable pole to a stable model; {cure}"
        return super().divergence_hint(structure, depth)

    @classmethod
    def freedom(cls, structure: Structure, depth: int) -> Freedom:
        # Its tail mixes the outputs of several samples, which no other state variables would do alike.
        return Freedom.OUTPUTS if cls.adds_poles(structure, depth) else Freedom.STATE

    def tail(self, name: str, lag: int) -> Term:
        return self.own_past(name, lag)
