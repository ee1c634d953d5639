"""Reads trees off the packed forest, building each subtree once.

A node is a list of ways, and a way is a line and the numbers of its parts. With a line it
is a production over a sequence of daughters, if it has any. Without, it is a sequence: a
shorter one, if any, and a last daughter. With neither it is a word inside a production.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from ._builders import Builder, WeightedBuilder

Forest = list[list[tuple[int, list[int]]]]

# A node with more readings than this makes them as they are needed, and keeps none.
_MOST_KEPT = 2_000
_BATCH = 200


def _joined(builder: Builder, line: int, parts: list[Any]) -> list[Any]:
    """The readings of a way, from those of its parts."""
    if line:
        return builder.trees(line, parts[0] if parts else [()])
    if len(parts) == 2:
        return [(*before, last) for before in parts[0] for last in parts[1]]
    return [(last,) for last in parts[0]] if parts else [None]


def all_trees(forest: Forest, roots: list[int], builder: Builder) -> Iterator[Any]:
    sizes: list[int] = []
    for ways in forest:
        size = 0
        for _, parts in ways:
            product = 1
            for part in parts:
                product *= sizes[part]
            size += product
        sizes.append(min(size, _MOST_KEPT + 1))
    kept: dict[int, list[Any]] = {}

    def keep(top: int) -> list[Any]:
        # No recursion, as the tree of a long sentence is deeper than Python's stack.
        needed, pending = {top}, [top]
        while pending:
            for _, parts in forest[pending.pop()]:
                for part in parts:
                    if part not in needed and part not in kept:
                        needed.add(part)
                        pending.append(part)
        for node in sorted(needed):
            found = kept[node] = []
            for line, parts in forest[node]:
                found += _joined(builder, line, [kept[part] for part in parts])
        return kept[top]

    def readings(node: int) -> Iterable[Any]:
        if node in kept:
            return kept[node]
        return keep(node) if sizes[node] <= _MOST_KEPT else stream(node)

    def stream(node: int) -> Iterator[Any]:
        for line, parts in forest[node]:
            if len(parts) == 2:
                for before in readings(parts[0]):
                    for last in readings(parts[1]):
                        yield (*before, last)
            elif parts:
                below = iter(readings(parts[0]))
                while batch := list(islice(below, _BATCH)):
                    yield from _joined(builder, line, [batch])
            else:
                yield from _joined(builder, line, [])

    for root in roots:
        yield from readings(root)


def best_first(
    forest: Forest, roots: list[int], builder: WeightedBuilder
) -> Iterator[Any]:
    """Huang and Chiang's lazy k-best search. A candidate is a way with a rank for each part."""
    found: list[list[tuple[float, Any]]] = [[] for _ in forest]
    candidates: list[list[tuple[float, int, tuple[int, ...]]]] = [[] for _ in forest]
    # The candidate taken last, whose successors are not yet on offer.
    taken: dict[int, tuple[int, tuple[int, ...]]] = {}

    def offer(node: int, way: int, ranks: tuple[int, ...]) -> None:
        line, parts = forest[node][way]
        cost = -builder.weight(line) if line else 0.0
        for part, rank in zip(parts, ranks):
            if not reach(part, rank):
                return
            cost += found[part][rank][0]
        heapq.heappush(candidates[node], (cost, way, ranks))

    def reach(node: int, rank: int) -> bool:
        """Whether the node has a reading of this rank, which is at most one past those found."""
        if rank < len(found[node]):
            return True
        if node in taken:
            way, ranks = taken.pop(node)
            if ranks:
                offer(node, way, (*ranks[:-1], ranks[-1] + 1))
            # So each pair of ranks is offered once.
            if len(ranks) == 2 and ranks[1] == 0:
                offer(node, way, (ranks[0] + 1, 0))
        if not candidates[node]:
            return False
        cost, way, ranks = heapq.heappop(candidates[node])
        taken[node] = (way, ranks)
        line, parts = forest[node][way]
        below = [[found[part][at][1]] for part, at in zip(parts, ranks)]
        found[node].append((cost, _joined(builder, line, below)[0]))
        return True

    def ranked(root: int) -> Iterator[tuple[float, Any]]:
        rank = 0
        while reach(root, rank):
            yield found[root][rank]
            rank += 1

    for node, ways in enumerate(forest):
        for way, (_, parts) in enumerate(ways):
            offer(node, way, (0,) * len(parts))
        reach(node, 0)
    for _, tree in heapq.merge(*map(ranked, roots), key=lambda reading: reading[0]):
        yield tree
