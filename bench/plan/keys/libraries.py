"""Find modules without running them, and the versions of those that are installed."""

import importlib.metadata
import re
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

from bench.compose.modules import OWN_PACKAGES

# These schedule, time and download. Where the user's code does not use them, they change no value.
INCIDENTAL = {"cloudpickle", "joblib", "pooch", "psutil", "threadpoolctl"}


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


def library_version(root: str) -> str | None:
    """Name the distributions that hold a module, and those that they require, with their versions.

    Gives None if the module is not installed, or is editable: then its source may change at will.
    """
    if root in OWN_PACKAGES or not (spec := find_module(root)):
        return None
    folders = list(spec.submodule_search_locations or [])
    site = Path(folders[0] if folders else spec.origin or "").parent
    installed = {_normal(info.stem.partition("-")[0]): info for info in site.glob("*.dist-info")}
    listed = re.compile(rf"^{re.escape(root)}[/.]", re.MULTILINE)
    records = {name: "\n" + _read(info / "RECORD") for name, info in installed.items()}
    found = [
        name for name, files in records.items() if f"\n{root}" in files and listed.search(files)
    ]
    if not found and site.name in ("site-packages", "dist-packages"):
        names = importlib.metadata.packages_distributions().get(root, [])  # slow, and finds eggs
        return " ".join(sorted({f"{n}-{importlib.metadata.version(n)}" for n in names})) or None
    for name in found:  # the list grows meanwhile
        metadata = _read(installed[name] / "METADATA")
        required = re.findall(r"^Requires-Dist: ([\w.-]+)(?!.*extra ==)", metadata, re.MULTILINE)
        found += set(map(_normal, required)) & installed.keys() - INCIDENTAL - set(found)
    return " ".join(sorted(installed[name].stem for name in found)) or None


def _normal(distribution: str) -> str:
    return re.sub(r"[-_.]+", "_", distribution).lower()


@cache
def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
