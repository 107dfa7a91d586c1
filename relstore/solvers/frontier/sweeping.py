"""One level after another: the states of a block, and the mass that leaves them. Only two levels are ever held."""

from collections.abc import Callable
from typing import Any

import numpy as np

from relstore.solvers.frontier import merging
from relstore.solvers.frontier.merging import DROPPED, FAILS, WORKS, Array
from relstore.solvers.frontier.planning import WIDTH, Plan
from relstore.trace.recorder import Recorder

# Parents are expanded this many words at a time, so that their children are still in the cache when they are merged.
_CHUNK_WORDS = 4096
_SPARE_ROWS = 32
_CHUNKS_A_CHECK = 256
# Past this many states, the growth to come is estimated at the least that is seen: twofold for each frontier node.
_FORECAST_STATES = 1_000_000
_FORECAST_MARGIN = 4


class Sweep:
    """`states` and `reach` are the present level. After `advance`, `leaves[-fate]` is the mass that met each fate."""

    def __init__(self, plan: Plan, reach: Array, floor: Array | None, recorder: Recorder) -> None:
        self.plan, self._floor, self._recorder = plan, floor, recorder
        self.form = _state_form(plan)
        self.states = np.array([self.form.first_state], dtype=np.int64)
        self.reach = np.array([reach], dtype=np.float64)
        words, lanes = self.form.words, len(reach)
        self.leaves = np.zeros((1 - DROPPED, lanes))
        self._chances = np.ones((len(plan.items), 3, lanes))
        self._chances[:, :2] = np.reshape([(item.p, item.q) for item in plan.items], (-1, 2, lanes))
        self._sizes = merging.sized(words, lanes == 1), merging.sized(lanes, lanes == 1)
        self._chunk = max(_CHUNK_WORDS // words, 16)
        self._children = np.empty((2 * self._chunk, words), np.int64)
        self._scratch = np.empty((2 * self._chunk + _SPARE_ROWS, 2), np.int64)
        self._widest_ahead = np.maximum.accumulate(plan.moves[::-1, WIDTH])[::-1]
        self._buffers: dict[Any, Array] = {}

    def advance(self, step: int, check: Callable[[], None]) -> Array:
        """Decide one item. Returns every parent's two children, each a state's index or a leaf's fate."""
        parents, move, chances = len(self.states), self.plan.moves[step], self._chances[step]
        self._check_memory(step, parents)
        states = self._buffer(("states", step % 2), 2 * parents, np.int64, self.form.words)
        reach = self._buffer(("reach", step % 2), 2 * parents, np.float64, self.reach.shape[1])
        fates = self._buffer("fates", 2 * parents, np.int32)
        table = self._buffer("table", 1 << (5 * parents // 2 + 2).bit_length(), np.int32)
        table.fill(0)
        self.leaves.fill(0)
        count = 0
        for number, start in enumerate(range(0, parents, self._chunk), 1):
            chunk, own_fates = slice(start, start + self._chunk), fates[2 * start : 2 * (start + self._chunk)]
            self.form.expand(self.states[chunk], move, self._children, own_fates)
            gathered = table, states, reach, count, self.leaves, self._scratch
            count = merging.merge(self._children, own_fates, self.reach[chunk], chances, *gathered, *self._sizes)
            if not number % _CHUNKS_A_CHECK:
                check()
        if self._floor is not None:
            # The table has served, and has room for an entry a state.
            count = merging.drop(states, reach, count, self._floor, self.leaves, table)
            table[DROPPED:] = DROPPED, FAILS, WORKS
            fates = table[fates]
        self.states, self.reach = states[:count], reach[:count]
        return fates

    def _buffer(self, name: Any, rows: int, dtype: type, *columns: int) -> Array:
        """Fresh memory is slow to touch, so each array is kept for the next level, and grows by doubling."""
        if len(self._buffers.get(name, ())) < rows:
            self._buffers[name] = np.empty((1 << rows.bit_length(), *columns), dtype)
        return self._buffers[name][:rows]

    def _check_memory(self, step: int, parents: int) -> None:
        # Two levels of states, the second up to twice as long, with the table and the fates.
        size = parents * (3 * 8 * (self.form.words + self.reach.shape[1]) + 24)
        self._recorder.need_memory(size)
        if parents > _FORECAST_STATES and self._floor is None:
            to_come = int(self._widest_ahead[step] - self.plan.moves[step, WIDTH])
            self._recorder.need_memory(size * 2.0 ** min(to_come, 500) / _FORECAST_MARGIN)


def _state_form(plan: Plan) -> Any:
    """Each form has `words`, `first_state`, `expand` and `texts`. Loading one's kernels takes time, so it waits."""
    if plan.directed:
        from relstore.solvers.frontier.reachability import Reachability

        return Reachability(plan)
    from relstore.solvers.frontier.partitions import Partitions

    return Partitions(plan)
