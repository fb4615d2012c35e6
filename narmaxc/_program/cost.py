"""The part of a block's cost that its count of operations leaves out."""

from __future__ import annotations

from collections import Counter

from .._model.functions import FUNCTIONS
from .block import Block
from .integer.table import INTEGER_OPERATIONS
from .nodes import Apply, Machine, Stage


def calls_text(*blocks: Block[Machine]) -> str:
    """Such as "7 tanh, 2 divisions", the most frequent first. It is empty for a polynomial.

    Of several blocks, it gives the most that any has of each.
    """
    counts: Counter[str] = Counter()
    for block in blocks:
        names = [node.function for node in block.nodes if isinstance(node, Apply)]
        if block.stage is Stage.QUANTISED:
            counts |= Counter(filter(None, (INTEGER_OPERATIONS[name].noun for name in names)))
        else:
            counts |= Counter(FUNCTIONS[name].noun or name for name in names)
    ordered = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return ", ".join(f"{n:,} {noun}{'s' if n > 1 and noun not in FUNCTIONS else ''}" for noun, n in ordered)
