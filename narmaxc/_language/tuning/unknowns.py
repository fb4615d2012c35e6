"""What a fit may change, by the names that the user sees."""

from __future__ import annotations

from collections import Counter

from ..._base.errors import NarmaxError
from .coefficients import candidates
from .names import matched, requested
from .outline import Named, Outline
from .places import Coefficient, Place


def every_coefficient(outline: Outline) -> dict[str, Place]:
    """The coefficients, in the order of the text. One that is a constant has the constant's name."""
    found: dict[str, Place] = {}
    repeats: Counter[str] = Counter()
    for what, output, name in candidates(outline):
        if isinstance(what, str):
            found[name] = outline.named[what]
            continue
        shown = f"{output}: {name}" if len(outline.equations) > 1 else name
        repeats[shown] += 1
        found[shown if repeats[shown] == 1 else f"{shown} #{repeats[shown]}"] = what
    return found


def in_order_of_claim(outline: Outline, unknowns: dict[str, Place]) -> list[str]:
    """Of several that do the same, the first in this order is fitted, and the others stay as they are."""

    def rank(name: str) -> tuple[int, int, int]:
        place = unknowns[name]
        if isinstance(place, Coefficient):
            return 0 if place.numbers else 2, 0, 0
        # A constant that many terms share, or that is defined early, is more likely a known one.
        return 1, outline.uses[name], -place.statement

    return sorted(unknowns, key=rank)


def chosen(outline: Outline, free: object) -> dict[str, Place]:
    """The parameters, constants and coefficients that `free` names."""
    names = requested(free)
    known: dict[str, Place] = dict(outline.named)
    if not known.keys() >= set(names):
        known |= every_coefficient(outline)
    found = {name: known[name] for name in matched(names, known)}
    for name, place in found.items():
        if isinstance(place, Named) and place.value.value is None:
            parameters = ", ".join(root for root in outline.roots([name]) if root in outline.model.params)
            raise NarmaxError(f"{name} follows from {parameters}, so it cannot be free", "name that instead")
    return found
