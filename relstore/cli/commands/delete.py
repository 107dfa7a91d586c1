"""`delete`."""

import sys
from typing import Annotated

import typer

from relstore.cli.app import command
from relstore.cli.arguments import DbOption, open_history
from relstore.cli.output import note
from relstore.errors import InputError


@command("delete", "delete 7", "delete 7 8 --yes")
def delete(
    run_ids: Annotated[list[int], typer.Argument(metavar="RUN...", help="The runs to delete.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask.")] = False,
    db: DbOption = None,
) -> None:
    """Delete runs and their traces, after asking. Their models stay."""
    from relstore.store.history import check_deletable, delete_runs, list_runs

    chosen = sorted(set(run_ids))
    named = f"run{'s' if len(chosen) > 1 else ''} {', '.join(map(str, chosen))}"
    with open_history(db) as store:
        with store.reading() as connection:
            for run_id in chosen:
                check_deletable(connection, run_id)
            columns, rows = list_runs(connection)
        if not yes:
            if not (sys.stdin and sys.stdin.isatty()):
                raise InputError(
                    f"there is no terminal to ask on, so nothing was deleted; give --yes to delete {named}."
                )
            for run in (dict(zip(columns, row, strict=True)) for row in rows if row[0] in chosen):
                note("run {run}: {model}@{version}, {question}, {solver}, {status}, {started_at}".format_map(run))
            if not _agrees(f"Delete {named} for good?"):
                note("Nothing was deleted.")
                return
        subproblems = delete_runs(store, chosen)
    note(f"Deleted {named}, with {subproblems:,} stored subproblems.")


def _agrees(question: str) -> bool:
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
