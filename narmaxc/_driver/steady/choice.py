"""Which of several equilibria is meant, and what a user must then be told."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

from ..._base.errors import NarmaxError, warn
from .equilibria import Equilibrium, Found
from .local import MARGINAL, STABLE, UNKNOWN, UNSTABLE
from .setting import Setting, assigned, outside_ranges

DOUBTS = {
    UNSTABLE: "is unstable, so a run does not stay there",
    MARGINAL: "has a pole on the unit circle, so a run need not return to it",
    UNKNOWN: "lies where the feedback has no derivative, so its stability is unknown",
}
INCOMPLETE = "the search cannot be complete for this model, so there may be others"

_MOST_NAMED = 6


def chosen(setting: Setting, found: Found, advice: str) -> Equilibrium:
    """The one to return, with at most one warning. `advice` says how a user can choose."""
    candidates = eligible(setting, found)
    remarks, caveat = [], _caveat(found)
    if setting.guess:
        choice = nearest(setting, found)
    elif len(candidates) == 1:
        choice = candidates[0]
    else:
        choice, which = _by_stability(setting, found, candidates, advice)
        others = named(setting, [each for each in candidates if each is not choice])
        remarks.append(f"{assigned(choice.outputs)} is {which}, beside {others}{caveat}; {advice}")
    if remarks := [*remarks, *_doubts(setting, choice, advice)]:
        warn("; also, ".join(remarks))
    return choice


def nearest(setting: Setting, found: Found) -> Equilibrium:
    """The one that is nearest to the guess."""
    return min(eligible(setting, found), key=lambda each: _distance(each, setting.guess))


def eligible(setting: Setting, found: Found) -> list[Equilibrium]:
    """Those within the ranges, unless there is none or the guess is outside them too."""
    if outside_ranges(setting.model, setting.guess):
        return found.equilibria
    return [each for each in found.equilibria if not each.outside] or found.equilibria


def _by_stability(
    setting: Setting, found: Found, candidates: Sequence[Equilibrium], advice: str
) -> tuple[Equilibrium, str]:
    stable = [each for each in candidates if each.stability == STABLE]
    if len(stable) == 1:
        return stable[0], f"the only stable one of the {len(candidates)} steady states found{setting.at}"
    # A pendulum has another with each turn, and the first is meant.
    if found.has_more and len(candidates) == len(found.equilibria):
        pool = stable or [each for each in candidates if each.stability == MARGINAL] or candidates
        centre = {name: setting.start[name] for name in setting.model.outputs}
        which = (
            f"the nearest to {assigned(centre)} of many {'stable ' * bool(stable)}steady states{setting.at}"
        )
        return min(pool, key=lambda each: _distance(each, centre)), which
    how_many = f"{len(stable)} are" if stable else "none is"
    raise NarmaxError(
        f"there are several steady states{setting.at}, and {how_many} stable: "
        + named(setting, candidates)
        + _caveat(found),
        f"{advice}, or give the outputs a range",
    )


def _caveat(found: Found) -> str:
    return "" if found.is_complete or found.has_more else f"; {INCOMPLETE}"


def _doubts(setting: Setting, choice: Equilibrium, advice: str) -> Iterator[str]:
    subject = f"the steady state {assigned(choice.outputs)}"
    if choice.free:
        yield f"{choice.continuum}; {subject} is one of them" + f"; {advice}" * (not setting.guess)
    if choice.stability == UNSTABLE or (choice.stability != STABLE and not choice.free):
        yield f"{subject} {DOUBTS[choice.stability]}"
    if choice.outside:
        yield f"{subject} is outside the range of {', '.join(choice.outside)}"


def _distance(equilibrium: Equilibrium, outputs: Mapping[str, float]) -> float:
    return math.hypot(*(equilibrium.point[name] - value for name, value in outputs.items()))


def named(setting: Setting, equilibria: Sequence[Equilibrium]) -> str:
    """A few of them, each with its stability."""
    if len(equilibria) > _MOST_NAMED:
        centre = {name: setting.start[name] for name in setting.model.outputs}
        equilibria = sorted(equilibria, key=lambda each: _distance(each, centre))
    return " and ".join(map(str, equilibria[:_MOST_NAMED])) + " and more" * (len(equilibria) > _MOST_NAMED)
