"""The bounds of one quantised simulator: from its start-up, through the feedback, to its outputs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from ..._program.block import Block
from ..._program.integer.formats import Format
from ..._program.lines import Line
from ..._program.nodes import Argument, Machine, Param, Past, Read
from ..._program.program import OBSERVE, STEP
from ..choice import Candidate
from ..quantise import lowering_of
from .feedback import Feedback
from .slopes import NoBoundError, Passage, Root, Slopes
from .spans import Span

# The two runs are taken to stay within this share of each line's size, which is then checked.
_MARGIN = 1e-3
_TOO_WIDE = "the worst case is above a thousandth of a range"
# The proof is itself computed in float64, and on coefficients that were rounded to that.
_SAFETY = 1.01
_MOST_START_UP = 2_000

Errors = dict[Root, float]


class Blocks:
    """The slopes of each block, which hold for any region."""

    def __init__(self, candidate: Candidate) -> None:
        self.candidate, self.program, self.formats = candidate, candidate.unrounded, candidate.state.formats
        # The lines that the outputs depend on, which in a linear model leaves out the covariances.
        entries = {name: self.program.entries[name] for name in (STEP, OBSERVE)}
        self.lines = replace(self.program, entries=entries).pruned().lines
        self._slopes: dict[int, Slopes] = {}

    def slopes(self, name: str, block: Block[Machine]) -> Slopes:
        if id(block) not in self._slopes:
            each, entry = self.candidate, self.program.entries[name]
            lowered = lowering_of(self.program, entry, block, each.state, each.watch, each.care)
            self._slopes[id(block)] = Slopes(block, *lowered, set(self.lines))
        return self._slopes[id(block)]


class Proof:
    """It holds while each line, input and parameter is within its range, or what `narrowed` has for it.

    Each method gives a bound for each output, or raises NoBoundError.
    """

    def __init__(self, blocks: Blocks, narrowed: Mapping[Line | str, Span], margin: float = _MARGIN) -> None:
        self._blocks, self._narrowed, self._margin = blocks, narrowed, margin
        self._program, self._formats = blocks.program, blocks.formats
        self._scales: dict[Root, float] = {line: _size(self._formats.lines[line]) for line in blocks.lines}
        self._scales |= dict(enumerate(_size(self._formats.signals[y]) for y in self._program.outputs))
        self._passages: dict[int, dict[Root, Passage]] = {}

    def in_the_long_run(self) -> tuple[float, ...]:
        return self._checked(self._feedback.errors(None))

    def from_rest(self) -> tuple[float, ...]:
        return self._checked(self._feedback.errors(self._after_start_up(self._at_rest)))

    def from_given(self) -> tuple[float, ...]:
        """After any number of given samples, each rounded to its format."""
        errors, (block, *others) = self._at_rest, self._program.entries[OBSERVE].blocks
        assert not others
        for line, passage in self._passages_of(OBSERVE, block).items():
            assert isinstance(line, Line)
            low, high = self._formats.lines[line].bounds
            is_inside = low <= passage.value.low and passage.value.high <= high
            if line in self._blocks.candidate.state.estimated and not is_inside:
                raise NoBoundError("a given sample can throw a running sum out of its range")
        for _ in range(len(self._blocks.lines) + 1):
            before, errors = errors, self._after(OBSERVE, block, errors)
            if errors == before:
                return self._checked(self._feedback.errors(self._after_start_up(errors)))
        raise NoBoundError("given samples feed their errors back")

    @cached_property
    def _feedback(self) -> Feedback:
        return Feedback(self._blocks.slopes(STEP, self._program.step), self._box, self._scales)

    @property
    def _at_rest(self) -> Errors:
        errors = dict.fromkeys(self._scales, 0.0)
        for line in self._blocks.lines if self._formats.holds_rest else ():
            held, value = self._formats.lines[line], self._program.at_rest.get(line, 0.0)
            errors[line] = abs(held.integer(value) * held.unit - value)
        return errors

    def _after_start_up(self, errors: Errors) -> Errors:
        step, ages = self._program.entries[STEP], self._program.settled_age
        if ages > _MOST_START_UP:
            raise NoBoundError("the start-up is too long for the proof")
        for age in range(ages):
            errors = self._after(STEP, step.block_at(age), errors)
        return errors

    def _after(self, name: str, block: Block[Machine], errors: Errors) -> Errors:
        """The largest errors so far, one sample later. Only the steady block has remainders."""
        later = dict(errors)
        for root, passage in self._passages_of(name, block).items():
            reads = ((read, slope) for read, slope in passage.slopes.items() if isinstance(read, Past))
            error = passage.rounding + sum(slope.size * errors[read.line] for read, slope in reads)
            later[root] = max(errors[root], error)
        return later

    def _passages_of(self, name: str, block: Block[Machine]) -> dict[Root, Passage]:
        if id(block) not in self._passages:
            self._passages[id(block)] = self._blocks.slopes(name, block).passages(self._box)
        return self._passages[id(block)]

    def _box(self, leaf: Read) -> tuple[Span, float]:
        if isinstance(leaf, Past):
            span = self._narrowed.get(leaf.line) or Span(*self._formats.lines[leaf.line].bounds)
            return span.padded(self._margin * self._scales[leaf.line]), 0.0
        if isinstance(leaf, Param):
            name = list(self._program.parameters)[leaf.position]
        else:
            assert isinstance(leaf, Argument)
            name = self._program.entries[OBSERVE].argument(leaf.port).signals[leaf.position]
        held = self._formats.signals[name]
        return (self._narrowed.get(name) or Span(*held.bounds)).padded(held.unit / 2), held.unit / 2

    def _checked(self, errors: Errors) -> tuple[float, ...]:
        if not all(errors[line] <= self._margin * self._scales[line] for line in self._blocks.lines):
            raise NoBoundError(_TOO_WIDE)
        return tuple(_SAFETY * errors[position] for position in range(len(self._program.outputs)))


def _size(held: Format) -> float:
    return max(-held.low, held.high, 1) * held.unit
