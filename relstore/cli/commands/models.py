"""`import` and `models`."""

from pathlib import Path
from typing import Annotated

import typer

from relstore.cli.app import command
from relstore.cli.arguments import DbOption, FormatOption, open_store
from relstore.cli.output import Format, note, print_record, print_rows
from relstore.errors import InputError
from relstore.formats.options import ReadOptions
from relstore.solvers.options import QuestionOptions


@command("import", "import plant.yaml", "import backbone.gml --p 0.999", "import run7.bundle")
def import_(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One model's files, or bundles.", readable=False)
    ],
    reading: ReadOptions,
    time: Annotated[
        str | None, typer.Option("--time", metavar="T", help="Mission time, for Open-PSA expressions that use it.")
    ] = None,
    db: DbOption = None,
    format: FormatOption = "table",
) -> None:
    """Store a model without solving it. Changed content under the same name becomes a new version.

    A bundle written by `export` is known by its content, and brings a run with its model and trace.
    """
    from relstore.formats import read_model
    from relstore.store.bundle import is_bundle
    from relstore.store.models import save_model

    if any(bundles := [is_bundle(file) for file in files]):
        if not all(bundles):
            raise InputError(f"{files[bundles.index(False)]} is not a bundle, and others are; import it on its own.")
        if time is not None or reading != ReadOptions():
            raise InputError(f"{files[0]} is a bundle, which is stored as it is; omit the flags for reading a model.")
        _import_bundles(files, db, format)
        return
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


def _import_bundles(files: list[Path], db: str | None, format: Format) -> None:
    from relstore.store.bundle import import_bundle

    records = []
    with open_store(db) as store:
        for file in files:
            run, is_new = import_bundle(store, file)
            state = f"is now run {run.id}" if is_new else f"was already stored, as run {run.id}"
            note(f"{file} {state}; `relstore audit {run.id}` checks it.")
            facts = {"model": run.model, "version": run.version, "solver": run.solver, "subproblems": run.subproblems}
            records.append({"run": run.id, **facts, "new": is_new})
    if len(records) == 1:
        print_record(records[0], format)
    else:
        print_rows(list(records[0]), [list(record.values()) for record in records], format)
