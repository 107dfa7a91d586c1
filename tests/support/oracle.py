"""Answers by listing every state in fractions. Nothing here calls a solver."""

import itertools
import math
from fractions import Fraction

import pytest

from relstore.models import Network


def works_chance(component, time=None):
    chance = component.law.chance(time)
    value = chance.value * (1 if chance.weight is None else chance.weight)
    return value if chance.sense == "p" else 1 - value


def reached(network, source, up):
    """The nodes that the source reaches when component k works if `up[k]`."""
    alive = [
        up[network.node_components[n]] if n in network.node_components else True for n in range(len(network.nodes))
    ]
    seen = {source} if alive[source] else set()
    size = None
    while size != len(seen):
        size = len(seen)
        for link, (tail, head), link_up in zip(network.links, network.ends, up, strict=False):
            if link_up and alive[tail] and alive[head] and (tail in seen or (head in seen and not link.directed)):
                seen |= {tail, head}
    return seen


def tree_works(tree, top, up):
    true = {c.name: state == tree.true_means_works for c, state in zip(tree.components, up, strict=True)}
    for gate in tree.gates_below([top]):
        count = sum(true[name] for name in gate.inputs)
        value = {
            "and": count == len(gate.inputs),
            "or": count > 0,
            "atleast": count >= (gate.k or 0),
            "not": count == 0,
            "xor": count % 2 == 1,
            "true": True,
            "false": False,
        }[gate.operator]
        true[gate.name] = value and (gate.weight is None or true[gate.name])
    return true[top] == tree.true_means_works


def system_works(model, question, up):
    if isinstance(model, Network):
        source, targets = model.terminals(question)
        return {source, *targets} <= reached(model, source, up)
    return tree_works(model, question.top, up)


def reliability(model, question=None, chances=None):
    """The exact reliability of a crisp model, or of any model given each component's chance of working."""
    question = model.resolve(question or model.question)
    chances = chances or [works_chance(component, question.time) for component in model.components]
    outcomes = [[(up, x) for up, x in ((True, p), (False, 1 - p)) if x] for p in chances]
    states = (([up for up, _ in state], [x for _, x in state]) for state in itertools.product(*outcomes))
    return sum((math.prod(xs) for up, xs in states if system_works(model, question, up)), Fraction(0))


def close(expected, rel=1e-12):
    """A relative comparison, so that two tiny probabilities do not pass as equal."""
    floats = [float(x) for x in expected] if isinstance(expected, list | tuple) else float(expected)
    return pytest.approx(floats, rel=rel, abs=0)
