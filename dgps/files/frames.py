"""Tables from formats that store names and types, and that may hold several objects."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dgps.files.names import find, matches, numbered
from dgps.files.numbers import parse
from dgps.files.options import Options
from dgps.files.table import DataTable, FileNote, Places, listing, note, texts

Objects = Mapping[str, pd.DataFrame]


@contextmanager
def library(kind: str, advice: str = "") -> Iterator[None]:
    """Run another library's parser, silencing its warnings and rewording its errors.

    Parsers warn about styles and classes, and meet a damaged file with any exception.
    """
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    except ImportError as error:
        raise ValueError(f"{error} Excel files need: pip install 'selbench[excel]'") from None
    except Exception as error:
        cause = str(error) or type(error).__name__
        raise ValueError(f"cannot be read as {kind} ({cause}){advice}") from error
    for warning in caught:
        if warning.category is FileNote:
            note(str(warning.message))


def choose(frames: Objects, sheet: str | None) -> str:
    """The name of the table to read."""
    names = list(frames)
    if sheet is not None:
        return names[find(sheet, names, "table")]
    tables = [name for name in names if min(frames[name].shape) > 1] or names[:1]
    if not tables:
        raise ValueError("the file holds no data frame or matrix")
    if len(tables) > 1:
        raise ValueError(f"the file holds the tables {listing(tables)}; choose one with `sheet`")
    if len(names) > 1:
        note(f"Read {tables[0]!r}, the only table among {listing(names)}.")
    return tables[0]


def from_objects(objects: Objects, options: Options, unread: Sequence[str] = ()) -> DataTable:
    """Make a table of one stored object, with any wanted columns from the others.

    One object's table. People keep x and y side by side, so the others may supply columns.
    """
    tables = {name: frame for name, frame in objects.items() if min(frame.shape) > 1}
    # A matrix of times and events is no table of predictors.
    tables = {
        name: frame
        for name, frame in tables.items()
        if sum(bool(matches(role, texts(frame.columns))) for role in options.roles) < frame.shape[1]
        and not (len(tables) > 1 and any(matches(role, [_short(name)]) for role in options.roles))
    }
    if unread and not tables and options.sheet is None:
        raise ValueError(
            f"{listing(unread, quoted=False)} cannot be read; save a data frame or a matrix"
        )
    if unread:
        note(f"Left out {listing(unread, quoted=False)}, which cannot be read.")
    if tables or options.sheet is not None or not objects:
        name = choose(objects if options.sheet is not None else tables, options.sheet)
        if len(objects) > 1 and options.sheet is None:
            note(f"Took the predictors from {name!r}, among {listing(objects)} (see `sheet`).")
        wanted = [*options.roles, *options.keep, *options.categorical]
    else:
        # Vectors alone: those as long as the longest are the columns.
        name = max(objects, key=lambda name: len(objects[name]))
        same = [frame for frame in objects.values() if len(frame) == len(objects[name])]
        wanted = [str(column) for frame in same for column in frame.columns]
    frame = objects[name]
    labels = frame.columns if options.transpose else frame.index
    if list(labels) == list(numbered(len(labels))):
        labels = pd.RangeIndex(len(labels))
    others = {key: other for key, other in objects.items() if key != name}
    table = from_frame(frame, options)
    # After `transpose`, the column of the variables' names is no row.
    return joined(table, labels[len(labels) - len(table.places) :], others, wanted, options)


def joined(
    table: DataTable, labels: pd.Index, others: Objects, wanted: Sequence[str], options: Options
) -> DataTable:
    """Add the wanted columns that the table lacks and another object has."""
    sources = [(name, j) for name, frame in others.items() for j in range(frame.shape[1])]
    titles = texts(others[name].columns[j] for name, j in sources)
    # A lone column also goes by its object's name.
    lone = [(name, 0) for name, frame in others.items() if frame.shape[1] == 1]
    aliases = [alias for name, _ in lone for alias in (name, _short(name))]
    for title in wanted:
        if matches(title, table.names):
            continue
        found = {lone[k // 2] for k in matches(title, aliases)}
        found = found or {sources[k] for k in matches(title, titles)}
        if found:
            if len(found) > 1:
                owners = listing(sorted(name for name, _ in found))
                raise ValueError(f"{title!r} is in each of {owners}; name the one you mean")
            ((name, j),) = found
            column = _aligned(others[name].iloc[:, [j]], labels, name)
            column = column.reset_index(drop=True).set_axis([title], axis=1)
            table = table.beside(_typed(column, options.decimal))
        elif named := [name for name in others if matches(title, [name, _short(name)])]:
            raise ValueError(
                f"{title!r} has the columns {listing(others[named[0]].columns)}; name one of them, "
                "or for survival times one as `response` and one as `event`"
            )
    return table


def _short(name: str) -> str:
    return name.rpartition("$")[2]


def _aligned(column: pd.DataFrame, labels: pd.Index, name: str) -> pd.DataFrame:
    """Pair the rows of two tables by their names where both have them, and else by position."""
    own = column.index.astype(str)
    wanted = labels.astype(str)
    is_named = not (isinstance(column.index, pd.RangeIndex) or isinstance(labels, pd.RangeIndex))
    if is_named and not own.equals(wanted):
        if own.is_unique and wanted.isin(own).all():
            note(f"Matched the rows of {name!r} to the table's by name, as their order differs.")
            return column.iloc[own.get_indexer(wanted)]
        if wanted.isin(own).any():
            raise ValueError(
                f"the rows of {name!r} and of the table have different names or another order, "
                "and cannot be matched one to one"
            )
        note(f"The rows of {name!r} have other names than the table's; paired them by position.")
    if len(column) != len(labels):
        raise ValueError(
            f"{name!r} has {len(column)} values, but the table has {len(labels)} rows; "
            "if rows and variables are the wrong way round, see `transpose`"
        )
    return column


def from_frame(frame: pd.DataFrame, options: Options) -> DataTable:
    """Convert a data frame. Ordered categories keep their order as `DataTable.levels`."""
    if frame.empty:
        raise ValueError("the table is empty")
    if options.header is False:
        note("This format stores its own column names, so `header=false` has no effect.")
    index = frame.index
    counted = index.dtype.kind == "i" and not (options.transpose and any(np.diff(index) != 1))
    if any(index.names) or not counted:
        labels = index.to_frame(index=False).set_axis([name or "" for name in index.names], axis=1)
        frame = pd.concat([labels, frame.reset_index(drop=True)], axis=1)
    table = _typed(frame, options.decimal)
    return _transposed(table) if options.transpose else table


def _typed(frame: pd.DataFrame, decimal: str | None) -> DataTable:
    names = texts(frame.columns)
    levels = {}
    numeric = np.array([dtype.kind in "biuf" for dtype in frame.dtypes])
    numbers = np.full(frame.shape, np.nan)
    words = np.full(frame.shape, None)
    numbers[:, numeric] = frame.loc[:, numeric].to_numpy(float, na_value=np.nan)
    for j in np.flatnonzero(~numeric):
        column = frame.iloc[:, j]
        spelled = column.astype(object).where(column.notna(), "").map(as_text)
        cells = pc.utf8_trim_whitespace(pa.array(list(spelled), pa.large_string()))
        if isinstance(column.dtype, pd.CategoricalDtype):
            # The levels of a factor are labels, even when they are digits.
            words[:, j] = [label or None for label in cells.to_pylist()]
            if column.cat.ordered:
                levels[names[j]] = [as_text(level).strip() for level in column.cat.categories]
        else:
            numbers[:, j], words[:, j] = parse(cells, decimal)
    return DataTable(numbers, words, names, Places("row", np.arange(len(frame)) + 1), levels)


def as_text(value: Any) -> str:
    """Decode bytes of no stated encoding: as UTF-8 if possible, and else as Western Windows."""
    if not isinstance(value, bytes):
        return str(value)
    try:
        return value.decode()
    except UnicodeError:
        return value.decode("cp1252", "replace")


def _transposed(table: DataTable) -> DataTable:
    """Transpose a table. Its first column names the variables, unless it holds measurements."""
    first = table.numbers[:, 0]
    if table.is_word[:, 0].any() or ((first % 1 == 0).all() and len(set(first)) == len(first)):
        note(
            f"Took the variables' names from the first column, {listing(table.labels(0), most=2)}."
        )
        names = texts(table.labels(0))
        table = table.columns(slice(1, None))
    else:
        names = numbered(len(first))
    numbers = np.column_stack([np.full(len(table.names), np.nan), table.numbers.T])
    words = np.column_stack([table.names, table.words.T])
    places = Places("column", [repr(name) for name in table.names])
    return DataTable(numbers, words, np.append(texts([""]), names), places)
