"""Give a config its two identities: its recipe, and its key, which adds the code that it runs."""

import hashlib
import inspect
import json
import pkgutil
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from bench.compose.modules import ALIAS, OWN_PACKAGES
from bench.plan.cache import PlanCache
from bench.plan.instantiate import targets_in
from bench.plan.keys.code import CodeReader
from bench.plan.keys.files import NotCoveredError, hash_files
from bench.plan.keys.loaded import Present, code_file, planned_name, users_file
from bench.plan.tasks import Loaded, Reach, Spec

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
        if isinstance(node, list | tuple):
            return [literal(item) for item in node]
        return node

    return json.dumps(literal(node), sort_keys=sort_keys, default=repr)


class Hasher:
    """Identifies the configs of one run. Each file is read once, so make a new one for every run.

    Attributes
    ----------
    code : Code
        The modules and libraries that the keys stand for.
    sources : dict
        For each key, its config or the keys that it combines, by which the store is pruned.
    named : dict
        For each text of a config that names files, the files that its key covers.
    users_sources : dict
        The user's modules that the keys stand for, by a path such as pkg/mod.py.
    present : Present
        Tells whether what was loaded beyond a key has changed.
    warnings : list of str
        What the keys do not cover, or cover unexpectedly.
    """

    def __init__(self, folder: Path, plan_cache: PlanCache) -> None:
        self.cache = plan_cache
        self._folder = folder
        self._specs: dict[str, Spec] = {}
        # By text, the hashes of the files that it names, unless those cannot be covered.
        self._hashes: dict[str, list[str] | None] = {}
        self._imported = dict(sys.modules)
        self._looked_at = set(sys.modules)
        self._loaded: Loaded = {}
        self._reader = CodeReader(folder, plan_cache)
        self.code = self._reader.code
        self.users_sources = self._reader.users_sources
        self.present = Present(folder)
        self.sources: dict[str, Any] = {}
        self.named: dict[str, list[Path]] = {}
        self.warnings: list[str] = []

    def identify(self, config: dict[str, Any]) -> Spec:
        text = repr(config)
        if text not in self._specs:
            spec = self._identify(config)
            self._specs[text] = spec
            self.sources[spec.key] = {"config": config}
        return self._specs[text]

    def _identify(self, config: dict[str, Any]) -> Spec:
        names = dotted_names(config)
        dotted = tuple(name for name in names if "." in name)
        words = tuple(name for name in names if "." not in name)
        reached = self._reader.reach(dotted, words)
        code = digest(reached.hashes)
        self._warn_of_namesakes(dotted)

        texts = list(dict.fromkeys(_texts(config)))
        paths = [text for text, key in texts if key not in ("_target_", "_convert_")]
        hashes = {text: self._file_hashes(text) for text in paths}
        # A `file` counts by what it holds, and not by where it lies.
        located = {text: hashes[text] for text, key in texts if key == "file" and hashes[text]}
        others = sorted((text, own) for text, own in hashes.items() if own and text not in located)
        recipe = digest(self._without_defaults(config, code, located), others)

        is_packaged = all(_is_packaged({"_target_": name}) for name in targets_in(config))
        has_users_code = bool(reached.users_modules) or not is_packaged
        reach = Reach(has_users_code, reached.users_modules, reached.is_dynamic)
        return Spec(digest(recipe, code), recipe, config, reach)

    def combine(self, specs: list[Spec], *facts: Any, label: str = "", length: int = 32) -> str:
        """Make the key of something that depends on several configs."""
        key = digest([spec.key for spec in specs], facts)[:length]
        self.sources[key] = {"parts": [spec.key for spec in specs], "label": label}
        return key

    def remembered(self, facts: tuple, compute: Callable[[], Any]) -> Any:
        """Look up what running the user's code gave, unless a file that it loaded has changed."""
        entry = self.cache.peek(facts)
        if entry is None or self.present.changed(entry["loaded"]):
            result = compute()
            entry = self.cache.put(facts, {"result": result, "loaded": self._loaded_beyond_keys()})
        return entry["result"]

    def _loaded_beyond_keys(self) -> Loaded:
        """Hash the user's modules that planning has imported, and that no key covers."""
        for module in sys.modules.keys() - self._looked_at:
            self._looked_at.add(module)
            file = users_file(module)
            if file and not planned_name(module, self.code):
                self._loaded |= code_file(file, self._folder)
        return dict(self._loaded)

    def changed_files(self) -> list[str]:
        """Warn of each text whose files are no longer what they were, as after a write to a log."""
        messages = []
        for text, before in self._hashes.items():
            if before is not None and before != self._hash_files(text, warn=False):
                messages.append(
                    f"{text} changed during the run. An argument names it, so the next run will "
                    "fit those cells again. If the study writes to it, name it in the code instead."
                )
        return messages

    def _file_hashes(self, text: str) -> list[str]:
        if text not in self._hashes:
            self._hashes[text] = self._hash_files(text, warn=True)
        return self._hashes[text] or []

    def _hash_files(self, text: str, warn: bool) -> list[str] | None:
        try:
            hashes, files = hash_files(text, self._folder, self.cache.folder)
        except NotCoveredError as error:
            if warn:
                self.warnings.append(f"The store cannot notice a change of {text}, since {error}.")
            return None
        if files:
            self.named.setdefault(text, files)
        return hashes

    def _without_defaults(self, config: dict[str, Any], code: str, located: dict) -> str:
        """Hash a config without the arguments that only spell out their defaults."""
        facts = "defaults", repr(config), code, located
        if self.cache.peek(facts) is None and self._may_be_stale():
            return digest(_canonical(config, located, drop_defaults=False))
        return self.remembered(facts, lambda: digest(_canonical(config, located, True)))

    def _may_be_stale(self) -> bool:
        """Say whether a module may have been edited since its import, as under a notebook."""
        import psutil

        started = psutil.Process().create_time()
        imported = [name for name in self.code.modules if name in self._imported]
        files = [self._imported[name].__file__ for name in imported]
        return any(file and Path(file).stat().st_mtime > started + 1 for file in files)

    def _warn_of_namesakes(self, names: Iterable[str]) -> None:
        """Warn where a name of ours hides one that the user's module of that name defines."""
        for ours in names:
            package, _, name = ours.partition(".")
            if package not in OWN_PACKAGES or name not in sys.modules[package].__all__:
                continue
            theirs = self._reader.module(ALIAS + package)
            if name not in theirs:
                continue
            _, uses = theirs[name]
            if [use.removeprefix("selbench.") for use in uses] != [ours]:
                self.warnings.append(f"{ours} is selbench's. Name yours as {ALIAS}{ours}.")


def dotted_names(config: dict[str, Any]) -> list[str]:
    """List the texts of a config that may name a module, or something in one."""
    return [text.replace(":", ".") for text, _ in _texts(config) if DOTTED_NAME.fullmatch(text)]


def is_portable(config: dict[str, Any]) -> bool:
    """Say whether a config names only our own code, and so has one key in every folder."""
    return all(key == "_target_" and _is_packaged({key: text}) for text, key in _texts(config))


def _is_packaged(config: dict) -> bool:
    """Say whether a target is known to take its words as options, and its mappings in any order."""
    package, _, name = str(config.get("_target_")).partition(".")
    if package in ("sklearn", "bench"):
        return True
    return package in OWN_PACKAGES and name.rpartition(".")[2] in sys.modules[package].__all__


def _texts(node: Any, key: Any = None, is_packaged: bool = False) -> Iterator[tuple[str, Any]]:
    """Give each text, with its key, that may name code or a file."""
    if isinstance(node, dict):
        if key != "_read_":  # whose arguments are those of the object around it
            is_packaged = _is_packaged(node)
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
    if isinstance(node, str):
        return located.get(node, node)
    if not isinstance(node, dict):
        return node
    is_object = "_target_" in node
    if is_object and drop_defaults:
        node = {key: item for key, item in node.items() if not _is_default(node, key)}
    if is_object:  # the user's code may depend on the order of a mapping
        in_order = not _is_packaged(node)
    items = {key: _canonical(item, located, drop_defaults, in_order) for key, item in node.items()}
    if in_order and not is_object:
        return {"in order": list(items.items())}
    return items


def _is_default(config: dict, key: str) -> bool:
    value = config[key]
    if key == "random_state":  # an unset one is set for each cell
        return value is None
    if key in ("_pooled_", "_read_"):
        return not value
    if str(key).startswith("_"):
        return False
    try:
        signature = inspect.signature(pkgutil.resolve_name(config["_target_"]))
        default = signature.parameters[key].default
    except Exception:  # the planner's checks say what is wrong
        return False
    # 1 and 1.0 differ, as they do for a forest's max_features.
    is_alike = type(default) is type(value) or (
        _is_packaged(config) and isinstance(default, float) and isinstance(value, float)
    )
    return is_alike and isinstance(value, bool | int | float | str | None) and default == value
