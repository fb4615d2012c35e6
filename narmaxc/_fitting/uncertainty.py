"""Standard errors that allow for correlated residuals, and the parameters that the data cannot tell apart.

The standard errors are a jackknife's: the fitted rows are cut into blocks, and the spread of the fits that
each leave one block out shows the error of the whole. Each of those fits is one Gauss-Newton step.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._runtime.arrays import Array
from .linear import Linear, Sums
from .objective import Objective

_MOST_BLOCKS, _FEWEST_BLOCKS = 32, 8
# The blocks' sums are held to this many values.
_MOST_VALUES = 20_000_000
# A block should be this many times as long as the residuals' memory.
_MEMORIES = 10
# The residuals' memory is judged on this many rows.
_ROWS_FOR_MEMORY = 2**16
# A direction counts as unseen if its effect is below this share of its parameters' own effects,
_UNSEEN = 1e-11
# and a parameter as a part of it from this share of its length.
_PART = 1e-4


class Uncertainty(NamedTuple):
    """By the positions of the free parameters."""

    stderr: Array  # infinite for one that the data does not fix, and NaN for one on a bound
    without_effect: list[int]
    confounded: list[list[int]]  # groups within which a change of one can be made up by the others
    on_bounds: list[int]
    is_too_short: bool  # whether the residuals' memory is too long for the blocks


def uncertainty(objective: Objective, values: Array) -> Uncertainty:
    """At values whose runs stay finite."""
    count, records = len(objective.free), objective.records
    is_bound = (values <= objective.low) | (values >= objective.high)
    on_bounds = np.flatnonzero(is_bound[:count]).tolist()
    linear = objective.linear(values)
    if linear is None:
        return Uncertainty(np.full(count, math.nan), [], [], on_bounds, False)
    is_free = linear.has_effect & ~is_bound
    unseen, to_steps = _directions(linear, is_free)
    rows = sum(len(run.y[run.fitted]) for run in records.runs)
    supported = rows // math.ceil(_MEMORIES * _memory(objective, values))
    affordable = _MOST_VALUES // objective.unknowns**2
    blocks = min(max(min(supported, affordable), _FEWEST_BLOCKS), _MOST_BLOCKS, rows)
    stderr = _jackknife(_blocks(objective, values, linear, blocks), to_steps)
    groups = [[each for each in group if each < count] for group in _groups(unseen)]
    stderr[[each for group in groups for each in group]] = math.inf
    stderr[~linear.has_effect] = math.inf
    if records.fitted_count.sum() <= is_free.sum():
        stderr[:] = math.inf
    stderr[is_bound] = math.nan
    without_effect = np.flatnonzero(~linear.has_effect[:count]).tolist()
    confounded = [group for group in groups if group]
    return Uncertainty(stderr[:count], without_effect, confounded, on_bounds, supported < _FEWEST_BLOCKS / 2)


def _directions(linear: Linear, is_free: Array) -> tuple[Array, Array]:
    """The projection on the unseen directions; and as columns, steps that span the others, of effect 1."""
    _, lengths, right = linear.decomposed(is_free)
    is_seen = lengths > _UNSEEN
    seen = np.zeros((len(is_free), is_seen.sum()))
    seen[is_free] = right[is_seen].T
    return np.diag(is_free * 1.0) - seen @ seen.T, seen / lengths[is_seen] / linear.scales[:, None]


def _groups(projection: Array) -> list[list[int]]:
    """The unknowns that unseen directions link, directly or through others."""
    left, groups = set(np.flatnonzero(np.diag(projection) > _PART**2).tolist()), []
    while left:
        group = [min(left)]
        left.remove(group[0])
        for member in group:
            linked = [other for other in sorted(left) if abs(projection[member, other]) > _PART**2]
            group += linked
            left -= set(linked)
        groups.append(sorted(group))
    return groups


def _memory(objective: Objective, values: Array) -> float:
    """The lag after which the residuals' autocorrelation is mostly gone, in the run with most fitted rows."""
    run = max(objective.records.runs, key=lambda each: each.split)
    end = min(run.split, len(run.start) + _ROWS_FOR_MEMORY)
    run = run._replace(u=run.u[:end], y=run.y[:end])
    residuals = np.nan_to_num(run.y - objective.outputs(run, values))[run.fitted]
    memory = 1.0
    for column in residuals.T[residuals.any(axis=0)]:
        covariances = np.fft.irfft(np.abs(np.fft.rfft(column, 2 * len(column))) ** 2)[: len(column)]
        lags = np.flatnonzero(np.abs(covariances) >= covariances[0] / math.e)
        memory = max(memory, lags.max(initial=0) + 1.0)
    return memory


def _blocks(objective: Objective, values: Array, linear: Linear, count: int) -> list[Sums]:
    """The sums of so many stretches of equal length, through all the fitted rows."""
    blocks = [Sums(objective.unknowns, linear.basis) for _ in range(count)]
    total, done = sum(run.split for run in objective.records.runs), 0
    for run, rows, residuals, derivatives in objective.rows(values):
        numbers = (done + np.arange(len(residuals))) * count // total
        for number in range(numbers[0], numbers[-1] + 1):
            part = slice(*np.searchsorted(numbers, [number, number + 1]))
            objective.add(blocks[number], run, run.y[rows][part], residuals[part], derivatives[:, part])
        done += len(residuals)
    return blocks


def _jackknife(blocks: list[Sums], to_steps: Array) -> Array:
    """In the coordinates of `to_steps`, the blocks' J'J add up to the identity."""
    inverse = blocks[0].basis.inverse
    turn = to_steps.copy()
    turn[: len(inverse)] = inverse @ to_steps[: len(inverse)]
    gradient, steps = sum(block.gradient for block in blocks), []
    for block in blocks:
        shares, vectors = np.linalg.eigh(turn.T @ block.squares @ turn)
        # What only this block shows, such as its experiment's start, is left as it is.
        is_shown = shares < 1 - 1e-6
        others = (gradient - block.gradient) @ turn @ vectors[:, is_shown]
        steps.append(to_steps @ (vectors[:, is_shown] @ (others / (1 - shares[is_shown]))))
    return np.asarray(np.sqrt((len(blocks) - 1) * np.var(steps, axis=0)))
