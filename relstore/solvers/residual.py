"""A flow through links at their largest capacities, grown along shortest paths (Edmonds and Karp)."""

from collections import defaultdict
from collections.abc import Iterable

from relstore.solvers.capacities import FlowLink, FlowNetwork

# A link, with 1 if it is taken from tail to head and -1 if against that.
Move = tuple[FlowLink, int]


class Residual:
    """What is sent along a link can later be pushed back, so an early choice of path never blocks the demand."""

    def __init__(self, network: FlowNetwork, links: Iterable[FlowLink]) -> None:
        self.network = network
        self.links = tuple(links)
        self.flow = {link.component: 0 for link in self.links}
        self.missing = network.demand
        # Each node's distance from the source in the latest search.
        self.layer: dict[int, int] = {}
        self._leaving: dict[int, list[tuple[int, Move]]] = defaultdict(list)
        for link in self.links:
            self._leaving[link.tail].append((link.head, (link, 1)))
            self._leaving[link.head].append((link.tail, (link, -1)))

    def shortest_path(self) -> list[Move]:
        """A path with room and the fewest links, from the source on, or an empty one. Ties go to earlier links."""
        source, target = self.network.source, self.network.target
        self.layer = layer = {source: 0}
        arrival: dict[int, tuple[int, Move]] = {}
        queue = [source]
        for node in queue:
            for onward, move in self._leaving[node]:
                if onward not in layer and self._room(move):
                    layer[onward], arrival[onward] = layer[node] + 1, (node, move)
                    queue.append(onward)
        path, node = [], target
        while node in arrival:
            node, move = arrival[node]
            path.append(move)
        return path[::-1]

    def send(self, path: list[Move]) -> None:
        amount = min(self.missing, *map(self._room, path))
        for link, sign in path:
            self.flow[link.component] += sign * amount
        self.missing -= amount

    def carries_demand(self) -> bool:
        while self.missing and (path := self.shortest_path()):
            self.send(path)
        return not self.missing

    def leaving_reached(self) -> list[FlowLink]:
        """The links out of the nodes that the latest search reached: a minimum cut, if it missed the target."""
        reached = self.layer
        crossing = (link for link in self.links if (link.tail in reached) != (link.head in reached))
        return [link for link in crossing if link.tail in reached or not link.directed]

    def _room(self, move: Move) -> int:
        link, sign = move
        return (0 if link.directed and sign < 0 else link.largest) - sign * self.flow[link.component]
