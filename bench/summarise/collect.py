"""Turn computed cells into results, with a record of how they came about."""

import sys
from collections import Counter
from datetime import UTC, datetime
from itertools import chain
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from bench.compute.cells import Cells
from bench.plan.keys.code import is_users
from bench.plan.model import Row
from bench.plan.tasks import WARNINGS, MetricSpec
from bench.summarise.analysis import with_axes
from bench.summarise.design import record_design
from bench.summarise.provenance import (
    FORMAT_VERSION,
    CellCounts,
    MetricRecord,
    PaperRow,
    Provenance,
    RowRecord,
    SampleRecord,
    cells_digest,
    environment,
)
from bench.summarise.results import Frames

FAILURE_COLUMNS = ["setting", "method", "replicate", "error", "traceback"]
# Of a row's warnings, the provenance keeps this many of the most common.
WARNINGS_KEPT = 3


def collect(cells: Cells, folder: Path) -> Frames:
    parts: list[tuple] = []
    failures = []
    rows = []
    for row, misses_target in zip(cells.rows, cells.missing_target, strict=True):
        names = row.setting.label, row.method
        for spec in row.metrics:
            parts.append((*names, *_columns(spec, cells.results(row, spec))))
        failed = sorted(item for item in cells.failures[row.job.key].items() if item[0] < row.reps)
        failures += [(*names, n, outcome.error, outcome.traceback) for n, outcome in failed]
        rows.append(_row_record(cells, row, len(failed), misses_target))
    replicates = with_axes(_frame(parts), rows)
    failed_cells = pd.DataFrame(failures, columns=FAILURE_COLUMNS)
    return Frames(replicates, failed_cells, cells.plan.config, _provenance(cells, rows), folder)


def _row_record(cells: Cells, row: Row, failures: int, misses_target: bool) -> RowRecord:
    warned = [values[WARNINGS] for _, values in cells.finished(row) if values[WARNINGS]]
    record = RowRecord(
        setting=row.setting.label,
        method=row.method,
        axes=row.setting.axes,
        metrics=list(dict.fromkeys(spec.label for spec in row.metrics)),
        reps=row.reps,
        failures=failures,
        misses_target=misses_target,
        cells_with_warnings=len(warned),
        warnings=dict(Counter(chain(*warned)).most_common(WARNINGS_KEPT)),
        recipe=row.job.recipe,
        key=row.job.key,
        data_recipe=row.job.data_recipe,
        data_key=row.job.dgp.key,
        level=row.setting.config.level,
        level_of=row.setting.config.level_of,
        takes_truth=row.takes_truth,
        departures=row.departures,
    )
    if row.setting.fixed_axes:
        record["fixed_axes"] = sorted(row.setting.fixed_axes)
    recorded = cells.recorded.count(row.job.key, row.reps)
    if recorded:
        record["recorded"] = recorded
        source = cells.recorded.sources[row.job.key]
        record["record"] = source.study
        addition = source.addition(row.job.recipe)
        if addition:
            record["origin"] = addition
    return record


def _provenance(cells: Cells, rows: list[RowRecord]) -> Provenance:
    plan = cells.plan
    counts = CellCounts(
        computed=cells.fitted,
        stored=cells.total - cells.fitted - cells.total_recorded,
        measured_again=cells.measured,
    )
    if plan.records:
        counts["recorded"] = cells.total_recorded
    specs = {spec.label: spec for row in plan.rows for spec in row.metrics}
    messages = [*plan.data_warnings, *plan.warnings, *plan.keys.warnings, *cells.warnings]
    origins = {record.study: record.origin for record in cells.recorded.sources.values()}
    return {
        "format_version": FORMAT_VERSION,
        "study": plan.study.name,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "seconds": round(cells.seconds, 2),
        "cells": counts,
        "records": origins,
        **environment(Path(plan.study.folder or ".")),
        "modules": {
            name: code[0] for name, code in plan.keys.code.modules.items() if is_users(name)
        },
        "libraries": plan.keys.code.libraries,
        "config": cells_digest(plan.config),
        "metrics": {label: _about(spec, plan.descriptions) for label, spec in specs.items()},
        "arguments": record_design(plan),
        "seeds": sorted({row.job.seed for row in plan.rows}),
        "true_variables": plan.true_variables,
        "skipped": plan.skipped,
        "data_notes": list(dict.fromkeys(messages)),
        "rows": rows,
        "samples": cast(dict[str, SampleRecord], cells.samples),
        "paper_rows": cast(list[PaperRow], plan.paper_rows),
        "printed": plan.printed,
    }


def _about(spec: MetricSpec, descriptions: dict[str, str]) -> MetricRecord:
    target = spec.config["_target_"]
    definition = descriptions.get(target) or f"The value of {target}."
    return {
        "title": spec.title,
        "better": spec.better,
        "definition": definition,
        "needs": spec.needs,
        "timing": spec.timing,
        "mean_only": spec.mean_only,
    }


def _columns(spec: MetricSpec, values: dict[int, Any]) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Give the replicates, the labels and the numbers of one metric's results in a row."""
    label = f"{spec.label}[{spec.argument}]" if spec.argument else spec.label
    replicates, labels, numbers = [], [], []
    for replicate, value in values.items():
        by_index = value if isinstance(value, dict) else {None: value}
        for index, number in by_index.items():
            replicates.append(replicate)
            labels.append(label if index is None else sys.intern(f"{spec.label}[{index}]"))
            numbers.append(number)
    return np.array(replicates, "int64"), labels, np.array(numbers, float)


def _frame(parts: list[tuple]) -> pd.DataFrame:
    """Join the rows' results by column, which takes a fraction of the memory of records."""
    settings, methods, replicates, labels, numbers = zip(*parts, strict=True) if parts else [()] * 5
    counts = [len(each) for each in numbers]
    columns = {
        "setting": pd.Series(np.repeat(np.array(settings, object), counts), dtype=str),
        "method": pd.Series(np.repeat(np.array(methods, object), counts), dtype=str),
        "replicate": np.concatenate([np.empty(0, "int64"), *replicates]),
        "metric": pd.Series([*chain(*labels)], dtype=str),
        "value": np.concatenate([[], *numbers]),
    }
    return pd.DataFrame(columns).drop_duplicates(list(columns)[:4], ignore_index=True)
