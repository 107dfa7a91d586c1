import pytest
from hypothesis import given

from relstore.errors import LimitError
from tests.support.building import grid, network, networks, solved
from tests.support.oracle import close, reliability


@given(networks())
def test_agrees_with_enumeration(model):
    outcome, _ = solved(model, solver="pull-prune")
    exact = reliability(model)
    assert outcome.works == close([exact])
    assert outcome.fails == close([1 - exact])


def test_standard_arithmetic_reverses_the_ends_of_q():
    model = network(*[("s-t", [0.7, 0.8, 0.9])] * 2)
    assert solved(model, solver="pull-prune", arithmetic="standard")[0].works == close([0.77, 0.96, 1.17])
    assert solved(model, solver="pull-prune")[0].works == close([0.91, 0.96, 0.99])


def test_a_long_chain_meets_no_recursion_limit():
    model = network(*(f"{k}-{k + 1} 0.999" for k in range(3000)), source="0", targets=["3000"])
    assert solved(model, solver="pull-prune", trace="summary")[0].works == close([0.999**3000], rel=1e-10)


def test_a_hopeless_network_is_refused_from_a_forecast():
    with pytest.raises(LimitError, match=r"pull-prune needs some .* subproblems or more"):
        solved(grid(7), solver="pull-prune", trace="summary")
