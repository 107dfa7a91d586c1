from hypothesis import given, settings

from tests.support.building import solved
from tests.support.oracle import close, reliability
from tests.support.trees import trees


@settings(max_examples=300)
@given(trees())
def test_matches_enumeration(model):
    outcome, _ = solved(model, solver="bdd")
    expected = reliability(model)
    assert outcome.works == close([expected])
    assert outcome.fails == close([1 - expected])
