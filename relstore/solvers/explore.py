"""The driver for solvers whose trace is a tree: it expands subproblems level by level and passes probability down."""

import random
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from relstore.solvers.problem import Outcome, Problem
from relstore.trace.recorder import Recorder
from relstore.trace.steps import Number, Operand, Rule, Step

_FIRST_FORECAST = 20_000
_FORECAST_SAMPLE = 200
# A forecast is a random estimate, so it stops a run only when it is well past the budget.
_FORECAST_MARGIN = 1.5


class Expansion(NamedTuple):
    """What a solver does with one subproblem.

    With no children it is a leaf, and the rule is works, fails or dropped. One child inherits the whole reach. Two
    children share it by the pivot's p and q, or by `chances` where those are not a component's own.
    """

    rule: str
    children: Sequence[Any] = ()
    pivot: int | None = None
    chances: tuple[Number, Number] | None = None
    operands: Sequence[Operand] = ()


def explore(
    problem: Problem, recorder: Recorder, root: Any, expand: Callable[[Any], Expansion], text: Callable[[Any], str]
) -> Outcome:
    """Expand `root` and all its descendants. `text` writes a subproblem's state; it is not called for a summary."""
    totals: dict[str, Number] = dict.fromkeys((Rule.WORKS, Rule.FAILS, Rule.DROPPED), 0.0)
    root_id, level, waiting = recorder.next_id, 0, [(root, problem.one)]
    next_forecast, started = _FIRST_FORECAST, time.monotonic()
    while waiting:
        recorder.expect(first_child := recorder.next_id + len(waiting))
        if first_child >= next_forecast:
            pace = (time.monotonic() - started) / (first_child - root_id)
            states = [state for state, _ in waiting]
            rows = refuse_hopeless(states, expand, recorder, _FORECAST_SAMPLE, _FORECAST_MARGIN)
            recorder.expect_seconds(pace * (rows - root_id))
            next_forecast = 4 * first_child
        following: list[tuple[Any, Number]] = []
        for state, reach in waiting:
            rule, children, pivot, chances, operands = expand(state)
            child_1, child_2 = (first_child + len(following) + k if k < len(children) else None for k in (0, 1))
            own_step, (p, q) = (recorder.next_id, chances) if chances else (None, (None, None))
            written = text(state) if recorder.full else None
            recorder.add(Step(rule, level, written, pivot, own_step, child_1, child_2, reach, p, q, operands))
            if len(children) == 2:
                works, fails = chances or problem.chances[pivot]  # type: ignore[index]
                following += (children[0], reach * works), (children[1], reach * fails)
            elif children:
                following.append((children[0], reach))
            else:
                totals[rule] = totals[rule] + reach
        level, waiting = level + 1, following
    return Outcome(totals[Rule.WORKS], totals[Rule.FAILS], root_id, totals[Rule.DROPPED])


def refuse_hopeless(
    states: list[Any], expand: Callable[[Any], Expansion], recorder: Recorder, sample: int, margin: float
) -> float:
    """Estimate the rows in all once `states` are expanded, and stop now if that is past `margin` times the budget.

    At most `sample` states stand for each level (Rubinstein's stochastic enumeration).
    """
    sampler = random.Random(0)
    total, weight = float(recorder.next_id), 1.0
    while states:
        total += weight * len(states)
        if total > margin * recorder.budget:
            recorder.expect(total)
        if len(states) > sample:
            weight *= len(states) / sample
            states = sampler.sample(states, sample)
        states = [child for state in states for child in expand(state).children]
        recorder.check()
    return total
