"""The warnings by which an estimator says that its answer may mislead."""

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
    """

    def __init__(
        self,
        message: str,
        columns: Sequence[int] = (),
        rows: Sequence[int] = (),
        names: Sequence[str] | None = None,
    ) -> None:
        self.message, self.columns, self.rows = message, list(columns), list(rows)
        super().__init__(self.worded(names))

    def worded(
        self, names: Sequence[str] | None = None, places: Sequence[str] | None = None
    ) -> str:
        """The message with these names for all columns, and places such as "line 7" for rows."""
        columns = [str(j) if names is None else repr(str(names[j])) for j in self.columns]
        rows = [f"row {i}" if places is None else places[i] for i in self.rows]
        text = self.message.replace("{rows}", _listing(rows))
        return text.replace("{columns}", f"column{'s' * (len(columns) > 1)} {_listing(columns)}")


class IdleOptionWarning(UserWarning):
    """An argument is set, but has no effect under the estimator's other settings."""


def _listing(items: list[str]) -> str:
    more = f" and {len(items) - LISTED} more" if items[LISTED:] else ""
    return ", ".join(items[:LISTED]) + more
