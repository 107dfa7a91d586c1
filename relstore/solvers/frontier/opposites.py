"""Finding the one-way links that come in opposite pairs, as they do when a table lists each link in both directions.

A search from the source tries at most one link of such a pair: the one that leaves whichever end it reaches first. If
the two are equally likely to work, one two-way link therefore reaches the same nodes with the same probability.
"""

from collections import defaultdict
from collections.abc import Hashable

from relstore.models import Network


def opposite_pairs(network: Network) -> list[tuple[int, int]]:
    """Pairs of link positions. Equal parameters are asked for, since equal doubles would prove nothing."""
    arcs = {ends for ends, link in zip(network.ends, network.links, strict=True) if link.directed}
    unpaired: dict[Hashable, list[int]] = defaultdict(list)
    pairs = []
    for position, ((tail, head), link) in enumerate(zip(network.ends, network.links, strict=True)):
        if link.directed and tail != head and (head, tail) in arcs:
            law = tuple((name, value) for name, value, _ in link.law.parameters if name != "capacity")
            if waiting := unpaired[head, tail, law]:
                pairs.append((waiting.pop(), position))
            else:
                unpaired[tail, head, law].append(position)
    return pairs
