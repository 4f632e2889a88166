"""The SQLite store of answers and values, shared by every run that names the same cache."""

import errno
import json
import sqlite3
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol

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
# The files of shares that were taken in, at which size, and for which set of jobs.
SHARES_TABLE = """
    CREATE TABLE IF NOT EXISTS shares (file TEXT, size INTEGER, jobs TEXT, PRIMARY KEY (jobs, file))
"""
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)

# The key, the replicate, the values as JSON, and the answer, which is empty if it is not new.
PackedCell = tuple[str, int, str, bytes]


class Storage(Protocol):
    """Where a run finds and keeps its cells: the store, or the files of a share."""

    def load(self, key: str, reps: int) -> dict[int, dict[str, Any]]: ...

    def answers(self, key: str, first: int, stop: int) -> list[tuple[int, bytes]]: ...

    def save(self, outcomes: Iterable[Outcome]) -> None: ...


class Store:
    """A usable cell is only ever added to, so that runs which share it lose nothing."""

    def __init__(self, connection: sqlite3.Connection, file: Path) -> None:
        self.connection = connection
        self.file = file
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
        with self.connection:
            self.add(packed_cells(outcomes))

    def add(self, cells: list[PackedCell]) -> None:
        """Add cells, and leave it to the caller to commit them."""
        self.connection.executemany(
            "INSERT INTO cells VALUES (?, ?, ?) ON CONFLICT (key, replicate) "
            "DO UPDATE SET results = merged(results, excluded.results)",
            [(key, n, values) for key, n, values, _ in cells],
        )
        self.connection.executemany(
            "INSERT OR IGNORE INTO answers VALUES (?, ?, ?)",
            [(key, n, answer) for key, n, _, answer in cells if answer],
        )

    def discard(self, replicates: dict[str, list[int]]) -> None:
        """Delete some replicates of each job, so that new ones can take their place."""
        cells = [(key, n) for key, numbers in replicates.items() for n in numbers]
        if not cells:
            return
        with self.connection:
            for table in ("cells", "answers"):
                statement = f"DELETE FROM {table} WHERE key = ? AND replicate = ?"
                self.connection.executemany(statement, cells)

    def taken_shares(self, jobs: str) -> set[tuple[str, int]]:
        """List the name and the size of each share's file that was taken in for these jobs."""
        self.connection.execute(SHARES_TABLE)
        return set(self.connection.execute("SELECT file, size FROM shares WHERE jobs = ?", [jobs]))

    def note_share(self, name: str, size: int, jobs: str) -> None:
        self.connection.execute("REPLACE INTO shares VALUES (?, ?, ?)", (name, size, jobs))

    def save_sources(self, sources: dict[str, str], folders: list[str]) -> None:
        records = [(key, json.dumps(folders), source) for key, source in sources.items()]
        with self.connection:
            self.connection.executemany("INSERT OR IGNORE INTO sources VALUES (?, ?, ?)", records)


def packed_cells(outcomes: Iterable[Outcome]) -> list[PackedCell]:
    """Pack the cells that have finished. A failure is never kept, so that it is tried again."""
    return [
        (each.key, each.replicate, json.dumps(each.values), each.answer or b"")
        for each in outcomes
        if not each.error
    ]


def _merged(stored: str, new: str) -> str:
    return json.dumps(merge_values(json.loads(stored), json.loads(new)))


def store_file(folder: str | Path) -> Path:
    return Path(folder).expanduser() / "cells.sqlite"


def shares_folder(folder: str | Path) -> Path:
    return Path(folder).expanduser() / "shares"


def connect_without_locks(file: Path) -> sqlite3.Connection:
    """Open a store only to read it, or an empty database if there is none."""
    try:
        return sqlite3.connect(f"{file.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
    except sqlite3.Error:
        return sqlite3.connect(":memory:")


@contextmanager
def open_store(folder: str | Path, create: bool = True) -> Iterator[Store]:
    """Open a cache's store. Every fault of it while it is open becomes one clear message."""
    file = store_file(folder)
    try:
        if create:
            file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"cannot make the cache folder {folder}: {error.strerror}") from None
    place: Path | str = ":memory:"
    if create or file.exists():
        place = file
        _check_locks(file.parent)
    try:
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


def _check_locks(folder: Path) -> None:
    """Refuse a disk without file locks, on which SQLite would wait and then give no reason."""
    try:
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:  # Windows
        return
    except OSError as error:
        if error.errno in NO_LOCKS:
            raise UsageError(
                f"the disk of {folder} has no file locks, which the store needs. Name a folder on "
                "a local disk with cache=, and copy any shares into it"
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
