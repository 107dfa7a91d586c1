"""Telling a live run from a dead one, by a lock that the system releases when its process ends.

On PostgreSQL that is an advisory lock. On SQLite it is the lock of an empty database file beside the store's, which
works wherever SQLite does. No clock is involved, so a slow or suspended run is never taken for dead.
"""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from sqlalchemy import Connection, select, text, update

from relstore.errors import StoreError
from relstore.store import tables
from relstore.store.backends import is_writable, sqlite_uri
from relstore.store.connection import Store
from relstore.store.locks import SCHEMA_KEY

DIED = "its process ended before the run did"


class Lease:
    """Take it before the run's row is committed, on the connection that will write the run."""

    def __init__(self, store: Store, connection: Connection, run_id: int) -> None:
        self._connection, self._run_id = connection, run_id
        self._file = _lock_file(store.path, run_id) if store.path else None
        if self._file:
            self._holder = sqlite3.connect(sqlite_uri(self._file, "mode=rwc"), uri=True, isolation_level=None)
            _lock(self._holder)
        else:
            _advisory(connection, "pg_advisory_lock", run_id)

    def release(self) -> None:
        if self._file:
            self._holder.close()
            _remove(self._file)
        else:
            # Ending the session is the one way that also works when the connection is broken.
            self._connection.invalidate()


def mark_dead_runs(store: Store) -> None:
    """Record as interrupted each running run whose process is gone. A read-only file shows them so, unchanged."""
    run = tables.run
    with store.reading() as connection:
        running = connection.scalars(select(run.c.id).where(run.c.status == "running")).all()
        unlocked = [run_id for run_id in running if not _is_alive(store, connection, run_id)]
    if not unlocked:
        return
    # A run may have finished, and so let go of its lock, since the snapshot above.
    still_running = run.c.id.in_(unlocked) & (run.c.status == "running")
    with store.reading() as connection:
        dead = list(connection.scalars(select(run.c.id).where(still_running)))
    if dead and store.path and not is_writable(store.path):
        _show_as_dead(store, dead)
    elif dead:
        with suppress(StoreError), store.writing() as connection:
            connection.execute(update(run).where(still_running).values(status="interrupted", message=DIED))
        for run_id in dead:
            if store.path:
                _remove(_lock_file(store.path, run_id))


def _show_as_dead(store: Store, dead: list[int]) -> None:
    """Temporary views hide the file's own, so that every query sees what could not be recorded."""
    store.shown_dead.update(dead)
    ids = ", ".join(map(str, store.shown_dead))
    changed = {"status": "interrupted", "message": DIED}
    columns = (
        f"CASE WHEN id IN ({ids}) THEN '{changed[name]}' ELSE {name} END AS {name}" if name in changed else name
        for name in tables.run.c.keys()  # noqa: SIM118
    )
    with store.reading() as connection:
        views = connection.exec_driver_sql("SELECT sql FROM main.sqlite_master WHERE type = 'view'").scalars()
        copies = [sql.replace("CREATE VIEW", "CREATE TEMP VIEW", 1) for sql in views]
    store.overlay[:] = f"CREATE TEMP VIEW run AS SELECT {', '.join(columns)} FROM main.run", *copies
    store.engine.dispose()


def _is_alive(store: Store, connection: Connection, run_id: int) -> bool:
    if not store.path:
        return not _advisory(connection, "pg_try_advisory_xact_lock_shared", run_id)
    file = _lock_file(store.path, run_id)
    if not file.exists():
        return False
    try:
        with closing(sqlite3.connect(sqlite_uri(file, "mode=ro"), uri=True, timeout=0)) as probe:
            probe.execute("SELECT count(*) FROM sqlite_master")
    except sqlite3.Error:
        return True
    return False


def _lock(holder: sqlite3.Connection) -> None:
    holder.execute("PRAGMA journal_mode = OFF")
    holder.execute("BEGIN EXCLUSIVE")


def _advisory(connection: Connection, function: str, run_id: int) -> bool:
    return bool(connection.scalar(text(f"SELECT {function}({SCHEMA_KEY}, CAST(:run AS integer))"), {"run": run_id}))


def _lock_file(database: Path, run_id: int) -> Path:
    return Path(f"{database}-run{run_id}")


def _remove(file: Path) -> None:
    with suppress(OSError):
        file.unlink()
