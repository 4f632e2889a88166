"""What sets rows apart besides their values: weights, offsets, strata and entry times."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Rows:
    """An array with an entry for each row, or None, for each of `fit`'s keywords."""

    sample_weight: np.ndarray | None = None
    offset: np.ndarray | None = None
    strata: np.ndarray | None = None
    entry: np.ndarray | None = None

    @property
    def given(self) -> list[str]:
        return [name for name, values in vars(self).items() if values is not None]

    def take(self, rows: np.ndarray) -> "Rows":
        return Rows(**{name: getattr(self, name)[rows] for name in self.given})


ROW_KEYWORDS = tuple(field.name for field in fields(Rows))


def read_rows(
    family: str,
    y: np.ndarray,
    sample_weight: Any = None,
    offset: Any = None,
    strata: Any = None,
    entry: Any = None,
) -> Rows:
    """Check the caller's keywords against a checked response."""
    n = len(y)
    weights = read_numbers("sample_weight", sample_weight, n)
    entry = read_numbers("entry", entry, n)
    if weights is not None and weights.min() < 0:
        row = weights.argmin()
        raise ValueError(f"sample_weight cannot be negative, but row {row} has {weights[row]:g}")
    if weights is not None and not weights.any():
        raise ValueError("sample_weight is zero in every row")
    if entry is not None and family != "cox":
        raise ValueError(f'entry times need family="cox", not "{family}"')
    if entry is not None and np.any(entry >= y[:, 0]):
        row = np.argmax(entry >= y[:, 0])
        raise ValueError(
            f"a row's entry must come before its exit, but row {row} enters at {entry[row]:g} "
            f"and leaves at {y[row, 0]:g}"
        )
    if strata is not None and family not in ("cox", "binomial"):
        raise ValueError(
            'strata need family="cox", or "binomial" for matched cases and controls. In a '
            f"{family} model, give each stratum an unpenalised indicator column"
        )
    if strata is not None:
        strata = read_labels("strata", strata, n)
    return Rows(weights, read_numbers("offset", offset, n), strata, entry)


def read_numbers(name: str, given: Any, n: int) -> np.ndarray | None:
    """A finite number for each row, as a new array."""
    if given is None:
        return None
    try:
        values: np.ndarray = np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers") from None
    if values.shape not in ((n,), (n, 1)):
        raise ValueError(
            f"{name} must hold one number for each of the {n} rows, but has shape {values.shape}"
        )
    finite = np.isfinite(values.ravel())
    if not finite.all():
        raise ValueError(f"{name} is missing or infinite in row {finite.argmin()}")
    return values.ravel()


def read_labels(name: str, labels: Any, n: int) -> np.ndarray:
    """Number the caller's labels in order of first appearance, so their spelling has no effect."""
    from pandas import factorize  # slow to import

    values = np.asarray(labels, dtype=object)
    if values.shape not in ((n,), (n, 1)):
        raise ValueError(
            f"{name} must hold one label for each of the {n} rows, but has shape {values.shape}"
        )
    codes = factorize(values.ravel())[0]
    missing = codes < 0
    if np.ma.isMA(labels):
        missing |= np.ma.getmaskarray(labels).ravel()
    if missing.any():
        raise ValueError(f"{name} has no label for row {missing.argmax()}")
    return codes
