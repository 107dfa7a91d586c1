import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relstore.analysis.cutsets import compute_cutsets
from relstore.analysis.options import CutsetOptions, Limits
from relstore.errors import InputError, LimitError
from tests.support.analyses import cutsets_of, minimal_cutsets, run_of, runs
from tests.support.building import bridge, grid, network, networks
from tests.support.flows import flow_model, flow_networks
from tests.support.oracle import close
from tests.support.trees import chain, tree, trees

__all__ = ["runs"]
ORDERS = st.sampled_from([None, None, 1, 2, 3])


def assert_matches_enumeration(store, model, max_order):
    expected = [(float(x), cut) for x, cut in minimal_cutsets(model) if len(cut) <= (max_order or len(cut))]
    found = cutsets_of(store, model, max_order=max_order)
    assert [(row.probability, row.components) for row in found.rows] == expected
    assert found.complete


def wide_tree(groups, size):
    """One event of each group must occur, which makes size ** groups cut sets."""
    gates = {f"g{g}": "or " + " ".join(f"e{g}_{k}" for k in range(size)) for g in range(groups)}
    events = {f"e{g}_{k}": "0.2" if k else "0.5" for g in range(groups) for k in range(size)}
    return tree({"top": "and " + " ".join(gates), **gates}, events)


@given(networks(max_nodes=5, max_links=9, failing_nodes=True), ORDERS)
def test_networks_match_enumeration(runs, model, max_order):
    assert_matches_enumeration(runs, model, max_order)


@pytest.mark.parametrize("max_order", [None, 3])
@pytest.mark.parametrize(
    "asked", [{}, {"all_terminal": True}, {"targets": ["r0c2", "r2c1"], "nodes": {"r1c1": "0.5"}}], ids=str
)
def test_a_grid_matches_enumeration(runs, asked, max_order):
    assert_matches_enumeration(runs, grid(3, **asked), max_order)


@given(trees(monotone=True, max_events=7), ORDERS)
def test_trees_match_enumeration(runs, model, max_order):
    assert_matches_enumeration(runs, model, max_order)


@given(flow_networks(max_links=6, distributions=False, failing_nodes=True), ORDERS)
def test_demands_match_enumeration(runs, model, max_order):
    assert_matches_enumeration(runs, model, max_order)


def test_a_grid_has_the_known_number_of_cuts(runs):
    # Corner to corner on 4 by 4 nodes, the flow sweep and the minimum cuts share no code.
    by_cuts, by_diagram = (cutsets_of(runs, grid(4, demand=demand)) for demand in (None, 1))
    assert by_cuts.rows == by_diagram.rows
    assert len(by_cuts.rows) == by_diagram.total == 348


def test_the_best_of_billions_come_at_once(runs):
    found = cutsets_of(runs, wide_tree(12, 10), limit=120)
    assert (found.total, found.complete) == (10**12, False)
    assert [row.probability for row in found.rows] == close([0.5**12] + [0.5**11 * 0.2] * 108 + [0.5**10 * 0.04] * 11)
    assert "stops at 120 minimal cut sets (1,000,000,000,000 in all)" in found.notes[-1]
    assert cutsets_of(runs, wide_tree(12, 10), max_order=11).rows == []


@pytest.mark.parametrize("model", [wide_tree(6, 5), grid(5)], ids=["tree", "network"])
def test_a_longer_list_begins_with_the_shorter(runs, model):
    longer = cutsets_of(runs, model, limit=600, trace="summary").rows
    assert len({row.components for row in longer}) == 600
    assert cutsets_of(runs, model, limit=300).rows == longer[:300]


def test_a_list_of_exactly_the_limit_is_complete(runs):
    assert (cutsets_of(runs, bridge(), limit=4).complete, cutsets_of(runs, bridge(), limit=3).complete) == (True, False)


def test_constants_and_lost_terminals(runs):
    for model in (
        tree({"top": "true"}, {"a": "0.1"}),
        network("s-a 0.9", "t-b 0.9"),
        flow_model("s-t 0.9 1", demand=2),
    ):
        found = cutsets_of(runs, model)
        assert found.rows == [(1, 1, (), ())]
        assert "is empty" in found.notes[-1]
    for model in (tree({"top": "false"}, {}), network("s-a 0.9", targets=["s"])):
        found = cutsets_of(runs, model)
        assert found.rows == []
        assert "cannot fail" in found.notes[-1]
    assert cutsets_of(runs, tree({}, {"a": "0.25"})).rows == [(1, 0.25, (0,), ("a",))]


def test_a_deep_tree(runs):
    found = cutsets_of(runs, chain(3000), limit=3, trace="summary")
    assert [row.names for row in found.rows] == [("e0",), ("e1", "e2"), ("e1", "e3", "e4")]
    assert found.total == 1500


def test_fuzzy_values_are_ranked_by_the_main_lane(runs):
    found = cutsets_of(runs, tree({"top": "or a b"}, {"a": ("0.1", "0.2", "0.9"), "b": "0.3"}))
    assert [(row.names, row.probability) for row in found.rows] == [(("b",), 0.3), (("a",), 0.2)]
    assert "lane mid" in found.notes[-1]


def test_what_has_no_cut_sets_is_refused_by_name(runs):
    with pytest.raises(InputError, match="the not gate 'n' negates"):
        cutsets_of(runs, tree({"top": "and a n", "n": "not b"}, {"a": "0.5", "b": "0.25"}))
    with pytest.raises(InputError, match="'s-t' has several working capacities"):
        cutsets_of(runs, flow_model(("s-t", {"states": {0: "0.1", 1: "0.4", 2: "0.5"}}), demand=2))
    two_states = flow_model(("s-t", {"states": {0: "0.1", 2: "0.9"}}), demand=2)
    assert cutsets_of(runs, two_states).rows == [(1, 0.1, (0,), ("s-t",))]


@pytest.mark.parametrize("given", [{"limit": 0}, {"max_order": -1}, {"limit": math.inf}])
def test_options_are_checked(given):
    with pytest.raises(InputError, match="must be a whole number"):
        CutsetOptions(**given)


@pytest.mark.parametrize("model", [wide_tree(12, 10), grid(5)], ids=["tree", "network"])
def test_a_list_too_long_to_hold_stops_at_the_limit(runs, model):
    with pytest.raises(LimitError, match="--max-memory"):
        compute_cutsets(runs, run_of(runs, model), CutsetOptions(limit=10**9), Limits(max_memory=3e-4))
