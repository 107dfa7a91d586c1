"""An ordered diagram of a demand, which the boxes of the flow solvers are not.

The links are swept in the frontier solver's order. By the max-flow min-cut theorem, all that matters of those decided
is a table: for each way to put the frontier's nodes on the two sides of a cut, the least capacity that the cut has so
far, up to the demand. A node that can fail has a third place, in the cut itself. Equal tables are one subproblem.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from relstore.analysis.diagram import FAILS, WORKS, Array
from relstore.errors import LimitError
from relstore.models.law import Law
from relstore.solvers.frontier.graph import Item, needed_blocks
from relstore.solvers.frontier.ordering import DIRECTED_GROWTH, OrderSearch
from relstore.solvers.frontier.planning import with_nodes
from relstore.solvers.problem import Problem
from relstore.trace.batch import Batch
from relstore.trace.recorder import Recorder
from relstore.trace.steps import Operand, Rule, Step

_NEAR, _FAR, _CUT = range(3)
_LARGEST_DEMAND = 1 << 60
# Copies of a level's tables that exist at once, while they are extended and sorted.
_COPIES = 4


class _Move(NamedTuple):
    """One item. Tables have an axis a frontier node, after the first. `crossing` marks where its capacity counts."""

    component: int
    entering: tuple[int, ...]
    crossing: Array
    leaving: tuple[int, ...]


def sweep_demand(problem: Problem, recorder: Recorder) -> tuple[int, Array, Array]:
    """Record the splits, and return the root with p and q of the pivots.

    A link's own pivot is whether it carries anything. Each further capacity adds a pivot, numbered after the
    components: whether the link has more than that, given that it has as much.
    """
    demand, capacities = _whole_capacities(problem)
    pivots, p, q = _pivots(problem)
    recorder.add(Step(Rule.WORKS, 0))
    recorder.add(Step(Rule.FAILS, 0))
    moves = list(_moves(problem, _items(problem, capacities, recorder), np.min_scalar_type(2 * demand), recorder))
    if not moves:
        return FAILS, p, q
    root, tables = recorder.next_id, np.zeros(1, moves[0].crossing.dtype)
    for move, ahead in zip(moves, _most_to_come(moves, capacities, demand, recorder), strict=True):
        if not len(tables):
            break
        amounts, first, count = capacities[move.component], recorder.next_id, len(tables)
        recorder.need_memory(_COPIES * tables.nbytes * math.prod(move.entering) * len(amounts))
        following = np.concatenate([_advanced(tables, move, amount, demand) for amount in amounts])
        tables, fates = _merged(following, ahead, demand, first + count * (len(amounts) - 1))
        for place, pivot in enumerate(pivots[move.component]):
            last = place + 2 == len(amounts)
            more = fates[-count:] if last else recorder.next_id + count + np.arange(count)
            children: dict[str, Any] = {"child_1": more, "child_2": fates[place * count : (place + 1) * count]}
            recorder.extend(Batch(first=recorder.next_id, count=count, rule="split", level=0, pivot=pivot, **children))
    return root, p, q


def _working_states(law: Law) -> list[tuple[Fraction, Fraction]]:
    """A link's capacities above 0, rising, with their chances. One with none carries 0 when it works."""
    return [state for state in law.states or () if state[0]] or [(Fraction(0), Fraction(0))]


def _whole_capacities(problem: Problem) -> tuple[int, list[list[int]]]:
    """The demand, and each component's capacity when it has failed and in each working state, in a common unit."""
    demand, listed = problem.question.demand, []
    assert demand is not None
    for _, _, law in problem.model.components:
        own = [capacity for capacity, _ in _working_states(law)] if law.states else [law.crisp("capacity")]
        listed.append([demand if capacity is None else min(capacity, demand) for capacity in own])
    amounts = {demand}.union(*listed)
    unit = Fraction(math.gcd(*(x.numerator for x in amounts)), math.lcm(*(x.denominator for x in amounts)))
    if demand // unit > _LARGEST_DEMAND:
        raise LimitError("cannot add capacities that need more than 18 digits; round them")
    return demand // unit, [[0, *(amount // unit for amount in own)] for own in listed]


def _pivots(problem: Problem) -> tuple[list[list[int]], Array, Array]:
    p, q, pivots = list(problem.lanes.p.copy()), list(problem.lanes.q.copy()), []
    for component, (_, _, law) in enumerate(problem.model.components):
        pivots.append([component])
        chances = [chance for _, chance in _working_states(law)]
        if law.states:
            # The listed chance of 0, since states need only sum to nearly 1.
            q[component][:] = float(sum(chance for capacity, chance in law.states if not capacity))
        for place, chance in enumerate(chances[:-1]):
            # A link that never works would have its largest capacity if it did.
            stops = chance / (sum(chances[place:]) or 1)
            pivots[component].append(len(p))
            p.append(np.full(problem.lanes.count, float(1 - stops)))
            q.append(np.full(problem.lanes.count, float(stops)))
    shape = -1, problem.lanes.count
    return pivots, np.reshape(p, shape), np.reshape(q, shape)


def _items(problem: Problem, capacities: Sequence[Sequence[int]], recorder: Recorder) -> list[Item]:
    """The links and nodes that can matter, in the order of the sweep."""
    network, items = problem.network, []
    links = [Item(*network.ends[k], x.directed, 0, 0, Operand(k)) for k, x in enumerate(network.links)]
    nodes = {node: Item(node, node, False, 0, 0, Operand(k)) for node, k in network.node_components.items()}
    for block in needed_blocks([link for k, link in enumerate(links) if capacities[k][-1]], *problem.terminals):
        search = OrderSearch(block, DIRECTED_GROWTH)
        search.improve(recorder.check)
        items += with_nodes(search.links, nodes)
    return items


def _moves(problem: Problem, items: Sequence[Item], dtype: np.dtype, recorder: Recorder) -> Iterator[_Move]:
    source, (target,) = problem.terminals
    last = {end: step for step, item in enumerate(items) for end in item[:2]}
    frontier: dict[int, list[int]] = {}
    for step, (tail, head, directed, _, _, origin) in enumerate(items):
        entering = [node for node in dict.fromkeys((tail, head)) if node not in frontier]
        for node in entering:
            sides = {source: [_NEAR], target: [_FAR]}.get(node, [_NEAR, _FAR])
            frontier[node] = sides + [_CUT] * (node in problem.network.node_components)
        recorder.need_memory(_COPIES * dtype.itemsize * math.prod(map(len, frontier.values())))
        places = dict(zip(frontier, np.ix_(*frontier.values()), strict=True))
        crossing = (places[tail] == _NEAR) & (places[head] == _FAR)
        if tail == head:
            crossing = places[tail] == _CUT
        elif not directed:
            crossing |= (places[tail] == _FAR) & (places[head] == _NEAR)
        leaving = tuple(axis for axis, node in enumerate(frontier, 1) if last[node] == step)
        sizes = tuple(len(frontier[node]) for node in entering)
        assert origin.component is not None
        yield _Move(origin.component, sizes, crossing.astype(dtype), leaving)
        frontier = {node: sides for node, sides in frontier.items() if last[node] > step}


def _advanced(tables: Array, move: _Move, amount: int, demand: int) -> Array:
    widened = tables.reshape(tables.shape + (1,) * len(move.entering)) + move.crossing * amount
    least: Array = np.minimum(widened.min(axis=move.leaving), demand)
    return least


def _most_to_come(
    moves: Sequence[_Move], capacities: Sequence[Sequence[int]], demand: int, recorder: Recorder
) -> list[Array]:
    """After each move, the table of the items still to come at their largest."""
    ahead, size = [np.zeros(1, moves[0].crossing.dtype)], 0
    for move in moves[:0:-1]:
        recorder.need_memory(size := size + ahead[-1].nbytes)
        widened = np.expand_dims(ahead[-1], move.leaving) + move.crossing * capacities[move.component][-1]
        entered = tuple(range(widened.ndim - len(move.entering), widened.ndim))
        ahead.append(np.minimum(widened.min(axis=entered), demand))
    return ahead[::-1]


def _merged(tables: Array, ahead: Array, demand: int, first: int) -> tuple[Array, Array]:
    """The distinct tables that are undecided, whose rows start at `first`, and the row that each given one leads to."""
    flat = np.ascontiguousarray(tables.reshape(len(tables), -1))
    fails = (tables + ahead).reshape(len(tables), -1).min(axis=1) < demand
    undecided = ~fails & (flat.min(axis=1) < demand)
    distinct, places = np.unique(flat[undecided].view(f"V{flat[0].nbytes}").ravel(), return_inverse=True)
    fates = np.where(fails, FAILS, WORKS)
    fates[undecided] = first + places
    return distinct.view(tables.dtype).reshape(-1, *tables.shape[1:]), fates
