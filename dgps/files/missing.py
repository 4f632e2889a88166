"""Which cells are missing, and what becomes of their rows and columns."""

from dataclasses import replace

import numpy as np

from dgps.files.names import find, folded
from dgps.files.numbers import as_number
from dgps.files.options import Options
from dgps.files.table import DataTable, Gap, listing, note


def as_declared(table: DataTable, options: Options) -> DataTable:
    """Apply `na_values` and `not_missing`, each a list of SPELLING or COLUMN=SPELLING."""
    if not (options.na_values or options.not_missing):
        return table
    table = replace(table, numbers=table.numbers.copy(), words=table.words.copy())
    for entry in options.not_missing:
        cells = _cells(table, entry, "not_missing")
        table.words[cells] = [_as_label(word) for word in table.words[cells]]
    for entry in options.na_values:
        if (cells := _cells(table, entry, "na_values")).any():
            columns = listing(table.names[cells.any(axis=0)])
            note(f"Took {entry!r} as missing in column {columns} (cells: {cells.sum()}).")
        table.numbers[cells], table.words[cells] = np.nan, None
    return table


def _as_label(gap: Gap | None) -> str | None:
    return None if gap is None else "".join(gap)


def _cells(table: DataTable, entry: str, option: str) -> np.ndarray:
    column, _, spelling = entry.rpartition("=")
    within = np.ones(len(table.names), bool)
    if column.strip("<>"):
        within = np.arange(len(within)) == find(column, table.names)
    else:
        spelling = entry  # such as <=5
    cells = table.numbers == as_number(spelling)
    wanted = folded(spelling)
    texts = np.isnan(table.numbers) & within
    cells[texts] = [word is not None and folded(word) == wanted for word in table.words[texts]]
    if not (cells & within).any():
        note(f"No cell holds {entry!r}, so `{option}` has no effect on it.")
    return cells & within


def without_missing(
    predictors: DataTable, roles: DataTable, how: str
) -> tuple[DataTable, DataTable]:
    """Leave out what the user agreed to. The gaps that remain in the predictors are imputed."""
    gaps, unknown = predictors.is_missing, roles.is_missing
    if not (gaps.any() or unknown.any()):
        return predictors, roles
    doubt = _doubt(roles, unknown) or _doubt(predictors, gaps)
    if how == "refuse":
        remark = f". {doubt}" if doubt else ""
        raise ValueError(
            f"missing values in column {_gaps(roles.beside(predictors))}; choose `missing=drop` "
            f"(rows), `missing=drop-columns` or `missing=impute`{remark}"
        )
    if doubt:
        note(f"{doubt}.")
    lost = unknown.any(axis=1)
    empty = gaps[~lost].all(axis=0)
    if lost.all() or (empty.any() and how != "drop-columns"):
        names = roles.names if lost.all() else predictors.names[empty]
        raise ValueError(f"column {listing(names)} has no values")
    if how == "drop":
        lost |= gaps.any(axis=1)
    if lost.all():
        raise ValueError(f"every row has a missing value, in column {_gaps(predictors)}")
    if lost.any():
        places = listing(predictors.places[lost], quoted=False)
        note(f"Left out {lost.sum()} of {lost.size} rows for missing values: {places}.")
        predictors = predictors.rows(~lost)
        roles = roles.rows(~lost)
    incomplete = gaps[~lost].any(axis=0)
    if incomplete.any() and how == "drop-columns":
        note(f"Left out for missing values: column {_gaps(predictors)}.")
        predictors = predictors.columns(~incomplete)
    elif incomplete.any():
        note(f"Imputed the median, or the commonest label, in column {_gaps(predictors)}.")
    return predictors, roles


def _doubt(table: DataTable, gaps: np.ndarray) -> str:
    """Say so if a spelling that was taken as missing may be a label, as NA for North America."""
    for j in np.flatnonzero(gaps.any(axis=0) & table.is_word.any(axis=0)):
        for gap in table.words[gaps[:, j], j]:
            if gap is not None:
                return (
                    f"{gap!r} was taken as missing in column {table.names[j]!r}; "
                    f"if it is a label, use `not_missing={table.names[j]}={gap}`"
                )
    return ""


def _gaps(table: DataTable) -> str:
    gaps = table.is_missing
    counts = gaps.sum(axis=0)
    first = gaps.argmax(axis=0)
    described = (
        f"{table.names[j]!r} ({table.places[first[j]]}{f' and {n - 1} more' if n > 1 else ''})"
        for j, n in enumerate(counts.tolist())
        if n
    )
    return listing(described, quoted=False)
