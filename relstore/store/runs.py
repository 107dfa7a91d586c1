"""Reading runs back as plain values."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, func, select

from relstore.errors import InputError
from relstore.models import Question
from relstore.numbers.layout import Layout, Result, layout_named
from relstore.store import tables
from relstore.store.bulk import rows_of
from relstore.store.model_rows import question_from

_LARGEST_ID = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class Run:
    """A stored run. Results are written like values, and are None unless the run is completed."""

    id: int
    model: str
    version: int
    model_id: int
    solver: str
    question: Question
    options: Mapping[str, Any]
    versions: Mapping[str, str]
    number_kind: str
    levels: int | None
    trace: str
    status: str
    message: str | None
    exact: bool | None
    reliability: Result
    unreliability: Result
    bounds: Mapping[str, list[Result]] | None
    subproblems: int | None
    depth: int | None
    root: int | None
    started_at: str
    solve_seconds: float | None
    store_seconds: float | None
    digest: str | None
    tag: str | None
    note: str | None

    def as_dict(self) -> dict[str, Any]:
        """What `solve --format json` prints."""
        names = "model", "version", "solver", "exact", "reliability", "unreliability", "bounds", "subproblems"
        seconds = {"solve": self.solve_seconds, "store": self.store_seconds}
        shown = {name: getattr(self, name) for name in names}
        return {"run": self.id, **shown, "seconds": seconds, "question": str(self.question), "trace": self.trace}


def layout_of(run: Run) -> Layout:
    return layout_named(run.number_kind, run.levels)


def get_run(connection: Connection, run_id: int) -> Run:
    run, model = tables.run, tables.model
    query = select(run, model.c.name.label("model"), model.c.version).join_from(run, model).where(run.c.id == run_id)
    row = connection.execute(query).mappings().first() if 0 < run_id <= _LARGEST_ID else None
    if row is None:
        latest = connection.scalar(select(func.max(run.c.id)))
        known = f"the latest is {latest}, and `relstore runs` lists them" if latest else "none is stored yet"
        raise InputError(f"there is no run {run_id}; {known}.")
    columns: dict[str, Any] = {name: row[name] for name in Run.__dataclass_fields__ if name in row}
    columns |= {
        "question": question_from(row, rows_of(connection, tables.run_target, run_id)),
        "options": json.loads(row["options"]),
        "versions": json.loads(row["versions"]),
        "exact": None if row["exact"] is None else bool(row["exact"]),
    }
    lanes = rows_of(connection, tables.run_lane, run_id, ("works", "fails", "dropped"))
    layout = layout_named(row["number_kind"], row["levels"])
    return Run(**columns, **_results(layout, lanes, bounded=row["tolerance"] is not None))


def completed_run(connection: Connection, run_id: int) -> Run:
    """The run, which must have a result."""
    run = get_run(connection, run_id)
    if run.status != "completed":
        raise InputError(f"run {run_id} is {run.status}, so it has no result or trace; choose a completed run.")
    return run


def _results(layout: Layout, lanes: list[tuple[float, ...]], bounded: bool) -> dict[str, Any]:
    if not lanes:
        return dict.fromkeys(("reliability", "unreliability", "bounds"))

    def sums(share_that_works: float) -> tuple[list[float], list[float]]:
        works = [mass + share_that_works * dropped for mass, _, dropped in lanes]
        return works, [mass + (1 - share_that_works) * dropped for _, mass, dropped in lanes]

    worst, middle, best = sums(0), sums(0.5), sums(1)
    bounds = {
        "reliability": [layout.reliability(*worst), layout.reliability(*best)],
        "unreliability": [layout.unreliability(*best), layout.unreliability(*worst)],
    }
    return {
        "reliability": layout.reliability(*middle),
        "unreliability": layout.unreliability(*middle),
        "bounds": bounds if bounded else None,
    }
