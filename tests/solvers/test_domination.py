"""Rhie's two formulas and their baseline, inclusion-exclusion."""

import itertools
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given

from relstore.errors import InputError, LimitError
from tests.support.building import bridge, grid, network, networks, solved
from tests.support.oracle import close, reached, reliability

METHODS = {
    "domination": {"solver": "domination"},
    "acyclic": {"solver": "domination-acyclic"},
    "cuts": {"solver": "inclusion-exclusion", "over": "cuts"},
    "paths": {"solver": "inclusion-exclusion", "over": "paths"},
}
each_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


def assert_exact(model, **options):
    outcome, steps = solved(model, **options)
    exact = reliability(model)
    assert (outcome.works, outcome.fails) == ([float(exact)], [float(1 - exact)])
    assert outcome.root == len(steps) - 1


def forwards(model):
    """The same links, each pointing from the earlier node to the later."""
    ordered = (sorted((link.tail, link.head)) for link in model.links)
    links = (link._replace(tail=a, head=b, directed=True) for link, (a, b) in zip(model.links, ordered, strict=True))
    return replace(model, links=tuple(links))


def complete(size, arrow="-"):
    pairs = itertools.combinations(range(size), 2)
    return network(*(f"{a}{arrow}{b} 0.9" for a, b in pairs), source="0", targets=[str(size - 1)])


@given(networks(max_links=9))
def test_domination_gives_the_nearest_double(model):
    assert_exact(model, solver="domination")


@given(networks(max_links=9).map(forwards))
def test_the_acyclic_formula_gives_the_nearest_double(model):
    assert_exact(model, solver="domination-acyclic")


@given(networks(max_links=5))
def test_the_acyclic_formula_is_right_on_whatever_it_accepts(model):
    try:
        assert_exact(model, solver="domination-acyclic")
    except InputError as error:
        assert "cycle" in str(error)


@pytest.mark.parametrize("over", ["cuts", "paths"])
@given(model=networks(max_links=9, many_targets=False))
def test_inclusion_exclusion_gives_the_nearest_double(model, over):
    assert_exact(model, solver="inclusion-exclusion", over=over)


@given(networks(max_nodes=5, max_links=7, many_targets=False))
def test_coefficients_are_odd_formations_less_even_ones(model):
    size, (source, (target,)) = len(model.links), model.terminals(model.question)
    subsets = [{k for k in range(size) if mask >> k & 1} for mask in range(2**size)]
    cuts = [x for x in subsets if target not in reached(model, source, [k not in x for k in range(size)])]
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    expected = Counter()
    for count in range(1, len(minimal) + 1):
        for chosen in itertools.combinations(minimal, count):
            expected["".join("01"[any(k in cut for cut in chosen)] for k in range(size))] += (-1) ** (count + 1)
    _, steps = solved(model, solver="inclusion-exclusion")
    found = {steps[operand.step].state: operand.coefficient for operand in steps[-1].operands}
    assert found == {union: domination for union, domination in expected.items() if domination}
    assert sum(step.rule == "cut" for step in steps) == len(minimal)


def test_rhies_bridge_has_four_cuts_and_eleven_unions():
    arcs = network(*((arc, "0.9") for arc in ("s>a", "s>b", "a>b", "b>a", "a>t", "b>t")))
    _, steps = solved(arcs, solver="inclusion-exclusion")
    assert Counter(step.rule for step in steps) == {"cut": 4, "union": 7, "sum": 1}


def test_a_complete_network_reaches_the_bounds_of_the_paper():
    inner = 5
    _, steps = solved(complete(inner + 2), solver="domination")
    assert sum(1 + len(step.operands) for step in steps if step.rule == "joined") == 3**inner
    _, steps = solved(complete(inner + 2, ">"), solver="domination-acyclic")
    assert sum(step.rule == "term" for step in steps) == 2**inner


@each_method
def test_a_tiny_answer_survives_the_subtraction(method):
    outcome, _ = solved(network(*[("s>t", {"q": "1e-60"})] * 4), **method)
    assert outcome.fails == [1e-240]
    outcome, _ = solved(network("s>a 1e-90", "a>b 1e-90", "b>t 1e-90"), **method)
    assert outcome.works == [1e-270]


@each_method
def test_each_lane_is_solved_on_its_own(method):
    ends = [["0.1", "0.2", "1/3"], ["0.5", "0.5", "1"], ["0", "0.25", "0.7"], ["0.8", "0.9", "0.95"]]
    model = network(*zip(["s>a", "a>t", "s>t", "s>a"], ends, strict=True))
    expected = [reliability(model, chances=[Fraction(x[lane]) for x in ends]) for lane in range(3)]
    assert solved(model, **method)[0].works == close(expected)


@each_method
def test_a_source_that_is_the_target_always_works(method):
    outcome, _ = solved(network("s>a 0.5", targets=["s"]), **method)
    assert (outcome.works, outcome.fails) == ([1], [0])


@each_method
def test_a_hopeless_network_is_refused_with_a_solver_that_can_go_on(method):
    with pytest.raises(LimitError, match=r"needs some .* use --solver"):
        solved(grid(7).with_direction(True), max_subproblems=50_000, **method)


def test_terms_count_towards_the_limit_although_they_are_not_rows():
    assert len(solved(complete(10), solver="domination")[1]) == 2 * 2**8 + 1
    with pytest.raises(LimitError, match="past the limit of 3,000"):
        solved(complete(10), solver="domination", max_subproblems=3000)


def test_a_cycle_is_named():
    with pytest.raises(InputError, match=r"takes no cycle, and this has (a -> b -> a|b -> a -> b); use --solver"):
        solved(bridge(), solver="domination-acyclic")


def test_standard_arithmetic_subtracts_the_opposite_end():
    model = network(*[("s-t", [0.7, 0.8, 0.9])] * 2)
    outcome, _ = solved(model, arithmetic="standard", **METHODS["paths"])
    assert (outcome.works, outcome.fails) == ([0.59, 0.96, 1.31], [-0.31, 0.04, 0.41])
    assert solved(model, **METHODS["paths"])[0].works == [0.91, 0.96, 0.99]
    assert solved(model, arithmetic="standard", **METHODS["cuts"])[0].works == [0.91, 0.96, 0.99]
