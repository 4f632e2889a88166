"""The SQLite store of answers and values, shared by every run that names the same cache."""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from bench.errors import UsageError
from bench.plan.tasks import Outcome, merge_values

# Tables may be added within a format, since a release ignores those that it does not know.
FORMAT_VERSION = 1
SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS cells (
        key TEXT, replicate INTEGER, results TEXT NOT NULL, PRIMARY KEY (key, replicate)
    ) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS answers (
        key TEXT, replicate INTEGER, answer BLOB NOT NULL, PRIMARY KEY (key, replicate)
    );
    -- What each key was made from, and in which folders.
    CREATE TABLE IF NOT EXISTS sources (
        key TEXT, folders TEXT, source TEXT NOT NULL, PRIMARY KEY (key, folders)
    );
    -- Only earlier releases use it.
    CREATE TABLE IF NOT EXISTS failures (
        key TEXT, replicate INTEGER, error TEXT, traceback TEXT, PRIMARY KEY (key, replicate)
    );
    PRAGMA user_version = {FORMAT_VERSION};
    COMMIT;
"""


class Store:
    """Cells are only ever added to, so that runs which share them lose nothing."""

    def __init__(self, connection: sqlite3.Connection, file: Path) -> None:
        self.connection, self.file = connection, file
        connection.create_function("merged", 2, _merged, deterministic=True)

    def load(self, key: str, reps: int) -> dict[int, dict[str, Any]]:
        """Read the values of those among a job's first replicates that have their answer."""
        query = (
            "SELECT replicate, results FROM cells JOIN answers USING (key, replicate) "
            "WHERE key = ? AND replicate < ?"
        )
        return {n: json.loads(text) for n, text in self.connection.execute(query, (key, reps))}

    def answers(self, key: str, first: int, stop: int) -> list[tuple[int, bytes]]:
        """Read the packed answers of a range of a job's replicates."""
        query = (
            "SELECT replicate, answer FROM answers WHERE key = ? AND replicate >= ? "
            "AND replicate < ? ORDER BY replicate"
        )
        return self.connection.execute(query, (key, first, stop)).fetchall()

    def save(self, outcomes: Iterable[Outcome]) -> None:
        finished = [outcome for outcome in outcomes if not outcome.error]
        with self.connection:
            self.connection.executemany(
                "INSERT INTO cells VALUES (?, ?, ?) ON CONFLICT (key, replicate) "
                "DO UPDATE SET results = merged(results, excluded.results)",
                [(each.key, each.replicate, json.dumps(each.values)) for each in finished],
            )
            self.connection.executemany(
                "INSERT OR IGNORE INTO answers VALUES (?, ?, ?)",
                [(each.key, each.replicate, each.answer) for each in finished if each.answer],
            )

    def save_sources(self, sources: dict[str, str], folders: list[str]) -> None:
        records = [(key, json.dumps(folders), source) for key, source in sources.items()]
        with self.connection:
            self.connection.executemany("INSERT OR IGNORE INTO sources VALUES (?, ?, ?)", records)


def _merged(stored: str, new: str) -> str:
    return json.dumps(merge_values(json.loads(stored), json.loads(new)))


def store_file(folder: str | Path) -> Path:
    return Path(folder).expanduser() / "cells.sqlite"


@contextmanager
def open_store(folder: str | Path, create: bool = True) -> Iterator[Store]:
    """Open a cache's store. Every fault of it while it is open becomes one clear message."""
    file = store_file(folder)
    try:
        if create:
            file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot make the cache folder {folder}: {error.strerror}") from None
    try:
        place = file if create or file.exists() else ":memory:"
        with closing(sqlite3.connect(place, timeout=60)) as connection:
            _prepare(connection, file)
            yield Store(connection, file)
    except sqlite3.OperationalError as error:
        raise UsageError(
            f"cannot use the store {file}: {error}. Check its disk's free space and permissions, "
            "then run again; the cells stored so far are kept"
        ) from None
    except (sqlite3.DatabaseError, json.JSONDecodeError, zlib.error) as error:
        raise UsageError(
            f"the store {file} is damaged ({error}). Move it away or name another folder with "
            "cache=; finished runs do not depend on it"
        ) from None


def _prepare(connection: sqlite3.Connection, file: Path) -> None:
    [version] = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise UsageError(f"the store {file} has format {version}; upgrade selbench to read it")
    # Earlier releases leave a write-ahead log, which is not safe on a network file system. It
    # stays while one of them has the store open.
    with suppress(sqlite3.OperationalError):
        connection.execute("PRAGMA journal_mode = DELETE")
    if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'sources'").fetchone():
        connection.executescript(SCHEMA)
