"""Turning an ordered block into the moves of its sweep: which slot each node takes, and when it enters and leaves."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from relstore.solvers.frontier.graph import Block, Item

NO_SLOT = -1
# The role of a node that enters with a move; STAYS for one that is in the frontier already.
STAYS, PLAIN, TARGET, SOURCE = range(4)
# The columns of a move. Those of the two ends are next to each other: tail, then head.
SLOT, ROLE, LEAVING, RANK = 0, 2, 4, 6
DIRECTED, SOURCE_ENTERED, TARGETS_ENTERED, WIDTH = range(8, 12)


class Plan(NamedTuple):
    """`moves` has a row an item. A node's rank says how late it leaves; LEAVING lists the lower rank first."""

    items: Sequence[Item]
    moves: Any
    slots: int
    directed: bool
    targets: int
    others: int

    def frontiers(self) -> Iterator[tuple[list[int], list[int]]]:
        """The frontier before each move, latest leaver first: its nodes and their slots."""
        members: dict[int, tuple[int, int]] = {}
        for item, move in zip(self.items, self.moves.tolist(), strict=True):
            slots = sorted(members, key=members.__getitem__, reverse=True)
            yield [members[slot][1] for slot in slots], slots
            for end in (0, 1):
                members[move[SLOT + end]] = move[RANK + end], item[end]  # type: ignore[assignment]
            for slot in move[LEAVING : LEAVING + 2]:
                members.pop(slot, None)


def with_nodes(links: Sequence[Item], undecided: dict[int, Item]) -> list[Item]:
    """Put each node that can fail before its first link, and take it out of `undecided`."""
    items = []
    for link in links:
        items += [undecided.pop(end) for end in link[:2] if end in undecided]
        items.append(link)
    return items


def make_plan(block: Block, items: Sequence[Item]) -> Plan:
    last = {end: step for step, item in enumerate(items) for end in item[:2]}
    roles: Mapping[int, int] = {**dict.fromkeys(block.targets, TARGET), block.source: SOURCE}
    slot_of: dict[int, int] = {}
    free: list[int] = []
    moves, entered = [], dict.fromkeys((PLAIN, TARGET, SOURCE), 0)
    for step, (tail, head, directed, *_) in enumerate(items):
        entering = [STAYS, STAYS]
        for end, node in enumerate((tail, head)):
            if node not in slot_of:
                slot_of[node] = heapq.heappop(free) if free else len(slot_of)
                entering[end] = roles.get(node, PLAIN)
                entered[entering[end]] += 1
        slots = slot_of[tail], slot_of[head]
        leaving = [slot_of.pop(node) for node in sorted({tail, head}, reverse=True) if last[node] == step]
        for slot in leaving:
            heapq.heappush(free, slot)
        ranks = ((last[node] << 32) - node for node in (tail, head))
        progress = entered[SOURCE], entered[TARGET] == len(block.targets), len(slot_of)
        moves.append((*slots, *entering, *(*leaving, NO_SLOT, NO_SLOT)[:2], *ranks, directed, *progress))
    one_way = any(item.directed for item in items)
    return Plan(items, np.array(moves, dtype=np.int64), len(free), one_way, len(block.targets), entered[PLAIN])
