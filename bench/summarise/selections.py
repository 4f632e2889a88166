"""The selected variables of every cell, which go from the store to a file a part at a time."""

import json
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow.parquet import ParquetWriter

from bench.compute.cells import Cells
from bench.compute.store import Store, open_store
from bench.errors import UsageError, first_line
from bench.metrics.answer import decode
from bench.plan.model import Row
from bench.summarise.provenance import RowRecord, is_all_recorded, recorded_methods

FILE = "selections.parquet"
SCHEMA = pa.schema(
    {
        "setting": pa.string(),
        "method": pa.string(),
        "replicate": pa.int64(),
        "variable": pa.string(),
        "coef": pa.float64(),
    }
)
# The answers that are read at once, and the lines that are written at once.
ANSWERS, LINES = 64, 20_000


def write_selections(cells: Cells, folder: Path) -> None:
    """Write a line for each selected variable. Its `coef` is NaN if the method has no slopes."""
    columns: list[list] = [[] for _ in SCHEMA]
    with (
        open_store(cells.plan.study.cache) as store,
        ParquetWriter(folder / FILE, SCHEMA) as writer,
    ):
        for row in cells.rows:
            for replicate, names, coef in _selections(cells, row, store):
                shared = [
                    [item] * len(names) for item in (row.setting.label, row.method, replicate)
                ]
                for column, items in zip(columns, [*shared, names, coef], strict=True):
                    column += items
                if len(columns[0]) >= LINES:
                    writer.write_table(pa.table(columns, schema=SCHEMA))
                    columns = [[] for _ in SCHEMA]
        writer.write_table(pa.table(columns, schema=SCHEMA))


def read_selections(folder: Path, rows: list[RowRecord]) -> pd.DataFrame:
    """Read the selections of the run with these rows, if the folder still holds that run."""
    if is_all_recorded(rows):
        raise UsageError("the record keeps no selections; use selbench run with recorded=false")
    methods = recorded_methods(rows)
    if methods:
        message = f"the recorded cells of {', '.join(methods)} have no selections, and are left out"
        warnings.warn(message, stacklevel=4)
    if not all("key" in row for row in rows):
        raise UsageError(
            f"the run in {folder} is from a release that kept no selections; "
            f"run {folder / 'config.yaml'} to get them"
        )
    try:
        present = json.loads((folder / "provenance.json").read_bytes())["rows"]
        if _identities(present) == _identities(rows):
            return pd.read_parquet(folder / FILE)
    except (OSError, ValueError) as error:
        raise UsageError(f"the run in {folder} is damaged: {first_line(error)}") from None
    raise UsageError(f"another run has replaced the one in {folder}, with its selections")


def _identities(rows: list[RowRecord]) -> list[list]:
    names = "setting", "method", "key", "reps", "failures"
    return [[row.get(name) for name in names] for row in rows]


def _selections(cells: Cells, row: Row, store: Store) -> Iterator[tuple[int, list, list]]:
    for first in range(cells.recorded.count(row.job.key, row.reps), row.reps, ANSWERS):
        stop = min(first + ANSWERS, row.reps)
        answers = dict(store.answers(row.job.key, first, stop))
        for replicate in range(first, stop):
            if replicate in cells.failures[row.job.key]:
                continue
            if replicate not in answers:
                raise UsageError(f"cells were removed from {store.file} during the run; run again")
            parts, _ = decode(answers[replicate])
            names = parts.get("selected")
            if names and "coef_" in parts:
                yield replicate, names, parts["coef_"][parts["get_support"]].tolist()
            elif names:
                yield replicate, names, [np.nan] * len(names)
