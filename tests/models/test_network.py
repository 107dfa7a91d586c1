from fractions import Fraction

import pytest

from relstore.errors import InputError
from relstore.models import Link, Node, Question, make_law, make_network

LAW = make_law({"p": "0.9"})


def network(pairs, *nodes, directed=False, question=None):
    return make_network("net", [Link(*pair.split("-"), LAW, directed) for pair in pairs.split()], nodes, question)


def test_parallel_links_get_names_of_their_own():
    links = [Link("s", "t", LAW), Link("s", "t", LAW), Link("t", "s", LAW, name="s-t#2")]
    assert [link.name for link in make_network("net", links).links] == ["s-t", "s-t#3", "s-t#2"]


def test_whole_numbers_are_ordered_among_themselves():
    assert list(network("10-s 9-a 2-s").index) == ["2", "s", "9", "a", "10"]


def test_components_are_the_links_and_then_the_nodes_that_fail():
    model = network("s-a a-t", Node("s"), Node("a", LAW))
    assert [component.name for component in model.components] == ["s-a", "a-t", "a"]
    assert model.node_components == {1: 2}


def test_a_question_overrides_the_models_own():
    model = network("s-a a-t", Node("a", label="Hub"), question=Question("s", ("t",), time=Fraction(5)))
    assert model.resolve(Question(targets=("t", "Hub", "a"))) == Question("s", ("a", "t"), time=Fraction(5))
    assert model.terminals(model.resolve(Question(all_terminal=True))) == (1, (0, 2))


def test_a_whole_number_finds_a_node_saved_as_a_float():
    assert [network("1.0-2.0 2-2.0").find_node(text) for text in ("1", "2", "2.0")] == ["1.0", "2", "2.0"]


def test_all_terminal_needs_a_source_only_where_direction_matters():
    assert network("s-t").resolve(Question(all_terminal=True)).source == "s"
    with pytest.raises(InputError, match="--source"):
        network("s-t", directed=True).resolve(Question(all_terminal=True))


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        (Question("start"), "--target"),
        (Question("start", ("ned",)), "did you mean 'end'"),
        (Question("start", ("end",), top="X"), "--top"),
        (Question("start", ("end",), demand=Fraction(2)), "no capacity"),
        (Question("start", all_terminal=True, demand=Fraction(1)), "exactly one --target"),
    ],
)
def test_bad_questions(asked, words):
    with pytest.raises(InputError, match=words):
        network("start-end").resolve(asked)


@pytest.mark.parametrize(
    ("nodes", "words"),
    [
        ([Node("s"), Node("s")], "twice"),
        ([Node(" ")], "not empty"),
        ([Node("a\0")], "cannot be stored"),
        ([Node("s", make_law({"p": 1, "capacity": 1}))], "only links"),
        ([Node("s", make_law({"p": [0, 0, 1]})), Node("t", make_law({"p": {"t": 1, "i": 0, "f": 0}}))], "do not mix"),
    ],
)
def test_bad_nodes(nodes, words):
    with pytest.raises(InputError, match=words):
        network("s-t", *nodes)
