"""Say what a store holds, and remove what the present code can no longer use."""

import ast
import json
from collections import defaultdict
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.compose.modules import modules_of
from bench.compute.store import Store
from bench.plan.cache import PlanCache
from bench.plan.keys.hashing import Hasher
from bench.plan.tasks import LOSS, WARNINGS

USABLE, UNCHECKED, OUTDATED = "usable", "folder gone", "outdated"
# From the best to the worst.
STATES = (USABLE, UNCHECKED, OUTDATED)


@dataclass(frozen=True)
class Holding:
    """The cells of one job."""

    key: str
    label: str
    state: str
    cells: int
    size: int


class Inventory:
    """Makes each stored key again from its source, to see whether a study would still find it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._states: dict[str, str] = defaultdict(lambda: OUTDATED)
        self._labels: dict[str, str] = defaultdict(lambda: "(an earlier release)")
        by_folders: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, folders, text in store.connection.execute("SELECT * FROM sources").fetchall():
            by_folders[folders][key] = json.loads(text, object_hook=_with_real_keys)
        for folders, sources in by_folders.items():
            for key, state in self._check(sources, *map(Path, json.loads(folders))).items():
                self._states[key] = min(state, self._states[key], key=STATES.index)
                self._labels[key] = sources[key].get("label", "")

    def _check(self, sources: dict[str, Any], folder: Path, current: Path) -> dict[str, str]:
        # A project that was moved or unmounted may still be able to use its cells.
        if not (folder.is_dir() and current.is_dir()):
            return dict.fromkeys(sources, UNCHECKED)
        cache = self._store.file.resolve().parent
        with chdir(current), modules_of(folder):
            hasher = Hasher(folder, PlanCache(cache))
            present = {hasher.identify(s["config"]).key for s in sources.values() if "config" in s}
        return {
            key: USABLE if present.issuperset(source.get("parts", [key])) else OUTDATED
            for key, source in sources.items()
        }

    def holdings(self) -> list[Holding]:
        query = (
            "SELECT key, count(*), sum(length(results) + coalesce(length(answer), 0)) "
            "FROM cells LEFT JOIN answers USING (key, replicate) GROUP BY key"
        )
        return [
            Holding(key, self._labels[key], self._states[key], cells, size)
            for key, cells, size in self._store.connection.execute(query).fetchall()
        ]

    def prune(self) -> None:
        """Delete the outdated cells, and the values of outdated metrics in the others."""
        database = self._store.connection
        # Only what was seen to be outdated goes, since another run may be adding cells.
        outdated = {key for key, state in self._states.items() if state == OUTDATED}
        outdated -= {WARNINGS, LOSS}

        def kept(results: str) -> str:
            return json.dumps({k: v for k, v in json.loads(results).items() if k not in outdated})

        database.create_function("kept", 1, kept, deterministic=True)
        with database:
            for table in ("cells", "answers", "sources"):
                database.executemany(f"DELETE FROM {table} WHERE key = ?", zip(outdated))
            database.execute("DELETE FROM failures")
            database.execute("UPDATE cells SET results = kept(results)")
        database.execute("VACUUM")


def _with_real_keys(mapping: dict[str, Any]) -> dict:
    return {ast.literal_eval(key): item for key, item in mapping.items()}
