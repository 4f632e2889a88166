"""Let one process compile a kernel while the others wait for it, or do something else."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

_waits = ContextVar("waits", default=True)


class KernelBusy(BaseException):
    """Another process is compiling the kernel. No `except Exception` may take this for a fault."""


@contextmanager
def waiting(waits: bool) -> Iterator[None]:
    """Within `waiting(False)`, a kernel that another process is compiling raises `KernelBusy`."""
    token = _waits.set(waits)
    try:
        yield
    finally:
        _waits.reset(token)


def may_wait() -> bool:
    return _waits.get()


@contextmanager
def locked(file: Path, wait: bool) -> Iterator[None]:
    """The system frees the lock if its holder dies. Where there are no locks, work is repeated."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            try:
                handle = stack.enter_context(file.open("a"))
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                raise KernelBusy from None
        yield
