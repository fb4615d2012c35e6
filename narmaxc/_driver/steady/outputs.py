"""Where a run starts if it is given its inputs alone."""

from __future__ import annotations

from collections.abc import Sequence

from ..._program.nodes import Machine
from ..._program.simulation import Simulation
from .choice import chosen
from .equilibria import find
from .local import STABLE
from .setting import Setting


def steady_outputs(
    simulation: Simulation[Machine], inputs: Sequence[float], params: Sequence[float]
) -> list[float]:
    """What `steady_state` gives for the simulator's method."""
    origin, model = simulation.origin, simulation.origin.model
    setting = Setting(
        model, dict(zip(model.inputs, inputs, strict=True)), dict(zip(model.params, params, strict=True)), {}
    )
    # With no measurement, a filter is its method's simulator, whose state is easier to solve for.
    # An integer program is not solved for either.
    is_plain = not origin.filters and not simulation.program.formats
    found = find(setting, origin.method, origin.depth, simulation if is_plain else None)
    # Only a stable one can be meant, so the others need no mention.
    stable = [each for each in found.equilibria if each.stability == STABLE and not each.outside]
    if len(stable) == 1:
        found = found._replace(equilibria=stable)
    return list(chosen(setting, found, "put the outputs in start to choose").outputs.values())
