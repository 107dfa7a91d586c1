"""The rules of docs/trace-rules/domination-acyclic.md."""

from relstore.audit.evidence import Evidence, Totals
from relstore.audit.flaw import require
from relstore.audit.rules.shared.source_sets import Joined, SourceSets
from relstore.audit.rules.shared.value_rows import Fractions


def prove(evidence: Evidence) -> Totals:
    sets = SourceSets(evidence)

    def reached_from(joined: Joined, operands: list[Joined]) -> Fractions:
        if joined.nodes == sets.start and not operands:
            return sets.failing.one
        require(len(operands) == 1, "it must follow from one smaller set")
        smaller = operands[0]
        added = joined.nodes - smaller.nodes
        require(smaller.nodes < joined.nodes and len(added) == 1, "its operand is not its set without one node")
        heads = {head for node in added for head, _ in sets.leaving[node]}
        require(not heads & (smaller.nodes - sets.start), "an arc leads from the added node back into the set")
        feeding = frozenset(link for node in smaller.nodes for head, link in sets.leaving[node] if head in added)
        return smaller.reached * (1 - sets.failing.of(feeding))

    return sets.prove(reached_from)
