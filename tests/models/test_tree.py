import pytest

from relstore.errors import InputError
from relstore.models import Event, Gate, Question, Tree, make_law
from relstore.models.law import make_parameter


def tree(*gates):
    return Tree("tree", "fault-tree", gates, tuple(Event(name, make_law({"q": 0.1})) for name in "AB"))


def test_a_deep_tree_is_walked_from_its_leaves():
    gates = [Gate(f"G{n}", "or", ("A", f"G{n + 1}" if n < 4999 else "B")) for n in range(5000)]
    assert tree(*gates).gates_below(["G0"]) == gates[::-1]


def test_the_top_is_the_one_unused_gate():
    gates = Gate("Y", "and", ("A", "B")), Gate("X", "or", ("A", "Y")), Gate("House", "true")
    assert tree(*gates).resolve(Question()).top == "X"
    with pytest.raises(InputError, match=r"2 top gates \(X, Z\)"):
        tree(*gates, Gate("Z", "not", ("A",))).resolve(Question())


def test_only_a_negation_of_something_that_varies_counts():
    model = tree(Gate("H", "true"), Gate("N", "not", ("H",)), Gate("X", "or", ("A", "N")), Gate("Y", "xor", ("X", "H")))
    assert model.negating_gate("X") is None
    assert model.negating_gate("Y").name == "Y"


def test_a_gates_weight_is_one_more_component():
    weight = make_parameter("weight", "0.5")
    *_, last = tree(Gate("X", "or", ("A", "B"), weight=weight)).components
    assert (last.name, last.role, last.law.get("q")) == ("X", "weight", 0.5)


@pytest.mark.parametrize(
    ("gates", "words"),
    [
        ([Gate("X", "or", ("Y",)), Gate("Y", "or", ("Z",)), Gate("Z", "or", ("Y",))], "cycle, Y -> Z -> Y"),
        ([Gate("X", "or", ("AA",))], "did you mean 'A'"),
        ([Gate("A", "or", ("B",))], "twice"),
        ([Gate("X", "or")], "no inputs"),
        ([Gate("X", "not", ("A", "B"))], "exactly one"),
        ([Gate("X", "true", ("A",))], "constant"),
        ([Gate("X", "atleast", ("A", "B"), 3)], "at least 3 of 2"),
        ([Gate("X", "or", ("A", "B"), 1)], "atleast alone"),
    ],
)
def test_bad_gates(gates, words):
    with pytest.raises(InputError, match=words):
        tree(*gates)
