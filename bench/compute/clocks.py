"""The CPU time of a fit and the time limit of a cell. Neither counts numba's compiling."""

import faulthandler
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

# Seconds past the time limit after which a worker stuck in compiled code ends itself.
GRACE = 2.0
# In seconds. An alarm of 0 would be switched off.
SHORTEST_ALARM = 1e-3
# The events by which Python announces that it starts a process.
STARTS = frozenset(
    ["subprocess.Popen", "os.fork", "os.posix_spawn", "os.spawn", "_winapi.CreateProcess"]
)


class TimeLimitExceeded(BaseException):
    """A cell has run too long. It is no Exception, so that a method cannot swallow it."""


class _Compiler:
    """Follows numba's lock, which is held while a kernel is compiled, loaded or waited for."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.depth = 0
        self.alarm: _Alarm | None = None

    def on_start(self, _: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self.seconds -= time.process_time()
            if self.alarm:
                self.alarm.pause()

    def on_end(self, _: Any) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.process_time()
            if self.alarm:
                self.alarm.resume()


_COMPILER = _Compiler()


def _compiler() -> _Compiler:
    if "numba" in sys.modules:
        _listen()
    return _COMPILER


@cache
def _listen() -> None:
    from numba.core import event

    hooks = {"on_start": _COMPILER.on_start, "on_end": _COMPILER.on_end}
    event.register("numba:compiler_lock", type("Listener", (event.Listener,), hooks)())


def cpu_timer() -> Callable[[], float]:
    """Start a timer of the CPU seconds of this process and of those that it starts."""
    compiler = _compiler()
    children = _children_seconds()
    start = time.process_time() - compiler.seconds

    def elapsed() -> float:
        own = time.process_time() - compiler.seconds - start
        return max(own, 0.0) + max(_children_seconds() - children, 0.0)

    return elapsed


def _children_seconds() -> float:
    times = os.times()
    ended = times.children_user + times.children_system
    if not _may_have_children():
        return ended
    return ended + _living_children().seconds()


def _may_have_children() -> bool:
    if not hasattr(os, "waitid"):
        return True
    try:
        os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


class _LivingChildren:
    """This process's descendants. Finding them is slow, so they are kept until one is started."""

    def __init__(self) -> None:
        self._known: list[Any] = []
        self._is_complete = False
        sys.addaudithook(self._note)

    def _note(self, event: str, _: tuple) -> None:
        if event in STARTS:
            self._is_complete = False

    def seconds(self) -> float:
        import psutil

        # multiprocessing can start a process without an event.
        started = {child.pid for child in multiprocessing.active_children()}
        if not (self._is_complete and started <= {child.pid for child in self._known}):
            self._is_complete = True
            self._known = psutil.Process().children(recursive=True)
        seconds = 0.0
        for child in list(self._known):
            try:
                seconds += sum(child.cpu_times()[:4])
            except psutil.Error:  # it has ended
                self._known.remove(child)
        return seconds


@cache
def _living_children() -> _LivingChildren:
    return _LivingChildren()


class _Alarm:
    """Stops Python code by a signal, and compiled code, which takes none, by ending the process."""

    def __init__(self, seconds: float) -> None:
        self.limit = self.left = seconds
        self.since = time.monotonic()
        is_main = threading.current_thread() is threading.main_thread()
        self.can_signal = is_main and hasattr(signal, "setitimer")
        if self.can_signal:
            signal.signal(signal.SIGALRM, self.ring)

    def ring(self, *_: Any) -> None:
        raise TimeLimitExceeded(f"the cell ran past the time limit of {self.limit:g} s")

    def resume(self) -> None:
        self.since = time.monotonic()
        left = max(self.left, SHORTEST_ALARM)
        grace = GRACE if self.can_signal else 0.0
        faulthandler.dump_traceback_later(left + grace, exit=True, file=_nowhere())
        if self.can_signal:
            signal.setitimer(signal.ITIMER_REAL, left)

    def pause(self) -> None:
        faulthandler.cancel_dump_traceback_later()
        if self.can_signal:
            signal.setitimer(signal.ITIMER_REAL, 0)
        self.left -= time.monotonic() - self.since


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    if seconds is None:
        yield
        return
    compiler = _compiler()
    compiler.alarm = alarm = _Alarm(seconds)
    alarm.resume()
    try:
        yield
    finally:
        compiler.alarm = None
        alarm.pause()
    if alarm.left < 0:  # the method caught the exception
        alarm.ring()


@cache
def _nowhere() -> int:
    return os.open(os.devnull, os.O_WRONLY)
