"""Give a config its two identities: its recipe, and its key, which adds the code that it runs."""

import hashlib
import inspect
import json
import pkgutil
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

from bench.compose.modules import ALIAS, OWN_PACKAGES
from bench.plan.cache import PlanCache
from bench.plan.keys.code import CodeReader
from bench.plan.keys.files import NotCoveredError, hash_files, places
from bench.plan.tasks import Spec

DOTTED_NAME = re.compile(r"[^\W\d]\w*(?:[.:][^\W\d]\w*)*")
# What every fit and every metric passes through.
FITTING = {"_target_": "bench.compute.replicate.Replicate"}
MEASURING = {"_target_": "bench.compute.measuring.measure_all"}


def digest(*parts: Any) -> str:
    return hashlib.sha256(to_json(parts, sort_keys=True).encode()).hexdigest()[:32]


def to_json(node: Any, sort_keys: bool = False) -> str:
    """Write a config as JSON, with its keys as literals, so that 1 and "1" stay apart."""

    def literal(node: Any) -> Any:
        if isinstance(node, dict):
            return {repr(key): literal(item) for key, item in node.items()}
        return [literal(item) for item in node] if isinstance(node, list | tuple) else node

    return json.dumps(literal(node), sort_keys=sort_keys, default=repr)


class Hasher:
    """Identifies the configs of one run. Each file is read once, so make a new one for every run.

    Attributes
    ----------
    code : Code
        The modules and libraries that the keys stand for.
    sources : dict
        For each key, its config or the keys that it combines, by which the store is pruned.
    watched : dict
        For each path that a config may name, the cache entries to make if the run writes to it.
    warnings : list of str
        What the keys do not cover, or cover unexpectedly.
    """

    def __init__(self, folder: Path, plan_cache: PlanCache) -> None:
        self.cache, self._folder = plan_cache, folder
        self._hash_files = cache(partial(hash_files, folder=folder, store=plan_cache.folder))
        self._specs: dict[str, Spec] = {}
        self._imported = dict(sys.modules)
        self._reader = CodeReader(folder, plan_cache)
        self.code = self._reader.code
        self.sources: dict[str, Any] = {}
        self.watched: dict[str, list[tuple[tuple, list[str]]]] = defaultdict(list)
        self.warnings: list[str] = []

    def identify(self, config: dict[str, Any]) -> Spec:
        if (text := repr(config)) not in self._specs:
            texts = list(dict.fromkeys(_texts(config)))
            names = dotted_names(config)
            dotted, words = ([n for n in names if ("." in n) == kind] for kind in (True, False))
            code = digest(self._reader.reach(tuple(dotted), tuple(words)))
            self._warn_of_namesakes(dotted)
            paths = [t for t, key in texts if key not in ("_target_", "_convert_")]
            files = {t: self._files(t, ("written", text, code, t)) for t in paths}
            located = {t: files[t] for t, key in texts if key == "file" and files[t]}
            # A `file` counts by what it holds, and not by where it lies.
            plain = self._without_defaults(config, code, located)
            recipe = digest(
                plain, sorted((t, h) for t, h in files.items() if h and t not in located)
            )
            self._specs[text] = spec = Spec(digest(recipe, code), recipe, config)
            self.sources[spec.key] = {"config": config}
        return self._specs[text]

    def combine(self, specs: list[Spec], *facts: Any, label: str = "", length: int = 32) -> str:
        """Make the key of something that depends on several configs."""
        key = digest([spec.key for spec in specs], facts)[:length]
        self.sources[key] = {"parts": [spec.key for spec in specs], "label": label}
        return key

    def note_written(self, paths: Iterable[str]) -> None:
        """Keep the files that a cell has written to, such as a log, from changing later keys."""
        for path in paths:
            for facts, hashes in self.watched.pop(path, ()):
                self.cache.get(facts, hashes.copy)
                self.warnings.append(not_covered(facts[-1], "the study writes to it"))
            self.cache.save()

    def _files(self, text: str, facts: tuple) -> list[str]:
        """Hash what a text names. What the study writes to stays as it was first seen."""
        if (hashes := self.cache.peek(facts)) is not None:
            self.warnings.append(not_covered(text, "the study writes to it"))
            return hashes
        try:
            hashes = self._hash_files(text)
        except NotCoveredError as error:
            self.warnings.append(not_covered(text, str(error)))
            hashes = []
        for place in places(text, self._folder):
            self.watched[str(place)].append((facts, hashes))
        return hashes

    def _without_defaults(self, config: dict[str, Any], code: str, located: dict) -> str:
        """Hash a config without the arguments that only spell out their defaults."""
        facts = "defaults", repr(config), code, located
        if self.cache.peek(facts) is None and self._may_be_stale():
            return digest(_canonical(config, located, drop_defaults=False))
        return self.cache.get(facts, lambda: digest(_canonical(config, located, True)))

    def _may_be_stale(self) -> bool:
        """Say whether a module may have been edited since its import, as under a notebook."""
        import psutil

        started, names = psutil.Process().create_time(), self.code.modules
        files = [self._imported[name].__file__ for name in names if name in self._imported]
        return any(file and Path(file).stat().st_mtime > started + 1 for file in files)

    def _warn_of_namesakes(self, names: list[str]) -> None:
        for package, _, name in (name.partition(".") for name in names):
            if package in OWN_PACKAGES and name in sys.modules[package].__all__:
                _, uses = self._reader.module(ALIAS + package).get(
                    name, ("", [f"{package}.{name}"])
                )
                if [use.removeprefix("selbench.") for use in uses] != [f"{package}.{name}"]:
                    ours = f"{package}.{name}"
                    self.warnings.append(f"{ours} is selbench's. Name yours as {ALIAS}{ours}.")


def not_covered(text: str, reason: str) -> str:
    return f"The store cannot notice a change of {text}, since {reason}."


def dotted_names(config: dict[str, Any]) -> list[str]:
    """List the texts of a config that may name a module, or something in one."""
    return [text.replace(":", ".") for text, _ in _texts(config) if DOTTED_NAME.fullmatch(text)]


def is_portable(config: dict[str, Any]) -> bool:
    """Say whether a config names only our own code, and so has one key in every folder."""
    return all(key == "_target_" and _is_packaged({key: text}) for text, key in _texts(config))


def _is_packaged(config: dict) -> bool:
    """Say whether a target is known to take its words as options, and its mappings in any order."""
    package, _, name = str(config.get("_target_")).partition(".")
    return package == "sklearn" or (
        package in OWN_PACKAGES
        and (name.rpartition(".")[2] in sys.modules[package].__all__ or package == "bench")
    )


def _texts(node: Any, key: Any = None, is_packaged: bool = False) -> Iterator[tuple[str, Any]]:
    """Give each text, with its key, that may name code or a file."""
    if isinstance(node, dict):
        is_packaged = is_packaged if key == "_read_" else _is_packaged(node)
        for name, item in node.items():
            yield from _texts(item, name, is_packaged)
    elif isinstance(node, list):
        for item in node:
            yield from _texts(item, key, is_packaged)
    elif isinstance(node, str):
        is_option = is_packaged and key != "file" and not re.search(r"[./\\]", node)
        if node and not is_option:
            yield node, key


def _canonical(node: Any, located: dict, drop_defaults: bool, in_order: bool = False) -> Any:
    """Rewrite a config so that two spellings of one thing are equal."""
    if isinstance(node, list):
        return [_canonical(item, located, drop_defaults, in_order) for item in node]
    if not isinstance(node, dict):
        return located.get(node, node) if isinstance(node, str) else node
    is_object = "_target_" in node
    if is_object and drop_defaults:
        node = {key: item for key, item in node.items() if not _is_default(node, key)}
    in_order = not _is_packaged(node) if is_object else in_order
    items = {key: _canonical(item, located, drop_defaults, in_order) for key, item in node.items()}
    return {"in order": list(items.items())} if in_order and not is_object else items


def _is_default(config: dict, key: str) -> bool:
    value = config[key]
    if key in ("_pooled_", "_read_", "random_state"):  # an unset random_state is set for each cell
        return value is None or (key != "random_state" and not value)
    if str(key).startswith("_"):
        return False
    try:
        default = (
            inspect.signature(pkgutil.resolve_name(config["_target_"])).parameters[key].default
        )
    except Exception:  # the planner's checks say what is wrong
        return False
    # 1 and 1.0 differ, as they do for a forest's max_features.
    is_alike = type(default) is type(value) or (
        _is_packaged(config) and isinstance(default, float) and isinstance(value, float)
    )
    return is_alike and isinstance(value, bool | int | float | str | None) and default == value
