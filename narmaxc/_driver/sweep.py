"""Every method at every depth that a limit on the cost allows, each in the form that `compile` gives it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from .._base.errors import NarmaxError, NarmaxWarning
from .._base.log import stage
from .._conditioning.choice import is_clearly_fine
from .._conditioning.operating_point import MARGINAL
from .._conditioning.region import Region
from .._frontend.methods import METHODS
from .._frontend.simulation import origin_of, try_derive
from .._frontend.structure import Structure
from .._program.nodes import Machine
from .._program.numbers import FLOAT64
from .._program.program import Derived
from .._program.simulation import Freedom, Origin, Simulation
from .lowering import checked, lowered
from .programs import conditioned, suited_structure

NOT_TRIED = "not tried, to save time"
_ROUNDING = "float64 is not enough"

_DEEPEST = 6
_LIKELIEST = ("noise-free", "l-stable", "gaussian")
# At depth 0 these are the plain recursion or nearly so, and no comparison can do without that.
_BASIC = ("noise-free", "l-stable", "l-approx")
# A derivation, start-up included, is up to this many times the size of its optimised step.
_DERIVED_SHARE = 15
_LEAST_DERIVED = 30_000
# A derivation's own limit counts other work too, up to this many times its operations.
_COUNTED_AGAIN = 2
# Conditioning derives several forms, which together count as this many times the model as it is written.
_FORMS = 30
# It also runs trials until the plant has settled. They count as this many operations.
_QUICK_TRIALS, _SLOW_TRIALS, _SLOW_SETTLING = 10_000, 100_000, 1000
# A derivation is large from this many operations on.
_LARGE = 5000


class Variant(NamedTuple):
    """A method at a depth: its simulator, if it has one. `note` says why not, or what is wrong with it."""

    origin: Origin
    simulation: Simulation[Machine] | None
    note: str = ""


def variants(region: Region, max_cost: int, effort: float) -> Iterator[Variant]:
    """Each method from depth 0 up, until more depth changes nothing or costs over `max_cost` operations.

    `effort` bounds the operations that are derived in all, so the likeliest choices come first.
    """
    structure = Structure(region.model)
    builder = _Builder(structure, region, max_cost, effort)
    finished: set[str] = set()
    for method, depth in sorted(product(METHODS, range(_DEEPEST + 1)), key=_urgency):
        if method in finished:
            continue
        origin = origin_of(structure, method, depth)
        variant = builder.variant(origin) if origin.depth == depth else None
        if variant is None or variant.simulation is None:
            finished.add(method)
        if variant is not None:
            yield variant


def _urgency(choice: tuple[str, int]) -> tuple[bool, int, int]:
    """Shallow before deep, and last of all what is never recommended."""
    method, depth = choice
    rank = _LIKELIEST.index(method) if method in _LIKELIEST else len(_LIKELIEST)
    return bool(METHODS[method].left_aside), depth, rank


def _size(derived: Derived) -> int:
    return sum(block.operations for block in derived.blocks)


def _trials_effort(region: Region) -> int:
    is_slow = region.linear.radius <= MARGINAL and region.linear.settling > _SLOW_SETTLING
    return _SLOW_TRIALS if is_slow else _QUICK_TRIALS


class _Builder:
    """It builds one simulator after another, and keeps count of the effort that is left."""

    def __init__(self, structure: Structure, region: Region, max_cost: int, effort: float) -> None:
        self._structure, self._region = structure, region
        self._max_cost, self._effort = max_cost, effort
        self._largest = max(_DERIVED_SHARE * max_cost, _LEAST_DERIVED)
        self._built: list[tuple[Derived, Variant]] = []

    def variant(self, origin: Origin) -> Variant | None:
        """None if a depth above 0 costs too much, which is not worth a row."""
        is_basic = origin.depth == 0 and origin.method in _BASIC
        # Unless it is large, gaussian at depth 0 is built whatever effort is left.
        is_usual_cure = (origin.method, origin.depth) == ("gaussian", 0)
        allowance = max(self._effort, _LARGE if is_usual_cure else 0)
        limit = self._largest if is_basic else min(self._largest, _COUNTED_AGAIN * allowance)
        try:
            with stage(f"derive {origin.label}") as outcome:
                derived = try_derive(self._structure, origin, limit)
                outcome.operations = derived.step.operations if derived else None
        except NarmaxError as error:
            return Variant(origin, None, error.message)

        if derived is not None:
            is_needed = is_basic or (is_usual_cure and _size(derived) <= _LARGE)
            variant = self._reused(origin, derived) or self._built_anew(origin, checked(derived), is_needed)
            if variant.simulation is None or variant.simulation.program.step.operations <= self._max_cost:
                return variant
        elif limit < self._largest:
            self._effort -= limit / _DERIVED_SHARE
            return Variant(origin, None, NOT_TRIED)
        if origin.depth:
            return None
        return Variant(origin, None, f"costs more than {self._max_cost:,} operations")

    def _reused(self, origin: Origin, derived: Derived) -> Variant | None:
        """Methods often derive the same program, as l-approx and l-stable do at depth 0."""
        for earlier, variant in self._built:
            if earlier == derived and variant.origin.freedom == origin.freedom and variant.simulation:
                return Variant(origin, Simulation(origin, variant.simulation.program), variant.note)
        return None

    def _built_anew(self, origin: Origin, derived: Derived, is_needed: bool) -> Variant:
        if is_clearly_fine(self._region, FLOAT64, origin.freedom, derived.gives_variance):
            # Conditioning would change nothing, and would seek the operating point again to learn that.
            self._effort -= _size(derived)
            variant = Variant(origin, Simulation(origin, lowered(derived, in_haste=True)))
        elif _size(derived) > _LARGE and origin.depth == 0 and origin.freedom >= Freedom.STATE:
            self._effort -= 2 * _size(derived)
            variant = self._in_the_usual_form(origin)
        else:
            effort = _trials_effort(self._region) + _FORMS * _size(derived)
            if effort > self._effort and not is_needed:
                return Variant(origin, None, NOT_TRIED)
            self._effort -= effort
            variant = self._conditioned(origin, derived)
        self._built.append((derived, variant))
        return variant

    def _in_the_usual_form(self, origin: Origin) -> Variant:
        """Trials take seconds on a large model, so it keeps the form that Monte Carlo runs it in."""
        structure = suited_structure(origin.model, origin.freedom, with_variance=False)
        derived = try_derive(structure, origin, self._largest)
        if derived is None:
            return Variant(origin, None, NOT_TRIED)
        return Variant(origin, Simulation(origin, lowered(checked(derived), in_haste=True)))

    def _conditioned(self, origin: Origin, derived: Derived) -> Variant:
        """What `compile` would warn of concerns this row alone, and so becomes its note."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", NarmaxWarning)
            simulation = conditioned(Simulation(origin, derived), None, FLOAT64, self._region.data)
        has_warned = any(warning.category is NarmaxWarning for warning in caught)
        return Variant(origin, simulation, _ROUNDING if has_warned else "")
