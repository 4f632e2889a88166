"""Find modules without running them, and the versions of those that are installed."""

import hashlib
import importlib.metadata
import re
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path

from bench.compose.modules import OWN_PACKAGES

# These schedule, time and download. Where the user's code does not use them, they change no value.
INCIDENTAL = {"cloudpickle", "joblib", "pooch", "psutil", "threadpoolctl"}
SITE_FOLDERS = ("site-packages", "dist-packages")
REQUIREMENT = re.compile(r"^Requires-Dist: ([\w.-]+)(?!.*extra ==)", re.MULTILINE)
# The lines of a RECORD that differ between two installations of the same files.
INSTALLERS_OWN = re.compile(r"^\.\./|\.dist-info/|\.pyc,")


def find_module(name: str) -> ModuleSpec | None:
    parent, _, last = name.rpartition(".")
    if not parent:
        try:
            return find_spec(name)
        except (ImportError, ValueError):
            return None
    folders = list(getattr(find_module(parent), "submodule_search_locations", None) or ())
    # By its last part alone, since a folder without __init__.py would need its parent imported.
    spec = PathFinder.find_spec(last, folders)
    if spec:
        spec.name = name
        if spec.submodule_search_locations is not None:
            spec.submodule_search_locations = list(spec.submodule_search_locations)
    return spec


def import_folder(spec: ModuleSpec) -> Path:
    """Give the folder in which a top-level module was found."""
    folders = list(spec.submodule_search_locations or ())
    return Path(folders[0] if folders else spec.origin or "").parent


def library_version(root: str) -> str | None:
    """Name the distributions that hold a module, and those that they require, with their versions.

    Gives None if the module is not installed, or is editable: then its source may change at will.
    """
    spec = None if root in OWN_PACKAGES else find_module(root)
    if spec is None:
        return None
    site = import_folder(spec)
    if not site.exists():
        return None
    installed, records = _distributions(site, site.stat().st_mtime_ns)
    holds_root = re.compile(rf"\n{re.escape(root)}[/.]").search
    found = [name for name, files in records.items() if holds_root(files)]
    if not found and site.name in SITE_FOLDERS:
        names = importlib.metadata.packages_distributions().get(root, [])  # slow, and finds eggs
        return " ".join(sorted({f"{n}-{importlib.metadata.version(n)}" for n in names})) or None
    for name in found:  # the list grows meanwhile
        required = set(map(_normal, REQUIREMENT.findall(_read(installed[name] / "METADATA"))))
        found += (required & installed.keys()) - INCIDENTAL - set(found)
    return " ".join(sorted(_version(installed[name]) for name in found)) or None


def _version(info: Path) -> str:
    """Name an installed distribution. One from a folder or a URL counts by its files too."""
    origin = _read(info / "direct_url.json")
    if not origin or re.search(r'"editable":\s*true', origin):
        return info.stem
    lines = _read(info / "RECORD").splitlines()
    files = sorted(line for line in lines if not INSTALLERS_OWN.search(line))
    return f"{info.stem}@{hashlib.sha256(repr(files).encode()).hexdigest()[:12]}"


@cache
def _distributions(site: Path, modified: int) -> tuple[dict[str, Path], dict[str, str]]:
    """Give by name each distribution's folder and list of files, once for each state of a site."""
    folders = {_normal(info.stem.partition("-")[0]): info for info in site.glob("*.dist-info")}
    return folders, {name: "\n" + _read(info / "RECORD") for name, info in folders.items()}


def _normal(distribution: str) -> str:
    return re.sub(r"[-_.]+", "_", distribution).lower()


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace") if file.is_file() else ""
