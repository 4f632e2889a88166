"""A user's file as a `Dataset`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from dgps.datasets import Dataset
from dgps.errors import DataNotSuppliedError
from dgps.files import variables
from dgps.files.formats import read_table
from dgps.files.identifiers import identifier_columns
from dgps.files.labels import with_merged_case
from dgps.files.missing import as_declared, without_missing
from dgps.files.names import distinct_names, find, matches
from dgps.files.options import Options
from dgps.files.outcomes import response_values, survival_values
from dgps.files.roles import row_values
from dgps.files.summaries import without_summary_rows
from dgps.files.table import DataTable, listing, texts

Labels = str | float | Sequence[str | float]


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
    groups: str | None = None,
    positive: Labels = (),
    event_value: Labels = (),
    categorical: str | Sequence[str] = (),
    keep: str | Sequence[str] = (),
    na_values: Labels | Mapping[str, Labels] = (),
    not_missing: Labels | Mapping[str, Labels] = (),
    header: bool | None = None,
    summary_rows: str = "refuse",
    weights: str | None = None,
    exposure: str | None = None,
    strata: str | None = None,
    entry: str | None = None,
) -> Dataset:
    """Read a table from text, Excel, Parquet, R, Stata, SAS, NumPy, ARFF or GEO.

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
        Columns to leave out. ``"site=Leeds"`` leaves out one label's 0/1 column.
    transpose : bool, default=False
        Whether the file has its variables, the response among them, in rows.
    missing : {"refuse", "drop", "drop-columns", "impute"}, default="refuse"
        Leave out incomplete rows or columns, or fill in each column's median. Each of these
        leaves out the rows without a response. A split imputes again, from its training rows.
    encode : bool, default=False
        Turn each text column into a 0/1 column for every label, or for one of two.
    sheet : str, optional
        The worksheet, R object, array or member of an archive, where a file holds several tables.
    encoding : str, optional
        Of a text file, such as ``"cp1250"``; detected by default.
    decimal : {".", ","}, optional
        The decimal mark; detected by default.
    groups : str, optional
        Column that names each row's subject. Splits and methods keep a subject's rows together.
    positive : label or list, optional
        The values of the response that count as 1. All others count as 0.
    event_value : label or list, optional
        The values of `event` that mean an event. All others mean censoring.
    categorical : list of str, optional
        Columns to encode as labels, even if they hold numbers.
    keep : list of str, optional
        Columns to take as they are: never as row names, and with no labels merged.
    na_values : list or dict, optional
        Further spellings of a missing value: ``[-9, "unknown"]``, or by column ``{"age": 999}``.
    not_missing : list or dict, optional
        Spellings such as ``"NA"`` that are labels in this file; likewise.
    header : bool, optional
        Whether the file names its variables; detected by default. If not, they are V1, V2, ...
    summary_rows : {"refuse", "drop", "keep"}, default="refuse"
        What to do with rows that look like totals, means and the like.
    weights, exposure, strata, entry : str, optional
        Columns that become the data set's `sample_weight`, `offset` (by its logarithm), `strata`
        and `entry`.

    Raises
    ------
    DataNotSuppliedError
        If `file` is None.
    ValueError
        If the file cannot be read, or could be read in more than one way.
    """
    given = {name: value for name, value in locals().items() if name != "file"}
    if file is None:
        raise DataNotSuppliedError("these data are yours to supply: name them with `file`")
    options = Options.checked(**given)
    path = Path(file).expanduser()
    try:
        table = _observations(read_table(path, options), options)
        references = [name for name in options.drop if _is_label(name, table.names)]
        unwanted = [name for name in options.drop if name not in references]
        predictors, roles = _split(table, unwanted, options)
        del table  # as large as the file
        return _dataset(predictors, roles, references, options)
    except (ValueError, OSError) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', None) or error}") from error


def _observations(table: DataTable, options: Options) -> DataTable:
    """The table without the rows that are no data."""
    for name in options.outcomes:
        is_absent = not matches(name, table.names) and table.names[0] != "V1"
        if is_absent and matches(name, table.labels(0)):
            advice = "leave out" if options.transpose else "use"
            raise ValueError(f"{name!r} lies across the variables; {advice} `transpose`")
    return without_summary_rows(as_declared(table, options), options.summary_rows)


def _split(table: DataTable, unwanted: list[str], options: Options) -> tuple[DataTable, DataTable]:
    """The predictors and the other columns in use, without row names and what the user drops."""
    names = texts(name or f"unnamed {j + 1}" for j, name in enumerate(table.names))
    if options.transpose:
        # The file's own columns, such as a description of each gene, are rows by now.
        first = table.labels(0)
        rows = {name: matches(name, first) for name in unwanted if not matches(name, names)}
        gone = [i for found in rows.values() for i in found]
        table = table.rows(np.delete(np.arange(len(first)), gone))
        unwanted = [name for name in unwanted if not rows.get(name)]
    roles = [find(name, names) for name in options.roles]
    dropped = _all(unwanted, names)
    # One column may give both the groups and the strata.
    found = dict(zip([*range(len(options.outcomes)), *options.described], roles, strict=True))
    repeats = "strata" in found and found["strata"] == found.get("groups")
    if len(set(roles)) < len(roles) - repeats or set(roles[: len(options.outcomes)]) & set(dropped):
        raise ValueError(
            "the response, the event, dropped columns and those that describe the rows, such as "
            "the groups, must all differ"
        )
    is_predictor = np.ones(len(names), bool)
    is_predictor[[*roles, *dropped]] = False

    labelled = [j for j in _all(options.categorical, names) if is_predictor[j]]
    doubtful = is_predictor.copy()
    doubtful[[*labelled, *_all(options.keep, names)]] = False
    grouped = options.groups is not None or options.strata is not None
    is_predictor[identifier_columns(table, names, doubtful, options.transpose, grouped)] = False
    nameless = doubtful & is_predictor & (table.names == "")
    if nameless.any():
        raise ValueError(
            "some columns hold values but have no name; name them, "
            f"or leave out {listing(names[nameless])} with `drop`"
        )
    table = replace(table, names=names).with_labels({j: table.labels(j) for j in labelled})
    return table.columns(is_predictor), table.columns(roles)


def _is_label(name: str, names: np.ndarray) -> bool:
    """Whether this is COLUMN=LABEL, and not the name of a column."""
    columns = (name[:k] for k, character in enumerate(name) if character == "=")
    return any(matches(column, names) for column in columns) and not matches(name, names)


def _all(wanted: list[str], names: np.ndarray) -> list[int]:
    return [j for name in wanted for j in matches(name, names) or [find(name, names)]]


def _named(wanted: list[str], names: np.ndarray) -> set[str]:
    return {names[j] for name in wanted for j in matches(name, names)}


def _dataset(
    predictors: DataTable, roles: DataTable, references: list[str], options: Options
) -> Dataset:
    exact = _named(options.keep, np.append(predictors.names, roles.names))
    if options.response is not None and not options.positive:
        variables.refuse_stray_cells(roles.columns([0]), labels_allowed=False)
    variables.refuse_stray_cells(predictors)
    if not options.encode:
        variables.refuse_text(predictors, _named(options.categorical, predictors.names))
    predictors, roles = without_missing(predictors, roles, options.missing)
    X, names, gaps = variables.encoded(with_merged_case(predictors, exact), references)
    if not names:
        raise ValueError("no column is left to be a predictor")
    roles = with_merged_case(roles, exact)
    outcomes = roles.columns(slice(len(options.outcomes)))
    if options.event is not None:
        y = survival_values(outcomes, options.event_value)
    elif options.response is not None:
        y = response_values(outcomes, options.positive)
    else:
        y = np.full(len(X), np.nan)
    return Dataset(
        gaps.filled(X, np.arange(len(X))) if gaps.variables else np.ascontiguousarray(X),
        y,
        distinct_names(texts(names)),
        places=predictors.places,
        gaps=gaps if gaps.variables else None,
        **row_values(roles, y, options),
    )
