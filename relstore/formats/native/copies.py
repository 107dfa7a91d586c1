"""`copies: k` on a gate: k independent copies of each input and of all below it, named `A#1` to `A#k`."""

from relstore.errors import InputError
from relstore.formats.limits import MAX_COMPONENTS, check_count
from relstore.models import Event, Gate
from relstore.models.tree import gates_below


def expand_copies(
    gates: dict[str, Gate], events: dict[str, Event], copies: dict[str, int], top: str | None
) -> tuple[dict[str, Gate], dict[str, Event]]:
    """Expand inner gates first. An original stays only if something still uses it."""
    ordered = gates_below(gates, gates)
    _check_size(ordered, copies)
    used = {name for gate in ordered for name in gate.inputs}
    roots = [name for name in (*gates, *events) if name not in used or name == top]
    parts: dict[str, Gate | Event] = {**gates, **events}
    gates, made = dict(gates), dict.fromkeys(parts, 0)
    for gate in ordered:
        if gate.name in copies:
            below = _names_below(gates, list(gate.inputs))
            inputs: list[str] = []
            for _ in range(copies[gate.name]):
                renamed = {name: _next_name(name, made) for name in below}
                for name, new_name in renamed.items():
                    part = parts[new_name] = parts[name]._replace(name=new_name)
                    if isinstance(part, Gate):
                        parts[new_name] = gates[new_name] = part._replace(inputs=tuple(renamed[x] for x in part.inputs))
                inputs += (renamed[name] for name in gate.inputs)
                check_count(len(parts), MAX_COMPONENTS, "gates and events once copies are made")
            parts[gate.name] = gates[gate.name] = gate._replace(inputs=tuple(inputs))
    kept = _names_below(gates, roots)
    return (
        {name: part for name, part in parts.items() if name in kept and isinstance(part, Gate)},
        {name: part for name, part in parts.items() if name in kept and isinstance(part, Event)},
    )


def _check_size(ordered: list[Gate], copies: dict[str, int]) -> None:
    """Refuse copies of copies that multiply past the limit, before any is made. `size` is a lower bound."""
    size: dict[str, int] = {}
    for gate in ordered:
        size[gate.name] = 1 + copies.get(gate.name, 1) * max((size.get(name, 1) for name in gate.inputs), default=0)
        check_count(size[gate.name], MAX_COMPONENTS, "gates and events once copies are made")


def _names_below(gates: dict[str, Gate], tops: list[str]) -> dict[str, None]:
    return dict.fromkeys([*tops, *(name for gate in gates_below(gates, tops) for name in gate.inputs)])


def _next_name(original: str, made: dict[str, int]) -> str:
    """Numbers run on from gate to gate, so two gates never share a copy."""
    made[original] += 1
    name = f"{original}#{made[original]}"
    if name in made:
        raise InputError(f"a copy of {original!r} would be named {name!r}, which is taken; rename that one.")
    made[name] = 0
    return name
