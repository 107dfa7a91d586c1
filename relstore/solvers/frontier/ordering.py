"""Choosing the order of a block's links, with an effort that follows the work the order would cause."""

from collections.abc import Callable

import numpy as np

from relstore.solvers.frontier import beam
from relstore.solvers.frontier.beam import Array
from relstore.solvers.frontier.graph import Block, Item

# The factor by which one more frontier node multiplies the states, as measured on backbones.
EXACT_GROWTH, DIRECTED_GROWTH, BOUNDED_GROWTH = 3.0, 5.0, 1.25
# Effort is counted, not timed, so that the same model always gets the same order. A unit is about one swept state.
_EFFORT_SHARE = 0.3
_EFFORT_A_SEARCH = 5_000
_MOST_EFFORT = 150e6
_LARGEST_BEAM_CELLS = 8_000_000
_NOT_WORTH_SEARCHING = 6


class OrderSearch:
    """The best link order found so far. `improve` looks further."""

    def __init__(self, block: Block, growth: float) -> None:
        self._links, self._growth = block.links, growth
        self._best = np.arange(len(block.links))
        self.predicted = float(len(block.links))
        self._spent = 0.0 if len(block.links) > _NOT_WORTH_SEARCHING else np.inf
        self._rounds = 0
        if not self._spent:
            self._prepare(block)

    @property
    def links(self) -> list[Item]:
        return [self._links[k] for k in self._best.tolist()]

    def improve(self, check: Callable[[], None], sweep_cost: float | None = None) -> None:
        """Search with ever wider beams while that is cheap beside the sweep, whose cost is known or else predicted."""
        while self._spent <= min(_EFFORT_SHARE * (self.predicted if sweep_cost is None else sweep_cost), _MOST_EFFORT):
            nodes = len(self._offsets) - 1
            size = max(min(int(1.6**self._rounds), _LARGEST_BEAM_CELLS // nodes), 1)
            growth = min(self._growth, (2.0, 1.5, 3.0)[self._rounds % 3])
            order, work = beam.search(self._offsets, self._neighbours, self._starts(), size, growth, self._rounds)
            self._consider(order)
            self._spent += work + _EFFORT_A_SEARCH + 10 * len(self._links)
            self._rounds += 1
            check()

    def _prepare(self, block: Block) -> None:
        names, ends = np.unique([link[:2] for link in block.links], return_inverse=True)
        self._ends, count = ends.reshape(-1, 2), len(names)
        arcs = np.unique(np.concatenate([self._ends @ [count, 1], self._ends @ [1, count]]))
        self._offsets, self._neighbours = np.searchsorted(arcs, np.arange(count + 1) * count), arcs % count
        self._terminals = np.searchsorted(names, [block.source, *sorted(block.targets)])
        self._last_node = self._terminals[0]
        self.predicted = self._cost(self._best)

    def _starts(self) -> Array:
        """Mostly where the last order ended, which is a far end of the graph; now and then anywhere."""
        if self._rounds % 4 == 3:
            return np.arange(len(self._offsets) - 1)
        return np.array([self._last_node])

    def _consider(self, node_order: Array) -> None:
        self._last_node = node_order[-1]
        forward = self._link_order(node_order)
        for links in (forward, forward[::-1]):
            if (cost := self._cost(links)) < self.predicted:
                self._best, self.predicted = links, cost

    def _link_order(self, node_order: Array) -> Array:
        """A link comes with its later end; first come those whose earlier end then leaves the frontier."""
        place = np.argsort(node_order)[self._ends]
        earlier, later = place.min(axis=1), place.max(axis=1)
        last_needed = np.zeros(len(node_order), np.int64)
        np.maximum.at(last_needed, earlier, later)
        return np.lexsort((earlier, last_needed[earlier] > later, later))

    def _cost(self, links: Array) -> float:
        """About how many states the sweep will meet. Each terminal passed multiplies them, by marking one group."""
        count, nodes = len(links), len(self._offsets) - 1
        first, last = np.full(nodes, count), np.zeros(nodes, np.int64)
        steps = np.repeat(np.arange(count), 2)
        np.minimum.at(first, self._ends[links].ravel(), steps)
        np.maximum.at(last, self._ends[links].ravel(), steps)
        widths = np.cumsum(np.bincount(first, minlength=count) - np.bincount(last, minlength=count))
        states = self._growth ** np.minimum(widths, 250)
        if len(self._terminals) < nodes / 2 and self._growth > 2:
            passed = np.cumsum(np.bincount(first[self._terminals], minlength=count))
            states *= np.array([0.1, 0.3, 0.5, 0.7, 1.0])[np.minimum(passed, 4)]
        else:
            states *= 0.1
        return float(states.sum()) + count
