"""The SQLite store of finished cells, shared by every run that names the same cache."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from bench.errors import UsageError
from bench.plan.tasks import Outcome

FORMAT_VERSION = 1
SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS cells (
        key TEXT, replicate INTEGER, results TEXT NOT NULL, PRIMARY KEY (key, replicate)
    ) WITHOUT ROWID;
    CREATE TABLE IF NOT EXISTS failures (
        key TEXT, replicate INTEGER, error TEXT, traceback TEXT, PRIMARY KEY (key, replicate)
    );
    PRAGMA user_version = {FORMAT_VERSION};
    COMMIT;
"""


class Store:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def load(self, key: str, reps: int) -> dict[int, dict[str, Any]]:
        """The stored values of a job's first replicates."""
        query = "SELECT replicate, results FROM cells WHERE key = ? AND replicate < ?"
        return {n: json.loads(text) for n, text in self._connection.execute(query, (key, reps))}

    def save(self, outcomes: list[Outcome]) -> None:
        execute = self._connection.execute
        with self._connection:
            for outcome in outcomes:
                cell = outcome.key, outcome.replicate
                if outcome.error:
                    failure = (*cell, outcome.error, outcome.traceback)
                    execute("REPLACE INTO failures VALUES (?, ?, ?, ?)", failure)
                else:
                    execute(
                        "REPLACE INTO cells VALUES (?, ?, ?)", (*cell, json.dumps(outcome.values))
                    )
                    execute("DELETE FROM failures WHERE key = ? AND replicate = ?", cell)


@contextmanager
def open_store(folder: str, create: bool = True) -> Iterator[Store]:
    """Every fault of the store while it is open becomes one clear message."""
    file = Path(folder).expanduser() / "cells.sqlite"
    try:
        if create:
            file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot make the cache folder {folder}: {error.strerror}") from None
    try:
        place = file if create or file.exists() else ":memory:"
        with closing(sqlite3.connect(place, timeout=60)) as connection:
            _prepare(connection, file)
            yield Store(connection)
    except sqlite3.OperationalError as error:
        raise UsageError(
            f"cannot use the store {file}: {error}. Check its disk's free space and permissions, "
            "then run again; the cells stored so far are kept"
        ) from None
    except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
        raise UsageError(
            f"the store {file} is damaged ({error}). Move it away or name another folder with "
            "cache=; finished runs do not depend on it"
        ) from None


def _prepare(connection: sqlite3.Connection, file: Path) -> None:
    [version] = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise UsageError(f"the store {file} has format {version}; upgrade selbench to read it")
    # Changing the journal mode does not wait for another run's lock, as other statements do.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if "locked" not in str(error) or not attempts_left:
                raise
            time.sleep(0.1)
    connection.execute("PRAGMA synchronous = NORMAL")
    if version == 0:
        connection.executescript(SCHEMA)
