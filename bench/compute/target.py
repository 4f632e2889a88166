"""Add replicates until every estimate has the standard error that the study asks for."""

import math
from array import array
from collections import defaultdict
from dataclasses import replace

import numpy as np

from bench.compute.cells import Cells
from bench.compute.estimates import estimate


class Target:
    """Keeps each row's values as they come, so that a batch costs no more than its own cells."""

    def __init__(self, cells: Cells) -> None:
        self._cells, self._study = cells, cells.plan.study
        self._seen = [0] * len(cells.rows)
        self._samples: list[dict] = [defaultdict(lambda: array("d")) for _ in cells.rows]

    def add_batch(self) -> bool:
        """Extend each setting that misses the target. Its methods grow together, to stay paired."""
        rows, cap = self._cells.rows, self._study.target.max_reps
        short: set[str] = set()
        for k, row in enumerate(rows):
            if row.setting.label not in short and row.reps < cap and self._misses(k):
                short.add(row.setting.label)
        for k, (row, planned) in enumerate(zip(rows, self._cells.plan.rows, strict=True)):
            if row.setting.label in short and row.reps < cap:
                rows[k] = replace(row, reps=min(row.reps + planned.reps, cap))
        return bool(short)

    def missed(self) -> list[bool]:
        return [self._misses(k) for k in range(len(self._seen))]

    def _misses(self, k: int) -> bool:
        row, target, samples = self._cells.rows[k], self._study.target, self._samples[k]
        if target.se is None:
            return False
        # Timings differ from run to run, and must not decide how many replicates there are.
        labels = target.metrics or [spec.label for spec in row.metrics if not spec.timing]
        for _, values in self._cells.finished(row, self._seen[k]):
            for key in {
                spec.key for spec in row.metrics if spec.label in labels and not spec.mean_only
            }:
                by_index = values[key] if isinstance(values[key], dict) else {"": values[key]}
                for index, number in by_index.items():
                    if number is not None and math.isfinite(number):
                        samples[key, index].append(number)
        self._seen[k] = row.reps
        errors = [estimate(self._study.statistics[0], np.array(s))[1] for s in samples.values()]
        for spec in (spec for spec in row.metrics if spec.mean_only and spec.label in labels):
            if combined := self._cells.results(row, spec):
                errors.append(estimate("mean", np.array([*combined.values()]))[1])
        return not all(error <= target.se for error in errors)
