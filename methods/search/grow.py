"""Fitting again, on a longer grid or to a larger size, until the result settles."""

from collections.abc import Callable
from typing import TypeVar

# How far a fit goes, such as its lambdas or its largest size, and what it gives.
Extent = TypeVar("Extent")
Result = TypeVar("Result")


def grow(
    fit: Callable[[Extent], Result],
    extent: Extent,
    further: Callable[[Result, Extent], Extent | None],
) -> Result:
    """Fit to this extent, and then to each that `further` asks for, until it returns None."""
    while True:
        result = fit(extent)
        larger = further(result, extent)
        if larger is None:
            return result
        extent = larger
