"""Add replicates until every estimate has the standard error that the study asks for."""

import math
from array import array
from collections import defaultdict
from collections.abc import Container
from dataclasses import replace

import numpy as np

from bench.compute.cells import Cells
from bench.compute.estimates import estimate
from bench.plan.model import Row


class TargetTracker:
    """Keeps each row's values as they come, so that a batch costs no more than its own cells."""

    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._study = cells.plan.study
        self._seen = [0] * len(cells.rows)
        self._samples: list[dict] = [defaultdict(lambda: array("d")) for _ in cells.rows]

    def add_batch(self, apart_from: Container[str] = ()) -> bool:
        """Extend each setting that misses the target. Its methods grow together, to stay paired."""
        rows = self._cells.rows
        most = self._study.target.max_reps
        growing = [
            k
            for k, row in enumerate(rows)
            if row.reps < most and row.setting.label not in apart_from
        ]
        short = {rows[k].setting.label for k in growing if self._misses(k)}
        for k in growing:
            if rows[k].setting.label in short:
                batch = self._cells.plan.rows[k].reps
                rows[k] = replace(rows[k], reps=min(rows[k].reps + batch, most))
        return bool(short)

    def foresee(self) -> int:
        """Add the batches that the known values call for, and count the cells that may follow."""
        if self._study.target.se is None:
            return 0
        while self.add_batch(apart_from=self._unfinished()):
            pass
        unfinished = self._unfinished()
        keys = {row.job.key for row in self._cells.rows if row.setting.label in unfinished}
        reps = self._cells.reps
        most = self._study.target.max_reps
        return sum(n not in self._cells.values[key] for key in keys for n in range(reps[key], most))

    def missed(self) -> list[bool]:
        return [self._misses(k) for k in range(len(self._seen))]

    def _unfinished(self) -> set[str]:
        """Find the settings that lack a value."""
        return {
            row.setting.label
            for row, seen in zip(self._cells.rows, self._seen, strict=True)
            if any(self._cells.lacking(row.job.key, n) for n in range(seen, row.reps))
        }

    def _misses(self, k: int) -> bool:
        target = self._study.target
        if target.se is None:
            return False
        row = self._cells.rows[k]
        # Timings differ from run to run, and must not decide how many replicates there are.
        labels = target.metrics or [spec.label for spec in row.metrics if not spec.timing]
        specs = [spec for spec in row.metrics if spec.label in labels]
        self._add_values(k, row, {spec.key for spec in specs if not spec.mean_only})
        statistic = self._study.statistics[0]
        errors = [estimate(statistic, np.array(values))[1] for values in self._samples[k].values()]
        for spec in specs:
            combined = self._cells.results(row, spec) if spec.mean_only else {}
            if combined:
                errors.append(estimate("mean", np.array(list(combined.values())))[1])
        return not all(error <= target.se for error in errors)

    def _add_values(self, k: int, row: Row, metric_keys: set[str]) -> None:
        for _, values in self._cells.finished(row, self._seen[k]):
            for key in metric_keys:
                by_index = values[key] if isinstance(values[key], dict) else {"": values[key]}
                for index, number in by_index.items():
                    if number is not None and math.isfinite(number):
                        self._samples[k][key, index].append(number)
        self._seen[k] = row.reps
