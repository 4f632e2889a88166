"""Keep the cells of a share in files of its own, and take such files into the store."""

import json
import secrets
import sqlite3
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from bench.compute.partition import Share
from bench.compute.reuse import Reuse
from bench.compute.share_file import FIRST_LINE, Block, UnreadableShareError, read_blocks
from bench.compute.store import (
    PackedCell,
    Store,
    connect_without_locks,
    packed_cells,
    shares_folder,
    store_file,
)
from bench.errors import UsageError
from bench.plan.keys.hashing import digest
from bench.plan.model import Plan
from bench.plan.tasks import LOADED, Outcome, merge_values
from bench.prose import listed

SUFFIX = ".share"
# Files are taken in in transactions of about this size, so that other runs get their turn.
TRANSACTION_BYTES = 50_000_000
# A share's cells are spread over the whole store, whose pages SQLite would write again and again.
CACHE_KILOBYTES = 32_000
MOST_NAMED = 5


class ShareStorage:
    """The `Storage` of one share. It takes no locks, and writes only to one new file.

    It knows the cells of the share's earlier attempts, and those of the store if that can be read.
    """

    def __init__(self, plan: Plan, share: Share, store: Store) -> None:
        self._store = store
        self._reuse = Reuse(plan)
        self._libraries = plan.keys.code.libraries
        self._unlisted = {row.job.key: row.job.recipe for row in plan.rows}
        folder = shares_folder(plan.study.cache)
        name = f"{share.number}-of-{share.count}"
        self._file = folder / f"{name}.{secrets.token_hex(6)}{SUFFIX}"
        self._earlier: dict[str, dict[int, dict[str, Any]]] = defaultdict(dict)
        for file in sorted(folder.glob(f"{name}.*{SUFFIX}")):
            with suppress(UnreadableShareError):  # the run that takes it in names it
                self._remember(file)

    def _remember(self, file: Path) -> None:
        for block in read_blocks(file):
            for key, n, text, _ in block.cells:
                values = json.loads(text)
                if self._reuse.is_current(values):
                    self._earlier[key][n] = merge_values(self._earlier[key].get(n, {}), values)

    def load(self, key: str, reps: int) -> dict[int, dict[str, Any]]:
        found = {}
        # Without a lock, a store that is being written can look damaged. That costs only time.
        with suppress(sqlite3.Error, ValueError):
            found = self._reuse.usable(key, self._store.load(key, reps))
        for n, values in self._earlier[key].items():
            found[n] = merge_values(found.get(n, {}), values)
        return found

    def answers(self, key: str, first: int, stop: int) -> list[tuple[int, bytes]]:
        with suppress(sqlite3.Error):
            answers = self._store.answers(key, first, stop)
            return [(n, answer) for n, answer in answers if n not in self._reuse.outdated[key]]
        return []

    def save(self, outcomes: Iterable[Outcome]) -> None:
        cells = packed_cells(outcomes)
        if not cells:
            return
        recipes = {key: self._unlisted.pop(key) for key, *_ in cells if key in self._unlisted}
        try:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("ab") as stream:
                if stream.tell() == 0:
                    stream.write(FIRST_LINE + Block(cells, recipes, self._libraries).packed())
                else:
                    stream.write(Block(cells, recipes, {}).packed())
        except OSError as error:
            raise UsageError(
                f"cannot write to {self._file.parent}: {error.strerror}. The cells that were "
                "written are kept, and the same command resumes"
            ) from None


@contextmanager
def open_share(plan: Plan, share: Share) -> Iterator[ShareStorage]:
    file = store_file(plan.study.cache)
    with closing(connect_without_locks(file)) as connection:
        yield ShareStorage(plan, share, Store(connection, file))


def take_in_shares(plan: Plan, store: Store) -> None:
    """Copy the plan's cells from the shares to the store, and warn of what is left out.

    The store notes which files it has read for these jobs. A file with a fault is not noted, so
    every run names it until it is deleted.
    """
    folder = shares_folder(plan.study.cache)
    sizes = {file: file.stat().st_size for file in folder.glob(f"*{SUFFIX}") if file.is_file()}
    if not sizes:
        return
    jobs = digest(sorted({row.job.key for row in plan.rows}))
    taken = store.taken_shares(jobs)
    new = [file for file, size in sorted(sizes.items()) if (file.name, size) not in taken]
    if not new:
        return
    intake = _Intake(plan, store)
    store.connection.execute(f"PRAGMA cache_size = -{CACHE_KILOBYTES}")
    faulty: dict[str, list[str]] = defaultdict(list)
    uncommitted = 0
    for file in new:
        faults = intake.take(file)
        for fault in faults:
            faulty[fault].append(file.name)
        if not faults:
            store.note_share(file.name, sizes[file], jobs)
        uncommitted += sizes[file]
        if uncommitted > TRANSACTION_BYTES:
            store.connection.commit()
            uncommitted = 0
    store.connection.commit()
    for fault, names in faulty.items():
        warnings.warn(f"{_named(folder, names)} {fault}", stacklevel=2)


class _Intake:
    """Adds to a store the cells that the plan's code would give."""

    def __init__(self, plan: Plan, store: Store) -> None:
        self._store = store
        self._libraries = plan.keys.code.libraries
        self._recipes = {row.job.key: row.job.recipe for row in plan.rows}
        self._methods = {row.job.recipe: row.method for row in plan.rows}
        self._reuse = Reuse(plan)
        # Outdated cells go first, since the store would merge the new ones with them.
        for key in self._recipes:
            self._reuse.usable(key, store.load(key, sys.maxsize))
        store.discard(self._reuse.outdated)

    def take(self, file: Path) -> list[str]:
        """Take in one file, and say what is wrong with it."""
        faults = []
        recipes: dict[str, str] = {}
        libraries: dict[str, str] = {}
        left_out: set[str] = set()
        try:
            for block in read_blocks(file):
                recipes |= block.recipes
                libraries |= block.libraries
                left_out |= self._add(block.cells)
        except UnreadableShareError as error:
            faults.append(f"{error}. The cells that cannot be read from it count as missing")
        # A cell whose recipe the plan lacks belongs to another study, which is no fault.
        ours = {recipes.get(key, "") for key in left_out} & self._methods.keys()
        methods = sorted({self._methods[recipe] for recipe in ours})
        if methods:
            faults.append(
                f"was made with {self._difference(libraries)}, so its cells of "
                f"{', '.join(methods)} are left out"
            )
        return faults

    def _add(self, cells: list[PackedCell]) -> set[str]:
        """Add the cells that can be used, and give the keys of the others."""
        usable = []
        left_out = set()
        for cell in cells:
            key, _, values, _ = cell
            # Few cells have loaded anything, and parsing the values of all would be slow.
            is_outdated = LOADED in values and not self._reuse.is_current(json.loads(values))
            if key in self._recipes and not is_outdated:
                usable.append(cell)
            else:
                left_out.add(key)
        self._store.add(usable)
        return left_out

    def _difference(self, libraries: dict[str, str]) -> str:
        shared = libraries.keys() & self._libraries.keys()
        differing = sorted(name for name in shared if libraries[name] != self._libraries[name])
        if differing:
            return f"other versions of {', '.join(differing)}, or of what they require"
        return "other code"


def _named(folder: Path, names: list[str]) -> str:
    if len(names) == 1:
        return f"the share {folder / names[0]}"
    return f"each of {len(names)} shares in {folder} ({listed(names, most=MOST_NAMED)})"
