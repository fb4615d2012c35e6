"""Linear equations A(q) y = B(q) u in the delay q, and how they fall into parts."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

# A polynomial in the delay q: the coefficient of each lag.
Taps = dict[int, Fraction]
# A sparse matrix of them. The row is an output's name, and the column that of an output or an input.
Matrix = Mapping[str, Mapping[str, Taps]]


def loops(a: Matrix) -> list[Matrix]:
    """The diagonal blocks of A: the outputs of a block all feed each other.

    A block comes before those that feed it, so in this order A is block upper triangular.
    """
    links = {row: set(columns) for row, columns in a.items()}
    blocks: list[Matrix] = []
    for names in _mutually_linked(links):
        inside = set(names)
        blocks.append({row: {c: taps for c, taps in a[row].items() if c in inside} for row in names})
    return blocks


def independent_parts(a: Matrix) -> list[list[str]]:
    """Groups of outputs such that no group acts on another."""
    links = {row: set(columns) for row, columns in a.items()}
    for row, columns in a.items():
        for column in columns:
            links[column].add(row)
    return _mutually_linked(links)


def orders(block: Matrix) -> dict[str, int]:
    """How many past values of each output the block holds. Their sum is its number of poles."""
    largest = dict.fromkeys(block, 0)
    for columns in block.values():
        for column, taps in columns.items():
            largest[column] = max(largest[column], *taps)
    return largest


def _mutually_linked(links: Mapping[str, set[str]]) -> list[list[str]]:
    """The strongly connected components, those that reach most first. Every name links to itself."""
    bit = {name: 1 << position for position, name in enumerate(links)}
    reach = {name: sum(bit[other] for other in others) for name, others in links.items()}
    # Warshall's transitive closure, with a set of names as the bits of a number.
    for via, via_bit in bit.items():
        for name, reached in reach.items():
            if reached & via_bit:
                reach[name] = reached | reach[via]
    components: dict[int, list[str]] = {}
    for name, reached in reach.items():
        components.setdefault(reached, []).append(name)
    return [components[reached] for reached in sorted(components, key=int.bit_count, reverse=True)]
