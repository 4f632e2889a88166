"""Compute the cells of a plan that the store lacks."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from bench.compose.schema import Study
from bench.compute.cells import Cells
from bench.compute.pool import Dispatcher, Pool
from bench.compute.store import Store, open_store
from bench.compute.target import Target
from bench.errors import UsageError
from bench.metrics.answer import decode
from bench.plan.keys.hashing import to_json
from bench.plan.model import Plan
from bench.plan.recorded import not_recorded
from bench.plan.tasks import Cell, Job, Outcome, Task


def count_cells(plan: Plan) -> tuple[int, int, int]:
    """Count the plan's distinct cells that need a fit, that are stored, and that are recorded."""
    with open_store(plan.study.cache, create=False) as store:
        cells = Cells(plan, store)
    fits = sum(
        n not in cells.values[key]
        or any(spec.reads == "estimator" for spec in cells.lacking(key, n))
        for key, reps in cells.reps.items()
        for n in range(reps)
    )
    return fits, cells.total - fits - cells.total_recorded, cells.total_recorded


def from_record(plan: Plan) -> Cells:
    """Take every cell from the plan's one record. No store is opened."""
    cells = Cells(plan, None)
    if cells.total_recorded < cells.total:
        raise not_recorded(plan.records[0], "all of these metrics")
    cells.note_samples(None)
    cells.finish(0.0, [False] * len(cells.rows))
    return cells


def compute(plan: Plan) -> Cells:
    """Compute and store what is missing, and add replicates until the study's target is met."""
    start, study = time.monotonic(), plan.study
    with open_store(study.cache) as store, ExitStack() as stack:
        plan.keys.cache.save()
        sources = {key: to_json(source) for key, source in plan.keys.sources.items()}
        store.save_sources(sources, [study.folder or ".", str(Path.cwd())])
        cells = Cells(plan, store)
        cells.check_stored_data(store)
        target, pool, progress = Target(cells), None, stack.enter_context(_progress_bar())
        bar, due = progress.add_task(study.name.replace("[", r"\["), visible=False), 0
        while True:
            if missing := cells.take_missing():
                pool = pool or Dispatcher(stack.enter_context(_open_pool(study)))
                due += sum(map(len, missing.values()))
                progress.update(bar, total=due, visible=True)
                for outcomes in pool.run(_tasks(cells, missing, store)):
                    _record(outcomes, cells, store)
                    progress.advance(bar, len(outcomes))
            if not target.add_batch():
                break
        cells.note_samples(store)
    cells.finish(time.monotonic() - start, target.missed())
    return cells


def _open_pool(study: Study) -> AbstractContextManager[Pool]:
    # Imported here, since a run whose cells are all stored needs neither.
    from bench.compute.cluster import dask_cluster
    from bench.compute.local import this_machine

    return dask_cluster(study) if study.backend == "dask" else this_machine(study)


def _tasks(cells: Cells, missing: dict[str, set[int]], store: Store) -> Iterator[Task]:
    """Go replicate by replicate, so that cheap and dear settings mix and the pace is even."""
    study, keys = cells.plan.study, cells.plan.keys
    code = keys.code if study.backend == "dask" else replace(keys.code, sources={})
    context = study.folder or ".", study.time_limit, code, frozenset(keys.watched)
    on_same_data: dict[tuple[str, int], list[Job]] = defaultdict(list)
    for key in missing:
        on_same_data[cells.jobs[key].dgp.key, cells.jobs[key].seed].append(cells.jobs[key])

    def cell(job: Job, n: int) -> Cell:
        stored = store.answers(job.key, n, n + 1) if n in cells.values[job.key] else []
        for _, answer in stored:
            decode(answer)  # so that damage is blamed on the store, and not on the cell
        return Cell(job, cells.lacking(job.key, n), stored[0][1] if stored else None)

    for n in sorted(set().union(*missing.values())):
        for jobs in on_same_data.values():
            if lacking := [cell(job, n) for job in jobs if n in missing[job.key]]:
                yield Task(lacking, n, *context)


def _record(outcomes: list[Outcome], cells: Cells, store: Store) -> None:
    cells.plan.keys.note_written(path for outcome in outcomes for path in outcome.written)
    store.save(outcomes)
    for outcome in outcomes:
        cells.add(outcome)
        # A mistake that shows only in later replicates is a failure like any other.
        if outcome.is_user_error and outcome.replicate == 0:
            row = next(row for row in cells.rows if row.job.key == outcome.key)
            where = "" if row.setting.label == "default" else f" ({row.setting.label})"
            raise UsageError(f"the first cell of {row.method}{where} failed: {outcome.error}")


def _progress_bar() -> Any:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    return Progress(*columns, console=console, transient=True, disable=not sys.stderr.isatty())
