"""Writing MEF: relstore and SCRAM both find the model's own answer in it."""

import math
import random
from fractions import Fraction

import pytest

from relstore.formats import mef
from relstore.models import Event, Gate, Question, Tree, make_law
from relstore.models.law import make_parameter
from tests.support.tree_files import SCRAM_DIGITS, close, failure, needs_scram, read_mef, refusal, save, scram

LAWS = [
    {"q": "0.13"},
    {"p": "0.71"},
    {"q": "1/3"},
    {"q": "0.4", "weight": "0.9"},
    {"p": "0.8", "weight": "0.95"},
    {"mtbf": "700", "mttr": "200"},
    {"rate": "0.003"},
    {"shape": "1.5", "scale": "300"},
    {"shape": "0.7", "scale": "200", "shift": "20"},
]
AWKWARD_NAMES = [
    *("pump 1", "pump_1", "pump.1", "Pump_1", "pump_1-2", "007", "a--b", "-", "end-", "x:y", "T-part", "T-top"),
    *('<a href="&">', "펌프", "Ünï", "m²", "🔥", "two\nlines", "bell\x07", "\x07", "a ", "·"),
]


def random_tree(seed):
    chance = random.Random(seed)
    events = tuple(Event(f"E{number}", make_law(chance.choice(LAWS))) for number in range(4))
    names, gates = [each.name for each in events], []
    for number in range(5):
        operator = chance.choice(["and", "or", "atleast", "xor"] * 2 + ["not", "not", "true", "false"])
        count = {"not": 1, "true": 0, "false": 0}.get(operator, chance.randint(1, 5))
        k = chance.randint(1, count) if operator == "atleast" else None
        weight = make_parameter("weight", "0.85") if chance.random() < 0.2 else None
        gates.append(Gate(f"G{number}", operator, tuple(chance.choices(names, k=count)), k, weight))
        names += [f"G{number}"] * 2
    question = Question(top=chance.choice(["G4"] * 20 + names), time=Fraction(100))
    return Tree("random", chance.choice(["fault-tree", "blocks"]), tuple(gates), events, question)


def one_event(given, kind="fault-tree", **more):
    return Tree("one", kind, (), (Event("A", make_law(given, allow_above_one=True)),), **more)


def awkward_tree():
    events = tuple(Event(name, make_law({"q": f"0.0{10 + number}"})) for number, name in enumerate(AWKWARD_NAMES))
    return Tree("my plant.v2", "fault-tree", (Gate("T", "xor", tuple(AWKWARD_NAMES)),), events)


def test_random_trees_and_diagrams_keep_their_exact_answer(tmp_path):
    for seed in range(150):
        tree = random_tree(seed)
        assert failure(read_mef(tmp_path, mef.write(tree)).model) == failure(tree), seed


@needs_scram
@pytest.mark.parametrize("seed", range(40))
def test_scram_finds_the_same_answer(tmp_path, seed):
    tree = random_tree(seed)
    text = mef.write(tree)
    answer = scram(save(tmp_path, text), time=100)[read_mef(tmp_path, text).model.question.top]
    assert answer == close(failure(tree), SCRAM_DIGITS)


@needs_scram
@pytest.mark.parametrize("second", ["A", "Also A"])
def test_scram_counts_a_repeated_input_twice(tmp_path, second):
    gates = (Gate("T", "atleast", ("A", second, "B"), 2), Gate("Also A", "or", ("A",)))
    events = (Event("A", make_law({"q": 0.1})), Event("B", make_law({"q": 0.3})))
    assert scram(save(tmp_path, mef.write(Tree("vote", "fault-tree", gates, events))))["T"] == close(0.1)


def test_a_plain_tree_comes_back_unchanged(tmp_path):
    events = tuple(Event(name, make_law(law)) for name, law in zip("ABC", [LAWS[0], LAWS[6], LAWS[8]], strict=True))
    gates = (Gate("T", "or", ("A", "V")), Gate("V", "atleast", ("A", "B", "C"), 2))
    tree = Tree("plant", "fault-tree", gates, events, Question(top="T", time=Fraction(5)))
    assert read_mef(tmp_path, mef.write(tree)).model == tree


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (one_event({"q": "1e-30"}), "1e-30"),
        (one_event({"p": "0." + "9" * 30}, "blocks"), "1e-30"),
        (Tree("constant", "fault-tree", (Gate("T", "true"),), ()), "1"),
        (Tree("constant", "blocks", (Gate("T", "true"),), ()), "0"),
    ],
)
def test_a_model_without_a_formula_gains_a_top_gate(tmp_path, tree, expected):
    assert failure(read_mef(tmp_path, mef.write(tree)).model) == Fraction(expected)


def test_awkward_names_stay_distinct_and_good_ones_stay_put(tmp_path):
    tree = awkward_tree()
    text = mef.write(tree)
    events = read_mef(tmp_path, text).model.events
    assert [each.law.get("q") for each in events] == [each.law.get("q") for each in tree.events]
    kept = [old for old, new in zip(AWKWARD_NAMES, events, strict=True) if old == new.name]
    assert kept == ["pump_1", "Pump_1", "pump_1-2", "T-part", "T-top", "펌프", "Ünï"]
    assert "<label>pump 1</label>" in text


@needs_scram
def test_scram_accepts_the_rewritten_names(tmp_path):
    tree = awkward_tree()
    odd_count = (1 - math.prod(1 - 2 * each.law.get("q") for each in tree.events)) / 2
    assert scram(save(tmp_path, mef.write(tree))) == {"T": close(odd_count, SCRAM_DIGITS)}


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (one_event({"q": [0.1, 0.2, 0.3]}), "the event 'A' has the triangular value [0.1, 0.2, 0.3]"),
        (one_event({"p": {"t": 0.9, "i": 0.1, "f": 0.1}}), "the event 'A' has the neutrosophic value"),
        (one_event({"q": 0.1, "weight": [0.8, 0.9, 1]}), "triangular value [0.8, 0.9, 1]"),
        (one_event({"q": 0.9, "weight": 2}, allow_above_one=True), "comes to 1.8"),
        (
            Tree("w", "blocks", (Gate("G", "true", weight=make_parameter("weight", [0.7, 0.8, 0.9])),), ()),
            "the weight 'G' has the triangular value",
        ),
    ],
)
def test_what_mef_cannot_hold_is_refused(tree, message):
    assert message in refusal(mef.write, tree)
