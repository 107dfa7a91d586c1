"""Finding again, in long whole numbers, the differences that doubles cannot be trusted with."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from relstore.analysis.diagram import FAILS, TERMINALS, WORKS, Array, Diagram
from relstore.analysis.passes import Conditionals, Sums

ACCURACY = 1e-9
# Past the smallest double, so that what is lost in a difference rounds to 0.
_BITS = 1110
_CERTAIN = 1 << _BITS
_BYTES_A_NUMBER = 192
_NODES_A_SLICE = 1 << 14


def rounding_error(diagram: Diagram) -> float:
    """A bound on the relative error of a sum over paths, each of which is rounded three times a layer."""
    return 4 * (len(diagram.pivots) + 1) * 2.0**-53


def refine(diagram: Diagram, sums: Sums, found: Conditionals, check: Callable[[float], None]) -> None:
    """Overwrite each of `found.differences` that may be off by more than `ACCURACY`. `check` is told the bytes held."""
    doubtful = rounding_error(diagram) * found.sizes > ACCURACY * np.abs(found.differences)
    # Values above 1 give sums of both signs, for which that bound does not hold.
    doubtful |= (sums.chances < 0).any()
    modules = np.searchsorted(diagram.first_layers, np.flatnonzero(doubtful), side="right") - 1
    if not len(modules):
        return
    fails = np.empty(len(diagram.children), object)
    fails[:TERMINALS] = [_CERTAIN * (terminal == FAILS) for terminal in range(TERMINALS)]
    for module in np.unique(modules).tolist():
        held, spent = 0, _spent_after(diagram, module)
        for layer, nodes in diagram.layers(module):
            total, held = 0.0, held + nodes.stop - nodes.start
            for start in range(nodes.start, nodes.stop, _NODES_A_SLICE):
                check(held * _BYTES_A_NUMBER)
                part = slice(start, min(start + _NODES_A_SLICE, nodes.stop))
                gaps = _sum_slice(fails, part, diagram.children[part], sums.chances[layer])
                if doubtful[layer]:
                    total += found.reach[part] @ (gaps / _CERTAIN).astype(float)
            if doubtful[layer]:
                found.differences[layer] = total
            for done in spent[layer]:
                fails[done], held = None, held - (done.stop - done.start)


def _sum_slice(fails: Array, nodes: slice, children: Array, chances: Array) -> Array:
    """Fill in these nodes, and return their differences. The smaller chance is used, so that p + q is exactly 1."""
    up, down = fails[children[:, WORKS]], fails[children[:, FAILS]]
    gaps: Array = down - up
    p, q = chances.tolist()
    base, (numerator, denominator) = (up, q.as_integer_ratio()) if q <= p else (down, (-p).as_integer_ratio())
    fails[nodes] = base + (gaps * numerator >> denominator.bit_length() - 1)
    return gaps


def _spent_after(diagram: Diagram, module: int) -> dict[int, list[slice]]:
    """The nodes that no later layer refers to, by layer. A sweep needs only two layers at a time."""
    spent: dict[int, list[slice]] = defaultdict(list)
    layers = list(diagram.layers(module))
    needed_from = layers[-1][1].stop
    for layer, nodes in reversed(layers):
        children = diagram.children[nodes]
        lowest = int(children.min(where=children >= TERMINALS, initial=min(needed_from, nodes.stop)))
        spent[layer].append(slice(lowest, needed_from))
        needed_from = lowest
    return spent
