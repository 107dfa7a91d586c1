"""Rewrites that keep a circuit's function and make its diagram cheaper to build."""

from collections import defaultdict

from relstore.solvers.bdd.circuit import DUAL, Circuit, walk
from relstore.solvers.bdd.modules import independent_nodes


def simplified(circuit: Circuit) -> Circuit:
    return _grouped(_flattened(circuit))


def _flattened(circuit: Circuit) -> Circuit:
    """(a or b) or c is a or b or c, where nothing else uses the inner gate."""
    gates, users = circuit.gates, circuit.users()
    inner = {
        node
        for node, above in users.items()
        if node in gates and len(above) == 1 and gates[node].operator == gates[above[0]].operator in DUAL
    }

    def flatten(new: Circuit, gate: int, renamed: list[int]) -> int:
        operator, inputs, k = gates[gate]
        if not inner.isdisjoint(inputs):
            below = walk(gate, lambda node: gates[node].inputs if node == gate or node in inner else ())
            inputs = tuple(node for node in below if node != gate and node not in inner)
        return new.gate(operator, [renamed[node] for node in inputs], k)

    return circuit.rewritten((node for node in users if node in gates and node not in inner), flatten)


def _grouped(circuit: Circuit) -> Circuit:
    """Independent inputs that only ever appear together, under one operator, get a gate: it is a new module."""
    gates, users = circuit.gates, circuit.users()
    together: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    for node in sorted(independent_nodes(circuit)):
        if {gates[gate].operator for gate in users[node]} in ({"and"}, {"or"}):
            together[tuple(users[node])].append(node)
    group_of = {node: group for group in together.values() for node in group}

    def group(new: Circuit, gate: int, renamed: list[int]) -> int:
        operator, inputs, k = gates[gate]
        nodes = []
        for node in inputs:
            if node not in group_of:
                nodes.append(renamed[node])
            elif node == group_of[node][0]:
                nodes.append(new.gate(operator, [renamed[member] for member in group_of[node]]))
        return new.gate(operator, nodes, k)

    return circuit.rewritten((node for node in users if node in gates), group)
