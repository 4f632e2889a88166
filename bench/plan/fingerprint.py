"""Hashes of everything that a result depends on: config, files, source code and libraries."""

import ast
import hashlib
import importlib.metadata
import json
import platform
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any

from hydra.utils import get_object

from bench.compose.modules import OWN_PACKAGES


def digest(*parts: Any) -> str:
    text = json.dumps(_canonical(parts), sort_keys=True, default=repr)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _canonical(node: Any) -> Any:
    if isinstance(node, dict):
        return {str(key): _canonical(item) for key, item in node.items()}
    return [_canonical(item) for item in node] if isinstance(node, list | tuple) else node


class Fingerprints:
    """Hashes for one run. Each file is read once, so make a new one for every run."""

    def __init__(self) -> None:
        self._of_target = cache(self._hash_target)
        self._of_file = cache(_hash_file)
        self._read = cache(_read_module)
        self.user_files: set[Path] = set()

    def of(self, config: Any) -> str:
        return digest(self._with_content(config))

    def _with_content(self, node: Any, key: Any = None) -> Any:
        if isinstance(node, dict):
            return {name: self._with_content(item, name) for name, item in node.items()}
        if isinstance(node, list):
            return [self._with_content(item, key) for item in node]
        if key == "_target_":
            return [node, self._of_target(node)]
        return self._of_file(node) if key == "file" and isinstance(node, str) else node

    def _hash_target(self, target: str) -> str:
        """Covers the target's module and all that it imports, directly or not."""
        pending = [getattr(get_object(target), "__module__", None) or target]
        if target.split(".")[0] not in OWN_PACKAGES:
            pending.append(target.rpartition(".")[0])
        found = {"python": platform.python_version()}
        while pending:
            name = pending.pop()
            root = name.split(".")[0]
            if name in found or name in OWN_PACKAGES or root in sys.stdlib_module_names:
                continue
            if _is_installed_library(root):
                found[root] = library_version(root)
            elif (spec := _find(name)) and spec.origin:
                found[name], imports = self._read(spec.origin, spec.parent or "")
                pending += [*imports, name.rpartition(".")[0] or name]
                if root not in OWN_PACKAGES:
                    self.user_files.add(Path(spec.origin))
        return digest(found)


@cache
def library_version(module: str) -> str:
    return " ".join(sorted(map(importlib.metadata.version, set(_distributions().get(module, [])))))


_distributions = cache(importlib.metadata.packages_distributions)


def _is_installed_library(root: str) -> bool:
    """Editable installs are not: their source changes without a new version."""
    if root in OWN_PACKAGES or not (spec := _find(root)):
        return False
    place = Path(spec.origin or next(iter(spec.submodule_search_locations or []), ""))
    in_environment = place.is_relative_to(sysconfig.get_path("purelib"))
    installed = in_environment or bool({"site-packages", "dist-packages"} & set(place.parts))
    return installed and root in _distributions()


def _find(name: str) -> ModuleSpec | None:
    """A module's spec, without running it or its parents."""
    parent, _, _ = name.rpartition(".")
    if not parent:
        try:
            return find_spec(name)
        except (ImportError, ValueError):
            return None
    folders = getattr(_find(parent), "submodule_search_locations", None)
    try:
        return PathFinder.find_spec(name, list(folders)) if folders else None
    except KeyError:  # a namespace package inside a package that is not imported yet
        return None


def _hash_file(file: str) -> str:
    if not Path(file).is_file():
        return file
    with Path(file).open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()


def _read_module(file: str, package: str) -> tuple[str, list[str]]:
    """The hash of a module's code, comments and docstrings aside, and the modules it imports."""
    try:
        return _analyse(Path(file).read_bytes(), package)
    except (SyntaxError, ValueError, OSError):  # a compiled extension, say
        return _hash_file(file), []


@cache
def _analyse(source: bytes, package: str) -> tuple[str, list[str]]:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None
    return digest(ast.dump(tree)), list(_imports(tree, package))


def _imports(tree: ast.Module, package: str) -> Iterator[str]:
    aliases: dict[str, str] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
            aliases |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield module
            yield from (_home(module, alias.name) for alias in node.names)
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(value=ast.Name(id=name)) if aliases.get(name, "") in OWN_PACKAGES:
                yield _home(aliases[name], node.attr)


def _home(module: str, name: str) -> str:
    """Our packages export lazily, so `methods.RSM` depends on its own module and no other."""
    if module in OWN_PACKAGES and name in getattr(import_module(module), "__all__", ()):
        return getattr(import_module(module), name).__module__
    return f"{module}.{name}"
