"""A user's file as a `Dataset`."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from dgps.datasets import Dataset
from dgps.errors import DataNotSuppliedError
from dgps.files import variables
from dgps.files.formats import read_table
from dgps.files.names import distinct_names, find, matches, row_name_columns
from dgps.files.table import Table, listing, note, texts


def read_dataset(
    file: str | PathLike | None,
    response: str | None = None,
    *,
    event: str | None = None,
    drop: str | Sequence[str] = (),
    transpose: bool = False,
    missing: str = "refuse",
    encode: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Dataset:
    """Read a CSV, TSV, Excel, Parquet or R data file.

    Whatever is inferred, changed or left out is reported in a warning.

    Parameters
    ----------
    file : path
    response : str, optional
        Column of the response, in any letter case: numbers, or two labels that become 0 and 1.
        Without it y is NaN, which serves `PlantedSignal`.
    event : str, optional
        Column of the event indicator; `response` then names the survival time.
    drop : list of str, optional
        Columns to leave out.
    transpose : bool, default=False
        Whether the file has its variables, the response among them, in rows.
    missing : {"refuse", "drop", "drop-columns", "impute"}, default="refuse"
        Leave out incomplete rows or columns, or fill in each column's median. Each of these
        leaves out the rows without a response.
    encode : bool, default=False
        Turn each text column into indicators of all its labels but the first.
    sheet : str, optional
        The worksheet or R object, where a file holds several tables.
    encoding : str, optional
        Of a text file, such as ``"cp1250"``; detected by default.
    decimal : {".", ","}, optional
        The decimal mark; detected by default.

    Raises
    ------
    DataNotSuppliedError
        If `file` is None.
    ValueError
        If the file cannot be read, or could be read in more than one way.
    """
    if file is None:
        raise DataNotSuppliedError("these data are yours to supply: name them with `file`")
    if missing not in variables.MISSING_OPTIONS:
        raise ValueError(f"missing must be {listing(variables.MISSING_OPTIONS)}, not {missing!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    for option, value in {"transpose": transpose, "encode": encode}.items():
        if not isinstance(value, bool):
            raise ValueError(f"{option} must be true or false, not {value!r}")
    if event is not None and response is None:
        raise ValueError("event needs a response, the column of survival times")
    # YAML reads a name such as 2024 as a number.
    wanted = [str(name) for name in (response, event) if name is not None]
    unwanted = [str(name) for name in ([drop] if isinstance(drop, str | int) else drop or ())]
    sheet = None if sheet is None else str(sheet)
    path = Path(file).expanduser()
    try:
        table = read_table(path, wanted, transpose, sheet, encoding, decimal)
        predictors, outcomes = _split(table, wanted, unwanted, transpose)
        del table  # as large as the file
        return _dataset(predictors, outcomes, missing, encode)
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def _split(
    table: Table, wanted: list[str], unwanted: list[str], transposed: bool
) -> tuple[Table, Table]:
    """The predictors and the outcomes, without the row names and what the user drops."""
    first = table.labels(0)
    if transposed:
        # The file's own columns, such as a description of each gene, are rows by now.
        rows = {name: matches(name, first) for name in unwanted if not matches(name, table.names)}
        gone = [i for found in rows.values() for i in found]
        table = table.rows(np.delete(np.arange(len(first)), gone))
        unwanted = [name for name in unwanted if not rows.get(name)]
    for name in wanted:
        if not matches(name, table.names) and matches(name, first):
            advice = "leave out" if transposed else "use"
            raise ValueError(f"{name!r} lies across the variables; {advice} `transpose`")
    variables.refuse_summary_rows(table)

    unnamed = table.names == ""
    row_names = row_name_columns(table, transposed)
    names = texts(name or f"unnamed {j + 1}" for j, name in enumerate(table.names))
    outcomes = [find(name, names) for name in wanted]
    dropped = {j for name in unwanted for j in matches(name, names) or [find(name, names)]}
    if len(set(outcomes) - dropped) < len(outcomes):
        raise ValueError("the response, the event and the dropped columns must all differ")
    kept = np.ones(len(names), bool)
    kept[[*outcomes, *dropped]] = False
    for j in row_names:
        if kept[j]:
            note(f"Took {listing(table.labels(j), most=2)} as row names, not as a variable.")
    kept[row_names] = False
    if kept[0] and np.array_equal(table.numbers[:, 0], np.arange(len(table.places)) + 1):
        note(
            f"Column {names[0]!r} counts the rows. If it is no variable, leave it out with `drop`."
        )
    if (kept & unnamed).any():
        raise ValueError(
            "some columns hold values but have no name; name them, "
            f"or leave out {listing(names[kept & unnamed])} with `drop`"
        )
    table = replace(table, names=names)
    return table.columns(kept), table.columns(outcomes)


def _dataset(predictors: Table, outcomes: Table, missing: str, encode: bool) -> Dataset:
    variables.refuse_stray_cells(outcomes)
    variables.refuse_stray_cells(predictors)
    if not encode:
        variables.refuse_text(predictors)
    predictors, outcomes = variables.without_missing(predictors, outcomes, missing)
    if not predictors.names.size:
        raise ValueError("no column is left to be a predictor")
    X, names = variables.encoded(predictors)
    if outcomes.names.size == 2:
        y = variables.survival_values(outcomes)
    else:
        y = variables.response_values(outcomes) if outcomes.names.size else np.full(len(X), np.nan)
    return Dataset(np.ascontiguousarray(X), y, distinct_names(texts(names)))
