"""The solver from start to end: reduce, order, rehearse where that pays, and sweep."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from relstore.solvers.frontier import ordering
from relstore.solvers.frontier.graph import Block, Item, arcs_of, reachable
from relstore.solvers.frontier.merging import DROPPED, FAILS, WORKS, Array
from relstore.solvers.frontier.notation import FrontierRule
from relstore.solvers.frontier.opposites import opposite_pairs
from relstore.solvers.frontier.passes import Pass
from relstore.solvers.frontier.planning import Plan, make_plan, with_nodes
from relstore.solvers.frontier.reducing import reduced_blocks, with_opposites_joined
from relstore.solvers.problem import Outcome, Problem
from relstore.trace.recorder import Recorder
from relstore.trace.steps import Operand, Rule, Step

# A trace predicted to pass this share of its limit is counted first, so that one too long is refused unstored.
_REHEARSED_SHARE = 0.05
_FIRST_FLOOR = 1e-5
# Each new floor aims a little inside the tolerance, since a near miss costs a whole pass more.
_AIM = 0.75
_LARGEST_STEP = 1e-3
# Rounding the bounds' ends must not carry their distance past the tolerance.
_ROUNDING = 2.0**-50


def solve_in_stages(problem: Problem, recorder: Recorder) -> Outcome:
    network, chances, (source, targets) = problem.network, problem.chances, problem.terminals
    ends = zip(network.ends, network.links, strict=True)
    links = [Item(*pair, link.directed, *chances[k], Operand(k)) for k, (pair, link) in enumerate(ends)]
    nodes = {node: Item(node, node, False, *chances[k], Operand(k)) for node, k in network.node_components.items()}
    if not targets or not reachable([source], arcs_of(links)).issuperset(targets):
        return _settled_at_once(problem, recorder, nodes.get(source))
    if not problem.each_link_apart:
        links = with_opposites_joined(links, opposite_pairs(network), recorder)
    blocks, removals = reduced_blocks(links, nodes, source, targets, recorder)
    planner = _Planner(blocks, nodes, problem.options.tolerance is not None, recorder)
    rehearsed: Pass | None = None
    if problem.options.tolerance is not None:
        plans, floor, rehearsed = _tighten(planner, problem.options.tolerance, recorder)
    else:
        plans, floor = planner.plans(), None
        if recorder.full and planner.predicted > _REHEARSED_SHARE * recorder.limit:
            Pass(plans, floor, recorder.rehearsal()).run()
    rows = [Step(FrontierRule.BLOCK, 0, operands=[item.origin for item in plan.items]) for plan in plans]
    operands = removals + [Operand(step=recorder.add(row)) for row in rows]
    root = recorder.add(Step(FrontierRule.START, 0, child_1=recorder.next_id + 1, reach=problem.one, operands=operands))
    if rehearsed and not recorder.full:
        for level, count in rehearsed.recorder.level_counts.items():
            recorder.count(level, count)
        totals = rehearsed.totals
    else:
        totals = Pass(plans, floor, recorder).run().totals
    return Outcome(totals[-WORKS], totals[-FAILS], root, totals[-DROPPED])


def _settled_at_once(problem: Problem, recorder: Recorder, source: Item | None) -> Outcome:
    """A target is out of reach, or else the source is the only terminal."""
    one, root = problem.one, recorder.next_id
    if problem.terminals[1]:
        return Outcome(0.0, one, recorder.add(Step(Rule.FAILS, 0, reach=one)))
    if source is None:
        return Outcome(one, 0.0, recorder.add(Step(Rule.WORKS, 0, reach=one)))
    recorder.add(Step(Rule.SPLIT, 0, pivot=source.origin.component, child_1=root + 1, child_2=root + 2, reach=one))
    recorder.add(Step(Rule.WORKS, 1, reach=source.p))
    recorder.add(Step(Rule.FAILS, 1, reach=source.q))
    return Outcome(source.p, source.q, root)


class _Planner:
    def __init__(self, blocks: Sequence[Block], nodes: Mapping[int, Item], bounded: bool, recorder: Recorder) -> None:
        self._blocks, self._nodes, self._recorder = blocks, nodes, recorder
        self._searches = [ordering.OrderSearch(block, _growth(block, bounded)) for block in blocks]

    @property
    def predicted(self) -> float:
        return sum(search.predicted for search in self._searches)

    def plans(self, sweep_cost: float | None = None) -> list[Plan]:
        """Plans from the best orders that are worth finding for a sweep of this cost, if it is known."""
        total, undecided, plans = self.predicted, dict(self._nodes), []
        for block, search in zip(self._blocks, self._searches, strict=True):
            share = None if sweep_cost is None else sweep_cost * search.predicted / total
            search.improve(self._recorder.check, share)
            plans.append(make_plan(block, with_nodes(search.links, undecided)))
        return plans


def _growth(block: Block, bounded: bool) -> float:
    if bounded:
        return ordering.BOUNDED_GROWTH
    return ordering.DIRECTED_GROWTH if any(link.directed for link in block.links) else ordering.EXACT_GROWTH


def _tighten(planner: _Planner, tolerance: float, recorder: Recorder) -> tuple[list[Plan], Array, Pass]:
    """Lower the floor until the dropped mass is within the tolerance of the failed mass, in every lane."""
    allowed = max(tolerance - _ROUNDING * (1 + tolerance), 0.0)
    floor, plans = np.full(recorder.lanes, _FIRST_FLOOR), planner.plans(0)
    earlier: tuple[Array, Array] | None = None
    while True:
        done = Pass(plans, floor, recorder.rehearsal()).run()
        fails, dropped = done.totals[-FAILS], done.totals[-DROPPED]
        if (dropped <= allowed * fails).all():
            return plans, floor, done
        steps = [_step(lane, floor, dropped, allowed * fails[lane], earlier) for lane in range(recorder.lanes)]
        earlier, floor = (floor, dropped), floor * steps
        plans = planner.plans(done.recorder.next_id * min(steps) ** -0.4)


def _step(lane: int, floor: Array, dropped: Array, goal: float, earlier: tuple[Array, Array] | None) -> float:
    """The factor for a lane's floor. Dropped mass follows a power of the floor, which the last two passes measure."""
    if dropped[lane] <= goal:
        return 1.0
    power = 0.75
    if earlier and earlier[0][lane] > floor[lane] > 0 and earlier[1][lane] > dropped[lane] > 0:
        measured = math.log(earlier[1][lane] / dropped[lane]) / math.log(earlier[0][lane] / floor[lane])
        power = min(max(measured, 0.4), 1.0)
    return max(float(_AIM * goal / dropped[lane]) ** (1 / power), _LARGEST_STEP)
