"""Opening each kind of file as a `Table`."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dgps.files import text
from dgps.files.layout import Sheet, find_table
from dgps.files.names import find, matches
from dgps.files.numbers import parse
from dgps.files.table import Table, listing, note, texts

R_SUFFIXES = {".rda", ".rdata", ".rds"}
WORKBOOKS = {b"PK\x03\x04": "openpyxl", b"\xd0\xcf\x11\xe0": "xlrd"}


def read_table(
    path: Path,
    outcomes: Sequence[str],
    transpose: bool,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    """Open a file by its content, since many an ".xls" is text."""
    content = path.read_bytes()  # once, for it may be a pipe
    if content[:4] in WORKBOOKS:
        return find_table(*_workbook(content, sheet, decimal), outcomes, transpose)
    if path.suffix.lower() in R_SUFFIXES:
        return _r_data(content, path.suffix.lower(), outcomes, transpose, sheet, decimal)
    if sheet is not None:
        raise ValueError("`sheet` applies to Excel and R data files only")
    if content[:4] == b"PAR1":
        with _library("Parquet"):
            frame = pd.read_parquet(BytesIO(content))
        return _typed(frame, transpose, decimal)
    lines = text.read_lines(content, encoding, outcomes)
    separator = text.find_separator(lines)
    cells = Sheet(text.records(lines, separator), "line")
    del content, lines  # each as large as the file
    return find_table(cells, *cells.parse(decimal, separator != ";"), outcomes, transpose)


@contextmanager
def _library(kind: str, advice: str = "") -> Iterator[None]:
    """Parsers warn about styles and classes, and meet a damaged file with any exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ImportError as error:
        raise ValueError(f"{error} Excel files need: pip install 'selbench[excel]'") from None
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise ValueError(f"cannot be read as {kind} ({cause}){advice}") from error


def _choose(frames: Mapping[str, pd.DataFrame], sheet: str | None) -> pd.DataFrame:
    names = list(frames)
    if sheet is not None:
        return frames[names[find(sheet, names, "table")]]
    tables = [name for name in names if min(frames[name].shape) > 1] or names[:1]
    if not tables:
        raise ValueError("the file holds no data frame or matrix")
    if len(tables) > 1:
        raise ValueError(f"the file holds the tables {listing(tables)}; choose one with `sheet`")
    if len(names) > 1:
        note(f"Read {tables[0]!r}, the only table among {listing(names)}.")
    return frames[tables[0]]


def _workbook(
    content: bytes, sheet: str | None, decimal: str | None
) -> tuple[Sheet, np.ndarray, np.ndarray]:
    as_stored = {"header": None, "dtype": object, "na_filter": False}
    with _library("an Excel workbook"):
        frames = pd.read_excel(BytesIO(content), None, engine=WORKBOOKS[content[:4]], **as_stored)
    values = _choose(frames, sheet).to_numpy()
    cells = Sheet(([str(value) for value in row] for row in values), "row")
    # Only the cells stored as text have a spelling; stored numbers say nothing about it.
    stored = np.vectorize(lambda value: isinstance(value, int | float), otypes=[bool])(values)
    numbers, words = np.full(values.shape, np.nan), np.full(values.shape, None)
    numbers[stored] = values[stored]
    numbers[~stored], words[~stored] = parse(cells.cells.filter(~stored.ravel()), decimal)
    return cells, numbers, words


def _r_data(
    content: bytes,
    suffix: str,
    outcomes: Sequence[str],
    transpose: bool,
    sheet: str | None,
    decimal: str | None,
) -> Table:
    import rdata  # slow to import

    with _library("R data", "; save one plain data frame or matrix with saveRDS"):
        saved = (rdata.read_rds if suffix == ".rds" else rdata.read_rda)(BytesIO(content))
        if isinstance(saved, Mapping) and [type(item) for item in saved.values()] == [dict]:
            (saved,) = saved.values()  # a lone list needs no prefix
        objects = dict(_r_objects("", saved))
        frames = {name: _r_frame(value) for name, value in objects.items() if value.ndim == 2}
    table = _typed(_choose(frames, sheet), transpose, decimal)
    # R users often keep a matrix x and a vector y side by side.
    vectors = [name for name, value in objects.items() if value.size == len(table.places)]
    for outcome in outcomes:
        if not matches(outcome, table.names) and matches(outcome, vectors):
            name = vectors[find(outcome, vectors, "vector")]
            column = _r_frame(objects[name]).set_axis([name], axis=1).reset_index(drop=True)
            table = table.beside(_typed(column, False, decimal))
    return table


def _r_objects(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _r_objects(f"{name}${key}" if name else str(key), item)
    elif hasattr(value, "ndim"):
        yield name or "data", value


def _r_frame(value: Any) -> pd.DataFrame:
    frame = pd.DataFrame(value.to_pandas() if hasattr(value, "to_pandas") else value)
    if isinstance(frame.columns, pd.RangeIndex):
        frame.columns = [f"V{j + 1}" for j in frame.columns]
    return frame.rename_axis(index=None)


def _typed(frame: pd.DataFrame, transpose: bool, decimal: str | None) -> Table:
    """A table from a format that stores names and types."""
    if frame.empty:
        raise ValueError("the table is empty")
    counted = frame.index.dtype.kind == "i" and not (transpose and any(np.diff(frame.index) != 1))
    if any(frame.index.names) or not counted:
        labels = [name or "" for name in frame.index.names]
        index = frame.index.to_frame(index=False).set_axis(labels, axis=1)
        frame = pd.concat([index, frame.reset_index(drop=True)], axis=1)
    numeric = np.array([dtype.kind in "biuf" for dtype in frame.dtypes])
    numbers, words = np.full(frame.shape, np.nan), np.full(frame.shape, None)
    numbers[:, numeric] = frame.loc[:, numeric].to_numpy(float, na_value=np.nan)
    for j in np.flatnonzero(~numeric):
        column = frame.iloc[:, j]
        spelled = column.astype(object).where(column.notna(), "").map(str)
        cells = pc.utf8_trim_whitespace(pa.array(list(spelled), pa.large_string()))
        if isinstance(column.dtype, pd.CategoricalDtype):
            # The levels of a factor are labels, even when they are digits.
            words[:, j] = [label or None for label in cells.to_pylist()]
        else:
            numbers[:, j], words[:, j] = parse(cells, decimal)
    places = texts(f"row {i + 1}" for i in range(len(frame)))
    table = Table(numbers, words, texts(frame.columns), places)
    return _transposed(table) if transpose else table


def _transposed(table: Table) -> Table:
    """The first column names the variables, unless it holds measurements."""
    first = table.numbers[:, 0]
    if table.is_word[:, 0].any() or ((first % 1 == 0).all() and len(set(first)) == len(first)):
        note(
            f"Took the variables' names from the first column, {listing(table.labels(0), most=2)}."
        )
        names, table = texts(table.labels(0)), table.columns(slice(1, None))
    else:
        names = texts(f"V{i + 1}" for i in range(len(first)))
    numbers = np.column_stack([np.full(len(table.names), np.nan), table.numbers.T])
    words = np.column_stack([table.names, table.words.T])
    places = texts(f"column {name!r}" for name in table.names)
    return Table(numbers, words, np.append(texts([""]), names), places)
