"""Import the user's own modules, also those that have the name of one of our packages."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
OWN_PACKAGES = ("bench", "dgps", "methods")
# A user's methods.py is imported as your_methods, and lends `methods` the names that ours lacks.
ALIAS = "your_"


def is_ours(file: str | None) -> bool:
    """Say whether a package's __init__.py is selbench's, in this copy or in another."""
    return file is not None and (Path(file).resolve().parent.parent / "conf/published").is_dir()


def users_namesake(package: str) -> ModuleSpec | None:
    """Find the user's module that has the name of one of our packages, under its alias."""
    for place in reversed(sys.path):  # a study's folder comes last
        spec = PathFinder.find_spec(package, [place])
        if spec is None or is_ours(spec.origin):
            continue
        alias = ALIAS + package
        folders = spec.submodule_search_locations and list(spec.submodule_search_locations)
        if spec.origin:
            return spec_from_file_location(alias, spec.origin, submodule_search_locations=folders)
        spec.name = alias
        spec.submodule_search_locations = folders
        return spec
    return None


class _NamesakeFinder:
    """Finds the aliases, and the modules in a user's folder methods/ that ours does not have."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if name.startswith(ALIAS) and name.removeprefix(ALIAS) in OWN_PACKAGES:
            return users_namesake(name.removeprefix(ALIAS))
        if package in OWN_PACKAGES and inner.isidentifier() and (spec := users_namesake(package)):
            return PathFinder.find_spec(name, spec.submodule_search_locations or [])
        return None


@cache
def share_package_names() -> None:
    """Import our packages, whatever comes first on the path, and let them serve the user's too."""
    sys.meta_path.append(_NamesakeFinder())
    for name in OWN_PACKAGES:
        if name in sys.modules and not is_ours(getattr(sys.modules[name], "__file__", None)):
            sys.modules[ALIAS + name] = sys.modules.pop(name)
        sys.path.insert(0, str(ROOT))
        try:
            package = import_module(name)
        finally:
            sys.path.remove(str(ROOT))
        vars(package)["__getattr__"] = _ours_or_users(name, package.__getattr__)


def _ours_or_users(package: str, ours: Callable[[str], Any]) -> Callable[[str], Any]:
    def look_up(name: str) -> Any:
        try:
            return ours(name)
        except AttributeError:
            # Python also asks here before it imports a submodule, and their file may be a script.
            is_submodule = PathFinder.find_spec(name, sys.modules[package].__path__)
            spec = None if is_submodule or name.startswith("__") else users_namesake(package)
            source = Path(spec.origin).read_bytes() if spec and spec.origin else b""
            if not re.search(rb"import \*|\b%s\b" % re.escape(name.encode()), source):
                raise
        return getattr(import_module(ALIAS + package), name)

    return look_up


def use_modules_of(folder: str | Path) -> None:
    """Put a folder on the path: last, so that a stray file cannot replace a library."""
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
        invalidate_caches()


@contextmanager
def modules_of(folder: Path) -> Iterator[None]:
    """Import from a folder afresh and for a while, so that no study meets a stale module."""
    path = list(sys.path)
    earlier = _take_modules(folder)
    imported = set(sys.modules)
    use_modules_of(folder)
    try:
        yield
    finally:
        # The user's code may have put more folders on the path.
        for added in set(sys.path) - {*path, str(folder)}:
            if not any(Path(added).resolve() == Path(entry).resolve() for entry in path):
                taken = _take_modules(Path(added).absolute())
                earlier |= {name: taken[name] for name in taken.keys() & imported}
        sys.path[:] = path
        _take_modules(folder)
        sys.modules.update(earlier)


def _take_modules(folder: Path) -> dict[str, Any]:
    """Remove the modules that were imported from a folder, and return them."""
    taken = {}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and file.startswith(str(folder)) and _is_from(folder, name, file):
            taken[name] = sys.modules.pop(name)
    return taken


def _is_from(folder: Path, module: str, file: str) -> bool:
    root = module.partition(".")[0]
    if root.removeprefix(ALIAS) in OWN_PACKAGES:
        root = root.removeprefix(ALIAS)
    if folder == ROOT and root in (*OWN_PACKAGES, "selbench"):
        return False
    return Path(file).is_relative_to(folder / root) or file == f"{folder / root}.py"
