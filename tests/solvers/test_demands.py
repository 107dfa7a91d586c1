"""What every solver of demands must get right."""

from fractions import Fraction

import pytest
from hypothesis import given, settings

from tests.support.building import bridge, solved
from tests.support.flows import FUZZY_VALUES, TAKES, detours, flow_model, flow_networks, flow_reliability, fuzzy_flows
from tests.support.oracle import close, reliability

every_solver = pytest.mark.parametrize("solver", TAKES)


def assert_exact(model, solver, exact=None):
    exact = flow_reliability(model) if exact is None else exact
    outcome, _ = solved(model, solver=solver)
    assert outcome.works == close([exact])
    assert outcome.fails == close([1 - exact])


@every_solver
def test_agrees_with_enumeration(solver):
    @settings(max_examples=100)
    @given(flow_networks(**TAKES[solver]))
    def agrees(model):
        assert_exact(model, solver)

    agrees()


@every_solver
def test_a_demand_of_one_with_no_capacities_is_plain_reliability(solver):
    assert_exact(bridge(demand=Fraction(1)), solver, reliability(bridge()))


@every_solver
def test_fractional_capacities_add_exactly(solver):
    assert_exact(flow_model("s-t 0.5 0.1", "s-t 0.5 0.7", demand="0.8"), solver, Fraction(1, 4))
    assert_exact(flow_model("s-t 0.5 0.1", "s-t 0.5 0.2", demand="0.30000000000000000000001"), solver, 0)


@every_solver
def test_a_shared_link_is_not_counted_twice(solver):
    assert_exact(flow_model("s-a 0.9 3", "a-t 0.9 2", "a-t 0.9 2", demand=4), solver, 0)


@every_solver
@pytest.mark.parametrize("p", ["1", "0.9"])
def test_flow_on_the_shortest_path_is_pushed_back(solver, p):
    assert_exact(detours(p), solver, Fraction(p) ** 8)


@every_solver
def test_tiny_answers_keep_their_digits(solver):
    links = [(ends, {"q": "1e-12", "capacity": 2}) for ends in ("s-a", "s-b", "a-b", "a-t", "b-t")]
    assert_exact(flow_model(*links, demand=2), solver)


@every_solver
def test_each_lane_is_solved_as_plain_probabilities(solver):
    model = fuzzy_flows()
    exact = [flow_reliability(model, chances=[Fraction(value[lane]) for value in FUZZY_VALUES]) for lane in range(3)]
    outcome, _ = solved(model, solver=solver)
    assert outcome.works == close(exact)
    assert outcome.fails == close([1 - x for x in exact])
