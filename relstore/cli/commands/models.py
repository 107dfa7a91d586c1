"""`import` and `models`."""

from pathlib import Path
from typing import Annotated

import typer

from relstore.cli.app import command
from relstore.cli.arguments import DbOption, FormatOption, open_store
from relstore.cli.output import note, print_record, print_rows
from relstore.formats.options import ReadOptions
from relstore.solvers.options import QuestionOptions


@command("import", "import plant.yaml", "import backbone.gml --p 0.999")
def import_(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="The files of one model.", readable=False)],
    reading: ReadOptions,
    time: Annotated[
        str | None, typer.Option("--time", metavar="T", help="Mission time, for Open-PSA expressions that use it.")
    ] = None,
    db: DbOption = None,
    format: FormatOption = "table",
) -> None:
    """Store a model without solving it. Changed content under the same name becomes a new version."""
    from relstore.formats import read_model
    from relstore.store.models import save_model

    model, notes = read_model(files, reading, time=QuestionOptions(time=time).question().time)
    for text in notes:
        note(text)
    with open_store(db) as store:
        stored = save_model(store, model)
    facts = {"kind": stored.kind, "components": len(model.components), "digest": stored.digest}
    print_record({"model": stored.name, "version": stored.version, **facts}, format)


@command("models", "models --format csv")
def models(db: DbOption = None, format: FormatOption = "table") -> None:
    """List the stored models."""
    from relstore.store.connection import EmptyStoreError
    from relstore.store.models import MODEL_LISTING, list_models

    rows = []
    try:
        with open_store(db) as store, store.reading() as connection:
            rows = list_models(connection)
    except EmptyStoreError as error:
        note(error)
    print_rows(MODEL_LISTING, [(*row[:-1], row[-1][:12]) for row in rows] if format == "table" else rows, format)
