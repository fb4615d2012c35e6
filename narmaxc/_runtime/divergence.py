"""What to tell a user whose output stopped being finite."""

from __future__ import annotations

from .._base.errors import DivergenceError
from .._frontend.simulation import Simulation
from .._frontend.structure import Structure
from .._model.functions import RECIPROCAL
from .._program.graph import Op
from .arrays import Array, natural

_CAN_FAIL = ("log", "sqrt", "exp", RECIPROCAL)


def divergence(simulation: Simulation, index: int, outputs: Array, from_rest: bool) -> DivergenceError:
    message = f"the output of {simulation.label} stopped being finite at sample {index}"
    return DivergenceError(message, cure(simulation, from_rest), index, natural(outputs))


def cure(simulation: Simulation, from_rest: bool) -> str:
    """The likely causes, the likeliest first."""
    structure = Structure(simulation.model)
    # With one output lag, l-stable is the same simulator.
    if simulation.method == "l-approx" and simulation.depth and structure.output_lag > 1:
        return "l-approx can add an unstable pole to a stable model; use the method l-stable, which adds none"
    causes = []
    if any(
        node.op is Op.CALL and node.data in _CAN_FAIL
        for block in simulation.program.blocks
        for node in block.nodes
    ):
        causes.append("a function may have left its domain")
    if from_rest and simulation.model.max_lag:
        causes.append("the run started from zero, which may be far from the data: give y0 (--warmup)")
    if simulation.method == "gaussian":
        causes.append("the variance has no bound where noisy runs escape: compare shows what stays finite")
    elif simulation.depth:
        causes.append("high moments grow fast: try a smaller depth")
    return "; or ".join([*causes, "the model is unstable for this input"])
