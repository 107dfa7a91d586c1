"""Moving many rows, past SQLAlchemy's work on each: by COPY on PostgreSQL and prepared inserts on SQLite."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Table

Row = tuple[Any, ...]
# One statement for many rows spreads SQLite's cost of starting and ending it. Old builds allow 999 parameters.
_PARAMETERS_A_STATEMENT = 990


def insert_rows(connection: Connection, table: Table, rows: Iterable[Row]) -> None:
    """Insert rows that have the table's columns in order."""
    cursor: Any = connection.connection.cursor()
    names = ", ".join(table.c.keys())
    if connection.dialect.name == "sqlite":
        cursor.executemany(f"INSERT INTO {table.name} ({names}) VALUES ({', '.join('?' * len(table.c))})", rows)
    else:
        with cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)


def insert_columns(connection: Connection, table: Table, count: int, columns: Mapping[str, Any]) -> None:
    """Insert `count` rows. A column is a sequence, or one whole number or word that all rows share, or None."""
    shared = {name: value for name, value in columns.items() if value is None or isinstance(value, int | str)}
    varying = [columns[name] for name in table.c.keys() if name not in shared]  # noqa: SIM118
    if connection.dialect.name != "sqlite":
        full = ([shared[name]] * count if name in shared else columns[name] for name in table.c.keys())  # noqa: SIM118
        insert_rows(connection, table, zip(*full, strict=True))
        return
    values: list[Any] = [None] * (count * len(varying))
    for place, column in enumerate(varying):
        values[place :: len(varying)] = column
    row = ", ".join(_literal(shared[column.name]) if column.name in shared else "?" for column in table.c)
    _insert_flat(connection, table, f"({row})", len(varying), values)


def fetch(connection: Connection, query: str) -> list[Row]:
    """Plain tuples from a query that holds no text of a user's."""
    cursor = connection.connection.cursor()
    cursor.execute(query)
    return list(cursor.fetchall())


def rows_of(connection: Connection, table: Table, owner_id: int, names: Sequence[str] = ()) -> list[Row]:
    """One model's or run's rows of a table, in key order, without the owner's id."""
    owner, *rest = table.c.keys()
    order = ", ".join(table.primary_key.columns.keys())
    columns = ", ".join(names or rest)
    return fetch(connection, f"SELECT {columns} FROM {table.name} WHERE {owner} = {int(owner_id)} ORDER BY {order}")


def _insert_flat(connection: Connection, table: Table, row: str, width: int, values: list[Any]) -> None:
    cursor: Any = connection.connection.cursor()
    # OR FAIL spares SQLite a journal for each statement; the transaction is rolled back whole on any error.
    start = f"INSERT OR FAIL INTO {table.name} ({', '.join(table.c.keys())}) VALUES "
    rows = _PARAMETERS_A_STATEMENT // width
    size = rows * width
    whole = len(values) - len(values) % size
    if whole:
        cursor.executemany(start + ", ".join([row] * rows), (values[at : at + size] for at in range(0, whole, size)))
    cursor.executemany(start + row, (values[at : at + width] for at in range(whole, len(values), width)))


def _literal(value: int | str | None) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return "NULL" if value is None else str(int(value))
