"""A model as a model file that reads back equal, down to each number's text as typed."""

import json
import re
import unicodedata
from collections.abc import Iterator

from relstore.errors import InputError
from relstore.formats.native.trees import OPERATORS, SECTIONS
from relstore.formats.values import plain_value, structured
from relstore.models import Gate, Law, Model, Network, Node, Parameter, Tree, make_network
from relstore.models.law import FUZZY_KEYS
from relstore.numbers import decimal_text, parse_value, written

_JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_BARE_NUMBER = re.compile(r"[0-9.][0-9.eE+/%-]*")
_BARE_NAME = re.compile(r"[^\W\d](?:[\w./#-]| (?=\w))*")
# Quoted for the sake of other programs, whose YAML readers would take them for booleans or null.
_TYPED_WORDS = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
# YAML allows a plain key no more than 1024 characters.
_LONGEST_KEY = 250


class _Number(str):
    """Text to be written as a number."""


def write(model: Model, as_json: bool = False) -> str:
    data: dict[str, object] = {"name": model.name, "kind": model.kind}
    if model.allow_above_one:
        data["allow_above_one"] = True
    if model.question.time is not None:
        data["time"] = _Number(decimal_text(model.question.time))
    data |= _network(model) if isinstance(model, Network) else _tree(model)
    if as_json:
        return "{\n" + ",\n".join(_json_entry(key, value) for key, value in data.items()) + "\n}\n"
    return "".join(f"{line}\n" for key, value in data.items() for line in _yaml_lines(key, value))


def _network(network: Network) -> dict[str, object]:
    question = network.question
    directed = bool(network.links) and all(link.directed for link in network.links)
    data: dict[str, object] = {"directed": True} if directed else {}
    if question.source is not None:
        data["source"] = question.source
    if question.all_terminal or question.targets:
        data["targets"] = "all" if question.all_terminal else list(question.targets)
    if question.demand is not None:
        data["demand"] = _Number(decimal_text(question.demand))
    # What the reader would make of the links alone shows which names and nodes need not be written.
    bare = [link._replace(name="") for link in network.links]
    implied = make_network(network.name, bare) if bare else None
    named = implied is None or implied.links != network.links
    data["links"] = [
        ({"name": link.name} if named else {})
        | {"from": link.tail, "to": link.head, **_law(link.law)}
        | ({"directed": True} if link.directed and not directed else {})
        for link in network.links
    ]
    if implied is None or implied.nodes != network.nodes:
        data["nodes"] = {node.name: _node(node, implied) for node in network.nodes}
    return data


def _node(node: Node, implied: Network | None) -> dict[str, object]:
    entry = _law(node.law) if node.law else {}
    if node.label is not None:
        entry["label"] = node.label
    if implied is None or node.name not in implied.index:
        entry["isolated"] = True
    return entry


def _tree(tree: Tree) -> dict[str, object]:
    gates, events = SECTIONS[tree.kind]
    words: dict[str, str] = {operator: word for word, operator in OPERATORS[tree.kind].items()}
    data: dict[str, object] = {} if tree.question.top is None else {"top": tree.question.top}
    if tree.fixed_time:
        data["fixed_time"] = True
    data[gates] = {gate.name: _gate(gate, words) for gate in tree.gates}
    data[events] = {event.name: _law(event.law) for event in tree.events}
    return data


def _gate(gate: Gate, words: dict[str, str]) -> dict[str, object]:
    entry: dict[str, object]
    if gate.operator in ("true", "false"):
        entry = {"constant": gate.operator == "true"}
    elif gate.operator == "atleast":
        entry = {"atleast": _Number(gate.k), "of": list(gate.inputs)}
    else:
        entry = {words[gate.operator]: list(gate.inputs)}
    return entry | ({"weight": _value(gate.weight)} if gate.weight else {})


def _law(law: Law) -> dict[str, object]:
    states = [_value(parameter) for parameter in law.parameters if parameter.name.startswith("state_")]
    entry = {p.name: _value(p) for p in law.parameters if not p.name.startswith("state_")}
    return entry | ({"states": dict(zip(states[::2], states[1::2], strict=True))} if states else {})


def _value(parameter: Parameter) -> object:
    """The text as typed if it reads back to the same value, else the exact value."""
    try:
        typed = structured(parameter.typed.replace(", ", "; "))
        if parse_value(plain_value(typed, "either" if parameter.name in FUZZY_KEYS else None)) == parameter.value:
            return _as_numbers(typed)
    except InputError:
        pass
    return _as_numbers(structured(written(parameter.value)))


def _as_numbers(value: object) -> object:
    if isinstance(value, list):
        return list(map(_as_numbers, value))
    if isinstance(value, dict):
        return {key: _as_numbers(part) for key, part in value.items()}
    return _Number(value)


def _is_section(key: str, value: object) -> bool:
    return bool(value) and (key == "links" or isinstance(value, dict))


def _yaml_lines(key: str, value: object) -> Iterator[str]:
    if not _is_section(key, value):
        yield f"{key}: {_flow(value, as_json=False)}"
        return
    yield f"{key}:"
    if isinstance(value, list):
        yield from (f"  - {_flow(item, as_json=False)}" for item in value)
    elif isinstance(value, dict):
        for name, item in value.items():
            shown = _flow(name, as_json=False)
            start = f"? {shown}\n  " if len(shown) > _LONGEST_KEY else shown
            yield f"  {start}: {_flow(item, as_json=False)}"


def _json_entry(key: str, value: object) -> str:
    if not _is_section(key, value):
        return f'  "{key}": {_flow(value, as_json=True)}'
    opening, closing = "[]" if isinstance(value, list) else "{}"
    return f'  "{key}": {opening}\n    ' + ",\n    ".join(_items(value, as_json=True)) + f"\n  {closing}"


def _items(value: object, as_json: bool) -> list[str]:
    if isinstance(value, dict):
        keys = (_quoted(key) if as_json else _flow(key, as_json) for key in value)
        return [f"{key}: {_flow(item, as_json)}" for key, item in zip(keys, value.values(), strict=True)]
    assert isinstance(value, list)
    return [_flow(item, as_json) for item in value]


def _flow(value: object, as_json: bool) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, _Number):
        return value if (_JSON_NUMBER if as_json else _BARE_NUMBER).fullmatch(value) else _quoted(value)
    if isinstance(value, str):
        is_bare = _BARE_NAME.fullmatch(value) and value.lower() not in _TYPED_WORDS and _is_composed(value)
        return value if is_bare and not as_json else _quoted(value)
    opening, closing = "[]" if isinstance(value, list) else "{}"
    return opening + ", ".join(_items(value, as_json)) + closing


def _is_composed(text: str) -> bool:
    return unicodedata.is_normalized("NFC", text)


def _quoted(text: str) -> str:
    """Double quotes mean the same in YAML and JSON. What reading would alter or refuse is escaped."""
    quoted = json.dumps(text, ensure_ascii=False)
    keep_letters = _is_composed(quoted)
    return "".join(
        letter
        if letter > "\uffff" or (letter.isprintable() and (keep_letters or letter.isascii()))
        else f"\\u{ord(letter):04x}"
        for letter in quoted
    )
