"""Make sure that a worker runs the very code that its cells' keys stand for."""

import platform
import sys
import tempfile
from collections.abc import Collection
from functools import cache
from importlib import invalidate_caches
from pathlib import Path
from typing import Any

from bench.compose.modules import ALIAS, OWN_PACKAGES, use_modules_of
from bench.errors import StaleError
from bench.plan.keys.code import code_hash
from bench.plan.keys.definitions import content_hash, definitions
from bench.plan.keys.libraries import library_version
from bench.plan.tasks import Code


class Imports:
    """What one process has imported. A cluster's worker outlives runs, and edits between them."""

    def __init__(self) -> None:
        self._sources: dict[str, bytes] = {}
        self._run: tuple[Code, str] | None = None
        self._added: list[str] = []
        self._checked: tuple[Code, int] | None = None

    def adopt(self, code: Code, folder: str, outdated: Collection[str] = ()) -> bool:
        """Get a cluster's worker ready for a run's code. Say whether modules were dropped."""
        if self._run == (code, folder) and not outdated:
            return False
        _check_libraries(code)
        sys.path[:] = [entry for entry in sys.path if entry not in self._added]
        places = dict.fromkeys([_place_with(code.sources, Path(folder)), folder])
        self._added = [place for place in places if place not in sys.path]
        for place in places:
            use_modules_of(place)
        roots = {Path(path).parts[0].removesuffix(".py") for path in code.sources}
        roots = {ALIAS + root if root in OWN_PACKAGES else root for root in roots}
        for name in list(sys.modules):
            if name in outdated or name.partition(".")[0] in roots:
                del sys.modules[name]
                self._sources.pop(name, None)
        invalidate_caches()
        self._run = code, folder
        self._checked = None
        return True

    def check(self, code: Code) -> None:
        """Compare the modules that have been imported with those that the planner read."""
        if not code.modules or self._checked == (code, len(sys.modules)):
            return
        roots = {name.partition(".")[0] for name in code.modules} | set(OWN_PACKAGES)
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] in roots and getattr(module, "__file__", None):
                self._check_module(name, module, code)
        self._checked = code, len(sys.modules)

    def _check_module(self, name: str, module: Any, code: Code) -> None:
        if name not in self._sources:
            self._sources[name] = _read(Path(module.__file__))
        if name in code.modules and not _is_same(module, self._sources[name], *code.modules[name]):
            raise StaleError(
                f"a worker's {name} is not the code that the run was planned with. If it was "
                "edited during the run, run again; on a cluster, install the same code on every "
                "machine and restart the workers"
            )


def _is_same(module: Any, source: bytes, content: str, code: str) -> bool:
    if content_hash(source) == content:
        return True
    return code_hash(definitions(source, module.__name__, module.__package__ or "")) == code


def _check_libraries(code: Code) -> None:
    for name, planned in code.libraries.items():
        version = _version(name)
        if version not in (planned, None):
            raise StaleError(
                f"a worker has {name} in the version {version}, and this machine in {planned}; "
                "install the same on every machine and restart the workers"
            )


@cache
def _version(library: str) -> str | None:
    """Give a library's version as it was when this process first used it."""
    return platform.python_version() if library == "python" else library_version(library)


def _place_with(sources: dict[str, bytes], folder: Path) -> str:
    """Give the study's folder if this machine sees the same one, or else a copy of its modules."""
    if all(_read(folder / path) == source for path, source in sources.items()):
        return str(folder)
    copy = Path(tempfile.mkdtemp(dir=_scratch().name))
    for path, source in sources.items():
        (copy / path).parent.mkdir(parents=True, exist_ok=True)
        (copy / path).write_bytes(source)
    return str(copy)


@cache
def _scratch() -> tempfile.TemporaryDirectory:
    return tempfile.TemporaryDirectory(prefix="selbench-")


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b"\0"
