"""The checks of the data that end every fit. docs/data-checks.md describes them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

CHECKING = ContextVar("checking", default=True)


@contextmanager
def unchecked() -> Iterator[None]:
    """Fit without the data checks, as for the inner fits of a method that was itself checked."""
    token = CHECKING.set(False)
    try:
        yield
    finally:
        CHECKING.reset(token)
