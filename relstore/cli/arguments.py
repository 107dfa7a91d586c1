"""The arguments that many commands take, and opening the store."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from relstore.cli.output import Format

if TYPE_CHECKING:
    from relstore.store.connection import Store

DbOption = Annotated[
    str | None,
    typer.Option("--db", metavar="PATH|URL", help="The database (default: RELSTORE_DB, else relstore.db here)."),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
RunArgument = Annotated[int, typer.Argument(metavar="RUN", help="A run's number, as `relstore runs` lists it.")]
ModelArgument = Annotated[
    list[str], typer.Argument(metavar="MODEL|FILE...", help="A stored model's name (or name@version), or its files.")
]


def open_store(db: str | None) -> Store:
    from relstore.store.connection import Store

    return Store(db)


def open_history(db: str | None) -> Store:
    """Open a store whose runs will be looked at, first marking those that have died."""
    from relstore.store.liveness import mark_dead_runs

    store = open_store(db)
    mark_dead_runs(store)
    return store
