"""Collect the code that some names can reach: definitions, and the versions of libraries."""

import platform
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import NamedTuple

from bench.compose.modules import ALIAS, OWN_PACKAGES
from bench.compose.objects import PREFIX
from bench.plan.cache import PlanCache
from bench.plan.keys.definitions import DYNAMIC, ON_IMPORT, Definitions, content_hash, definitions
from bench.plan.keys.libraries import INCIDENTAL, find_module, import_folder, library_version
from bench.plan.keys.loaded import file_entry
from bench.plan.tasks import Code
from methods._moved import MOVED

# Our code that a fit's key leaves out: it only checks and warns, or it is in the metrics' keys.
NOT_FOLLOWED = (
    "bench.compute.measuring.",
    "bench.plan.tasks.",
    "methods.core.checks.",
    "methods.core.warnings.",
    "methods.kernels.locks.",
)


class Step(NamedTuple):
    """A definition on the way to a dotted name. A library is one step, with no definition."""

    module: str
    definition: str
    hash: str
    uses: list[str]


class Reached(NamedTuple):
    # By dotted name, the hash of each definition and the version of each library.
    hashes: dict[str, str]
    users_modules: frozenset[str]
    is_dynamic: bool


class CodeReader:
    """Reads each module once, so make a new one for every run.

    Attributes
    ----------
    code : Code
        What it has read.
    users_sources : dict
        All of the user's modules that it has read, wherever they lie, by a path such as pkg/mod.py.
    """

    def __init__(self, folder: Path, plan_cache: PlanCache) -> None:
        self._folder = folder
        self._cache = plan_cache
        self._search_path = set(sys.path)
        self.module = cache(self._read_module)
        self.reach = cache(self._reach)
        self._find = cache(self._find_module)
        self._version = cache(self._library_version)
        self._follow = cache(self._steps)
        self.code = Code(libraries={"python": platform.python_version()})
        self.users_sources: dict[str, bytes] = {}

    def _reach(self, names: tuple[str, ...], words: tuple[str, ...] = ()) -> Reached:
        """Hash all that dotted names use. `words` may name modules too, if any code is dynamic."""
        hashes = {"python": platform.python_version()}
        pending = list(names)
        seen: set[str] = set()
        modules: set[str] = set()
        while pending:
            name = pending.pop()
            if name not in seen and name != DYNAMIC:
                for step in self._follow(name):
                    if step.hash:
                        hashes[f"{step.module}.{step.definition}"] = step.hash
                    if is_users(step.module) and step.definition:
                        modules.add(step.module)
                        pending += step.uses
                    else:
                        pending += [use for use in step.uses if _is_followed(use, step.module)]
            seen.add(name)
            if DYNAMIC in seen and not pending:
                own_words = [word for word in words if not self._version(word)]
                pending = [each for each in (*modules, *own_words) if each not in seen]
        return Reached(hashes, frozenset(modules), DYNAMIC in seen)

    def _steps(self, name: str) -> list[Step]:
        """List the definitions on a dotted name's way."""
        if name in OWN_PACKAGES:
            exports = [f"{name}.{export}" for export in import_module(name).__all__]
            return [Step(name, "", "", exports)]
        root, *rest = self._defining_name(name).split(".")
        is_only_imported = rest[-1:] == [ON_IMPORT]
        if root in sys.stdlib_module_names or not root:
            return []
        if version := self._version(root):
            self.code.libraries[root] = version
            return [] if is_only_imported else [Step(root, "", version, [])]
        steps = []
        for module, part in self._modules_on(root, rest):
            known = self.module(module)
            if is_only_imported:
                wanted: Iterable[str] = ()
            elif part is None or (part.startswith("__") and part not in known):
                wanted = known  # the module itself is passed around
            else:
                wanted = [part if part in known else "__getattr__"]
            if module not in OWN_PACKAGES:
                steps += [Step(module, n, *known[n]) for n in (ON_IMPORT, *wanted) if n in known]
        return steps

    def _modules_on(self, module: str, rest: list[str]) -> Iterator[tuple[str, str | None]]:
        """Give each module that a dotted name passes through, with the name's next part."""
        for part in (*rest, None):
            if not self._find(module):
                return
            yield module, part
            module = f"{module}.{part}"

    def _defining_name(self, name: str) -> str:
        """Name an export of our packages by its module, and a user's namesake by its alias."""
        root, _, rest = name.partition(".")
        first = rest.partition(".")[0]
        if root == "selbench":
            return self._defining_name(rest if first in OWN_PACKAGES else f"bench.{rest}")
        if root not in OWN_PACKAGES or first == ON_IMPORT:
            return name
        if module := import_module(root)._MODULES.get(first):
            return f"{root}.{module}.{rest}"
        for old in sorted(MOVED, reverse=True):
            if f"{name}.".startswith(f"{old}."):
                return MOVED[old] + name.removeprefix(old)
        return name if self._find(f"{root}.{first}") else ALIAS + name

    def _find_module(self, name: str) -> ModuleSpec | None:
        """Find a module as a new process would, whatever the user's code has added to the path."""
        spec = find_module(name)
        if spec is None or "." in name:
            return spec
        added = {Path(entry).resolve() for entry in set(sys.path) - self._search_path}
        if added:
            added -= {Path(entry).resolve() for entry in self._search_path}
        return None if added and import_folder(spec).resolve() in added else spec

    def _library_version(self, root: str) -> str | None:
        return library_version(root) if self._find(root) else None

    def _read_module(self, name: str) -> Definitions:
        spec = self._find(name)
        if not (spec and spec.origin and Path(spec.origin).is_file()):
            return {}
        file = Path(spec.origin)
        source = file.read_bytes()
        package = spec.parent or ""
        facts = "definitions", content_hash(source), name, package
        found = self._cache.get(facts, lambda: definitions(source, name, package))
        self.code.modules[name] = content_hash(source), code_hash(found)
        if is_users(name):
            self._keep_source(name, spec, file, source)
        return found

    def _keep_source(self, name: str, spec: ModuleSpec, file: Path, source: bytes) -> None:
        if name.startswith(PREFIX):  # a notebook's object, in a folder that does not last
            self.code.sources[file.name] = source
            return
        depth = len(name.split(".")) + (spec.submodule_search_locations is not None)
        path = Path(*file.parts[-depth:])
        self.code.files[name] = file_entry(file, self._folder)
        self.users_sources[path.as_posix()] = source
        if file == self._folder / path:
            self.code.sources[path.as_posix()] = source


def is_users(module: str) -> bool:
    return module.partition(".")[0] not in OWN_PACKAGES


def _is_followed(name: str, user: str) -> bool:
    """Say whether a name that one of our modules uses can change a value."""
    left_out = tuple(start for start in NOT_FOLLOWED if not f"{user}.".startswith(start))
    return not f"{name}.".startswith(left_out) and name.partition(".")[0] not in INCIDENTAL


def code_hash(found: Definitions) -> str:
    """Hash a whole module, comments and docstrings aside."""
    listing = sorted((name, code, *uses) for name, (code, uses) in found.items())
    return content_hash(repr(listing).encode())
