"""One pass over all the blocks: it adds up the leaves, counts each level and, if asked, writes the rows.

A level's rows are its states, then its joined-up, failed and dropped mass, each as one row if any branch leads there.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from relstore.solvers.frontier.graph import Item
from relstore.solvers.frontier.merging import DROPPED, FAILS, WORKS, Array, fates_met
from relstore.solvers.frontier.notation import FrontierRule
from relstore.solvers.frontier.planning import Plan
from relstore.solvers.frontier.sweeping import Sweep
from relstore.trace.batch import Batch, by_row
from relstore.trace.recorder import Recorder
from relstore.trace.steps import Rule, Step

_LEAF_RULES = {WORKS: Rule.WORKS, FAILS: Rule.FAILS, DROPPED: Rule.DROPPED}
# Fewer states than this are recorded row by row, which lets many narrow levels share one batch.
_FEWEST_IN_A_BATCH = 48
_MOST_IN_A_BATCH = 50_000


class Pass:
    """States whose reach is below `floor` are dropped. After `run`, `totals[-fate]` is each kind of leaf's mass."""

    def __init__(self, plans: Sequence[Plan], floor: Array | None, recorder: Recorder) -> None:
        self._plans, self._floor, self.recorder = plans, floor, recorder
        self.totals = np.zeros((1 - DROPPED, recorder.lanes))
        self._level, self._done, self._items = 1, 0, sum(len(plan.items) for plan in plans)

    def run(self) -> "Pass":
        reach: Array | None = np.ones(self.recorder.lanes)
        for plan in self._plans:
            if reach is not None:
                reach = self._sweep_block(plan, reach, last=plan is self._plans[-1])
        return self

    def _sweep_block(self, plan: Plan, reach: Array, last: bool) -> Array | None:
        """Returns the mass that joins the block up and goes on to the next, if any branch does."""
        sweep, frontiers = Sweep(plan, reach, self._floor, self.recorder), plan.frontiers()
        # The rows that follow the present level's states, by fate.
        rest: dict[int, Array] = {}
        for step, item in enumerate(plan.items):
            states, reaches = sweep.states, sweep.reach
            if not len(states):
                break
            fates = sweep.advance(step, self._check)
            waiting = WORKS in rest and not last
            met = fates_met(fates) | waiting << -WORKS
            following = {fate: sweep.leaves[-fate].copy() for fate in _LEAF_RULES if met >> -fate & 1}
            if waiting:
                following[WORKS] += rest[WORKS]
            next_first = self.recorder.next_id + len(states) + len(rest)
            ids = {fate: row for row, fate in enumerate(following, next_first + len(sweep.states))}
            if self.recorder.full:
                self._write_states(item, sweep, states, reaches, _child_ids(fates, next_first, ids), frontiers)
            else:
                self.recorder.count(self._level, len(states))
            self._end_level(rest, FrontierRule.WAIT if waiting else None, ids.get(WORKS))
            rest, self._done = following, self._done + 1
            self._check()
        goes_on = WORKS in rest and not last
        self._end_level(rest, FrontierRule.NEXT if goes_on else None, self.recorder.next_id + len(rest))
        return rest[WORKS] if goes_on else None

    def _write_states(
        self,
        item: Item,
        sweep: Sweep,
        states: Array,
        reaches: Array,
        children: Array,
        frontiers: Iterator[tuple[list[int], list[int]]],
    ) -> None:
        nodes, slots = next(frontiers)
        recorder, level, (pivot, pivot_step, _) = self.recorder, self._level, item.origin
        recorder.level_contexts[level] = " ".join(map(str, nodes))
        if len(states) < _FEWEST_IN_A_BATCH:
            for text, pair, reach in zip(
                sweep.form.texts(states, slots), children.tolist(), by_row(reaches.copy()), strict=True
            ):
                recorder.add(Step(Rule.SPLIT, level, text, pivot, pivot_step, pair[0], pair[1], reach))
            return
        for start in range(0, len(states), _MOST_IN_A_BATCH):
            part = slice(start, start + _MOST_IN_A_BATCH)
            batch = Batch(
                first=recorder.next_id,
                count=len(states[part]),
                rule=Rule.SPLIT,
                level=level,
                state=sweep.form.texts(states[part], slots),
                pivot=pivot,
                pivot_step=pivot_step,
                child_1=children[part, 0],
                child_2=children[part, 1],
                reach=reaches[part].copy(),
            )
            recorder.extend(batch)

    def _end_level(self, rest: dict[int, Array], passing_on: str | None, child: int | None) -> None:
        """Write the rows after the states. With `passing_on`, the joined-up mass has that rule and goes to `child`."""
        for fate, lanes in rest.items():
            reach = lanes if len(lanes) > 1 else lanes[0]
            if fate == WORKS and passing_on:
                self.recorder.add(Step(passing_on, self._level, child_1=child, reach=reach))
            else:
                self.recorder.add(Step(_LEAF_RULES[fate], self._level, reach=reach))
                self.totals[-fate] += reach
        self._level += 1

    def _check(self) -> None:
        self.recorder.check(self._done / self._items)


def _child_ids(fates: Array, first_state: int, leaf_ids: dict[int, int]) -> Array:
    leaves = np.array([leaf_ids.get(fate, 0) for fate in range(DROPPED, 1)])
    return np.where(fates < 0, leaves[np.minimum(fates, 0) - DROPPED], fates.astype(np.int64) + first_state).reshape(
        -1, 2
    )
