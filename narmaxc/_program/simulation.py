"""A simulator's program, with what later stages may say about where it came from."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Generic, NamedTuple

from .._model.model import Model
from .nodes import N
from .program import Program, Scheduled


class Freedom(IntEnum):
    """How far conditioning may go without changing what a program computes. Each allows those before it."""

    INPUTS = 1  # subtract a centre from each input
    ARGUMENTS = 2  # and from each past output, where those are measured
    OUTPUTS = 3  # hold the past outputs less a centre
    STATE = 4  # hold any linear combination of past outputs and inputs
    NOISE = 5  # and of past noises


class Conditioning(NamedTuple):
    """How a simulator holds its state, where that is not simply the past signals."""

    description: tuple[str, ...]
    order: int  # the most sums or differences that an output has
    plain_operations: int  # what a sample would cost without


class Rounding(NamedTuple):
    """What conditioning expects of a simulator's rounding error. It is no proof."""

    output: float  # as a share of an output's range
    std: float  # as a share of a standard deviation
    was_tried: bool  # if not, it is an estimate from the linearised model
    is_stable: bool  # at the operating point
    is_guess: bool  # whether that point was assumed
    warnings: tuple[str, ...]


class ErrorBound(NamedTuple):
    """How far each output of an integer run can be from exact arithmetic, while nothing saturates."""

    errors: tuple[float, ...]
    # The starts for which it holds.
    from_rest: bool
    from_given: bool
    at_defaults: bool = False  # whether it holds only for the parameters' defaults


class LimitCycle(NamedTuple):
    """How far each output can stay from its value at rest, with the inputs held."""

    errors: tuple[float, ...]
    inputs: tuple[float, ...] | None = None  # None if it holds for any
    is_proven: bool = True  # if not, it is what a trial showed
    at_defaults: bool = True  # whether it holds only for the parameters' defaults


class IntegerErrors(NamedTuple):
    """What is known of a quantised simulator's rounding errors."""

    measured: float | None  # the worst RMS error of the trial, over the output's standard deviation
    bound: ErrorBound | None
    why_no_bound: str
    limit_cycle: LimitCycle | None  # None if the plant itself was not seen to come to rest


@dataclass(frozen=True)
class Origin:
    """A model and a method. `depth` is the one used, which is 0 where more would change nothing."""

    model: Model
    method: str
    depth: int
    exact: bool  # whether the output is the model's exact mean
    has_depth: bool  # whether the method takes one at all
    # What is wrong with the method for this model, as a warning and in a few words.
    flaw: str = ""
    short_flaw: str = ""
    # Why this method's output may stop being finite where the plant's does not.
    divergence_hint: str = ""
    adds_poles: bool = False  # if so, that is the one likely cause
    averages_functions: bool = False  # whether a function's arguments may be random in it
    sources: frozenset[str] = frozenset()  # the signals that are random there, unless they are replaced
    left_aside: str = ""  # why `compare` never recommends it, if so
    freedom: Freedom = Freedom.STATE
    conditioning: Conditioning | None = None
    # Guides, from the operating point: the samples that the plant takes to settle, and how far outputs move.
    settling: float = field(default=0.0, compare=False)
    spans: tuple[float, ...] = field(default=(), compare=False)
    filters: bool = False  # whether measurements can correct its state
    rounding: Rounding | None = field(default=None, compare=False)
    integer_errors: IntegerErrors | None = field(default=None, compare=False)
    unrounded: Scheduled | None = field(default=None, compare=False)  # what an integer program was made from

    @property
    def label(self) -> str:
        if self.filters:
            return f"the {self.method} filter"
        return f"{self.method} at depth {self.depth}" if self.has_depth else self.method

    @property
    def summary(self) -> str:
        if self.filters:
            return f"{self.method}, as a filter"
        if not self.exact:
            return self.label
        reason = " at depth 0" if self.has_depth else ""
        more = f", and the variance is derived at depth {self.depth}" if self.depth else ""
        return f"{self.method}; the mean is exact{reason}{more}"


@dataclass(frozen=True)
class Simulation(Generic[N]):
    """A program with the entry points `observe` and `step`, and for some methods `variance`.

    A filter also has `update` and `mean`.
    """

    origin: Origin
    program: Program[N]
