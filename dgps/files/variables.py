"""From the predictors' cells to X. Whatever is not a plain number needs the user's consent."""

from collections.abc import Collection

import numpy as np

from dgps.files.labels import ordered_levels
from dgps.files.names import find
from dgps.files.table import DataTable, listing, note
from dgps.imputation import Gaps


def refuse_stray_cells(table: DataTable, labels_allowed: bool = True) -> None:
    """Refuse infinities, and words among numbers, which encoding or imputing would hide."""
    if np.isfinite(table.numbers).all():
        return
    is_word = table.is_word
    mostly_numbers = is_word.sum(axis=0) <= np.count_nonzero(~np.isnan(table.numbers), axis=0)
    for stray in (is_word & mostly_numbers, np.isinf(table.numbers)):
        if stray.any():
            i, j = divmod(int(stray.argmax()), stray.shape[1])
            name = table.names[j]
            cell = table.labels(j)[i]
            others = int(stray.sum()) - 1
            message = f"column {name!r} holds numbers, but {table.places[i]} has {cell!r}"
            if others:
                message += f" (and {others} more cells are amiss)"
            message += "; correct it"
            if not any(map(str.isdigit, cell)):
                message += f", or call it missing with `na_values={cell}`"
            if labels_allowed:
                message += f", or read the column as labels with `categorical={name}`"
            raise ValueError(message)


def refuse_text(table: DataTable, allowed: Collection[str]) -> None:
    text = [j for j in table.text_columns if table.names[j] not in allowed]
    if text:
        examples = [f"{table.names[j]!r} ({next(filter(None, table.words[:, j]))})" for j in text]
        raise ValueError(
            f"text in column {listing(examples, quoted=False)}; leave it out with `drop`, "
            "or turn it into 0/1 columns with `encode`"
        )


def encoded(table: DataTable, references: list[str]) -> tuple[np.ndarray, list[str], Gaps]:
    """Replace each text column by indicators, less the `references`, written COLUMN=LABEL.

    A selection method has to see every label: one left out could be found only through all others.
    """
    is_missing = table.is_missing
    incomplete = np.flatnonzero(is_missing.any(axis=0)).tolist() if is_missing.any() else []
    levels = {j: _levels(table, j) for j in table.text_columns}
    if not levels and not references:
        holes = [(slice(j, j + 1), is_missing[:, j], False) for j in incomplete]
        return table.numbers, list(table.names), Gaps(holes)
    names: list[str] = []
    columns, holes, told = [], [], []
    titles = [f"{table.names[j]}={level}" for j in levels for level in levels[j]]
    unwanted = {titles[find(title, titles, "label")] for title in references}
    for j, name in enumerate(table.names):
        start = len(names)
        if j in levels:
            left = [level for level in levels[j] if f"{name}={level}" in unwanted]
            left = left or (levels[j][:1] if len(levels[j]) == 2 else [])
            kept = [x for x in levels[j] if x not in left]
            labels = np.array(table.labels(j))
            columns += [labels == level for level in kept]
            names += [f"{name}={level}" for level in kept]
            told.append(f"{name!r} against {listing(left)}" if left else f"each label of {name!r}")
        else:
            columns.append(table.numbers[:, j])
            names.append(name)
        if is_missing[:, j].any():
            holes.append((slice(start, len(names)), is_missing[:, j], j in levels))
    note(
        f"Encoded as 0/1 columns: {listing(told, quoted=False)}. "
        "`drop=COLUMN=LABEL` makes a label the reference."
    )
    return np.array(columns, float).reshape(-1, len(table.places)).T, names, Gaps(holes)


def _levels(table: DataTable, column: int) -> list[str]:
    name = table.names[column]
    rows = len(table.places)
    levels = ordered_levels(table.labels(column), table.levels.get(name, ()))
    if len(levels) > max(rows / 2, 2):
        raise ValueError(
            f"column {name!r} has {len(levels)} labels in {rows} rows "
            f"({listing(levels, most=3)}), too many to encode; leave it out with `drop`"
        )
    return levels
