"""Every method at every depth that a limit on the cost allows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._base.errors import NarmaxError
from .._base.log import stage
from .._frontend.methods import METHODS
from .._frontend.simulation import origin_of, try_derive
from .._frontend.structure import Structure
from .._model.model import Model
from .._program.nodes import Machine
from .._program.program import Derived, Scheduled
from .._program.simulation import Origin, Simulation
from .programs import checked, lowered

_DEEPEST = 6
# A derivation, start-up included, is up to this many times the size of its optimised step.
_DERIVED_SHARE = 15
_LEAST_DERIVED = 30_000


class Variant(NamedTuple):
    """A method at a depth: its simulator, or else why it has none."""

    origin: Origin
    simulation: Simulation[Machine] | None
    refusal: str = ""


def variants(model: Model, max_cost: int) -> Iterator[Variant]:
    """Each method from depth 0 up, until more depth changes nothing or costs over `max_cost` operations."""
    structure = Structure(model)
    limit = max(_DERIVED_SHARE * max_cost, _LEAST_DERIVED)
    seen: list[tuple[Derived, Scheduled]] = []
    for method in METHODS:
        for depth in range(_DEEPEST + 1):
            origin = origin_of(structure, method, depth)
            if origin.depth < depth:
                break
            try:
                with stage(f"derive {origin.label}") as outcome:
                    derived = try_derive(structure, origin, limit)
                    outcome.operations = derived.step.operations if derived else None
            except NarmaxError as error:
                yield Variant(origin, None, error.message)
                break
            program = _lowered_once(checked(derived), seen) if derived else None
            if program is None or program.step.operations > max_cost:
                if depth == 0:
                    yield Variant(origin, None, f"costs more than {max_cost:,} operations")
                break
            yield Variant(origin, Simulation(origin, program))


def _lowered_once(program: Derived, seen: list[tuple[Derived, Scheduled]]) -> Scheduled:
    """Methods often derive the same program, as l-approx and l-stable do at depth 0."""
    for derived, result in seen:
        if derived == program:
            return result
    result = lowered(program)
    seen.append((program, result))
    return result
