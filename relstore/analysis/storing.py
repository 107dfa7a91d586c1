"""Keeping an analysis with its run. Storing one again replaces it whole, whoever else is doing the same."""

from collections.abc import Iterable, Mapping

from sqlalchemy import Table, delete

from relstore.analysis.cutsets import Cutsets
from relstore.analysis.importance import Importance
from relstore.store import locks, tables
from relstore.store.bulk import Row, insert_rows
from relstore.store.connection import Store
from relstore.store.runs import run_status


def store_importance(store: Store, found: Importance) -> None:
    rows = [
        (row.component, row.lane, int(row.lane == found.main_lane), int(found.exact), row.q, *row.low, *row.high)
        for row in found.rows
    ]
    _replace(store, found.run, {tables.importance: rows})


def store_cutsets(store: Store, found: Cutsets) -> None:
    parts: dict[Table, Iterable[Row]] = {
        tables.cutset_list: [(found.lane, found.max_order, int(found.complete))],
        tables.cutset: [(row.rank, len(row.names), row.probability, ", ".join(row.names)) for row in found.rows],
        tables.cutset_member: [(row.rank, component) for row in found.rows for component in row.components],
    }
    _replace(store, found.run, parts)


def _replace(store: Store, run_id: int, parts: Mapping[Table, Iterable[Row]]) -> None:
    with store.writing() as connection:
        locks.lock_until_commit(connection, locks.ANALYSES)
        # The run may have been deleted meanwhile.
        run_status(connection, run_id)
        for table, rows in parts.items():
            connection.execute(delete(table).where(table.c.run_id == run_id))
            insert_rows(connection, table, ((run_id, *row) for row in rows))
