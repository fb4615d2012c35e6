"""What to tell a user whose output stopped being finite."""

from __future__ import annotations

from .._base.errors import DivergenceError
from .._model.functions import FUNCTIONS
from .._program.nodes import Machine
from .._program.simulation import Simulation
from .arrays import Array, natural


def divergence(
    simulation: Simulation[Machine], index: int, outputs: Array, from_rest: bool
) -> DivergenceError:
    """The error for a run that gave `outputs`, and failed at the sample `index`."""
    message = f"the output of {simulation.origin.label} stopped being finite at sample {index}"
    return DivergenceError(message, cure(simulation, from_rest), index, natural(outputs))


def cure(simulation: Simulation[Machine], from_rest: bool) -> str:
    """The likely causes, the likeliest first."""
    origin = simulation.origin
    if origin.adds_poles:
        return origin.divergence_hint
    causes = []
    functions = {function for block in simulation.program.blocks for function in block.functions}
    if any(FUNCTIONS[function].can_fail for function in functions):
        causes.append("a function may have left its domain")
    if from_rest and origin.model.max_lag:
        causes.append("the run started from zero, which may be far from the data: give y0 (--warmup)")
    if origin.divergence_hint:
        causes.append(origin.divergence_hint)
    return "; or ".join([*causes, "the model is unstable for this input"])
