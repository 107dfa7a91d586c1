"""Joining the modules' diagrams into one table of rows, summing its probabilities, and writing it as the trace."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relstore.solvers.bdd.diagram import FAILS_NODE, TERMINALS, WORKS_NODE, Diagram
from relstore.solvers.problem import Outcome, Problem
from relstore.trace.batch import ABSENT, Batch
from relstore.trace.recorder import Recorder
from relstore.trace.steps import Rule, Step

_BATCH_ROWS = 1 << 16
_BYTES_A_ROW, _BYTES_A_LANE = 32, 16


class Layer(NamedTuple):
    """The rows `start` to `end - 1`, which split on one component or on one module's row."""

    start: int
    end: int
    level: int
    pivot: int
    pivot_step: int


def record_constant(problem: Problem, recorder: Recorder, works: bool, order: list[int]) -> Outcome:
    p, q = problem.one * works, problem.one * (not works)
    return Outcome(p, q, recorder.add(Step(Rule.WORKS if works else Rule.FAILS, len(order), _text(order), p=p, q=q)))


def record_diagrams(problem: Problem, recorder: Recorder, diagrams: Mapping[int, Diagram], order: list[int]) -> Outcome:
    """`diagrams` holds each module after those inside it; `order` holds the components with the modules written out."""
    diagrams = _in_use(diagrams)
    count = TERMINALS + sum(len(diagram.children) for diagram in diagrams.values())
    if count > recorder.limit:
        recorder.expect(count)
    recorder.need_memory(count * (_BYTES_A_ROW + _BYTES_A_LANE * problem.lanes.count))
    layers, children = _joined(diagrams, order, count)
    chances = _summed(problem, recorder, layers, children)
    recorder.add(Step(Rule.WORKS, len(order), p=problem.one, q=0 * problem.one))
    recorder.add(Step(Rule.FAILS, len(order), p=0 * problem.one, q=problem.one))
    if recorder.full:
        _write(recorder, layers, children, chances, order)
    else:
        for layer in layers:
            recorder.count(layer.level, layer.end - layer.start)
    return Outcome(chances[-1, 0], chances[-1, 1], count - 1)


def _in_use(diagrams: Mapping[int, Diagram]) -> dict[int, Diagram]:
    """Leaves out the modules that the top's function turns out not to depend on."""
    used = {max(diagrams)}
    for top, diagram in reversed(list(diagrams.items())):
        if top in used:
            used.update(leaf for leaf, width in zip(diagram.order, diagram.widths, strict=True) if width)
    return {top: diagram for top, diagram in diagrams.items() if top in used}


def _joined(diagrams: Mapping[int, Diagram], order: list[int], count: int) -> tuple[list[Layer], NDArray[np.int32]]:
    level = {component: place for place, component in enumerate(order)}
    children = np.zeros((count, 2), np.int32)
    root: dict[int, int] = {}
    layers = []
    end = TERMINALS
    for top, diagram in diagrams.items():
        own = diagram.children
        children[end : end + len(own)] = np.where(own < TERMINALS, own, own + (end - TERMINALS))
        for leaf, width in zip(diagram.order[::-1], diagram.widths[::-1], strict=True):
            if width:
                layers.append(
                    Layer(end, end + width, level[leaf], ABSENT if leaf in root else leaf, root.get(leaf, ABSENT))
                )
                end += width
        root[top], level[top] = end - 1, layers[-1].level
    return layers, children


def _summed(
    problem: Problem, recorder: Recorder, layers: list[Layer], children: NDArray[np.int32]
) -> NDArray[np.float64]:
    """Each row's chances, indexed [row, works or fails, lane]."""
    chances = np.zeros((len(children), 2, problem.lanes.count))
    chances[WORKS_NODE, 0] = chances[FAILS_NODE, 1] = 1
    for start, end, _, pivot, pivot_step in layers:
        recorder.check()
        p, q = chances[pivot_step] if pivot == ABSENT else (problem.lanes.p[pivot], problem.lanes.q[pivot])
        works, fails = children[start:end].T
        chances[start:end] = p * chances.take(works, axis=0) + q * chances.take(fails, axis=0)
    return chances


def _write(
    recorder: Recorder, layers: list[Layer], children: NDArray[np.int32], chances: NDArray[np.float64], order: list[int]
) -> None:
    _, ends, levels, pivots, pivot_steps = np.array(layers).T
    root = len(children) - 1
    starts = [*range(TERMINALS, root, _BATCH_ROWS), root]
    for start, end in zip(starts, [*starts[1:], root + 1], strict=True):
        layer = np.searchsorted(ends, np.arange(start, end), side="right")
        batch = Batch(
            first=start,
            count=end - start,
            rule=Rule.SPLIT,
            state=_text(order) if start == root else None,
            level=levels[layer],
            pivot=pivots[layer],
            pivot_step=pivot_steps[layer],
            child_1=children[start:end, 0],
            child_2=children[start:end, 1],
            p=chances[start:end, 0],
            q=chances[start:end, 1],
        )
        recorder.extend(batch)


def _text(order: list[int]) -> str:
    return " ".join(map(str, order))
