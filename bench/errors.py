"""The errors that users see as one message."""

from collections.abc import Iterable
from difflib import get_close_matches

# Enough for every packaged metric and study.
MOST_CHOICES = 100


class UsageError(ValueError):
    """Bad usage or input. The message names the cause."""


class UserCodeError(ValueError):
    """A user's generator, method or metric gave something of the wrong kind or shape."""


class StaleError(UsageError):
    """A worker's code or data are not those that a cell's key stands for."""


def unknown(kind: str, name: object, known: Iterable[object], where: str = "") -> UsageError:
    """Make the error for a mistyped name, with the nearest valid one or else the choices."""
    choices = {str(choice).lower(): str(choice) for choice in known}
    if nearest := get_close_matches(str(name).lower(), choices, n=1):
        hint = f"did you mean {choices[nearest[0]]!r}?"
    elif choices:
        listed = [choices[key] for key in sorted(choices)]
        hint = f"choose from {', '.join(listed[:MOST_CHOICES])}"
        if len(listed) > MOST_CHOICES:
            hint += f" and {len(listed) - MOST_CHOICES:,} more"
    else:
        hint = "there are none"
    return UsageError(f"unknown {kind} {str(name)!r}{f' in {where}' if where else ''}; {hint}")


def first_line(error: BaseException) -> str:
    return next(iter(str(error).strip().splitlines()), type(error).__name__)
