"""The rules of docs/trace-rules/domination.md."""

from relstore.audit.evidence import Evidence, Totals
from relstore.audit.flaw import require
from relstore.audit.rules.shared.source_sets import Joined, SourceSets
from relstore.audit.rules.shared.value_rows import Fractions


def prove(evidence: Evidence) -> Totals:
    sets = SourceSets(evidence)

    def reached_from(joined: Joined, subsets: list[Joined]) -> Fractions:
        require(all(subset.nodes < joined.nodes for subset in subsets), "an operand is not a proper subset")
        sets.require_complete([*subsets, joined], joined.nodes)
        return sets.failing.one - sum(sets.failing.of(subset.cut - joined.cut) * subset.reached for subset in subsets)

    return sets.prove(reached_from)
