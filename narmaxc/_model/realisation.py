"""A model's equations over other state variables, which give the same outputs with less rounding."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .polynomial import Call, Polynomial


class Carry(NamedTuple):
    """What rounding dropped when `increment` was added to `total`. In exact arithmetic it is 0."""

    total: str
    increment: str


@dataclass(frozen=True)
class Realisation:
    """Beside the model's outputs it has hidden signals, whose names hold a dot, as no user's name can.

    An equation may use a hidden signal of the same sample, if that makes no cycle.
    """

    equations: Mapping[str, Polynomial]
    # Each hidden signal at a sample whose outputs are given.
    given: Mapping[str, Polynomial] = field(default_factory=dict)
    # The signals whose value must be computed whole, before it enters any other sum.
    kept_whole: frozenset[str] = frozenset()
    carries: Mapping[str, Carry] = field(default_factory=dict)
    # Each hidden signal's value while every signal of the model is zero.
    at_rest: Mapping[str, float] = field(default_factory=dict)
    # For each function whose arguments were rewritten, the model's own.
    stated_calls: Mapping[Call, Call] = field(default_factory=dict)
    # The outputs that are a constant plus a hidden signal, with that signal.
    deviations: Mapping[str, str] = field(default_factory=dict)
    # The outputs in whose equations a link is written out, so that they would not see its measurement.
    opened: frozenset[str] = frozenset()


def is_hidden(name: str) -> bool:
    """Whether a signal belongs to a realisation, and not to the model."""
    return "." in name
