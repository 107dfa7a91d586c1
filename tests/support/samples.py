"""Small problems of every kind, and the registered solvers that answer each."""

from fractions import Fraction

from relstore.models import Gate, Question, Tree, make_law
from relstore.solvers.options import SolveOptions
from relstore.solvers.problem import make_problem
from relstore.solvers.registry import SOLVERS
from tests.support.building import both_ways, network
from tests.support.trees import tree

_BRIDGE = ("s-a", "s-b", "a-b", "a-t", "b-t")
# No two alike, so that a number in the wrong place shows.
_CHANCES = ("0.9", "0.8", "0.7", "0.6", "0.95", "0.85", "0.75", "0.65", "0.55")


def _value(chance, fuzzy):
    return [Fraction(chance) * Fraction(9, 10), chance, Fraction(chance) + Fraction(1, 50)] if fuzzy else chance


def _links(ends, fuzzy, capacities=()):
    laws = [{"p": _value(chance, fuzzy)} for chance in _CHANCES]
    for law, capacity in zip(laws, capacities, strict=False):
        law["capacity"] = capacity
    return list(zip(ends, laws, strict=False))


def _events(names, fuzzy):
    return {name: _value(chance, fuzzy) for name, chance in zip(names, _CHANCES, strict=False)}


def _weighted(model, fuzzy):
    weight = make_law({"p": "1", "weight": _value("0.97", fuzzy)}).parameters[-1]
    gates = tuple(Gate(*gate[:-1], weight if gate.name == "g" else None) for gate in model.gates)
    return Tree(model.name, model.kind, gates, model.events, Question(top="top"))


def models(fuzzy=False):
    reducible = (*_BRIDGE[:4], "b-c", "c-t", "s-a", "a-d")
    independent = {"top": "or g h f", "g": "and a b", "h": "atleast 2 c d e"}
    shared = {"top": "or g h m", "g": "and a b", "h": "atleast 2 a b c", "m": "and d e"}
    states = ("a-b", {"states": {0: "0.2", 1: "0.3", 2: "0.5"}})
    yield network(*_links(reducible, fuzzy), name="reducible")
    yield network(*_links([ends.replace("-", ">") for ends in _BRIDGE], fuzzy), name="acyclic")
    yield both_ways(network(*_links(_BRIDGE, fuzzy), name="opposite"), [0, 2])
    yield network(*_links([*_BRIDGE, "t-u"], fuzzy), targets=("a", "u"), nodes={"b": "0.98"}, name="failing node")
    yield network(*_links(reducible[:7], fuzzy, (2, 2, 1, 2, 2, 3, 1)), demand=Fraction(3), name="demand")
    yield network(*_links(_BRIDGE, fuzzy, (2, 1, 1, 1, 2)), states, demand=Fraction(2), name="states")
    yield _weighted(tree(independent, _events("abcdef", fuzzy), name="independent"), fuzzy)
    yield _weighted(tree(shared, _events("abcde", fuzzy), "blocks", name="shared"), fuzzy)
    if not fuzzy:
        yield tree({"top": "xor g c d", "g": "not h", "h": "or a b"}, _events("abcd", False), name="negating")


def problems_of(solver, fuzzy=False):
    """Each (model, options) that the solver answers, with a tolerance or over paths too where it takes those."""
    variants = [{}, {"arithmetic": "standard"} if fuzzy else {"tolerance": 0.5}]
    variants += [{"over": "paths"}] if solver == "inclusion-exclusion" else []
    for model in models(fuzzy):
        for variant in variants:
            options = SolveOptions(solver=solver, **variant)
            if not SOLVERS[solver].refusal(make_problem(model, None, options)):
                yield model, options
