"""Greedy pair extraction: name the pair that most rows hold, and repeat until no pair recurs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from heapq import heapify, heappop, heappush
from itertools import combinations

# A row maps its items to weights: powers in a product, signs in a sum.
Row = dict[int, int]
# Two items, and for a sum whether their signs agree (1) or not (-1).
Pair = tuple[int, int, int]
# A row's pairs grow with the square of its length, and very long rows rarely share any.
_LONGEST = 48


def share_factors(products: list[Row], define: Callable[[Pair], int]) -> None:
    """Rewrite the products in place. `define` gives a new item for a pair of factors."""
    _extract(products, _factor_pairs, _replace_factors, define)


def share_terms(sums: list[Row], define: Callable[[Pair], int]) -> None:
    """Rewrite the sums in place. `define` gives a new item for the sum or difference of two terms."""
    _extract(sums, _term_pairs, _replace_terms, define)


def _factor_pairs(powers: Row, holders: Counter[int]) -> dict[Pair, int]:
    """How many times a product holds each pair that might recur."""
    items = sorted(item for item, power in powers.items() if holders[item] > 1 or power > 1)
    if len(items) > _LONGEST:
        return {}
    pairs = {(a, b, 1): min(powers[a], powers[b]) for a, b in combinations(items, 2)}
    squares = {(a, a, 1): powers[a] // 2 for a in items if powers[a] > 1}
    return pairs | squares


def _term_pairs(signs: Row, holders: Counter[int]) -> dict[Pair, int]:
    items = sorted(item for item in signs if holders[item] > 1)
    if len(items) > _LONGEST:
        return {}
    return {(a, b, signs[a] * signs[b]): 1 for a, b in combinations(items, 2)}


def _replace_factors(powers: Row, pair: Pair, item: int, times: int) -> None:
    for factor in pair[:2]:
        powers[factor] -= times
        if not powers[factor]:
            del powers[factor]
    powers[item] = times


def _replace_terms(signs: Row, pair: Pair, item: int, times: int) -> None:
    first, second, _ = pair
    signs[item] = signs.pop(first)
    del signs[second]


def _extract(
    rows: list[Row],
    pairs_of: Callable[[Row, Counter[int]], dict[Pair, int]],
    replace: Callable[[Row, Pair, int, int], None],
    define: Callable[[Pair], int],
) -> None:
    holders = Counter(item for row in rows for item in row)
    pairs_by_row = [pairs_of(row, holders) for row in rows]
    counts: dict[Pair, int] = defaultdict(int)
    places: dict[Pair, set[int]] = defaultdict(set)
    for index, pairs in enumerate(pairs_by_row):
        for pair, times in pairs.items():
            counts[pair] += times
            places[pair].add(index)

    # The commonest pair is on top. An entry whose count has fallen since is put back when it surfaces.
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
            before = pairs_by_row[index]
            replace(rows[index], best, item, before[best])
            after = pairs_by_row[index] = pairs_of(rows[index], holders)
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
