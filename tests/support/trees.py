"""Fault trees and block diagrams, by hand and at random."""

from hypothesis import strategies as st

from relstore.models import Event, Gate, Question, Tree, make_law
from relstore.models.law import make_parameter
from tests.support.building import PROBABILITIES

_MONOTONE = ["and", "or", "atleast"] * 4 + ["true", "false"]


def tree(gates, events, kind="fault-tree", name="tree"):
    """Gates are written {"top": "or a g", "g": "atleast 2 a b c"}, the top first. Events map to the chance of true."""
    made = []
    for gate, text in gates.items():
        operator, *inputs = text.split()
        k = int(inputs.pop(0)) if operator == "atleast" else None
        made.append(Gate(gate, operator, tuple(inputs), k))
    sense = "p" if kind == "blocks" else "q"
    leaves = tuple(Event(event, make_law({sense: value})) for event, value in events.items())
    return Tree(name, kind, tuple(made), leaves, Question(top=next(iter(gates or events))))


@st.composite
def trees(draw, monotone=False, max_events=6, max_gates=7, values=PROBABILITIES):
    """Any small tree: repeated events and inputs, shared and unused gates, constants, weights, a lone event."""
    laws = st.builds(lambda sense, value: make_law({sense: value}), st.sampled_from("pq"), values)
    events = [Event(f"e{k}", draw(laws)) for k in range(draw(st.integers(1, max_events)))]
    names = [event.name for event in events]
    unused, gates = list(names), []
    weighted = draw(st.sets(st.integers(0, 2 * max_gates), max_size=2))
    for number in range(draw(st.sampled_from(range(max_gates, -1, -1)))):
        operator = draw(st.sampled_from(_MONOTONE + ([] if monotone else ["not", "xor"] * 3)))
        count = {"true": 0, "false": 0, "not": 1}.get(operator, draw(st.sampled_from([2, 3, 2, 3, 4, 1])))
        # Taking unused inputs more often than not keeps most of the tree below its top.
        inputs = [
            unused.pop(0) if unused and draw(st.integers(0, 2)) < 2 else draw(st.sampled_from(names))
            for _ in range(count)
        ]
        k = draw(st.integers(1, count)) if operator == "atleast" else None
        weight = make_parameter("weight", draw(values)) if number in weighted else None
        gates.append(Gate(f"g{number}", operator, tuple(inputs), k, weight))
        names.append(f"g{number}")
        unused.append(f"g{number}")
    kind = draw(st.sampled_from(["fault-tree", "blocks"]))
    return Tree("random", kind, tuple(gates), tuple(events), Question(top=names[-1]))
