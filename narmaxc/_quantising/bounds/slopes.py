"""How the errors of what one block gives and stores follow from those of the state, and from its roundings.

Between the exact run and the integer one lies a path, along which each error grows from 0 to its full size.
By the mean value theorem, each is passed on with a slope that the exact code has somewhere on that path.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from ..._model.functions import FUNCTIONS, OR_ELSE
from ..._program.arithmetic import OPERATORS
from ..._program.block import Block
from ..._program.lines import Line
from ..._program.nodes import Apply, Constant, Machine, Operation, Operator, Past, Read
from ..edges import Edges
from ..lowering import Lowering
from .spans import Span, call

# The most nodes that are visited for one block: at all, and for the sake of narrower slopes.
_MOST_WORK, _WORK_ON_PIECES, _MOST_PIECES = 300_000, 6_000, 16
_ZERO = Span(0.0, 0.0)

# A line that is pushed, or the position of a result.
Root = Line | int
# The values that a leaf can have in either run, and how far apart those can be if it is no part of the state.
Box = Callable[[Read], tuple[Span, float]]


class NoBoundError(Exception):
    """Its text says why, for the header."""


@dataclass
class Passage:
    """A root's error is at most `rounding` from the sum of each slope times its source's error.

    A source is a past value, or a remainder's line, which stands for the change in that remainder.
    """

    value: Span
    rounding: float = 0.0
    slopes: dict[Past | Line, Span] = field(default_factory=dict)

    def hull(self, other: Passage) -> Passage:
        sources = dict.fromkeys([*self.slopes, *other.slopes])
        slopes = {each: self.slopes.get(each, _ZERO).hull(other.slopes.get(each, _ZERO)) for each in sources}
        return Passage(self.value.hull(other.value), max(self.rounding, other.rounding), slopes)


class Slopes:
    """Those of one block. Only its results and its pushes into `lines` matter."""

    def __init__(
        self, block: Block[Machine], edges: Edges, lowering: Lowering, lines: Collection[Line]
    ) -> None:
        self._nodes, self.remainders, self.period = block.nodes, lowering.remainders, edges.period
        self._roots: dict[Root, int] = {line: i for line, i in block.pushes.items() if line in lines}
        self._roots |= dict(enumerate(block.results))
        self._last_rounding: dict[Root, float] = {}
        for root, index in self._roots.items():
            held = edges.target(root)[0] if isinstance(root, Line) else edges.of_results[root]
            self._last_rounding[root] = edges.builder.limited(lowering.value(index), held).error
        self._roundings = {index: value.error for index, value in lowering.values.items()}
        self._live = sorted(block.under(self._roots.values()))
        self._bent = sorted(block.under(filter(self._bends, self._live)))
        self._work = len(self._live) * (1 + len(self._roots)) + 1
        if self._work > _MOST_WORK:
            raise NoBoundError("the code is too large for the proof")

    def passages(self, box: Box) -> dict[Root, Passage]:
        """For leaves anywhere in a box. Cutting that into pieces gives narrower slopes."""
        found: dict[Root, Passage] = {}
        leaves = {index: box(node) for index in self._live if isinstance(node := self._nodes[index], Read)}
        roundings = dict(self._roundings)
        for index, (_, error) in leaves.items():
            roundings[index] = roundings.get(index, 0.0) + error
        for piece in self._pieces({index: span for index, (span, _) in leaves.items()}):
            values, slopes = self._forward(piece)
            for root, index in self._roots.items():
                passage = self._backward(index, Passage(values[index]), slopes, roundings)
                passage.rounding += self._last_rounding[root]
                found[root] = found[root].hull(passage) if root in found else passage
        return found

    def _pieces(self, spans: Mapping[int, Span]) -> Iterator[dict[int, Span]]:
        cut = [index for index in self._bent if index in spans and spans[index].low < spans[index].high]
        count = min(int((_WORK_ON_PIECES / self._work) ** (1 / max(len(cut), 1))), _MOST_PIECES)
        for pieces in itertools.product(*(spans[index].pieces(max(count, 1)) for index in cut)):
            yield {**spans, **dict(zip(cut, pieces, strict=True))}

    def _forward(self, leaves: Mapping[int, Span]) -> tuple[dict[int, Span], dict[int, list[Span]]]:
        """Each node's values, and its slope by each operand."""
        values, slopes = dict[int, Span](), dict[int, list[Span]]()
        for index in self._live:
            node = self._nodes[index]
            operands = [values[operand] for operand in node.operands]
            if isinstance(node, Operation):
                rule = OPERATORS[node.operator]
                value, slopes[index] = rule.value(*operands), list(map(Span.of, rule.slopes(*operands)))
            elif isinstance(node, Apply):
                value, function = call(node.function, *operands), FUNCTIONS[node.function]
                if node.function == OR_ELSE or (function.past_jump and value.low < value.high):
                    raise NoBoundError(
                        "a rounding can take a value across a jump, such as that of a comparison"
                    )
                slopes[index] = list(map(Span.of, function.slopes(call, value, *operands)))
            else:
                value = Span.of(float(node.value)) if isinstance(node, Constant) else leaves[index]
            kept = self.remainders[index].held.bounds.high if index in self.remainders else 0.0
            values[index] = value.padded(self._roundings.get(index, 0.0) + kept)
        return values, slopes

    def _backward(
        self, root: int, passage: Passage, slopes: Mapping[int, list[Span]], roundings: Mapping[int, float]
    ) -> Passage:
        """Only some of a node's users may see it rounded, so their shares of that must not cancel."""
        adjoints, passage.rounding = {root: Span(1.0, 1.0)}, roundings.get(root, 0.0)
        for index in reversed(self._live):
            if (adjoint := adjoints.pop(index, None)) is None:
                continue
            node = self._nodes[index]
            if isinstance(node, Past):
                passage.slopes[node] = adjoint
            if index in self.remainders:
                passage.slopes[self.remainders[index].line] = adjoint
            for operand, slope in zip(node.operands, slopes.get(index, ()), strict=True):
                share = adjoint * slope
                adjoints[operand] = adjoints[operand] + share if operand in adjoints else share
                if rounding := roundings.get(operand):
                    passage.rounding += share.size * rounding
        if not math.isfinite(passage.rounding + sum(slope.size for slope in passage.slopes.values())):
            raise NoBoundError("a slope has no limit within the ranges, as that of a root near 0")
        return passage

    def _bends(self, index: int) -> bool:
        """Whether a node's slopes depend on its operands."""
        node = self._nodes[index]
        if isinstance(node, Operation) and node.operator is Operator.MULTIPLY:
            return not any(isinstance(self._nodes[operand], Constant) for operand in node.operands)
        return isinstance(node, Apply)
