"""`papers`."""

from typing import Annotated

import typer

from relstore.cli.app import CHECK_FAILED, command
from relstore.cli.arguments import DbOption, FormatOption, open_store
from relstore.cli.output import note
from relstore.cli.paper_output import print_papers

_NAME = typer.Argument(metavar="[NAME]", help="kim, rhie, choi, cho-weighted or cho-neutrosophic (default: all).")


@command("papers", "papers", "papers kim --format markdown")
def papers(name: Annotated[str | None, _NAME] = None, db: DbOption = None, format: FormatOption = "table") -> None:
    """Reproduce the papers' examples, and check each printed number."""
    from relstore.papers import reproduce

    with open_store(db) as store:
        reproduced = reproduce(store, name)
    print_papers(reproduced, format)
    if count := sum(len(paper.mismatches) for paper in reproduced):
        note(f"relstore: {count} of the papers' numbers mismatch; `relstore audit --all` finds an altered run.")
        raise typer.Exit(CHECK_FAILED)
