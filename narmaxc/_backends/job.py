"""What a target is given, and the description that heads its files."""

from __future__ import annotations

import re
import textwrap
from dataclasses import dataclass, replace

from .._domains.outlook import fails_at_rest
from .._model.model import Model
from .._model.printing import range_text
from .._program.numbers import FLOAT64, Real
from .._program.program import Scheduled
from .._program.simulation import Origin
from .c_scales import range_lines
from .figures import cost_lines, rounding_lines
from .integer_errors import error_lines
from .names import ascii_text, comment
from .provenance import equations, path_word, source_lines

Files = dict[str, str | bytes]
# The programs that a job can hold.
SIMULATOR, PREDICTOR = "simulator", "predictor"
SAMPLE_TIME_HINT = "give the seconds between two samples with --sample-time T (sample_time=T in Python)"
_MOST_HAZARDS, _SUSPECTS_LENGTH = 12, 110
_UNSAFE = r"[^][A-Za-z0-9_ ()*/^+,.<=>-]"
_MOST_MODEL_LINES = 60
_FILTER = """\
Filter:  for each sample call step, which predicts it, and then update with what was measured.
         After that, mean and variance give the corrected estimate. Pass NaN for a missing measurement.
         update gives the normalised innovation: the prediction's error in standard deviations.
         Its mean square is about 1 while the plant follows the model, so large values show a fault.
         To forecast, copy the state and run it with no update."""


@dataclass(frozen=True)
class Job:
    """Programs to print, and how."""

    origin: Origin
    programs: dict[str, Scheduled]  # the simulator first
    name: str  # as the user gave it: each target makes it safe
    real: Real
    selftest: bool = False
    sample_time: float | None = None
    choice: tuple[str, ...] = ()  # why `--method auto` took this method
    c90: bool = False
    derive_options: tuple[str, ...] = ()  # what `narmaxc derive` needs beside the method and the type
    fmi: int = 2  # the version of an FMU
    platforms: tuple[str, ...] = ()  # what an FMU has binaries for, beside this machine

    @property
    def model(self) -> Model:
        return self.origin.model

    @property
    def simulator(self) -> Scheduled:
        return self.programs[SIMULATOR]

    @property
    def description(self) -> list[str]:
        """The model and the method, as lines that are safe in a comment or a docstring."""
        model = str(replace(self.model, _ranges=())).splitlines()
        if len(model) > _MOST_MODEL_LINES:
            shown = _MOST_MODEL_LINES - 1
            model[shown:] = [f"... and {len(model) - shown:,} more lines"]
        lines = [
            "Model:",
            *(f"  {line}" for line in model),
            "",
            *source_lines(self.model),
            f"Method:  {self.origin.summary}",
            *(f"         {line}" for line in self.choice),
            *self._form,
            f"Inputs:  {', '.join(self.model.inputs) or 'none'}",
            f"Outputs: {', '.join(self.model.outputs)}",
            *([f"Sample:  every {self.sample_time!r} s"] if self.sample_time else []),
            *self._ranges,
            *self._trace,
            *rounding_lines(self.origin.rounding),
            *error_lines(self.origin.integer_errors, self.simulator),
            *cost_lines(self.simulator, self.programs.get(PREDICTOR)),
        ]
        if self.origin.filters:
            lines += _FILTER.splitlines()
        return [comment(line) for line in (*lines, *self._domains)]

    @property
    def suspects(self) -> str:
        """For the end of a message about an output that is not finite. It is safe in any string or format."""
        hazards = self.simulator.hazards
        if not hazards:
            return ""
        terms = ascii_text(" or ".join(hazard.term for hazard in hazards))
        terms = terms if len(terms) <= _SUSPECTS_LENGTH else f"{terms[: _SUSPECTS_LENGTH - 3]}..."
        return f"; check the domain of {re.sub(_UNSAFE, ' ', terms)}"

    @property
    def _trace(self) -> list[str]:
        """Where the code's constants come from."""
        origin, file = self.origin, self.model._file
        words = ["narmaxc derive", path_word(file.name, "MODEL") if file else "MODEL"]
        words += ["--filter"] if origin.filters else ["--method", origin.method]
        words += ["--depth", str(origin.depth)] * (origin.has_depth and not origin.filters)
        words += ["--form program --optimised --dtype", self.real.dtype]
        words += ["--predictor"] * (PREDICTOR in self.programs)
        program, real = (origin.unrounded, FLOAT64) if origin.unrounded else (self.simulator, self.real)
        lines = [f"  {line}" for line in equations(program, real)]
        if lines:
            heading = "After the start-up, it computes" if program.settled_age else "It computes"
            lines.insert(0, heading + " this, with each value scaled to an integer" * bool(origin.unrounded))
        lines += ["This command prints the operations and constants of each entry point:"]
        lines += [f"  {' '.join([*words, *self.derive_options])}"]
        return [f"{'' if number else 'Step:':9}{line}" for number, line in enumerate(lines)]

    @property
    def _domains(self) -> list[str]:
        """The terms that can have no value, which generated code does not check."""
        hazards = self.simulator.hazards
        if not hazards:
            return []
        lines = ["Domain:  an output is NaN or infinite, and may stay so until a fresh start, once"]
        if self.simulator.formats:
            lines = ["Domain:  the flag is set, and the outputs are no longer the model's, once"]
        for hazard in hazards[:_MOST_HAZARDS]:
            text = f"- {hazard.subject} is {hazard.edge.value}"
            if fails_at_rest(self.model, hazard):
                samples = f"{hazard.warmup:,} sample{'s' * (hazard.warmup > 1)}"
                text += f". That is so at rest: first observe {samples}, or start at an operating point"
            lines += textwrap.wrap(text, 105, initial_indent=" " * 9, subsequent_indent=" " * 11)
        if len(hazards) > _MOST_HAZARDS:
            lines.append(f"         - or one of {len(hazards) - _MOST_HAZARDS:,} more terms has no value")
        return lines

    @property
    def _ranges(self) -> list[str]:
        """They stand apart from the model's text, which is cut short if it is long."""
        model, ranges = self.model, dict(self.model._ranges)
        names = [name for name in (*model.inputs, *model.outputs, *model.params) if name in ranges]
        lines = [f"{name} in {range_text(*ranges[name])}" for name in names]
        if self.simulator.formats:
            lines = range_lines(self.simulator)
        elif lines:
            lines.append("The code neither checks these nor clips to them.")
        return [f"{'' if number else 'Ranges:':9}{line}" for number, line in enumerate(lines)]

    @property
    def _form(self) -> list[str]:
        """Why the code does not look like the model, if it does not."""
        if self.origin.conditioning is None:
            return []
        lines = [
            f"Form:    rewritten exactly, since as written it loses too many digits in {self.real.dtype}:"
        ]
        lines += [f"         - {part}" for part in self.origin.conditioning.description]
        if self.origin.conditioning.order > 1:
            lines.append(
                "         This plant greatly amplifies rounding in the outputs that observe is given."
            )
            lines.append("         Start it at rest, or at one constant operating point.")
        return lines
