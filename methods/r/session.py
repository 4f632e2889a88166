"""Keep R running between the fits of one file."""

import atexit
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import rdata

from methods.r.script import ONE_THREAD, pass_on_warnings, r_error
from methods.r.server import PARTS, SERVER

CAN_FORK = os.name == "posix"
# Each idle session holds its packages in memory, so only this many are kept.
MOST_SESSIONS = 8

# Runs R, and ends it with all that it started once our end of the standard input closes. That
# happens however this process ends. The first argument is the session's folder.
GUARD = """
exec 3<&0
(read -r _ <&3; rm -rf "$0"; kill -s KILL 0) &
"$@" </dev/null 3<&-
kill -s KILL 0
"""


class Session:
    """An R process that has read one file, and the folder through which we talk to it."""

    def __init__(self, file: Path) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="selbench-r-"))
        self._context = _context()
        self._stamps: dict[str, tuple | None] = {}
        self._process: subprocess.Popen | None = None
        server = self._folder / "server.R"
        server.write_text(SERVER)
        self._command = ["Rscript", str(server), str(file), str(self._folder), ",".join(PARTS)]
        self._log = (self._folder / "log").open("a+b", buffering=0)
        self._options: dict[str, Any] = {
            "stdout": subprocess.DEVNULL,
            "stderr": self._log,
            "env": os.environ | ONE_THREAD | {"TMPDIR": str(self._folder)},
        }
        if CAN_FORK:
            self._start()

    def _start(self) -> None:
        their_requests, self._requests = os.pipe()
        self._replies, their_replies = os.pipe()
        theirs = their_requests, their_replies
        pipes = [f"/dev/fd/{number}" for number in theirs]
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", GUARD, str(self._folder), *self._command, *pipes],
            stdin=subprocess.PIPE,
            pass_fds=theirs,
            start_new_session=True,
            **self._options,
        )
        for number in theirs:
            os.close(number)

    def is_current(self) -> bool:
        """Say whether R still runs, and would be in the same state if it were started now."""
        if self._process is None or self._process.poll() is not None:
            return False
        is_unchanged = all(_stamp(path) == stamp for path, stamp in self._stamps.items())
        return is_unchanged and self._context == _context()

    def fit(self, X: np.ndarray, y: np.ndarray, call: dict[str, Any]) -> tuple[dict | None, str]:
        """Give the parts of the function's result, or None if it failed, and what R printed."""
        answer = self._folder / "answer"
        answer.unlink(missing_ok=True)
        rdata.write_rds(self._folder / "call.rds", call, compression=None)
        with (self._folder / "data").open("wb") as data:
            for values in (X, y):
                np.array([*values.shape, 0][:2], float).tofile(data)
                values.ravel("F").tofile(data)
        self._run()
        self._log.seek(0)
        printed = self._log.read().decode(errors="replace")
        self._log.truncate(0)
        if not answer.exists():
            return None, printed
        self._note_inputs()
        return _split(np.fromfile(answer)), printed

    def _run(self) -> None:
        if self._process is None:
            subprocess.run(self._command, stdin=subprocess.DEVNULL, **self._options)
            return
        with suppress(BrokenPipeError):
            os.write(self._requests, b"1")
        if not os.read(self._replies, 1):
            self._process.wait()

    def _note_inputs(self) -> None:
        """Tell a study which files the fit depended on, and remember how they were."""
        sys.audit("selbench.program", "Rscript")
        for path in os.fsdecode((self._folder / "inputs").read_bytes()).splitlines():
            sys.audit("selbench.file", path)
            if path not in self._stamps:
                self._stamps[path] = _stamp(path)

    def close(self) -> None:
        if self._process is not None:
            if self._process.poll() is None:
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.communicate()
            os.close(self._requests)
            os.close(self._replies)
        self._log.close()
        shutil.rmtree(self._folder, ignore_errors=True)


_idle: dict[Path, Session] = {}


def call_function(
    file: Path, X: np.ndarray, y: np.ndarray, call: dict[str, Any]
) -> dict[str, np.ndarray]:
    """Call a function of an R file. `call` has its `name`, its `args` and the `seed`."""
    with _session_for(file) as session:
        result, printed = session.fit(X, y, call)
    if result is None:
        raise r_error(printed)
    pass_on_warnings(printed)
    return result


@contextmanager
def _session_for(file: Path) -> Iterator[Session]:
    """Lend the file's session to one thread. An interruption, as by a time limit, ends it."""
    session = _idle.pop(file, None)
    if session and not session.is_current():
        session.close()
        session = None
    session = session or Session(file)
    try:
        yield session
    except BaseException:
        session.close()
        raise
    if _idle.setdefault(file, session) is not session:
        session.close()
    if len(_idle) > MOST_SESSIONS:
        _idle.pop(next(iter(_idle))).close()


@atexit.register
def close_sessions() -> None:
    while _idle:
        _idle.popitem()[1].close()


if CAN_FORK:
    os.register_at_fork(after_in_child=_idle.clear)


def _context() -> tuple[Path, dict[str, str]]:
    return Path.cwd(), dict(os.environ)


def _stamp(path: str) -> tuple[int, int] | None:
    try:
        status = Path(path).stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _split(numbers: np.ndarray) -> dict[str, np.ndarray]:
    """Read the answer: each part's length, or -1 if it is absent, and then its values."""
    parts, start = {}, 0
    for name in PARTS:
        length = int(numbers[start])
        start += 1
        if length >= 0:
            parts[name] = numbers[start : start + length]
            start += length
    return parts
