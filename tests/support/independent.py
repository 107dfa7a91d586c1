"""Trees that gate arithmetic can solve."""

from dataclasses import replace


def without_repeats(model):
    """The same gates, with each input kept at its first use alone. A gate left with none becomes a constant."""
    used, gates = set(), []
    for gate in reversed(model.gates):
        inputs = tuple(name for name in dict.fromkeys(gate.inputs) if name not in used)
        used.update(inputs)
        if gate.inputs and not inputs:
            gate = gate._replace(operator="true", k=None)
        gates.append(gate._replace(inputs=inputs, k=gate.k and min(gate.k, len(inputs))))
    return replace(model, gates=tuple(gates))
