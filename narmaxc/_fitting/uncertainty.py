"""The standard errors of a fit, and the parameters that the data cannot tell apart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._runtime.arrays import Array
from .linear import Linear
from .objective import Objective
from .residuals import Residuals
from .scatter import scatter

# With fewer independent residuals than this, standard errors come out too small by a third or more.
_FEW = 25
# A direction's effect is a share of its parameters' own effects. Below the first it is rounding. Below the
# second it may be, since slow poles amplify rounding; but they also give effects as small that are real.
_ROUNDING, _SUSPECT = 2e-13, 1e-8
# A real effect changes by less than half when the values move by up to this share.
_NUDGE = 2e-15
# A parameter is a part of a direction from this share of its length.
_PART = 1e-4


class Uncertainty(NamedTuple):
    """By the positions of the free parameters."""

    stderr: Array  # infinite for one that the data does not fix, and NaN for one that is held or on a bound
    without_effect: list[int]
    confounded: list[list[int]]  # groups within which a change of one can be made up by the others
    on_bounds: list[int]
    held: list[int]
    is_too_short: bool  # whether few of the residuals are independent


def uncertainty(objective: Objective, values: Array, held: Sequence[int] = ()) -> Uncertainty:
    """At values whose runs stay finite. The parameters that are `held` count as known."""
    count, linear = len(objective.free), objective.linear(values)
    is_held = np.isin(np.arange(len(values)), held)
    is_bound = ((values <= objective.low) | (values >= objective.high)) & ~is_held
    on_bounds = np.flatnonzero(is_bound[:count]).tolist()
    if linear is None:
        return Uncertainty(np.full(count, math.nan), [], [], on_bounds, list(held), False)
    is_free, residuals = linear.has_effect & ~is_bound & ~is_held, Residuals(objective, values)
    unseen, to_steps = _directions(objective, values, linear, is_free)
    groups = [[each for each in group if each < count] for group in _groups(unseen)]
    stderr = np.full(len(values), math.inf)
    if 0 < to_steps.shape[1] < objective.records.fitted_count.sum():
        stderr[is_free] = scatter(objective, values, residuals, linear.basis, to_steps)[is_free]
    stderr[[each for group in groups for each in group]] = math.inf
    stderr[is_bound | is_held] = math.nan
    without_effect = np.flatnonzero((~linear.has_effect & ~is_held)[:count]).tolist()
    is_too_short = residuals.independent < _FEW and not residuals.are_rounding
    confounded = [group for group in groups if group]
    return Uncertainty(stderr[:count], without_effect, confounded, on_bounds, list(held), is_too_short)


def _directions(objective: Objective, values: Array, linear: Linear, is_free: Array) -> tuple[Array, Array]:
    """The projection on the unseen directions; and as columns, steps that span the others, of effect 1."""
    _, lengths, right = linear.decomposed(is_free)
    directions = np.zeros((len(values), len(lengths)))
    directions[is_free] = right.T
    steps = directions / linear.scales[:, None]
    is_seen = lengths > _ROUNDING
    if (is_suspect := is_seen & (lengths < _SUSPECT)).any():
        is_seen[is_suspect] = _rounding(objective, values, steps[:, is_suspect]) < lengths[is_suspect] / 2
    seen = directions[:, is_seen]
    unseen = np.diag(is_free * 1.0) - seen @ seen.T
    # Rounding tilts an unseen direction towards those whose effect is hardly larger.
    tilts = lengths[~is_seen].max(initial=_ROUNDING / 10) * np.linalg.norm(seen / lengths[is_seen], axis=1)
    is_part = np.diag(unseen) > np.clip(3 * tilts, _PART, 0.1) ** 2
    return unseen * np.outer(is_part, is_part), steps[:, is_seen] / lengths[is_seen]


def _rounding(objective: Objective, values: Array, steps: Array) -> Array:
    """How much the effect of each step changes when the values move in their last digits."""
    nudged = values * (1 + _NUDGE * np.cos(np.arange(len(values))))
    count, squares = len(objective.free), np.zeros(steps.shape[1])
    pairs = zip(objective.rows(values), objective.rows(nudged), strict=True)
    for (run, rows, _, derivatives), (*_, others) in pairs:
        own = steps[[*range(count), *(count + number for number in run.own_starts)]]
        changes = (derivatives - others)[..., : len(own)] @ own / objective.records.scales[:, None, None]
        squares += np.sum(changes[~np.isnan(run.y[rows]).T] ** 2, axis=0)
    return np.sqrt(squares)


def _groups(projection: Array) -> list[list[int]]:
    """The unknowns that unseen directions link, directly or through others."""
    sizes = np.sqrt(np.diag(projection))
    is_linked = np.abs(projection) > 100 * _PART * np.outer(sizes, sizes)
    left, groups = set(np.flatnonzero(sizes).tolist()), []
    while left:
        group = [min(left)]
        left.remove(group[0])
        for member in group:
            linked = [other for other in sorted(left) if is_linked[member, other]]
            group += linked
            left -= set(linked)
        groups.append(sorted(group))
    return groups
