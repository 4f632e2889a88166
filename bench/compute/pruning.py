"""Say what a store holds, and remove what the present code can no longer use."""

import ast
import json
from collections import defaultdict
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bench.compose.modules import modules_of
from bench.compose.objects import PREFIX
from bench.compute.store import Store
from bench.plan.cache import PlanCache
from bench.plan.keys.hashing import Hasher, dotted_names, is_portable
from bench.plan.keys.loaded import Present
from bench.plan.tasks import LOADED

USABLE, UNCHECKED, OUTDATED = "usable", "unchecked", "outdated"
# From the best to the worst.
STATES = (USABLE, UNCHECKED, OUTDATED)
EARLIER = "(an earlier release)"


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
        self._states: dict[str, str] = {}
        self._labels: dict[str, str] = {}
        by_folders: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, folders, text in store.connection.execute("SELECT * FROM sources").fetchall():
            by_folders[folders][key] = json.loads(text, object_hook=_with_real_keys)
        for folders, sources in by_folders.items():
            for key, state in self._check(sources, *map(Path, json.loads(folders))).items():
                self._states[key] = min(state, self._states.get(key, state), key=STATES.index)
                self._labels[key] = sources[key].get("label", "")

    def _check(self, sources: dict[str, Any], folder: Path, current: Path) -> dict[str, str]:
        """Give the state of each key that was made in these two folders."""
        is_there = folder.is_dir() and current.is_dir()
        cache = self._store.file.resolve().parent
        configs = {key: source["config"] for key, source in sources.items() if "config" in source}
        states = dict.fromkeys(configs, UNCHECKED)
        with chdir(current if is_there else Path.cwd()), modules_of(folder):
            hasher = Hasher(folder, PlanCache(cache))
            for key, config in configs.items():
                # A moved project, or a notebook that is run again, may still use its cells.
                needs_notebook = any(name.startswith(PREFIX) for name in dotted_names(config))
                if not needs_notebook and (is_there or is_portable(config)):
                    states[key] = USABLE if hasher.identify(config).key == key else OUTDATED
        worst = {}
        for key, source in sources.items():
            parts = source.get("parts", [key])
            worst[key] = max((states.get(part, OUTDATED) for part in parts), key=STATES.index)
            if worst[key] == USABLE and self._has_loaded_other_code(key, hasher.present):
                worst[key] = OUTDATED
        return worst

    def _has_loaded_other_code(self, key: str, present: Present) -> bool:
        """Say whether every cell of a job has loaded something that has changed since."""
        query = "SELECT results FROM cells WHERE key = ?"
        texts = self._store.connection.execute(query, [key]).fetchall()
        loaded = (json.loads(text).get(LOADED, {}) for [text] in texts)
        return bool(texts) and all(map(present.changed, loaded))

    def holdings(self) -> list[Holding]:
        query = (
            "SELECT key, count(*), sum(length(results) + coalesce(length(answer), 0)) "
            "FROM cells LEFT JOIN answers USING (key, replicate) GROUP BY key"
        )
        holdings = []
        for key, cells, size in self._store.connection.execute(query).fetchall():
            label = self._labels.get(key, EARLIER)
            state = self._states.get(key, OUTDATED)
            holdings.append(Holding(key, label, state, cells, size))
        return holdings

    def prune(self) -> None:
        """Delete the outdated cells, and the values of outdated metrics in the others."""
        database = self._store.connection
        outdated = {key for key, state in self._states.items() if state == OUTDATED}

        def kept(results: str) -> str:
            return json.dumps({k: v for k, v in json.loads(results).items() if k not in outdated})

        database.create_function("kept", 1, kept, deterministic=True)
        with database:
            # Earlier releases' cells have no source. Those of a run that has just begun have one.
            database.execute("DELETE FROM cells WHERE key NOT IN (SELECT key FROM sources)")
            for table in ("cells", "answers", "sources"):
                database.executemany(f"DELETE FROM {table} WHERE key = ?", zip(outdated))
            database.execute("DELETE FROM failures")
            database.execute("DROP TABLE IF EXISTS shares")  # so that they are read again
            database.execute("UPDATE cells SET results = kept(results)")
        database.execute("VACUUM")


def _with_real_keys(mapping: dict[str, Any]) -> dict:
    return {ast.literal_eval(key): item for key, item in mapping.items()}
