"""The warnings by which an estimator says that its answer may mislead."""

import inspect
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

# A longer list of columns or rows is cut short.
LISTED = 5
CHECKING = ContextVar("checking", default=True)


@contextmanager
def unchecked() -> Iterator[None]:
    """Fit without the data checks, as for the inner fits of a method that is itself checked."""
    token = CHECKING.set(False)
    try:
        yield
    finally:
        CHECKING.reset(token)


class DataWarning(UserWarning):
    """Something in the data makes the result doubtful.

    Parameters
    ----------
    message : str
        May hold ``{columns}`` and ``{rows}``, where those are to be named.
    columns, rows : sequence of int
        Their positions, from 0.
    names : sequence of str, optional
        The names of all columns.
    code : str
        A short name for the kind of warning, such as ``"outliers"``, which outlasts its wording.
    """

    def __init__(
        self,
        message: str,
        columns: Sequence[int] = (),
        rows: Sequence[int] = (),
        names: Sequence[str] | None = None,
        *,
        code: str = "",
    ) -> None:
        self.code = code
        self.message = message
        self.columns = list(columns)
        self.rows = list(rows)
        super().__init__(self.worded(names))

    def worded(
        self, names: Sequence[str] | None = None, places: Sequence[str] | None = None
    ) -> str:
        """The message with these names for all columns, and places such as "line 7" for rows."""
        columns = [str(j) if names is None else repr(str(names[j])) for j in self.columns]
        rows = [f"row {i}" if places is None else places[i] for i in self.rows]
        text = self.message.replace("{rows}", _listing(rows))
        noun = "columns" if len(columns) > 1 else "column"
        return text.replace("{columns}", f"{noun} {_listing(columns)}")


class IdleOptionWarning(UserWarning):
    """An argument is set, but has no effect under the estimator's other settings."""


def warn(warning: Warning) -> None:
    """Issue a warning at the caller's line, however deep in this package it arose."""
    frame = inspect.currentframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("methods."):
        frame = frame.f_back
        depth += 1
    warnings.warn(warning, stacklevel=depth)


def _listing(items: list[str]) -> str:
    more = f" and {len(items) - LISTED} more" if items[LISTED:] else ""
    return ", ".join(items[:LISTED]) + more
