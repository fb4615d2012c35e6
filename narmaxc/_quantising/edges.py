"""Where a block meets its caller and the state: what it reads, and the ranges of what it gives and stores."""

from __future__ import annotations

from collections import defaultdict

from .._model.functions import OR_ELSE
from .._program.block import Block
from .._program.integer.formats import Format
from .._program.integer.operations import IS_UNMEASURED, SELECT
from .._program.integer.piecewise import IS_EQUAL
from .._program.lines import COVARIANCE, OUTPUT, Line
from .._program.nodes import Apply, Argument, Machine, Param, Past, Read
from .._program.program import MEASURED, VARIANCE, Entry, Scheduled
from .state_ranges import StateRanges
from .values import Builder, Value

_FLAG = Format(0, 0, 1)
_FEEDBACK = (OUTPUT, COVARIANCE)


class Edges:
    """`roots` has the formats in which each of the block's roots is wanted."""

    def __init__(
        self,
        program: Scheduled,
        entry: Entry[Machine],
        block: Block[Machine],
        state: StateRanges,
        builder: Builder,
    ) -> None:
        self._program, self._entry, self._block, self._state = program, entry, block, state
        self.builder, self.observes = builder, entry.restarts
        port, formats = entry.result, state.formats
        of_results = formats.variances if port and port.name == VARIANCE else formats.signals
        self.of_results = [of_results[name] for name in (port.signals if port else ())]
        self.roots: dict[int, list[tuple[Format, bool]]] = defaultdict(list)
        for index, held in zip(block.results, self.of_results, strict=True):
            self.roots[index].append((held, True))
        for line, index in block.pushes.items():
            self.roots[index].append(self.target(line))
        # The nodes whose rounding comes back in later samples.
        self.fed_back = _fed_back(block)
        # A method with a depth runs this many recursions in turn, which must not swap their remainders.
        self.period = min((read.lag for read in block.reads if read.line.kind in _FEEDBACK), default=1)
        self._is_missing = self._missing_flags() if OR_ELSE in block.functions else {}

    def target(self, line: Line) -> tuple[Format, bool]:
        """The format of a push, and whether saturating it sets the flag.

        The first of several given samples can throw a running sum far out, and the later ones bring it back.
        So that sets no flag. If the sum stays there, it is beyond the next step's narrower range, which does.
        """
        held = self._state.formats.lines[line]
        if line not in self._state.estimated:
            return held, True
        return (held, False) if self.observes else (Format(held.bits, held.low // 2, held.high // 2), True)

    def read(self, leaf: Read) -> Value:
        builder, formats = self.builder, self._state.formats
        if isinstance(leaf, Past):
            return builder.stored(leaf, formats.lines[leaf.line])
        if isinstance(leaf, Param):
            return builder.passed(
                builder.intern(leaf), formats.signals[list(self._program.parameters)[leaf.position]]
            )
        held, node = (
            formats.signals[self._entry.argument(leaf.port).signals[leaf.position]],
            builder.intern(leaf),
        )
        if leaf.port == MEASURED and self._is_missing:
            # The mark is outside the range, but is no reason to set the flag.
            node = builder.intern(
                Apply(SELECT, (self._is_unmeasured(leaf).node, builder.integer(held.high).node, node))
            )
        return builder.passed(node, held)

    def limit_of(self, index: int) -> float:
        """The size beyond which a root is saturated."""
        return max(max(-held.low, held.high) * held.unit for held, _ in self.roots[index])

    def limited(self, index: int, value: Value) -> Value:
        """A root, saturated to the widest of its ranges. The rest of the block then gains from that."""
        if index not in self.roots:
            return value
        targets = self.roots[index]
        low, high = min(held.bounds.low for held, _ in targets), max(held.bounds.high for held, _ in targets)
        if index in self._is_missing:  # as a NaN would, it must show
            beyond = self.builder.constant(2 * max(-low, high))
            value = self.builder.selected(self._is_missing[index], beyond, value)
        widest = targets[0][0] if targets[0][0].bounds == (low, high) else Format.holding(low, high)
        return self.builder.limited(value, widest, self.builder.flags and any(flags for _, flags in targets))

    def result(self, value: Value, held: Format) -> Value:
        """Where no flag can be set, a saturation on the way shows as a result at the top of its range."""
        builder = self.builder
        value = builder.limited(value, held, builder.flags)
        for before, after in dict.fromkeys(builder.unflagged):
            is_same = builder.called(IS_EQUAL, [before, after], _FLAG)
            value = builder.called(SELECT, [is_same, value, held.high], held)
        return value

    def either(self, index: int, value: Value, other: Value) -> Value:
        """The value of a node, or the other one where that rests on an output that was not measured."""
        return (
            self.builder.selected(self._is_missing[index], other, value)
            if index in self._is_missing
            else value
        )

    def _missing_flags(self) -> dict[int, Value]:
        """For each node that could be NaN in floating point, an integer that says whether it would be."""
        flags: dict[int, Value] = {}
        for index, node in enumerate(self._block.nodes):
            found = list(dict.fromkeys(flags[operand] for operand in node.operands if operand in flags))
            if isinstance(node, Argument) and node.port == MEASURED:
                flags[index] = self._is_unmeasured(node)
            elif isinstance(node, Apply) and node.function == OR_ELSE:
                if all(operand in flags for operand in node.operands):
                    flags[index] = self.builder.called(SELECT, [found[0], found[-1], 0], _FLAG)
            elif found:
                flags[index] = (
                    self.builder.called(SELECT, [found[0], 1, found[1]], _FLAG) if found[1:] else found[0]
                )
        return flags

    def _is_unmeasured(self, argument: Argument) -> Value:
        return self.builder.emitted(Apply(IS_UNMEASURED, (self.builder.intern(argument),)), *_FLAG)


def _fed_back(block: Block[Machine]) -> set[int]:
    """The nodes on a way from the state back into it."""
    from_state: set[int] = set()
    for index, node in enumerate(block.nodes):
        is_state = isinstance(node, Past) and node.line.kind in _FEEDBACK
        if is_state or not from_state.isdisjoint(node.operands):
            from_state.add(index)
    return from_state & block.under(block.pushes.values())
