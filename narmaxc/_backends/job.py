"""What a target is given, and the description that heads its files."""

from __future__ import annotations

from dataclasses import dataclass

from .._frontend.simulation import Simulation
from .._program.program import Program
from .names import comment
from .numbers import Real

Files = dict[str, str | bytes]
_MOST_MODEL_LINES = 60


@dataclass(frozen=True)
class Job:
    simulation: Simulation  # optimised
    name: str  # as the user gave it: each target makes it safe
    real: Real
    predictor: Program | None = None
    selftest: bool = False
    sample_time: float | None = None
    choice: tuple[str, ...] = ()  # why `--method auto` took this method

    @property
    def description(self) -> list[str]:
        """The model and the method, as lines that are safe in a comment or a docstring."""
        simulation = self.simulation
        operations = simulation.program.step.operations
        model = str(simulation.model).splitlines()
        if len(model) > _MOST_MODEL_LINES:
            model[_MOST_MODEL_LINES - 1 :] = [f"... and {len(model) - _MOST_MODEL_LINES + 1:,} more lines"]
        lines = [
            "Model:",
            *(f"  {line}" for line in model),
            "",
            f"Method:  {simulation.summary}",
            *(f"         {line}" for line in self.choice),
            f"Inputs:  {', '.join(simulation.model.inputs) or 'none'}",
            f"Outputs: {', '.join(simulation.model.outputs)}",
            f"Cost:    {operations:,} additions, subtractions and multiplications a sample",
        ]
        return [comment(line) for line in lines]
