import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

from relstore.errors import InputError
from relstore.models import Event, Gate, Question, Tree, make_law
from relstore.numbers import Neutrosophic, ends
from tests.numbers.test_triangular import TRIANGLES
from tests.support.building import solved
from tests.support.oracle import close, reliability
from tests.support.trees import tree, trees, without_repeats


@given(trees(max_events=8).map(without_repeats))
def test_agrees_with_enumeration(model):
    outcome, _ = solved(model, solver="gates")
    exact = reliability(model)
    assert (outcome.works, outcome.fails) == (close([exact]), close([1 - exact]))


@given(trees())
def test_is_right_on_whatever_it_accepts(model):
    try:
        assert solved(model, solver="gates")[0].works == close([reliability(model)])
    except InputError as error:
        assert "would be wrong on the" in str(error)


@pytest.mark.parametrize(
    ("gates", "named"),
    [
        ({"top": "and g a", "g": "or a b"}, "repeated event 'a', an input of 'g' and 'top'"),
        ({"top": "atleast 2 a a b"}, "repeated event 'a', an input of 'top';"),
        ({"top": "or g h", "h": "not g", "g": "and a b"}, "shared gate 'g', an input of 'h' and 'top'"),
    ],
)
def test_a_repeat_is_refused_by_name(gates, named):
    with pytest.raises(InputError, match=named):
        solved(tree(gates, {"a": "0.1", "b": "0.2"}), solver="gates")


def test_a_shared_constant_and_a_repeat_outside_the_top_do_no_harm():
    model = tree({"top": "and on g", "g": "and on a", "on": "true", "other": "or a g"}, {"a": "0.25"})
    assert solved(model, solver="gates")[0].fails == [0.25]


def test_depth_meets_no_recursion_limit():
    depth = 5000
    gates = {f"g{k}": f"or e{k} g{k + 1}" for k in range(depth)} | {f"g{depth}": "false"}
    outcome, steps = solved(tree(gates, {f"e{k}": "1e-20" for k in range(depth)}), solver="gates")
    assert outcome.fails == close([depth * 1e-20])
    assert max(step.level for step in steps) == depth


@pytest.mark.parametrize("k", [1, 7, 150, 294, 300])
def test_at_least_is_the_binomial_tail(k):
    n, q = 300, Fraction(3, 10)
    events = {f"e{place}": q for place in range(n)}
    tail = sum(math.comb(n, count) * q**count * (1 - q) ** (n - count) for count in range(k, n + 1))
    outcome, _ = solved(tree({"top": f"atleast {k} {' '.join(events)}"}, events), solver="gates")
    assert (outcome.fails, outcome.works) == (close([tail]), close([1 - tail]))


@pytest.mark.parametrize("arithmetic", ["complement", "standard"])
@given(a=TRIANGLES, b=TRIANGLES, c=TRIANGLES, weight=TRIANGLES)
def test_weights_multiply_end_by_end_under_either_arithmetic(a, b, c, weight, arithmetic):
    plain = tree({"top": "or a g", "g": "and b c"}, {"a": a, "b": b, "c": c}, "blocks")
    law = make_law({"p": a, "weight": weight})
    gates = (plain.gates[0], plain.gates[1]._replace(weight=law.parameters[1]))
    model = replace(plain, gates=gates, events=(Event("a", law), *plain.events[1:]))
    expected = 1 - (1 - a * weight) * (1 - b * c * weight)
    assert solved(model, solver="gates", arithmetic=arithmetic)[0].works == close(list(expected))


def above_one(*values):
    events = [Event(f"e{k}", make_law({"q": value}, allow_above_one=True)) for k, value in enumerate(values)]
    top = Gate("top", "and", tuple(event.name for event in events))
    return Tree("above", "fault-tree", (top,), tuple(events), Question(top="top"), True)


def test_values_above_one_are_carried_through():
    outcome, _ = solved(above_one([0.9, 1, 1.2], [0.9, 1, 1.2]), solver="gates")
    assert (outcome.fails, outcome.works) == ([1.44, 1, 0.81], [-0.44, 0, 0.19])
    assert solved(above_one("1.6", "0.625"), solver="gates")[0].works == [0]
    with pytest.raises(InputError, match="far above 1"):
        solved(above_one("1e200", "1e200"), solver="gates")


def test_neutrosophic_points_and_intervals_mix():
    a, b, c = Neutrosophic(0.9, 0.2, 0.1), Neutrosophic([0.5, 0.6], 0.3, [0.1, 0.4]), Neutrosophic(0.7, [0, 0.5], 0.2)
    outcome, _ = solved(tree({"top": "and a g", "g": "or b c"}, {"a": a, "b": b, "c": c}, "blocks"), solver="gates")
    assert outcome.works[:2] + outcome.fails[2:] == close(ends(a * (b + c)))
