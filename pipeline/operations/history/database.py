"""The history's SQLite file: its format, and how it is opened and locked."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from pipeline.errors import Finding, InputError, ReaderplanError

NAME = "history.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"RdPl")
_BUSY_SECONDS = 120
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS corridors (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE);
CREATE TABLE IF NOT EXISTS runs (id INTEGER PRIMARY KEY, started TEXT NOT NULL, finished TEXT, error TEXT);
CREATE TABLE IF NOT EXISTS plans (
    id INTEGER PRIMARY KEY, corridor INTEGER NOT NULL REFERENCES corridors, record TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS plans_by_corridor ON plans (corridor);
CREATE TABLE IF NOT EXISTS outcomes (
    run INTEGER NOT NULL REFERENCES runs, corridor INTEGER NOT NULL REFERENCES corridors,
    status TEXT NOT NULL, plan INTEGER REFERENCES plans, name TEXT, difference TEXT, failure TEXT,
    PRIMARY KEY (run, corridor)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS unpublished (run INTEGER NOT NULL, corridor INTEGER NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""


class HistoryError(ReaderplanError):
    """The history could not be read or written. The runs already in it are as they were."""


@contextmanager
def connect(folder: Path, create: bool = False) -> Iterator[sqlite3.Connection]:
    """The history's database. SQLite's errors within the block become messages for the user."""
    file = folder / NAME
    with _explaining(file):
        _check_folder(folder, create)
        with closing(
            sqlite3.connect(file if create or file.exists() else ":memory:", timeout=_BUSY_SECONDS)
        ) as db:
            if _is_blank(db, file):
                db.executescript(_SCHEMA)
            yield db


@contextmanager
def locked(file: Path, on_busy: Callable[[], None]) -> Iterator[None]:
    """Hold `file` against all other threads and processes. `on_busy` is called once if that means waiting.

    SQLite's own lock serves: it works on Windows, and the system frees it when its holder is killed.
    Every release takes this same lock, so two releases can share a history.
    """
    with _explaining(file):
        db = sqlite3.connect(file, timeout=0.5)
    with closing(db):
        if not _take(db, file):
            on_busy()
            while not _take(db, file):
                pass
        yield


def _take(db: sqlite3.Connection, file: Path) -> bool:
    with _explaining(file):
        try:
            db.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            return False
    return True


def _check_folder(folder: Path, create: bool) -> None:
    if folder.is_file():
        raise InputError(Finding("This is a file, not a folder", "Name the history's folder", str(folder)))
    if create:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise HistoryError(f"Cannot make {folder}: {error.strerror}. Choose another folder.") from error
    elif not (folder / NAME).exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            Finding("There is no history here", "Name the folder given to --history", str(folder))
        )


def _is_blank(db: sqlite3.Connection, file: Path) -> bool:
    """Raises InputError unless the file is blank or a history that this version can read."""
    application, version, tables = db.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and application != _APPLICATION_ID:
        raise InputError(Finding("This is not a readerplan history", "Choose another folder", str(file)))
    if version > FORMAT_VERSION:
        message = (
            f"This history has the newer format version {version}; this readerplan reads {FORMAT_VERSION}"
        )
        raise InputError(Finding(message, "Upgrade readerplan, or choose another folder", str(file)))
    return not tables


@contextmanager
def _explaining(file: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise HistoryError(
            f"Cannot use {file}: {error}. Check that the disk has room and that the folder can be written. "
            "Earlier runs are unchanged."
        ) from error
    except sqlite3.DatabaseError as error:
        remedy = "Restore it from a backup, or choose another folder"
        raise InputError(Finding(f"The history is damaged ({error})", remedy, str(file))) from error
