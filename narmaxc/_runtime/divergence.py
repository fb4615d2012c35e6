"""What to tell a user whose output stopped being finite."""

from __future__ import annotations

from .._base.errors import DivergenceError
from .._domains.fault import Fault
from .._model.polynomial import signals_in
from .._program.nodes import Machine
from .._program.simulation import Simulation
from .arrays import Array, natural


def divergence(
    simulation: Simulation[Machine], index: int, outputs: Array, from_rest: bool, fault: Fault | None
) -> DivergenceError:
    """The error for a run that gave `outputs`, and failed at the sample `index`."""
    if fault:
        return domain_error(fault, remedy(simulation, fault), index, outputs)
    message = f"the output of {simulation.origin.label} stopped being finite at sample {index}"
    return DivergenceError(message, cure(simulation, from_rest), index, natural(outputs))


def remedy(simulation: Simulation[Machine], fault: Fault) -> str:
    """What to do about a term that left its domain."""
    origin = simulation.origin
    if origin.method == "truncated" and fault.sample > origin.depth and not fault.reads_rest:
        read = {signal.name for signal in signals_in(fault.hazard.call)}
        if not read.isdisjoint(origin.model.outputs):
            return "the method truncated takes the outputs beyond its depth to be 0: use l-stable"
    return fault.hint()


def domain_error(fault: Fault, hint: str, index: int, outputs: Array) -> DivergenceError:
    """The same, where a term is known to have left its domain."""
    error = DivergenceError(str(fault), hint, index, natural(outputs))
    error._names_term = True
    return error


def cure(simulation: Simulation[Machine], from_rest: bool) -> str:
    """The likely causes, the likeliest first, if no term has left its domain."""
    origin = simulation.origin
    if origin.adds_poles:
        return origin.divergence_hint
    causes = []
    if from_rest and origin.model.max_lag:
        causes.append("the run started from zero, which may be far from the data: give y0 (--warmup)")
    if origin.divergence_hint:
        causes.append(origin.divergence_hint)
    return "; or ".join([*causes, "the model is unstable for this input"])
