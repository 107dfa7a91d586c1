"""Networks with a demand: small ones at random, and their answers by listing every state and every cut in fractions."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

from relstore.models import Link, Node, Question, make_law, make_network
from tests.support.building import PROBABILITIES, network
from tests.support.oracle import works_chance

CAPACITIES = st.sampled_from(["1", "2", "3", "1", "2", "5", "0", "0.1", "0.2", "1/3", "1.5"])
DEMANDS = st.sampled_from(["2", "3", "1", "4", "0.3", "2/3", "2.5"])
FUZZY_VALUES = [["0", "0.5", "1"], ["0.7", "0.8", "0.9"], ["1", "1", "1"], ["0.2", "1", "1"], ["0", "0", "0.4"]] * 2
# What each solver of demands takes, as arguments of `flow_networks`.
TAKES = {"flow": {"failing_nodes": True}, "capfact": {"directed": False}, "path-groups": {"distributions": False}}
_SHARES = st.sampled_from([1, 2, 7, 0, 10**12])


def flow_model(*links, demand, **more):
    """Links are written "s-a 0.9 2" (p, then capacity) or, one-way, "s>a 0.9 2"; a pair gives any law."""
    parts = (link.split() if isinstance(link, str) else link for link in links)
    laws = [(part[0], {"p": part[1], "capacity": part[2]}) if len(part) == 3 else part for part in parts]
    return network(*laws, demand=Fraction(demand), **more)


def flow_grid(rows, columns, demand, p="0.9"):
    """Corner to corner, with the capacities 2, 3 and 4 in turn."""
    cells = itertools.product(range(rows), range(columns))
    pairs = [
        (r, c, *near) for r, c in cells for near in ((r, c + 1), (r + 1, c)) if near[0] < rows and near[1] < columns
    ]
    links = [("r{}c{}-r{}c{}".format(*pair), p, 2 + k % 3) for k, pair in enumerate(pairs)]
    return flow_model(*links, demand=demand, source="r0c0", targets=[f"r{rows - 1}c{columns - 1}"])


def detours(p):
    """The shortest path, s-a-b-t, blocks the two that together carry the demand. Thin chords prevent reductions."""
    links = ["s-a", "a-b", "b-t", "s-c", "c-d", "d-b", "a-e", "e-f", "f-t"]
    return flow_model(*(f"{ends} {p} 1" for ends in links), "c-e 1 0.01", "d-f 1 0.01", demand=2)


def fuzzy_flows():
    """Triangular values, some of which rule a state out in one lane only."""
    ends = ["s-a", "s-b", "a-b", "a-t", "b-t", "s-a", "s-c", "c-b", "a-t", "a-b"]
    return flow_model(*zip(ends, FUZZY_VALUES, [1, 2, 1, 2, 2, 2, 1, 3, 1, 1], strict=True), demand=2)


@st.composite
def _laws(draw, distributions):
    if distributions and draw(st.integers(0, 3)) == 0:
        capacities = draw(st.lists(CAPACITIES, min_size=1, max_size=4, unique=True))
        shares = [1, *(draw(_SHARES) for _ in capacities[1:])]
        return make_law({"states": {c: Fraction(x, sum(shares)) for c, x in zip(capacities, shares, strict=True)}})
    return make_law({"p": draw(st.sampled_from(["0.9", "0.6"]) | PROBABILITIES), "capacity": draw(CAPACITIES)})


@st.composite
def flow_networks(draw, max_nodes=5, max_links=8, directed=True, distributions=True, failing_nodes=False):
    """Loops, parallel, perfect and dead links and fractional capacities included. Half are built round a bridge."""
    names = [f"n{k}" for k in range(draw(st.integers(2, max_nodes)))]
    node = st.sampled_from(names)
    ends = []
    if len(names) > 3 and max_links >= 5 and draw(st.booleans()):
        ends = [(names[a], names[b]) for a, b in ((0, 1), (0, 2), (1, 2), (1, -1), (2, -1))]
    pairs = st.sampled_from([*itertools.combinations(names, 2)]) | st.tuples(node, node)
    ends += [draw(pairs) for _ in range(draw(st.integers(1, max_links)) - len(ends))]
    one_way = draw(st.sampled_from([st.just(False), st.just(True), st.booleans()])) if directed else st.just(False)
    links = [Link(tail, head, draw(_laws(distributions)), draw(one_way)) for tail, head in ends]
    failing = draw(st.sets(node, max_size=2)) if failing_nodes else ()
    nodes = [Node(name, make_law({"p": draw(PROBABILITIES)}) if name in failing else None) for name in names]
    return make_network("random", links, nodes, Question(names[0], (names[-1],), demand=Fraction(draw(DEMANDS))))


def flow_reliability(model, question=None, chances=None):
    """The exact chance that the demand is carried. `chances` may give each two-state component's chance of working."""
    question = model.resolve(question or model.question)
    laws = []
    for place, component in enumerate(model.components):
        if not (states := component.law.states):
            p = chances[place] if chances else works_chance(component, question.time)
            capacity = component.law.get("capacity")
            states = [(1 if capacity is None else capacity, p), (0, 1 - p)]
        laws.append([state for state in states if state[1]])
    cuts, total = _cuts(model, question), Fraction(0)
    for state in itertools.product(*laws):
        dead = {node for node, place in model.node_components.items() if not state[place][0]}
        usable = [
            capacity if dead.isdisjoint(ends) else 0 for ends, (capacity, _) in zip(model.ends, state, strict=False)
        ]
        if all(sum(usable[link] for link in cut) >= question.demand for cut in cuts):
            total += math.prod(chance for _, chance in state)
    return total


def _cuts(model, question):
    """The links that leave each set of nodes with the source and without the target. The least bounds the flow."""
    source, (target,) = model.terminals(question)
    inner = [node for node in range(len(model.nodes)) if node not in (source, target)]
    sides = ({source, *chosen} for size in range(len(inner) + 1) for chosen in itertools.combinations(inner, size))

    def leaves(side, link):
        tail, head = model.ends[link]
        return (tail in side) != (head in side) and (tail in side or not model.links[link].directed)

    return sorted({tuple(link for link in range(len(model.links)) if leaves(side, link)) for side in sides}, key=len)
