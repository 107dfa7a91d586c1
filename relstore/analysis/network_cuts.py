"""The minimal cut sets of a network by rising weight, from minimum cuts alone: no diagram of the network is needed.

Lawler's partitioning: once a branch's lightest cut is known, the rest of the branch is parted by the first arc of that
cut which they lack. An arc that is kept in the cut has its tail on the source's side and its head on the other, as it
must in a minimal one. With several targets, the first branches are by the first target that is lost.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from relstore.analysis.diagram import Array
from relstore.analysis.min_cut import SINK_SIDE, SOURCE_SIDE, UNCUTTABLE, make_graph, minimum_cut, spread
from relstore.solvers.problem import Problem

_BYTES_A_BRANCH = 600


class _Branch(NamedTuple):
    """The cuts that lose this target and none before it, hold the arcs `kept`, and lack the arcs `barred`."""

    target: int
    kept: tuple[int, ...] = ()
    barred: tuple[int, ...] = ()


def lightest_cuts(
    problem: Problem, weights: Array, max_order: int | None, check: Callable[[float], None]
) -> Iterator[list[int]]:
    cuts = _Cuts(problem, weights, max_order)
    if cuts.lost_already:
        yield []
        return
    waiting: list[tuple[int, int, _Branch, list[int]]] = []
    turn = count(0, -1)

    def offer(branch: _Branch) -> None:
        check(len(waiting) * (_BYTES_A_BRANCH + 8 * len(branch.barred)))
        if found := cuts.lightest(branch):
            heapq.heappush(waiting, (found[0], next(turn), branch, found[1]))

    for target in range(len(cuts.targets)):
        offer(_Branch(target))
    while waiting:
        _, _, branch, arcs = heapq.heappop(waiting)
        if cuts.is_minimal(branch, arcs):
            if len(arcs) <= cuts.max_order:
                yield cuts.components[arcs].tolist()
        elif not cuts.is_possible(branch):
            continue
        free = [arc for arc in arcs if arc not in branch.kept]
        for place, arc in enumerate(free[: cuts.max_order + 1 - len(branch.kept)]):
            offer(_Branch(branch.target, (*branch.kept, *free[:place]), (*branch.barred, arc)))


class _Cuts:
    """The network as arcs. A node that can fail is an arc from its way in to its way out."""

    def __init__(self, problem: Problem, weights: Array, max_order: int | None) -> None:
        network, (self._source, targets) = problem.network, problem.terminals
        way_out = {node: place for place, node in enumerate(network.node_components, len(network.nodes))}
        arcs = [(node, way_out[node], k) for node, k in network.node_components.items()]
        for k, (link, ends) in enumerate(zip(network.links, network.ends, strict=True)):
            arcs += [(way_out.get(a, a), b, k) for a, b in (ends, ends[::-1])[: 2 - link.directed] if a != b]
        table = np.array(arcs, np.int64).reshape(-1, 3)
        self._nodes = len(network.nodes) + len(way_out)
        self._graph = make_graph(self._nodes, table[:, :2])
        self.components = np.repeat(table[:, 2], 2)
        self._real = np.arange(len(self.components)) % 2 == 0
        self._weights = weights[self.components] * self._real
        self.max_order = min(max_order or len(weights), len(weights))
        self._limited = self.max_order < len(weights)
        wanted = {way_out.get(node, node) for node in (self._source, *targets)} - {self._source}
        # Nearest first, so that the targets before any one are joined to the source without it.
        reached = spread(self._graph, self._real, self._source, np.zeros(self._nodes, bool))
        self.targets = reached[np.isin(reached, list(wanted))]
        self.lost_already = len(self.targets) < len(wanted)

    def lightest(self, branch: _Branch) -> tuple[int, list[int]] | None:
        """The weight and the arcs of the branch's lightest cut, minimal or not. None if it has none that is wanted."""
        sides = self._sides(branch)
        if sides is None:
            return None
        if self._limited and not self._cut(branch, self._real.astype(np.int64), sides, self.max_order):
            return None
        return self._cut(branch, self._weights.copy(), sides, UNCUTTABLE // 2)

    def is_minimal(self, branch: _Branch, arcs: list[int]) -> bool:
        """Whether the cut belongs to the branch, and mending any one arc of it would bring every target back."""
        open_arcs, reached = self._real.copy(), np.zeros(self._nodes, bool)
        open_arcs[arcs] = False
        spread(self._graph, open_arcs, self._source, reached)
        tails, heads = self._ends(arcs)
        if not (reached[tails].all() and reached[self.targets[: branch.target]].all()):
            return False
        for head in set(heads.tolist()):
            spread(self._graph, open_arcs, head, mended := reached.copy())
            if not mended[self.targets].all():
                return False
        return True

    def is_possible(self, branch: _Branch) -> bool:
        """False if either side cannot hang together without the other, so that no cut of the branch is minimal."""
        sides = self._sides(branch)
        assert sides is not None
        forward, backward = sides == SINK_SIDE, sides == SOURCE_SIDE
        spread(self._graph, self._real, self._source, forward)
        spread(self._graph, ~self._real, self.targets[branch.target], backward)
        return bool((forward & backward)[sides > 0].all())

    def _cut(self, branch: _Branch, room: Array, sides: Array, ceiling: int) -> tuple[int, list[int]] | None:
        room[list(branch.barred)] = UNCUTTABLE
        weight, arcs = minimum_cut(self._graph, room, sides, ceiling)
        return (weight, sorted(arcs.tolist())) if weight <= ceiling else None

    def _sides(self, branch: _Branch) -> Array | None:
        sides = np.zeros(self._nodes, np.int8)
        tails, heads = self._ends(list(branch.kept))
        sides[self._source] = sides[self.targets[: branch.target]] = sides[tails] = SOURCE_SIDE
        lost = [self.targets[branch.target], *heads]
        if sides[lost].any():
            return None
        sides[lost] = SINK_SIDE
        return sides

    def _ends(self, arcs: list[int]) -> tuple[Array, Array]:
        chosen = np.array(arcs, np.int64)
        return self._graph.heads[chosen ^ 1], self._graph.heads[chosen]
