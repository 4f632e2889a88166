"""See what a worker's cells load that their keys do not cover."""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from bench.compose.modules import OWN_PACKAGES
from bench.plan.keys.hashing import is_portable
from bench.plan.keys.libraries import INCIDENTAL
from bench.plan.keys.loaded import (
    ABSENT,
    FILE,
    LIBRARY,
    PROGRAM,
    Present,
    code_file,
    file_entry,
    fingerprint,
    is_users_file,
    planned_name,
    users_file,
)
from bench.plan.tasks import Cell, Code, Job, Loaded, Spec

# By these audit events a fit reports a path, or a program on the PATH, that its result depends on.
REPORTS = {"selbench.file": FILE, "selbench.program": PROGRAM}
# Python's own events, for code that runs without becoming a module.
CODE_EVENTS = {"exec", "open", "ctypes.dlopen"}


class Observer:
    """What the cells of one run have loaded in this process.

    A module is loaded once and may serve any later cell. So all that any cell has loaded counts
    for every cell that runs code of the user's.
    """

    def __init__(self) -> None:
        self._code = Code()
        self._folder = Path()
        self._is_hooked = False
        self._job: Job | None = None
        # The top-level names of all modules that cells have imported, in this run or an earlier.
        self._roots: set[str] = set()
        self._forget()

    def _forget(self) -> None:
        # By name, the files of the user's modules.
        self._modules: dict[str, str] = {}
        # By path, each file of the user's as it was when its code first ran.
        self._files: dict[str, Loaded] = {}
        self._reported: dict[tuple[Spec, Spec], Loaded] = defaultdict(dict)
        self._fingerprints: Loaded = {}

    def start(self, code: Code, folder: str) -> None:
        """Get ready for a run's tasks."""
        if (code, Path(folder)) != (self._code, self._folder):
            self._code = code
            self._folder = Path(folder)
            self._forget()

    def release(self, code: Code, folder: str) -> list[str]:
        """List the modules of an earlier run that must be imported afresh for this one."""
        unplanned = self._outside_keys(frozenset(self._code.modules))
        if (code, Path(folder)) == (self._code, self._folder):
            seen = dict(unplanned)
            for reported in self._reported.values():
                seen |= reported
            if not Present(self._folder).changed(seen):
                return []
        # The planned modules go too, since they hold on to the others.
        modules = list(self._modules) if unplanned else []
        self._forget()
        return modules

    @contextmanager
    def watching(self, cell: Cell) -> Iterator[None]:
        # The hook slows a very quick fit a little, so a study of packaged parts does without it.
        if not self._is_hooked and (_runs_users_code(cell) or _names_files(cell.job.method)):
            sys.addaudithook(self._notice)
            self._is_hooked = True
        before = set(sys.modules)
        self._job = cell.job
        try:
            yield
        finally:
            self._job = None
            for name in sys.modules.keys() - before:
                self._roots.add(name.partition(".")[0])
                if file := users_file(name):
                    self._modules[name] = file
                    self._note_code(file)

    def loaded_by(self, cell: Cell) -> Loaded:
        """Give all that a cell may have used beyond its keys."""
        job = cell.job
        reported = self._reported.get((job.dgp, job.method), {})
        if not _runs_users_code(cell):
            return dict(reported)
        reach = job.dgp.reach | job.method.reach
        # Only code that looks things up by name can get at the modules of other jobs.
        covered = reach.modules if reach.is_dynamic else frozenset(self._code.modules)
        files = self._outside_keys(covered)
        if not (files or reach.is_dynamic):
            return dict(reported)
        return reported | files | self._libraries()

    def _outside_keys(self, covered: frozenset[str]) -> Loaded:
        found: Loaded = {}
        for module, file in self._modules.items():
            name = planned_name(module, self._code)
            if name is None:
                found |= self._files[file]
            elif name in self._code.files and name not in covered:
                # As the planner saw it, since a cluster's worker may have a copy elsewhere.
                found[self._code.files[name]] = self._code.modules[name][0]
        for file in self._files.keys() - self._modules.values():
            found |= self._files[file]
        return found

    def _libraries(self) -> Loaded:
        """Give the libraries that code which no key has read may have used, and our own."""
        users = {name.partition(".")[0] for name in self._modules}
        roots = self._roots - users - INCIDENTAL - sys.stdlib_module_names
        entries = [f"{LIBRARY} {root}" for root in sorted({*roots, *OWN_PACKAGES})]
        versions = {entry: self._fingerprint(entry) for entry in entries}
        return {entry: version for entry, version in versions.items() if version != ABSENT}

    def _fingerprint(self, entry: str) -> str:
        if entry not in self._fingerprints:
            self._fingerprints[entry] = fingerprint(entry, self._folder)
        return self._fingerprints[entry]

    def _notice(self, event: str, arguments: tuple) -> None:
        if event in CODE_EVENTS and self._job:
            file = _code_file(event, arguments)
            if file and file not in self._files and is_users_file(file) and Path(file).is_file():
                self._note_code(file)
        elif event in REPORTS and self._job:
            name = os.fsdecode(arguments[0])
            entry = f"{PROGRAM} {name}"
            if REPORTS[event] == FILE:
                entry = file_entry(name, self._folder)
            self._reported[self._job.dgp, self._job.method][entry] = self._fingerprint(entry)

    def _note_code(self, file: str) -> None:
        if file not in self._files:
            self._files[file] = {}  # first, since hashing opens the file, which is an event too
            self._files[file] = code_file(file, self._folder)


def _runs_users_code(cell: Cell) -> bool:
    specs = cell.job.dgp, cell.job.method
    return any(s.reach.has_users_code for s in specs) or any(m.is_users for m in cell.metrics)


@cache
def _names_files(method: Spec) -> bool:
    """Say whether a packaged method is given more than options, such as an R file."""
    return not is_portable(method.config)


def _code_file(event: str, arguments: tuple) -> str | None:
    """Find the file of code that an audit event is about."""
    if event == "exec":
        return getattr(arguments[0], "co_filename", None)
    if not isinstance(arguments[0], str | bytes | os.PathLike):  # a file descriptor, say
        return None
    file = os.fsdecode(arguments[0])
    if event == "open" and (not file.endswith(".py") or arguments[2] & os.O_WRONLY):
        return None
    return file
