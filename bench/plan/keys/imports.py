"""Find modules, and what they import, without running them."""

import ast
import hashlib
import importlib.metadata
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path

from bench.compose.modules import OWN_PACKAGES
from methods._moved import MOVED


def find_module(name: str) -> ModuleSpec | None:
    parent, _, _ = name.rpartition(".")
    if not parent:
        try:
            return find_spec(name)
        except (ImportError, ValueError):
            return None
    folders = getattr(find_module(parent), "submodule_search_locations", None)
    try:
        return PathFinder.find_spec(name, list(folders)) if folders else None
    except KeyError:  # a namespace package inside a package that is not imported yet
        return None


def home(name: str) -> str:
    """Our packages export lazily, so `methods.RSM` depends on its own module and no other."""
    root, _, rest = name.partition(".")
    if root not in OWN_PACKAGES:
        return name
    exported = import_module(root)._MODULES.get(rest.partition(".")[0])
    return f"{root}.{exported}" if exported else MOVED.get(name, name)


def library_version(root: str) -> str | None:
    """None if the module is not installed, or is editable: then its source may change at will."""
    if root in OWN_PACKAGES or not (spec := find_module(root)):
        return None
    folders = list(spec.submodule_search_locations or [])
    site = Path(folders[0] if folders else spec.origin or "").parent
    listed = re.compile(rf"^{re.escape(root)}[/.]", re.MULTILINE)
    owners = [n for n, files in _records(site) if f"\n{root}" in files and listed.search(files)]
    if not owners and site.name in ("site-packages", "dist-packages"):
        names = importlib.metadata.packages_distributions().get(root, [])  # slow, and finds eggs
        owners = [f"{name}-{importlib.metadata.version(name)}" for name in names]
    return " ".join(sorted(set(owners))) or None


def _records(site: Path) -> list[tuple[str, str]]:
    """For each distribution in a folder, its name and version, and the list of its files."""
    return [(file.parent.stem, _record(file)) for file in site.glob("*.dist-info/RECORD")]


@cache
def _record(file: Path) -> str:
    return "\n" + file.read_text(encoding="utf-8", errors="replace")


def content_hash(source: bytes) -> str:
    return hashlib.sha256(source).hexdigest()[:32]


@cache
def analyse(source: bytes, package: str) -> tuple[str, list[str]]:
    """The hash of a module's code, comments and docstrings aside, and the names it imports."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # a compiled extension, say
        return content_hash(source), []
    nodes = list(ast.walk(tree))
    for node in nodes:
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = None
    return content_hash(ast.dump(tree).encode()), sorted(set(_imports(nodes, package)))


def _imports(nodes: list[ast.AST], package: str) -> Iterator[str]:
    aliases: dict[str, str] = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
            aliases |= {alias.asname or alias.name: alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield module
                yield from (f"{module}.{alias.name}" for alias in node.names)
    for node in nodes:
        match node:
            case ast.Attribute(value=ast.Name(id=name)) if aliases.get(name, "") in OWN_PACKAGES:
                yield f"{aliases[name]}.{node.attr}"
            case ast.Call(args=[ast.Constant(value=str(module)), *_]) if _is_import(node.func):
                yield module


def _is_import(function: ast.expr) -> bool:
    return getattr(function, "id", getattr(function, "attr", "")) in ("import_module", "__import__")
