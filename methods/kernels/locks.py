"""Let one process compile a kernel while the others wait for it, or do something else."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import cycle
from pathlib import Path

_waits = ContextVar("waits", default=True)


class KernelBusy(BaseException):
    """Another process is compiling the kernel. No `except Exception` may take this for a fault."""

    def __init__(self, lock: Path) -> None:
        self.lock = lock


@contextmanager
def waiting(waits: bool) -> Iterator[None]:
    """Set whether to wait for a kernel that another process compiles, or raise `KernelBusy`."""
    token = _waits.set(waits)
    try:
        yield
    finally:
        _waits.reset(token)


def may_wait() -> bool:
    return _waits.get()


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Hold a lock on a file, or raise `KernelBusy` if another process holds it.

    The system frees the lock if its holder dies. Where there are no locks, work is repeated.
    """
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            try:
                fcntl.flock(stack.enter_context(file.open("a")), fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise KernelBusy(file) from None
        yield


def wait_for_any(locks: Iterable[Path]) -> None:
    """Return as soon as one of the locks is free."""
    for lock in cycle(set(locks)):
        with suppress(KernelBusy), locked(lock):
            return
        time.sleep(0.05)
