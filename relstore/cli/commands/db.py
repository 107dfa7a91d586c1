"""`db info`, `db upgrade` and `db reclaim`."""

from dataclasses import asdict
from typing import Annotated

import typer

from relstore.cli.app import command, db_app
from relstore.cli.arguments import DbOption, FormatOption, open_store
from relstore.cli.output import note, print_record, print_rows


@command("info", "db info --format json", group=db_app)
def info(db: DbOption = None, format: FormatOption = "table") -> None:
    """Show the database's kind, schema revision and size, and its tables and views."""
    from relstore.store.maintenance import MOST_SUBPROBLEMS_FOR_VIEWS, describe
    from relstore.store.schema import Condition, unusable

    with open_store(db) as store:
        found = describe(store)
    facts = asdict(found)
    if format == "json":
        print_record(facts, format)
    else:
        relations = [(kind, *counted) for kind in ("table", "view") for counted in facts.pop(f"{kind}s").items()]
        if format != "table":
            print_rows(("type", "name", "value"), [*(("fact", *x) for x in facts.items()), *relations], format)
        else:
            print_record(facts, format)
            if relations:
                print()
                print_rows(("type", "name", "rows"), relations, format)
    if found.condition not in (Condition.CURRENT, Condition.EMPTY):
        note(unusable(str(store), found.condition, found.revision))
    elif None in found.views.values():
        note(f"Views are not counted in a store of more than {MOST_SUBPROBLEMS_FOR_VIEWS:,} subproblems.")


@command("upgrade", "db upgrade --db old.db", group=db_app)
def upgrade(db: DbOption = None, format: FormatOption = "table") -> None:
    """Bring the schema up to date, or create it. A SQLite file is backed up first."""
    from relstore.store import maintenance

    with open_store(db) as store:
        before, after, backup = maintenance.upgrade(store)
    outcome = "created" if before is None else "already current" if before == after else "upgraded"
    print_record({"schema": outcome, "before": before, "revision": after, "backup": backup}, format)


@command("reclaim", "db reclaim --shrink", group=db_app)
def reclaim(
    shrink: Annotated[bool, typer.Option("--shrink", help="Also return the free space to the system.")] = False,
    db: DbOption = None,
    format: FormatOption = "table",
) -> None:
    """Delete the trace rows that dead runs left behind. Completed and live runs are untouched."""
    from relstore.store import history, maintenance

    with open_store(db) as store:
        freed = history.reclaim(store)
        if shrink:
            maintenance.shrink(store)
    if not freed:
        note("No dead run has left any rows.")
    if freed or format != "table":
        print_rows(("run", "subproblems"), freed.items(), format)
