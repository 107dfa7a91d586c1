"""The one form that the analyses work on, an ordered decision diagram in a few arrays, and making it from a trace."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relstore.trace.batch import ABSENT, Batch
from relstore.trace.steps import Operand, Rule

Array = NDArray[Any]
WORKS, FAILS, DROPPED, TERMINALS = range(4)
_TERMINAL_OF: dict[str, int] = {Rule.WORKS: WORKS, Rule.FAILS: FAILS, Rule.DROPPED: DROPPED}


class Diagram(NamedTuple):
    """Node n leads to `children[n, WORKS]` if its pivot works, and else to `children[n, FAILS]`.

    Layer k is the nodes from `starts[k]` up to `starts[k + 1]`. They share `pivots[k]`: a component, or ~m for module
    m. That module is the layers from `first_layers[m]` up to `first_layers[m + 1]`, entered at `roots[m]`; the last is
    the system. Everything is numbered from the bottom up, and nothing is the pivot of two layers.
    """

    children: Array
    starts: Array
    pivots: Array
    first_layers: Array
    roots: Array

    @property
    def drops(self) -> bool:
        return bool(self.roots[-1] == DROPPED or (self.children[TERMINALS:] == DROPPED).any())

    def layers(self, module: int) -> Iterator[tuple[int, slice]]:
        """Each layer of a module with its nodes, from the bottom up."""
        first, end = self.first_layers[module : module + 2].tolist()
        return enumerate((slice(*span) for span in pairwise(self.starts[first : end + 1].tolist())), first)


class Collector:
    """Takes the batches of a trace whose splits follow one order, and keeps 8 bytes a row.

    With `downward`, a split comes before its children, as in a sweep. Rows that make no diagram raise LookupError or
    ValueError.
    """

    def __init__(self, downward: bool) -> None:
        self._downward = downward
        self._children: list[Array] = []
        self._splits = self._rows = 0
        # Each run of splits on one pivot: how many splits come before it, and the pivot, with a row as ~row.
        self._runs: list[tuple[int, int]] = []
        self._others: dict[int, tuple[str, int]] = {}
        self._reductions: dict[int, tuple[str, list[int]]] = {}
        self._listed: list[int] = []

    def add(self, batch: Batch) -> None:
        names = "child_1", "child_2", "pivot", "pivot_step"
        first, second, pivot, step = (_column(batch, name) for name in names)
        split, rules = second != ABSENT, batch.values("rule")
        for row in np.flatnonzero(~split).tolist():
            self._others[batch.first + row] = rules[row], int(first[row])
        for row, operands in batch.operands:
            rule = rules[row - batch.first]
            if rule in (Rule.SERIES, Rule.PARALLEL):
                self._reductions[row] = rule, list(map(_pivot_of, operands))
            elif rule == "block":
                self._listed += map(_pivot_of, operands)
        pivots = np.where(step == ABSENT, pivot, ~step)[split]
        for at in np.flatnonzero(np.diff(pivots, prepend=pivots[:1] - 1)).tolist():
            if not self._runs or self._runs[-1][1] != pivots[at]:
                self._runs.append((self._splits + at, int(pivots[at])))
        self._children.append(np.column_stack((first[split], second[split])).astype(np.int32))
        self._splits, self._rows = self._splits + len(pivots), self._rows + batch.count

    def diagram(self, root: int) -> Diagram:
        chains, pivots, first_layers = self._chains()
        first_split = len(chains)
        node_of = self._numbering(first_split)
        children = np.concatenate((chains, np.empty((self._splits, 2), np.int32)))
        unfilled = children[first_split:][:: -1 if self._downward else 1]
        while self._children:
            part = self._children.pop(0)
            unfilled[: len(part)], unfilled = node_of[part], unfilled[len(part) :]
        widths, split_pivots = self._split_layers()
        starts = TERMINALS + np.cumsum([0] + [1] * len(pivots) + widths)
        module_of = {row: module for module, row in enumerate(self._reductions)}
        for row in sorted({~pivot for pivot in split_pivots if pivot < 0} - module_of.keys()):
            module_of[row] = len(module_of)
            first_layers.append(int(np.searchsorted(starts, node_of[row], side="right")))
        roots = [*(starts[first_layers[1:]] - 1), node_of[root]]
        pivots = [pivot if pivot >= 0 else ~module_of[~pivot] for pivot in pivots + split_pivots]
        return Diagram(
            children, starts, *(np.array(x, np.int64) for x in (pivots, [*first_layers, len(pivots)], roots))
        )

    def _chains(self) -> tuple[Array, list[int], list[int]]:
        """The terminals, and each reduced link as a module with one node for each of its parts."""
        children, pivots, first_layers = [(node, node) for node in range(TERMINALS)], [], [0]
        for rule, parts in self._reductions.values():
            rest = WORKS if rule == Rule.SERIES else FAILS
            for _ in parts:
                children.append((rest, FAILS) if rule == Rule.SERIES else (WORKS, rest))
                rest = len(children) - 1
            pivots += parts
            first_layers.append(len(pivots))
        return np.array(children, np.int32), pivots, first_layers

    def _numbering(self, first_split: int) -> Array:
        """Each row's node. A row that only passes its reach on stands for its child."""
        node_of = np.full(self._rows, ABSENT, np.int32)
        split = np.ones(self._rows, bool)
        split[list(self._others)] = False
        node_of[split] = np.arange(first_split, first_split + self._splits, dtype=np.int32)[
            :: -1 if self._downward else 1
        ]
        for row, (rule, child) in reversed(self._others.items()):
            node_of[row] = _TERMINAL_OF.get(rule, ABSENT) if child == ABSENT else node_of[child]
        return node_of

    def _split_layers(self) -> tuple[list[int], list[int]]:
        """Widths and pivots from the bottom up. An item that no branch lived to decide has an empty layer."""
        widths = np.diff([*(start for start, _ in self._runs), self._splits]).tolist()
        pivots = [pivot for _, pivot in self._runs]
        if not self._downward:
            return widths, pivots
        undecided = sorted(set(self._listed).difference(pivots))
        return [0] * len(undecided) + widths[::-1], undecided + pivots[::-1]


def _column(batch: Batch, name: str) -> Array:
    column = getattr(batch, name)
    return np.broadcast_to(ABSENT if column is None else column, batch.count)


def _pivot_of(operand: Operand) -> int:
    if operand.step is not None:
        return ~operand.step
    if operand.component is None:
        raise ValueError("an operand names nothing")
    return operand.component
