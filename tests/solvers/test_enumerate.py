import pytest
from hypothesis import given

from relstore.errors import LimitError
from tests.support.building import bridge, grid, network, networks, solved
from tests.support.flows import flow_model, flow_networks, flow_reliability
from tests.support.oracle import close, reliability
from tests.support.trees import trees


def assert_answers(model, exact):
    outcome, _ = solved(model, solver="enumerate")
    assert (outcome.works, outcome.fails) == (close([exact]), close([1 - exact]))


@given(networks(max_links=6, failing_nodes=True))
def test_networks(model):
    assert_answers(model, reliability(model))


@given(flow_networks(max_links=6, failing_nodes=True))
def test_demands(model):
    assert_answers(model, flow_reliability(model))


@given(trees())
def test_trees(model):
    assert_answers(model, reliability(model))


def test_flow_is_pushed_back():
    """The shortest path s-a-b-t blocks both long ones until its middle link is given up."""
    arcs = ["s>a", "a>b", "b>t", "s>c", "c>d", "d>b", "a>e", "e>f", "f>t"]
    assert_answers(flow_model(*(f"{arc} 1 1" for arc in arcs), demand=2), 1)


def test_every_state_is_a_leaf_and_certain_links_are_not_split():
    assert len(solved(bridge(), solver="enumerate")[1]) == 2**6 - 1
    assert len(solved(network("s-a 1", "a-t 0.5", "s-t 0"), solver="enumerate")[1]) == 3


@pytest.mark.parametrize("side", [5, 30])
def test_a_large_model_is_refused_before_any_work(side):
    with pytest.raises(LimitError, match=r"enumerate needs some 1e\d+ subproblems or more.* use --solver"):
        solved(grid(side), solver="enumerate")
