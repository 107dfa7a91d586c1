"""A network as arcs, which is how the papers see it: an undirected link is two opposite arcs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from relstore.models import Network


class Arc(NamedTuple):
    tail: int
    head: int
    link: int


def arcs_of(network: Network) -> Iterator[Arc]:
    """Self-loops join nothing, and are left out."""
    for link, (tail, head) in enumerate(network.ends):
        if tail != head:
            yield Arc(tail, head, link)
            if not network.links[link].directed:
                yield Arc(head, tail, link)


def arcs_by_node(network: Network) -> tuple[list[list[Arc]], list[list[Arc]]]:
    """The arcs that leave each node, and the arcs that enter it."""
    leaving: list[list[Arc]] = [[] for _ in network.nodes]
    entering: list[list[Arc]] = [[] for _ in network.nodes]
    for arc in arcs_of(network):
        leaving[arc.tail].append(arc)
        entering[arc.head].append(arc)
    return leaving, entering


def turned(entering: list[list[Arc]]) -> list[list[Arc]]:
    """The arcs that leave each node once every arc is turned round."""
    return [[Arc(head, tail, link) for tail, head, link in arcs] for arcs in entering]


def search(source: int, leaving: list[list[Arc]], is_open: Callable[[Arc], bool]) -> dict[int, int]:
    """Breadth first: each reached node, in the order found, with the node from which it was entered."""
    came_from, waiting = {source: source}, [source]
    for node in waiting:
        for arc in leaving[node]:
            if arc.head not in came_from and is_open(arc):
                came_from[arc.head] = node
                waiting.append(arc.head)
    return came_from
