"""Collect the code that some names can reach: definitions, and the versions of libraries."""

import platform
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path

from bench.compose.modules import ALIAS, OWN_PACKAGES
from bench.compose.objects import PREFIX
from bench.plan.cache import PlanCache
from bench.plan.keys.definitions import DYNAMIC, ON_IMPORT, Definitions, content_hash, definitions
from bench.plan.keys.libraries import INCIDENTAL, find_module, library_version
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


class CodeReader:
    """Reads each module once, so make a new one for every run. `code` lists what it has read."""

    def __init__(self, folder: Path, plan_cache: PlanCache) -> None:
        self._folder, self._cache = folder, plan_cache
        self.module, self._find = cache(self._read_module), cache(find_module)
        self._version, self._follow = cache(library_version), cache(self._steps)
        self.reach = cache(self._reach)
        self.code = Code(libraries={"python": platform.python_version()})

    def _reach(self, names: tuple[str, ...], words: tuple[str, ...] = ()) -> dict[str, str]:
        """Hash all that dotted names use. `words` may name modules too, if any code is dynamic."""
        found = {"python": platform.python_version()}
        pending, seen, modules = list(names), set[str](), set[str]()
        while pending:
            if (name := pending.pop()) not in seen and name != DYNAMIC:
                for module, definition, code, uses in self._follow(name):
                    found |= {f"{module}.{definition}": code} if code else {}
                    if is_users(module) and definition:
                        modules.add(module)
                    else:
                        uses = [use for use in uses if _is_followed(use, module)]
                    pending += uses
            seen.add(name)
            if DYNAMIC in seen and not pending:
                own_words = [word for word in words if not self._version(word)]
                pending = [each for each in (*modules, *own_words) if each not in seen]
        return found

    def _steps(self, name: str) -> list[tuple[str, str, str, list[str]]]:
        """List the definitions on a dotted name's way: module, name, hash and uses."""
        if name in OWN_PACKAGES:
            return [(name, "", "", [f"{name}.{export}" for export in import_module(name).__all__])]
        root, *rest = self._defining_name(name).split(".")
        is_only_imported = rest[-1:] == [ON_IMPORT]
        if root in sys.stdlib_module_names or not root:
            return []
        if version := self._version(root):
            self.code.libraries[root] = version
            return [] if is_only_imported else [(root, "", version, [])]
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
                steps += [(module, n, *known[n]) for n in (ON_IMPORT, *wanted) if n in known]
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

    def _read_module(self, name: str) -> Definitions:
        spec = self._find(name)
        if not (spec and spec.origin and (file := Path(spec.origin)).is_file()):
            return {}
        source, package = file.read_bytes(), spec.parent or ""
        facts = "definitions", content_hash(source), name, package
        found = self._cache.get(facts, lambda: definitions(source, name, package))
        self.code.modules[name] = content_hash(source), code_hash(found)
        if name.startswith(PREFIX):
            self.code.sources[file.name] = source
        elif is_users(name) and file.is_relative_to(self._folder):
            place = file.relative_to(self._folder)
            if name.partition(".")[0] in (root := Path(place.parts[0]).stem, ALIAS + root):
                self.code.sources[place.as_posix()] = source
        return found


def is_users(module: str) -> bool:
    return module.partition(".")[0] not in OWN_PACKAGES


def _is_followed(name: str, user: str) -> bool:
    """Say whether a name that one of our modules uses can change a value."""
    left_out = tuple(start for start in NOT_FOLLOWED if not f"{user}.".startswith(start))
    return not f"{name}.".startswith(left_out) and name.partition(".")[0] not in INCIDENTAL


def code_hash(found: Definitions) -> str:
    """Hash a whole module, comments and docstrings aside."""
    return content_hash(
        repr(sorted((n, code, *uses) for n, (code, uses) in found.items())).encode()
    )
