"""Portable C99 or C90: NAME.h and NAME.c, and on request NAME_selftest.h and NAME_selftest.c."""

from __future__ import annotations

from ..._model.functions import FUNCTIONS
from ..._program.numbers import INT32
from ..c_blocks import CBlocks, libm_calls
from ..c_integers import IntegerBlocks
from ..c_interface import Interface
from ..c_scales import scales_of
from ..c_standard import warn_of_long_names
from ..job import PREDICTOR, SIMULATOR, Files, Job
from ..layout import Layout
from ..render import render
from ..selftest import checksums, schedule
from ..selftest.vectors import vectors
from ..start import start_plan

# A function is NAME_entry in the simulator and NAME_program_entry elsewhere, but for these.
_SHORT_NAMES = {(PREDICTOR, "predict"): "predict"}


class _Unit:
    """One program in C: a type for its state, and a function for each entry point."""

    def __init__(self, job: Job, role: str, api: Interface, shared: set[str]) -> None:
        self.role = role
        self.program = job.programs[role]
        self.prefix = api.name if role == SIMULATOR else f"{api.name}_{role}"
        layout = Layout(self.program)
        self.c = (
            IntegerBlocks(layout, api.name, self.prefix, api.std, shared)
            if job.real == INT32
            else CBlocks(layout, job.real, api.name, api.std)
        )
        self.routines = self.c.routines()
        self.start = start_plan(job.origin, self.program, job.real)
        self.state_type = f"{api.name}_state" if role == SIMULATOR else self.prefix
        self._api = api

    def function(self, entry: str) -> str:
        short = _SHORT_NAMES.get((self.role, entry))
        return f"{self._api.name}_{short}" if short else f"{self.prefix}_{entry}"

    def signature(self, entry: str, function: str = "") -> str:
        """That of an entry point's function, or of a helper for it."""
        routine = self.routines[entry]
        return self._api.signature(function or self.function(entry), self.state_type, routine.entry)


def files(job: Job) -> Files:
    """The header and the source of every program of the job, and their self-test if it is wanted."""
    api = Interface(job)
    integer_operations: set[str] = set()
    units = {role: _Unit(job, role, api, integer_operations) for role in job.programs}
    functions = {function for unit in units.values() for function in unit.c.functions}
    bodies = [
        body for unit in units.values() for routine in unit.routines.values() for body in routine.bodies
    ]
    context = {
        "job": job,
        "api": api,
        "name": api.name,
        "std": api.std,
        "is_floating": job.real != INT32,
        "scales": scales_of(job.simulator) if job.real == INT32 else None,
        "program": job.simulator,
        "units": units,
        "work_slots": max((body.loop.slots for body in bodies if body.loop), default=0),
        "functions": functions,
        "needs_libm": any(map(libm_calls, functions)),
        # With their arguments. The only erf that C90 can have is the source's own, which calls exp.
        "libm": {
            "exp" if call == "erf" else call: FUNCTIONS[function].arguments
            for function in functions
            for call in libm_calls(function)
        },
        "needs_ring": any(unit.c.layout.rings for unit in units.values()),
    }
    written: Files = {f"{api.name}.{kind}": render(f"c/model.{kind}.j2", **context) for kind in ("h", "c")}
    if job.selftest:
        written[f"{api.name}_selftest.h"] = render("c/selftest.h.j2", **context)
        written[f"{api.name}_selftest.c"] = _selftest(job, units, context)
    if job.c90:
        warn_of_long_names(map(str, written.values()))
    return written


def _selftest(job: Job, units: dict[str, _Unit], context: dict[str, object]) -> str:
    if job.real != INT32:
        return render("c/selftest.c.j2", generator=schedule, vectors=vectors(job), **context)
    episodes = {role: checksums.episodes_of(unit.c.layout, unit.start) for role, unit in units.items()}
    return render("c/integer/parts/selftest.c.j2", generator=checksums, episodes=episodes, **context)
