"""A run's importance and cut sets, computed for the page and not stored."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from relstore.analysis.cutsets import Cutsets, compute_cutsets
from relstore.analysis.importance import Importance, compute_importance
from relstore.analysis.options import CutsetOptions, Limits
from relstore.errors import RelstoreError
from relstore.models import Model, Question
from relstore.report.figures.marks import Marks, failure_marks
from relstore.store.connection import Store

_LISTED_CUTSETS = 10
_DEFAULT_SECONDS = 60.0
Found = TypeVar("Found")


@dataclass(frozen=True)
class Findings:
    """Each is the result, or the sentence that says why there is none, or None if it was not sought."""

    importance: Importance | str | None = None
    cutsets: Cutsets | str | None = None

    def marks(self, model: Model, question: Question) -> Marks:
        """Criticality; Birnbaum's measure if nothing can fail the system; or else the components' own chances."""
        if isinstance(self.importance, Importance):
            for measure in ("criticality", "birnbaum"):
                values = {row.component: abs(getattr(row.low, measure) or 0.0) for row in self.importance.main_rows}
                if any(values.values()):
                    return Marks(model, f"{measure.capitalize()} importance", values)
        return failure_marks(model, question)


def find(store: Store, run_id: int, limits: Limits | None) -> Findings:
    """A report is worth having without either, so a refusal or a limit ends up on the page."""
    given = limits or Limits()
    within = replace(given, time_limit=given.time_limit or _DEFAULT_SECONDS)
    return Findings(
        _or_reason(lambda: compute_importance(store, run_id, within)),
        _or_reason(lambda: compute_cutsets(store, run_id, CutsetOptions(limit=_LISTED_CUTSETS), within)),
    )


def _or_reason(compute: Callable[[], Found]) -> Found | str:
    try:
        return compute()
    except RelstoreError as error:
        return str(error)
