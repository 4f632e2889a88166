"""What tables and masked arrays say about their values, which is lost once they are floats."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from methods.core.warnings import DataWarning


def refuse_text_columns(X: Any) -> None:
    suspects: Any = []
    if hasattr(X, "select_dtypes"):
        suspects = X.select_dtypes(exclude=["number", "bool"]).items()
    elif isinstance(X, np.ndarray) and X.ndim == 2 and X.dtype.kind in "OSU":
        suspects = ((j, x) for j, x in enumerate(X.T) if any(isinstance(v, str | bytes) for v in x))
    for name, column in suspects:
        try:
            column.astype(float)
        except (TypeError, ValueError):
            raise ValueError(f"column {name!r} of X is not numeric") from None


def refuse_category_codes(X: Any) -> None:
    """Refuse unordered categoricals of three or more levels, whose codes are no amounts."""
    if not hasattr(X, "select_dtypes"):
        return
    for name, column in X.select_dtypes("category").items():
        if not column.cat.ordered and column.nunique() > 2:
            raise ValueError(
                f"column {name!r} of X is categorical, so its codes are not numeric; encode it "
                "with pandas.get_dummies, or convert it with astype(float) if they are amounts"
            )


def refuse_masked_cells(values: Any, name: str) -> None:
    if not isinstance(values, np.ma.MaskedArray):
        return
    mask: Any = np.ma.getmaskarray(values)
    if fields := mask.dtype.names:
        mask = np.column_stack([mask[field] for field in fields])
    if mask.any():
        row, *column = np.argwhere(mask)[0]
        place = f"column {column[0]} of {name}" if column else name
        raise ValueError(
            f"{place} holds masked cells, the first in row {row}; they are missing values"
        )


def reordered_labels(X: Any, other: Any, name: str) -> Iterator[DataWarning]:
    """Warn of pandas objects that have the same row labels in different orders."""
    if not (hasattr(X, "loc") and hasattr(other, "loc")) or X.index.equals(other.index):
        return
    ours, theirs = X.index, other.index
    if len(ours) == len(theirs) and ours.isin(theirs).all() and theirs.isin(ours).all():
        yield DataWarning(
            f"X and {name} have the same row labels in another order, but rows are paired by "
            f"position. To pair them by label, pass {name}.loc[X.index]",
            code="row_order",
        )
