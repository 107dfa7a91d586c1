"""An ordered diagram of a demand, which the boxes of the flow solvers are not.

The links are swept in the frontier solver's order. By the max-flow min-cut theorem, all that matters of those decided
is a table: for each way to put the frontier's nodes on the two sides of a cut, the least capacity that the cut has so
far, up to the demand. A node that can fail has a third place, in the cut itself. Equal tables are one subproblem.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from relstore.analysis.diagram import DROPPED, FAILS, TERMINALS, WORKS, Array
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
_BYTES_A_TABLE = 64
_FIRST_FLOOR, _FLOOR_STEP = 1e-6, 0.1
# The terminals' rows come first, and then one that lists the items.
_FIRST_SPLIT = TERMINALS + 1


class _Move(NamedTuple):
    """One item. Tables have an axis a frontier node, after the first. `crossing` marks where its capacity counts."""

    component: int
    entering: tuple[int, ...]
    crossing: Array
    leaving: tuple[int, ...]


class DemandSweep:
    """`p` and `q` are the pivots' chances, indexed [pivot, lane].

    A link's own pivot is whether it carries anything. Each further capacity adds a pivot, numbered after the
    components: whether the link has more than that, given that it has as much.
    """

    def __init__(self, problem: Problem, meter: Recorder) -> None:
        self._demand, self._capacities = _whole_capacities(problem)
        self._pivots, self.p, self.q = _pivots(problem)
        self._dtype = np.min_scalar_type(2 * self._demand)
        self._moves = list(_moves(problem, _items(problem, self._capacities, meter), self._dtype, meter))
        self._ahead = _most_to_come(self._moves, self._capacities, self._demand, meter) if self._moves else []

    def record(self, recorder: Recorder, tolerance: float | None) -> int:
        """Record the rows, and return the root. With a tolerance, the least probable subproblems are dropped."""
        floor = 0.0
        if tolerance is not None:
            floor, ended = _FIRST_FLOOR, self._sweep(recorder.rehearsal(), _FIRST_FLOOR)
            while (ended[DROPPED] > tolerance * ended[FAILS]).any():
                ended = self._sweep(recorder.rehearsal(), floor := floor * _FLOOR_STEP)
        self._sweep(recorder, floor)
        return _FIRST_SPLIT if self._moves else FAILS

    def _sweep(self, recorder: Recorder, floor: float) -> Array:
        """Returns the mass that ends in each terminal. Without a floor no mass is followed, and that is 0."""
        for rule in (Rule.WORKS, Rule.FAILS, Rule.DROPPED):
            recorder.add(Step(rule, 0))
        recorder.add(Step("block", 0, operands=[Operand(move.component) for move in self._moves]))
        tables, reach = np.zeros(1, self._dtype), np.ones((1, self.p.shape[1]))
        ended = np.zeros((TERMINALS, reach.shape[1]))
        for move, ahead in zip(self._moves, self._ahead, strict=True):
            if not len(tables):
                break
            amounts, pivots = self._capacities[move.component], self._pivots[move.component]
            size = _COPIES * tables.nbytes * math.prod(move.entering) + _BYTES_A_TABLE * len(tables)
            recorder.need_memory(size * len(amounts))
            following = np.concatenate([_advanced(tables, move, amount, self._demand) for amount in amounts])
            tables, fates = _merged(following, ahead, self._demand)
            if floor:
                mass = np.zeros((TERMINALS + len(tables), reach.shape[1]))
                np.add.at(mass, fates, self._shared_out(reach, pivots))
                tables, fates, reach = _dropping(tables, fates, mass, floor)
                ended += mass[:TERMINALS]
            _record_splits(recorder, pivots, fates.reshape(len(amounts), -1))
        recorder.flush()
        return ended

    def _shared_out(self, reach: Array, pivots: Sequence[int]) -> Array:
        """The reach of every subproblem with each of a component's capacities in turn."""
        shares = []
        for pivot in pivots:
            shares.append(reach * self.q[pivot])
            reach = reach * self.p[pivot]
        return np.concatenate([*shares, reach])


def _dropping(tables: Array, fates: Array, mass: Array, floor: float) -> tuple[Array, Array, Array]:
    """The tables that reach the floor in some lane, the fates renumbered, and their reach. Adds to `mass[DROPPED]`."""
    reach = mass[TERMINALS:]
    kept = (reach >= floor).any(axis=1)
    mass[DROPPED] += reach[~kept].sum(axis=0)
    renamed = np.concatenate((np.arange(TERMINALS), np.where(kept, TERMINALS + np.cumsum(kept) - 1, DROPPED)))
    return tables[kept], renamed[fates], reach[kept]


def _record_splits(recorder: Recorder, pivots: Sequence[int], fates: Array) -> None:
    """`fates[capacity, subproblem]` is a terminal, or else counts the next level's subproblems from `TERMINALS`."""
    count = fates.shape[1]
    rows = np.where(fates < TERMINALS, fates, fates - TERMINALS + recorder.next_id + count * len(pivots))
    for place, pivot in enumerate(pivots):
        first = recorder.next_id
        more = rows[-1] if pivot == pivots[-1] else first + count + np.arange(count)
        recorder.extend(
            Batch(first=first, count=count, rule=Rule.SPLIT, level=0, pivot=pivot, child_1=more, child_2=rows[place])
        )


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


def _merged(tables: Array, ahead: Array, demand: int) -> tuple[Array, Array]:
    """The distinct tables that are undecided, and each given one's fate: a terminal, or its place after them."""
    flat = np.ascontiguousarray(tables.reshape(len(tables), -1))
    fails = (tables + ahead).reshape(len(tables), -1).min(axis=1) < demand
    undecided = ~fails & (flat.min(axis=1) < demand)
    distinct, places = np.unique(flat[undecided].view(f"V{flat[0].nbytes}").ravel(), return_inverse=True)
    fates = np.where(fails, FAILS, WORKS)
    fates[undecided] = TERMINALS + places
    return distinct.view(tables.dtype).reshape(-1, *tables.shape[1:]), fates
