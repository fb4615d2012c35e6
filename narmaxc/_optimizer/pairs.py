"""Greedy pair extraction: name the pair that most rows hold, and repeat until no pair recurs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush
from itertools import combinations

# A row maps its items to weights: powers in a product, signs in a sum.
Row = dict[int, int]
# Two items, and for a sum whether their signs agree (1) or not (-1).
Pair = tuple[int, int, int]
# A row's pairs grow with the square of its length, and very long rows rarely share any.
_LONGEST = 48


def extract(rows: list[Row], signed: bool, define: Callable[[Pair], int]) -> None:
    """Rewrite `rows` in place. `define` gives a new item for a pair."""
    holders = Counter(item for row in rows for item in row)

    def pairs_of(row: Row) -> Iterator[tuple[Pair, int]]:
        items = sorted(item for item in row if holders[item] > 1 or (row[item] > 1 and not signed))
        if len(items) > _LONGEST:
            return
        for a, b in combinations(items, 2):
            yield ((a, b, row[a] * row[b]), 1) if signed else ((a, b, 1), min(row[a], row[b]))
        if not signed:
            yield from (((a, a, 1), row[a] // 2) for a in items if row[a] > 1)

    counted = [dict(pairs_of(row)) for row in rows]
    counts: dict[Pair, int] = defaultdict(int)
    places: dict[Pair, set[int]] = defaultdict(set)
    for index, pairs in enumerate(counted):
        for pair, times in pairs.items():
            counts[pair] += times
            places[pair].add(index)
    queue = [(-count, pair) for pair, count in counts.items() if count > 1]
    heapify(queue)
    while queue:
        queued, best = heappop(queue)
        if counts[best] != -queued:
            if counts[best] > 1:
                heappush(queue, (-counts[best], best))
            continue
        item = define(best)
        holders[item] = counts[best]
        raised = set()
        for index in sorted(places[best]):
            before = counted[index]
            _substitute(rows[index], best, item, before[best], signed)
            after = counted[index] = dict(pairs_of(rows[index]))
            for pair, times in before.items() - after.items():
                counts[pair] -= times
                places[pair].discard(index)
            for pair, times in after.items() - before.items():
                counts[pair] += times
                places[pair].add(index)
                raised.add(pair)
        for pair in raised:
            if counts[pair] > 1:
                heappush(queue, (-counts[pair], pair))


def _substitute(row: Row, pair: Pair, item: int, times: int, signed: bool) -> None:
    first, second, _ = pair
    if signed:
        row[item] = row.pop(first)
        del row[second]
        return
    for factor in (first, second):
        row[factor] -= times
        if not row[factor]:
            del row[factor]
    row[item] = times
