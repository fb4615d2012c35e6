"""What a model's ranges show before it runs: the terms that can leave their domain."""

from __future__ import annotations

import math
from functools import lru_cache

from .._base import limits
from .._model.functions import evaluate
from .._model.model import Model
from .._model.polynomial import Parameter, Signal
from .._model.printing import atom_text
from .formula import NOISE_REACH, Formula, is_bounded
from .hazards import Edge, Hazard, hazards_of, is_clear
from .witness import Point, Search

_MOST_WARNINGS, _MOST_VALUES = 5, 8


@lru_cache(maxsize=16)
def foreseen_faults(model: Model, with_noise: bool) -> tuple[str, ...]:
    """A warning for each such term. Without `with_noise`, every noise is 0."""
    with_noise &= bool(model.noises)
    if not model._ranges and not with_noise:
        return ()
    found: list[str] = []
    hazards, work = list(hazards_of(model).values()), limits.DOMAIN_SEARCH
    for number, hazard in enumerate(hazards):
        if work <= 0 or len(found) == _MOST_WARNINGS:
            break
        try:
            formula = Formula(model, hazard.call, with_noise)
        except RecursionError:  # a long chain of deeply nested equations
            work -= limits.DOMAIN_SEARCH // 10
            continue
        # No term may use up the work of those after it.
        share = work // min(len(hazards) - number, 8)
        search = Search(hazard, formula, share)
        point = search.witness() if formula.variables else None
        work -= share - search.work + formula.size + len(model._equations) + len(model._ranges)
        if point is not None:
            found.append(_warning(model, hazard, formula, point))
    return tuple(found)


def fails_at_rest(model: Model, hazard: Hazard) -> bool:
    """Whether a run from rest meets it in its first sample, whatever the input."""

    def value_of(atom: Signal | Parameter) -> float:
        return model.params[atom.name] if isinstance(atom, Parameter) else 0.0 if atom.lag else math.nan

    value = evaluate(hazard.call.arguments[0], value_of)
    return hazard.lag > 0 and math.isfinite(value) and not is_clear(hazard.edge, (value, value))


def _warning(model: Model, hazard: Hazard, formula: Formula, point: Point) -> str:
    noises = dict(model._noises)
    pairs = list(zip(formula.variables, point, strict=True))
    values = [f"{atom_text(variable.atom)} = {value + 0.0:.10g}" for variable, value in pairs]
    if len(values) > _MOST_VALUES:
        values[_MOST_VALUES - 1 :] = [f"and {len(values) - _MOST_VALUES + 1:,} more"]
    moved = [noises[v.atom.name] for v, value in pairs if v.atom.name in noises and value != v.usual]
    has_ranges = any(variable.atom.name not in noises for variable in formula.variables)
    causes = ["the stated ranges"] if has_ranges else []
    if not all(map(is_bounded, moved)):
        causes.append(f"{NOISE_REACH} standard deviations of the noise")
    elif moved or not causes:
        causes.append("the range of the noise")

    what = ", at"
    if hazard.edge in (Edge.NEGATIVE, Edge.NOT_POSITIVE):
        steps = formula.values([(value, value) for value in point])
        assert steps
        low, high = steps[formula.argument]
        what = f": it is {high + 0.0:.6g} at" if low == high else what
    return (
        f"{hazard.subject} can be {hazard.edge.value} within {' and '.join(causes)}"
        f"{what} {', '.join(values)}; {'narrow a range, or ' * has_ranges}{hazard.remedy}"
    )
