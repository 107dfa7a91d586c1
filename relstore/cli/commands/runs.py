"""`runs` and `show`."""

from relstore.cli.app import command
from relstore.cli.arguments import DbOption, FormatOption, RunArgument, open_history
from relstore.cli.commands.solve import summary
from relstore.cli.output import note, print_record, print_rows


@command("runs", "runs --format csv")
def runs(db: DbOption = None, format: FormatOption = "table") -> None:
    """List the stored runs."""
    from relstore.store.connection import EmptyStoreError

    columns, rows = ["run"], []
    try:
        with open_history(db) as store, store.reading() as connection:
            result = connection.exec_driver_sql("SELECT * FROM run_history ORDER BY run")
            columns, rows = list(result.keys()), list(result)
    except EmptyStoreError as error:
        note(error)
    print_rows(columns, rows, format)


@command("show", "show 7")
def show(run_id: RunArgument, db: DbOption = None, format: FormatOption = "table") -> None:
    """Show one run: its question, answer and provenance."""
    from relstore.store.runs import get_run

    with open_history(db) as store, store.reading() as connection:
        run = get_run(connection, run_id)
    names = "status", "number_kind", "depth", "started_at", "options", "versions", "digest", "tag", "note"
    details = {name: getattr(run, name) for name in names}
    if format == "table":
        chosen = {name: value for name, value in run.options.items() if value is not None}
        print_record(summary(run) | details | {"options": chosen}, format)
    else:
        print_record(run.as_dict() | details | {"message": run.message}, format)
