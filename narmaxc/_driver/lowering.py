"""What every program goes through. A new pass goes into `lowered`, and so reaches them all."""

from __future__ import annotations

from collections.abc import Callable

from .._base.log import stage
from .._frontend.structure import Structure
from .._optimizer.optimize import optimize
from .._program import check
from .._program.program import Derived, Scheduled

# What derives one kind of program, from the model as it is written or from another realisation of it.
Recipe = Callable[[Structure], Derived]


def derived(what: str, recipe: Recipe, structure: Structure) -> Derived:
    """What the frontend gives."""
    with stage(f"derive {what}") as outcome:
        program = checked(recipe(structure))
        outcome.operations = program.step.operations
    return program


def lowered(program: Derived, in_haste: bool = False) -> Scheduled:
    """The passes that every program goes through. `in_haste` is for one that an analysis runs and drops."""
    with stage("optimise") as outcome:
        scheduled = optimize(program, in_haste)
        outcome.operations = scheduled.step.operations
    return scheduled


def checked(program: Derived) -> Derived:
    """What the frontend gave, which is checked as the result of any pass is."""
    if check.CHECK_EVERY_PASS:
        check.check(program)
    return program
