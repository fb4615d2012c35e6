"""The dialect of C for a quantised program. Its operations are in `templates/c/integer/`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .._program.block import Block
from .._program.integer.table import INTEGER_OPERATIONS
from .._program.nodes import Apply, Machine
from .._program.numbers import INT32
from .._program.program import Entry
from .c_blocks import Body, CBlocks, unused_parameters
from .c_standard import Standard
from .layout import Layout
from .statements import statements


class IntegerBlocks(CBlocks):
    """Always straight-line code.

    An operation that sets the flag takes the state, so each program has its own, named after `unit`. The
    programs of a file collect the others in `shared`, and the one whose unit is `prefix` defines them.
    """

    def __init__(self, layout: Layout, prefix: str, unit: str, std: Standard, shared: set[str]) -> None:
        super().__init__(layout, INT32, prefix, std)
        self._unit, self._shared = unit, shared
        self._own = shared if unit == prefix else set()

    @property
    def operations(self) -> list[str]:
        """Those that it must define for the bodies so far, each after those that it calls."""
        return with_needs(name for name in INTEGER_OPERATIONS if name in self._own)

    def function_name(self, function: str) -> str:
        return f"{self._unit if INTEGER_OPERATIONS[function].saturates else self.prefix}_{function}"

    def call(self, function: str, arguments: Sequence[str]) -> str:
        state = ["s"] if INTEGER_OPERATIONS[function].saturates else []
        (self._own if state else self._shared).add(function)
        return f"{self.function_name(function)}({', '.join([*state, *arguments])})"

    def hoisted(self, block: Block[Machine]) -> set[int]:
        """A call that can set the flag has a side effect, and so stands alone."""
        calls = ((index, node) for index, node in enumerate(block.nodes) if isinstance(node, Apply))
        return {index for index, call in calls if INTEGER_OPERATIONS[call.function].saturates}

    def body(self, block: Block[Machine], entry: Entry[Machine]) -> Body:
        flagging = self.hoisted(block)
        text = statements(block, entry, self, flagging, map(self.function_name, INTEGER_OPERATIONS))
        pushes = [(self.layout.members[line], value) for line, value in text.pushes.items()]
        unused = unused_parameters(block, entry, writes_state=bool(pushes or flagging))
        moves_on = entry.moves_on and bool(block.pushes)
        return Body(unused, moves_on, text.results, pushes, text.loads, text.work)


def with_needs(operations: Iterable[str]) -> list[str]:
    """Each once, after all that its C calls."""
    each = ([*with_needs(INTEGER_OPERATIONS[name].needs), name] for name in operations)
    return list(dict.fromkeys(name for names in each for name in names))
