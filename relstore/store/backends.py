"""Turning a path or a URL into a connection to SQLite or PostgreSQL."""

import os
import re
import sqlite3
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Engine, QueuePool, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from relstore.errors import StoreError

DEFAULT_FILE = "relstore.db"
_BUSY_SECONDS = 120
_CONNECT_SECONDS = 10
_LOOKS_LIKE_URL = re.compile(r"[A-Za-z][\w+]+:/|.*\b(?:password|dbname)=")


def locate(given: str | os.PathLike[str] | None) -> Path | URL:
    """The SQLite file or the PostgreSQL URL that `given`, else RELSTORE_DB, else the default names."""
    text = os.fspath(given or os.environ.get("RELSTORE_DB") or DEFAULT_FILE)
    if _LOOKS_LIKE_URL.match(text):
        try:
            url = make_url(text)
        except (ArgumentError, ValueError):
            raise StoreError("the database address is malformed; give a file's path or a postgresql URL.") from None
        if url.get_backend_name() in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() != "sqlite":
            raise StoreError(f"{url.get_backend_name()} databases are not supported; use SQLite or PostgreSQL.")
        text = url.database or ":memory:"
    if text == ":memory:":
        raise StoreError("a database in memory would lose its runs; give a file's path.")
    return Path(os.path.realpath(os.path.expanduser(text)))


def make_engine(location: Path | URL) -> Engine:
    if isinstance(location, Path):
        return create_engine("sqlite://", creator=lambda: connect_sqlite(location), poolclass=QueuePool)
    settings: dict[str, Any] = {"connect_timeout": _CONNECT_SECONDS, "client_encoding": "utf8", **location.query}
    try:
        return create_engine(location, connect_args=settings, pool_pre_ping=True)
    except ImportError:
        raise StoreError("PostgreSQL needs its driver; install relstore[postgres].") from None
    except (ArgumentError, ValueError):
        raise StoreError("the database address is malformed; check its host and port.") from None


def connect_sqlite(path: Path) -> sqlite3.Connection:
    """A connection that issues no BEGIN of its own."""
    # WAL needs two more files beside the database. Where they cannot be made and hold nothing, read the file alone.
    frozen = path.exists() and not is_writable(path) and not Path(f"{path}-wal").exists()
    connection = sqlite3.connect(
        sqlite_uri(path, "immutable=1" if frozen else "mode=rwc"),
        uri=True,
        timeout=_BUSY_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = NORMAL")
    return connection


def sqlite_uri(path: Path, setting: str) -> str:
    return f"file:{quote(os.fsencode(path.as_posix()))}?{setting}"


def is_writable(path: Path) -> bool:
    return os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)


def without_secrets(message: str, location: Path | URL) -> str:
    if isinstance(location, URL):
        for secret in (location.password, *location.normalized_query.get("password", ())):
            message = message.replace(secret, "***") if secret else message
        # An unescaped @ in a password makes the rest of it part of the host's name.
        if location.host and "@" in location.host:
            return "its address has an @ too many (write one in a password as %40)"
    return message
