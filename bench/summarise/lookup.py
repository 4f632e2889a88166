"""Draw and fit one cell of a finished run again, in this process."""

import random
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from bench.compose.modules import modules_of
from bench.compose.study import compose
from bench.compute.replicate import Replicate, generator_of, method_of
from bench.errors import UsageError, unknown
from bench.plan.model import Row
from bench.plan.planner import make_plan
from bench.summarise.provenance import RowRecord


def find_row(rows: list[RowRecord], setting: str, method: str | None, replicate: int) -> RowRecord:
    """Find the record of a cell's row. Without a method, take the setting's longest row."""
    rows_here = [row for row in rows if row["setting"] == setting]
    if not rows_here:
        raise unknown("setting", setting, [row["setting"] for row in rows])
    found = [row for row in rows_here if method in (None, row["method"])]
    if not found:
        raise unknown("method", method, [row["method"] for row in rows_here], setting)
    record = max(found, key=lambda row: row["reps"])
    if replicate not in range(record["reps"]):
        raise UsageError(
            f"the replicates are numbered 0 to {record['reps'] - 1}, not {replicate!r}"
        )
    return record


@contextmanager
def as_worker() -> Iterator[None]:
    """Let this process compute cells, and then restore the random states that they change."""
    states = np.random.get_state(), random.getstate()
    try:
        yield
    finally:
        np.random.set_state(states[0])
        random.setstate(states[1])
        generator_of.cache_clear()
        method_of.cache_clear()


@contextmanager
def open_cell(
    config: dict[str, Any], record: RowRecord, number: int
) -> Iterator[tuple[Row, Replicate]]:
    """Plan one row, and set this process up as a worker for as long as the block lasts."""
    only = {"methods": [record["method"]], "settings": [record["setting"]]}
    with as_worker():
        with warnings.catch_warnings(action="ignore"):  # the run has shown them
            plan = make_plan(compose(config | {"only": only, "on_failure": "own"}))
        rows = [row for row in plan.rows if row.setting.label == record["setting"]]
        if not rows:
            raise UsageError(f"the cell cannot be run here: {'; '.join(plan.skipped.values())}")
        with modules_of(Path(plan.study.folder or ".")):
            method_of(rows[0].job.method)  # first, since it may load a BLAS
            with threadpool_limits(1):
                yield rows[0], Replicate(rows[0].job.dgp, rows[0].job.seed, int(number))


def warn_if_changed(row: RowRecord, replicate: int, key: str, present: str, what: str) -> None:
    """Warn unless the row's entry `key` shows that a cell was computed by the present code."""
    if replicate < row.get("recorded", 0):
        cause = "may have changed since it was recorded"
    elif key not in row:
        cause = "was not recorded by the run's release"
    elif row.get(key) != present:
        cause = "has changed since the run"
    else:
        return
    warnings.warn(
        f"the code, a file or a library behind this {what} {cause}, so the {what} may not be "
        "the one that was measured",
        stacklevel=3,
    )
