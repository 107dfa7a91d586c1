"""Ways to order a module's leaves. None is best on every tree, and the worst can cost a thousand times more."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from relstore.solvers.bdd.circuit import walk
from relstore.solvers.bdd.modules import Module

# The heuristics that choose one node at a time choose several at once where they would pass about this many steps.
_EFFORT = 1_000_000
_WIDE_GATE = 100
_FORCE_ROUNDS = 30


def smallest_first(module: Module) -> list[int]:
    """Depth first, taking small inputs before large ones. It is the cheapest to find, and suits chains."""
    size, uses = dict.fromkeys(module.leaves, 1.0), _uses(module)
    for gate, formula in module.gates.items():
        size[gate] = sum(size[node] for node in formula.inputs)
    return _depth_first(module, lambda inputs: sorted(inputs, key=lambda node: (size[node], -uses[node])))


def largest_first(module: Module) -> list[int]:
    support, uses = _supports(module), _uses(module)
    return _depth_first(module, lambda inputs: sorted(inputs, key=lambda n: (-support[n].bit_count(), -uses[n])))


def heaviest_first(module: Module) -> list[int]:
    weight = _weights(module, {gate: formula.inputs for gate, formula in module.gates.items()})
    return _depth_first(module, lambda inputs: sorted(inputs, key=lambda node: -weight[node]))


def fewest_new_first(module: Module) -> list[int]:
    """Depth first, always into the input that brings the fewest leaves not yet placed."""
    return _greedy(module, lambda new, placed: (new, -placed))


def most_placed_first(module: Module) -> list[int]:
    """Depth first, always into the input that has the greatest share of its leaves placed."""
    return _greedy(module, lambda new, placed: (new / (new + placed), new))


def by_influence(module: Module) -> list[int]:
    """Minato's dynamic weights: place the heaviest leaf, take it out of the circuit, and weigh again."""
    left = {gate: formula.inputs for gate, formula in module.gates.items()}
    at_once = 1 + len(module.leaves) * module.size // _EFFORT
    order: list[int] = []
    while len(order) < len(module.leaves):
        weight = _weights(module, left)
        heaviest = sorted((leaf for leaf in module.leaves if leaf in weight), key=lambda leaf: -weight[leaf])[:at_once]
        order += heaviest
        gone = set(heaviest)
        for gate, inputs in list(left.items()):
            if not gone.isdisjoint(inputs):
                left[gate] = tuple(node for node in inputs if node not in gone)
                if not left[gate]:
                    gone.add(gate)
                    del left[gate]
    return order


def by_force(module: Module) -> list[int]:
    """FORCE, of Aloul, Markov and Sakallah: move each node to the mean centre of the gates it takes part in."""
    place: dict[int, float] = {leaf: rank for rank, leaf in enumerate(smallest_first(module))}
    for gate, formula in module.gates.items():
        place[gate] = sum(place[node] for node in formula.inputs) / len(formula.inputs)
    families = [(gate, *formula.inputs) for gate, formula in module.gates.items()]
    memberships = Counter(node for family in families for node in family)
    for _ in range(_FORCE_ROUNDS):
        pull = dict.fromkeys(place, 0.0)
        for family in families:
            centre = sum(map(place.__getitem__, family)) / len(family)
            for node in family:
                pull[node] += centre / memberships[node]
        place = {node: rank for rank, node in enumerate(sorted(place, key=pull.__getitem__))}
    return [node for node in place if node not in module.gates]


HEURISTICS = (fewest_new_first, most_placed_first, by_force, by_influence, heaviest_first, largest_first)


def _depth_first(module: Module, arrange: Callable[[tuple[int, ...]], Iterable[int]]) -> list[int]:
    gates = module.gates
    nodes = walk(module.top, lambda node: arrange(gates[node].inputs) if node in gates else ())
    return [node for node in nodes if node not in gates]


def _greedy(module: Module, score: Callable[[int, int], tuple[float, float]]) -> list[int]:
    support, uses = _supports(module), _uses(module)
    placed = 0

    def rank(node: int) -> tuple[float, ...]:
        known = (support[node] & placed).bit_count()
        return (*score(support[node].bit_count() - known, known), -uses[node])

    def arrange(inputs: Iterable[int]) -> Iterator[int]:
        nonlocal placed
        while waiting := sorted((node for node in inputs if support[node] & ~placed), key=rank):
            for node in waiting[: 1 + len(waiting) ** 2 // _WIDE_GATE**2]:
                yield node
                placed |= support[node]

    return _depth_first(module, arrange)


def _uses(module: Module) -> Counter[int]:
    return Counter(node for formula in module.gates.values() for node in formula.inputs)


def _supports(module: Module) -> dict[int, int]:
    """The leaves below each node, as a bit set."""
    support = {leaf: 1 << bit for bit, leaf in enumerate(module.leaves)}
    for gate, formula in module.gates.items():
        support[gate] = 0
        for node in formula.inputs:
            support[gate] |= support[node]
    return support


def _weights(module: Module, inputs_of: dict[int, tuple[int, ...]]) -> dict[int, float]:
    """The top weighs 1, and each gate shares its weight equally among its inputs."""
    weight = {module.top: 1.0}
    for gate, inputs in reversed(inputs_of.items()):
        share = weight[gate] / len(inputs)
        for node in inputs:
            weight[node] = weight.get(node, 0.0) + share
    return weight
