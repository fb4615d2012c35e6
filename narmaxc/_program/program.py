"""A program: a state made of delay lines, and named entry points that work on it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Generic, NamedTuple, cast

from .._domains.hazards import Hazard
from .block import Block
from .integer.formats import Formats
from .lines import Line
from .nodes import N2, Algebraic, Apply, Machine, N, Past, Stage

# The entry points that the runtime knows how to call. A program may have any others.
STEP, OBSERVE, VARIANCE = "step", "observe", "variance"
UPDATE, MEAN = "update", "mean"
# The arguments that the runtime knows how to fill.
INPUTS, MEASURED, NOISES = "u", "measured", "noise"


class Port(NamedTuple):
    """An argument or the result of an entry point: one value for each of some signals."""

    name: str
    signals: tuple[str, ...]


class Kind(Enum):
    """What an entry point does with the state."""

    READS = "reads"  # it tells of the latest sample, and changes nothing
    PREVIEWS = "previews"  # it tells of the coming sample, and changes nothing
    REVISES = "revises"  # it corrects the latest sample, by pushing into some lines of length 1
    ADVANCES = "advances"  # it moves on by a sample
    RESTARTS = "restarts"  # it moves on, and sets the age back to 0; it is called for a few samples only


@dataclass(frozen=True)
class Entry(Generic[N]):
    """A function of a program.

    A program's age is the number of samples that it has computed since it was at rest or last restarted.
    An entry with a `start` counts them: it runs the first of those blocks whose limit is above the age,
    and past them all its `block`.
    """

    purpose: str  # a sentence for the generated code's reader
    kind: Kind
    arguments: tuple[Port, ...]
    result: Port | None
    block: Block[N]
    start: tuple[tuple[int, Block[N]], ...] = ()

    @property
    def moves_on(self) -> bool:
        return self.kind in (Kind.ADVANCES, Kind.RESTARTS)

    @property
    def writes(self) -> bool:
        return self.moves_on or self.kind is Kind.REVISES

    @property
    def restarts(self) -> bool:
        return self.kind is Kind.RESTARTS

    @property
    def blocks(self) -> list[Block[N]]:
        return [*(block for _, block in self.start), self.block]

    def block_at(self, age: int) -> Block[N]:
        """The block that runs at an age."""
        return next((block for limit, block in self.start if age < limit), self.block)

    def takes(self, name: str) -> bool:
        return any(port.name == name for port in self.arguments)

    def argument(self, name: str) -> Port:
        return next(port for port in self.arguments if port.name == name)

    def mapped(self, rewrite: Callable[[Block[N]], Block[N2]]) -> Entry[N2]:
        """With every block rewritten."""
        start = tuple((limit, rewrite(block)) for limit, block in self.start)
        return Entry(self.purpose, self.kind, self.arguments, self.result, rewrite(self.block), start)


@dataclass(frozen=True)
class Program(Generic[N]):
    """What the frontend derives, each pass rewrites and each back end prints. `check.py` has its rules."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    parameters: Mapping[str, float]  # with their defaults
    lines: tuple[Line, ...]
    entries: Mapping[str, Entry[N]]
    at_rest: Mapping[Line, float]  # the lines that do not start at 0
    stated: frozenset[float]  # the magnitudes of the numbers in the model itself
    formats: Formats | None = None  # once it is quantised

    @property
    def blocks(self) -> list[Block[N]]:
        return [block for entry in self.entries.values() for block in entry.blocks]

    @property
    def stage(self) -> Stage:
        return self.blocks[0].stage

    @property
    def step(self) -> Block[N]:
        """What runs for each sample once the start-up is over, and so decides the cost."""
        return self.entries[STEP].block

    @property
    def gives_variance(self) -> bool:
        return VARIANCE in self.entries

    @property
    def filters(self) -> bool:
        """Whether a measurement can correct its state."""
        return UPDATE in self.entries and self.entries[UPDATE].kind is Kind.REVISES

    @property
    def calls_of_a_sample(self) -> list[str]:
        """The entry points for a sample that is not given, in the order in which a user calls them."""
        kinds = (Kind.PREVIEWS, Kind.ADVANCES, Kind.READS)
        return [name for kind in kinds for name, entry in self.entries.items() if entry.kind is kind]

    @property
    def settled_age(self) -> int:
        """The age at which the start-up is over."""
        return max((limit for entry in self.entries.values() for limit, _ in entry.start), default=0)

    @cached_property
    def lengths(self) -> dict[Line, int]:
        """How many values each line must hold."""
        lengths = dict.fromkeys(self.lines, 1)
        for block in self.blocks:
            for read in block.reads:
                lengths[read.line] = max(lengths[read.line], read.lag)
        return lengths

    @cached_property
    def hazards(self) -> list[Hazard]:
        """The model's terms that it computes, and that can leave their domain."""
        calls = (node for block in self.blocks for node in block.nodes if isinstance(node, Apply))
        return list(dict.fromkeys(call.note.hazard for call in calls if call.note.hazard))

    def mapped(self, rewrite: Callable[[Block[N]], Block[N2]]) -> Program[N2]:
        """With every block rewritten."""
        entries = {name: entry.mapped(rewrite) for name, entry in self.entries.items()}
        return replace(cast("Program[N2]", self), entries=entries)

    def pruned(self) -> Program[N]:
        """Without the lines that no result depends on."""
        live = self._live_lines()
        if len(live) == len(self.lines):
            return self
        lines = tuple(line for line in self.lines if line in live)

        def shortened(block: Block[N]) -> Block[N]:
            return block.only(
                block.results, {line: block.pushes[line] for line in lines if line in block.pushes}
            )

        at_rest = {line: value for line, value in self.at_rest.items() if line in live}
        return replace(self.mapped(shortened), lines=lines, at_rest=at_rest)

    def _live_lines(self) -> set[Line]:
        """The lines that results read, then those that the pushes into these read, and so on."""
        walks = [_Walk(block) for block in self.blocks]
        pending = [line for walk in walks for line in walk.lines_under(*walk.block.results)]
        live: set[Line] = set()
        while pending:
            line = pending.pop()
            if line in live:
                continue
            live.add(line)
            for walk in walks:
                if line in walk.block.pushes:
                    pending += walk.lines_under(walk.block.pushes[line])
        return live


class _Walk(Generic[N]):
    """Visits each node of a block at most once, over any number of calls."""

    def __init__(self, block: Block[N]) -> None:
        self.block = block
        self._visited: set[int] = set()

    def lines_under(self, *roots: int) -> Iterator[Line]:
        stack = list(roots)
        while stack:
            index = stack.pop()
            if index not in self._visited:
                self._visited.add(index)
                node = self.block.nodes[index]
                stack += node.operands
                if isinstance(node, Past):
                    yield node.line


Derived = Program[Algebraic]
Scheduled = Program[Machine]
