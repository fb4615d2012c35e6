"""From a model to each of its programs. A new pass goes into `lowered`, and so reaches them all."""

from __future__ import annotations

import math

from .._base.errors import warn
from .._base.log import stage
from .._frontend.noisy import derive_noisy
from .._frontend.predictor import derive_predictor, hidden_noises
from .._frontend.simulation import derive_simulator, origin_of, try_derive
from .._frontend.structure import Structure
from .._model.model import Model
from .._optimizer.optimize import optimize
from .._program import check
from .._program.nodes import Algebraic, Machine
from .._program.program import Derived, Scheduled
from .._program.simulation import Origin, Simulation


def derived_simulation(
    model: Model, method: str, depth: int | None, max_ops: int | None = None
) -> Simulation[Algebraic]:
    """The simulator of a method, as the frontend gives it."""
    structure = Structure(model)
    origin = origin_of(structure, method, depth)
    with stage(f"derive {origin.label}") as outcome:
        program = checked(derive_simulator(structure, origin, max_ops))
        outcome.operations = program.step.operations
    if origin.flaw:
        warn(origin.flaw)
    return Simulation(origin, program)


def exact_program(origin: Origin) -> Derived | None:
    """The same with fractions for constants, for a person to read; or None if they grow too large."""
    with stage(f"derive {origin.label} in fractions"):
        return try_derive(Structure(origin.model), origin, math.inf, exact=True)


def lowered_simulation(derived: Simulation[Algebraic]) -> Simulation[Machine]:
    """A derived simulator, ready for a back end."""
    return Simulation(derived.origin, lowered(derived.program))


def simulation(
    model: Model, method: str, depth: int | None, max_ops: int | None = None
) -> Simulation[Machine]:
    """The simulator of a method, ready for a back end."""
    return lowered_simulation(derived_simulation(model, method, depth, max_ops))


def predictor(model: Model, order: int = 0) -> Scheduled:
    """The one-step predictor. With an `order`, its variance is that central moment of its error."""
    structure = Structure(model)
    for name in [] if order else hidden_noises(structure):
        warn(
            f"no equation can be solved for {name}[k], so the one-step predictor averages "
            f"over the past values of {name} instead of feeding residuals back"
        )
    with stage("derive the predictor") as outcome:
        program = checked(derive_predictor(structure, order))
        outcome.operations = program.step.operations
    return lowered(program)


def noisy(model: Model) -> Scheduled:
    """The model itself, which takes its noise as an argument."""
    with stage("derive the noisy model") as outcome:
        program = checked(derive_noisy(Structure(model)))
        outcome.operations = program.step.operations
    return lowered(program)


def lowered(program: Derived) -> Scheduled:
    """The passes that every program goes through."""
    with stage("optimise") as outcome:
        scheduled = optimize(program)
        outcome.operations = scheduled.step.operations
    return scheduled


def checked(program: Derived) -> Derived:
    """What the frontend gave, which is checked as the result of any pass is."""
    if check.CHECK_EVERY_PASS:
        check.check(program)
    return program
