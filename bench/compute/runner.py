"""Compute the cells of a plan that the store lacks."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from typing import Any

import numpy as np

from bench.compose.schema import Study
from bench.compute.estimates import STATISTICS
from bench.compute.store import Store, open_store
from bench.errors import UsageError
from bench.plan.model import Plan, Row
from bench.plan.tasks import LOSS, Job, Outcome, Task


class Cells:
    """A plan's cells: those that the store held, those computed, and those that failed."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.jobs = {row.job.key: row.job for row in plan.rows}
        self.values: dict[str, dict[int, dict[str, Any]]] = {key: {} for key in self.jobs}
        self.failures: dict[str, dict[int, Outcome]] = {key: {} for key in self.jobs}
        self.computed, self.seconds = 0, 0.0

    @property
    def reps(self) -> dict[str, int]:
        reps: dict[str, int] = defaultdict(int)
        for row in self.plan.rows:
            reps[row.job.key] = max(reps[row.job.key], row.reps)
        return reps

    @property
    def total(self) -> int:
        return sum(self.reps.values())

    def load(self, store: Store) -> None:
        for key, reps in self.reps.items():
            self.values[key] = store.load(key, reps)

    def missing(self) -> dict[str, set[int]]:
        """By job, the replicates that lack a metric and have not failed in this run."""
        missing = {}
        for key, reps in self.reps.items():
            wanted = {spec.key for spec in self.jobs[key].metrics}
            done = {n for n, values in self.values[key].items() if wanted <= values.keys()}
            missing[key] = set(range(reps)) - done - self.failures[key].keys()
        return missing

    def record(self, outcomes: list[Outcome], store: Store) -> None:
        merged = []
        for outcome in outcomes:
            if outcome.error:
                self.failures[outcome.key][outcome.replicate] = outcome
                merged.append(outcome)
            else:  # metrics that only other studies ask for stay in the store
                values = self.values[outcome.key].setdefault(outcome.replicate, {})
                values.update(outcome.values)
                merged.append(replace(outcome, values=values))
        store.save(merged)
        self.computed += len(outcomes)
        for outcome in outcomes:
            # A slip that shows only in later replicates is a failure like any other.
            if outcome.is_user_error and outcome.replicate == 0:
                row = next(row for row in self.plan.rows if row.job.key == outcome.key)
                where = "" if row.setting.label == "default" else f" ({row.setting.label})"
                raise UsageError(f"the first cell of {row.method}{where} failed: {outcome.error}")

    def finished(self, row: Row) -> Iterator[tuple[int, dict[str, Any]]]:
        values, failed = self.values[row.job.key], self.failures[row.job.key]
        return ((n, values[n]) for n in range(row.reps) if n not in failed)


def count_cells(plan: Plan) -> tuple[int, int]:
    """How many distinct cells the plan has, and how many of them are stored."""
    cells = Cells(plan)
    with open_store(plan.study.cache, create=False) as store:
        cells.load(store)
    return cells.total, cells.total - sum(map(len, cells.missing().values()))


def compute(plan: Plan) -> Cells:
    cells, batch_sizes = Cells(plan), [row.reps for row in plan.rows]
    start = time.monotonic()
    with open_store(plan.study.cache) as store, ExitStack() as stack:
        plan.memo.save()
        pool = None
        while True:
            cells.load(store)
            missing = cells.missing()
            if count := sum(map(len, missing.values())):
                pool = pool or stack.enter_context(_open_pool(plan.study))
                with _progress_bar() as progress:
                    bar = progress.add_task(plan.study.name.replace("[", r"\["), total=count)
                    for outcomes in pool.run(_tasks(cells, missing)):
                        cells.record(outcomes, store)
                        progress.advance(bar, len(outcomes))
            if not _add_batch(cells, batch_sizes):
                cells.seconds = time.monotonic() - start
                _review(cells)
                return cells


def _open_pool(study: Study) -> AbstractContextManager[Any]:
    """Imported here, since a run whose cells are all stored needs neither."""
    from bench.compute.cluster import dask_cluster
    from bench.compute.pool import local_pool

    return dask_cluster(study) if study.backend == "dask" else local_pool(study)


def _review(cells: Cells) -> None:
    """Refuse or remark on what no single cell shows."""
    losses: dict[str, set[str]] = defaultdict(set)
    absent: dict[str, list[bool]] = defaultdict(list)
    for row in cells.plan.rows:
        finished = [values for _, values in cells.finished(row)]
        losses[row.setting.label] |= {values[LOSS] for values in finished if LOSS in values}
        for spec in row.metrics:
            gaps = [values[spec.key] is None for values in finished]
            absent[spec.label] += gaps
            if any(gaps) and not all(gaps):
                note = f"{spec.label} has no value in some replicates of {row.method}"
                cells.plan.data_notes[f"The metric {note}; its summary leaves them out."] = None
    for label, gaps in absent.items():
        if gaps and all(gaps):
            cells.plan.data_notes[f"The metric {label} has no value for any method."] = None
    for label, names in losses.items():
        if len(names) > 1:
            raise UsageError(
                f"the cells of the setting {label!r} differ in their loss "
                f"({' or '.join(sorted(names))}); "
                "let the generator say which it means, with Sample(..., family=...)"
            )


def _tasks(cells: Cells, missing: dict[str, set[int]]) -> Iterator[Task]:
    """Replicate by replicate, so that cheap and dear settings mix and the pace is even."""
    study, code = cells.plan.study, cells.plan.code
    if study.backend != "dask":
        code = replace(code, sources={})
    on_same_data: dict[tuple[str, int], list[Job]] = defaultdict(list)
    for job in cells.jobs.values():
        on_same_data[job.dgp.key, job.seed].append(job)
    for replicate in sorted(set().union(*missing.values())):
        for jobs in on_same_data.values():
            if lacking := [job for job in jobs if replicate in missing[job.key]]:
                yield Task(lacking, replicate, study.folder or ".", study.time_limit, code)


def _add_batch(cells: Cells, batch_sizes: list[int]) -> bool:
    """Extend each setting that misses the target. Its methods grow together, to stay paired."""
    plan, cap = cells.plan, cells.plan.study.target.max_reps
    short = {row.setting.label for row in plan.rows if row.reps < cap and misses_target(cells, row)}
    for row, batch in zip(plan.rows, batch_sizes, strict=True):
        if row.setting.label in short:
            row.reps = max(min(row.reps + batch, cap), row.reps)
    return bool(short)


def misses_target(cells: Cells, row: Row) -> bool:
    study = cells.plan.study
    if study.target.se is None:
        return False
    samples = defaultdict(list)
    for spec in row.metrics:
        # Timings differ from run to run, and must not decide how many replicates there are.
        if spec.label in (study.target.metrics or {spec.label} - {"runtime"}):
            for _, values in cells.finished(row):
                value = values[spec.key]
                for index, number in (value if isinstance(value, dict) else {"": value}).items():
                    if number is not None and np.isfinite(number):
                        samples[spec.key, index].append(number)
    errors = (STATISTICS[study.statistics[0]](np.array(sample))[1] for sample in samples.values())
    return not all(error <= study.target.se for error in errors)


def _progress_bar() -> Any:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    return Progress(*columns, console=console, transient=True, disable=not sys.stderr.isatty())
