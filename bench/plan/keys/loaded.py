"""Name and hash what code was seen to load beyond its key, and tell whether that has changed.

Reading imports cannot find all that a module loads. So whatever comes from running the user's code
is kept with a `Loaded`, and is used again only while all that it lists is unchanged.
"""

import os
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from bench.compose.modules import ALIAS, OWN_PACKAGES, ROOT
from bench.plan.keys.definitions import content_hash
from bench.plan.keys.libraries import SITE_FOLDERS, library_version
from bench.plan.tasks import UNKNOWN, Code, Loaded

# An entry of a `Loaded` is one of these kinds, a space and a name.
FILE, LIBRARY, PROGRAM = "file", "library", "program"
ABSENT = "absent"


def _system_folders() -> tuple[str, ...]:
    ours = [ROOT / package for package in (*OWN_PACKAGES, "selbench")]
    pythons = [Path(sysconfig.get_path("stdlib")), Path(sys.base_exec_prefix, "DLLs")]
    sites = [Path(entry) for entry in sys.path if Path(entry).name in SITE_FOLDERS]
    return tuple(f"{folder.absolute()}{os.sep}" for folder in (*ours, *pythons, *sites))


# Found before any code of the user's can add to the path.
NOT_USERS = _system_folders()


def file_entry(file: str | Path, folder: Path) -> str:
    """Name a file from the study's folder, so that a copy of a project is held to its own files."""
    file = Path(os.path.abspath(file))  # noqa: PTH100, since a link counts by where it points later
    # What shares only the root with the folder belongs to the machine, and not to the project.
    if file.parts[:2] == folder.absolute().parts[:2]:
        file = Path(os.path.relpath(file, folder))
    return f"{FILE} {file.as_posix()}"


def files_in(entries: Iterable[str]) -> list[str]:
    """List the paths of the entries that are files, from the study's folder."""
    start = f"{FILE} "
    return [entry.removeprefix(start) for entry in entries if entry.startswith(start)]


def fingerprint(entry: str, folder: Path) -> str:
    """Give what stands for an entry's present content."""
    kind, _, name = entry.partition(" ")
    if kind == LIBRARY:
        if name in OWN_PACKAGES:
            return _package_hash(ROOT / name)
        return library_version(name) or ABSENT
    if kind == PROGRAM:
        program = shutil.which(name)
        return _file_hash(Path(program)) if program else ABSENT
    return _file_hash(Path(os.path.normpath(folder / name)))


def _file_hash(file: Path) -> str:
    try:
        return content_hash(file.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return ABSENT
    except OSError:
        return UNKNOWN


def _package_hash(package: Path) -> str:
    files = []
    for parent, folders, names in os.walk(package):
        folders[:] = sorted(set(folders) - {"__pycache__"})
        files += [Path(parent, name) for name in sorted(names) if name.endswith(".py")]
    return content_hash(b"".join(file.read_bytes() for file in files))


def code_file(file: str, folder: Path) -> Loaded:
    """Hash a file whose code has run. A module in an archive counts by the archive."""
    place = Path(file)
    archives = (parent for parent in place.parents if parent.is_file())
    entry = file_entry(next(archives, place), folder)
    content = fingerprint(entry, folder)
    return {entry: UNKNOWN if content == ABSENT else content}


def users_file(module: str) -> str | None:
    """Give the file of an imported module, unless it is Python's, ours or an installed one."""
    # Through `__dict__`, since a lazy module would answer `getattr` by importing more.
    file = getattr(sys.modules.get(module), "__dict__", {}).get("__file__")
    return file if isinstance(file, str) and is_users_file(file) else None


def is_users_file(file: str) -> bool:
    return not os.path.abspath(file).startswith(NOT_USERS)  # noqa: PTH100, which is far quicker


def planned_name(module: str, code: Code) -> str | None:
    """Give the name under which the keys know a module or its library, if they do."""
    root = module.partition(".")[0]
    if root in code.libraries:
        return root
    return next((name for name in (module, ALIAS + module) if name in code.modules), None)


class Present:
    """Compares what was loaded with what this machine has. Make a new one for every run."""

    def __init__(self, folder: Path) -> None:
        self._fingerprint = cache(lambda entry: fingerprint(entry, folder))

    def changed(self, loaded: Loaded) -> list[str]:
        """List the entries that are no longer what they were, or never were known."""
        return [
            entry
            for entry, earlier in loaded.items()
            if earlier == UNKNOWN or earlier != self._fingerprint(entry)
        ]
