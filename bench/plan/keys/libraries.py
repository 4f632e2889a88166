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
    installed = {_normal(info.stem.partition("-")[0]): info for info in site.glob("*.dist-info")}
    found = [name for name, info in installed.items() if root in _roots(info)]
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


def _roots(info: Path) -> frozenset[str]:
    return _roots_in(_read(info / "RECORD"))


@cache
def _roots_in(record: str) -> frozenset[str]:
    """List the top-level modules among the files of a RECORD."""
    return frozenset(re.findall(r"\n(\w+)[/.]", f"\n{record}"))


def _normal(distribution: str) -> str:
    return re.sub(r"[-_.]+", "_", distribution).lower()


def _read(file: Path) -> str:
    try:
        status = file.stat()
    except OSError:
        return ""
    return _read_version(file, status.st_mtime_ns, status.st_size)


@cache
def _read_version(file: Path, modified: int, size: int) -> str:
    """Read a file once, unless it is installed anew while this process runs."""
    return file.read_text(encoding="utf-8", errors="replace")
