"""Compute the cells of a plan that the store lacks."""

import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from bench.compose.schema import Study
from bench.compute.cells import Cells, Replicates
from bench.compute.partition import Share, cells_of_share
from bench.compute.pool import Dispatcher, Pool
from bench.compute.shares import open_share, take_in_shares
from bench.compute.store import Storage, open_store
from bench.compute.target import TargetTracker
from bench.errors import UsageError
from bench.metrics.answer import decode
from bench.plan.keys.hashing import to_json
from bench.plan.model import Plan
from bench.plan.recorded import not_recorded
from bench.plan.tasks import Cell, Job, Outcome, Task


def compute(plan: Plan) -> Cells:
    """Compute and store what is missing, and add replicates until the study's target is met."""
    start = time.monotonic()
    with open_runner(plan) as runner:
        cells = runner.cells
        target = TargetTracker(cells)
        runner.compute(cells.take_missing())
        while target.add_batch():
            runner.compute(cells.take_missing())
        cells.note_samples(runner.storage)
    cells.finish(time.monotonic() - start, target.missed())
    return cells


def compute_share(plan: Plan, share: Share) -> Cells:
    """Compute what one share lacks, into a file of its own."""
    own = cells_of_share(plan, share)
    with open_share(plan, share) as storage, Runner(Cells(plan, storage), storage) as runner:
        missing = runner.cells.take_missing()
        runner.compute({key: missing[key] & own[key] for key in missing})
    return runner.cells


def from_record(plan: Plan) -> Cells:
    """Take every cell from the plan's one record. No store is opened."""
    cells = Cells(plan, None)
    if cells.total_recorded < cells.total:
        raise not_recorded(plan.records[0], "all of these metrics")
    cells.note_samples(None)
    cells.finish(0.0, [False] * len(cells.rows))
    return cells


def count_cells(plan: Plan) -> tuple[int, int, int, int]:
    """Count the cells that need a fit, are stored, are recorded, and that a target may yet add."""
    if plan.study.shard is not None:
        share = Share.parse(plan.study.shard)
        with open_share(plan, share) as storage:
            return *Cells(plan, storage).count(cells_of_share(plan, share)), 0
    with open_store(plan.study.cache, create=False) as store:
        take_in_shares(plan, store)
        cells = Cells(plan, store)
    possible = TargetTracker(cells).foresee()
    return *cells.count({key: set(range(reps)) for key, reps in cells.reps.items()}), possible


@contextmanager
def open_runner(plan: Plan) -> Iterator["Runner"]:
    """Open the study's store, and take in the shares that lie beside it."""
    study = plan.study
    if study.shard is not None:
        raise UsageError("shard works only with the command selbench run")
    with open_store(study.cache) as store:
        plan.keys.cache.save()
        sources = {key: to_json(source) for key, source in plan.keys.sources.items()}
        store.save_sources(sources, [study.folder or ".", str(Path.cwd())])
        take_in_shares(plan, store)
        cells = Cells(plan, store)
        store.discard(cells.reuse.outdated)
        cells.check_stored_data(store)
        with Runner(cells, store) as runner:
            yield runner


class Runner(ExitStack):
    """Hands cells to workers, and keeps their outcomes. The workers start with the first cell."""

    def __init__(self, cells: Cells, storage: Storage) -> None:
        super().__init__()
        self.cells = cells
        self.storage = storage
        self._study = cells.plan.study
        self._dispatcher: Dispatcher | None = None
        self._progress = self.enter_context(_progress_bar())
        self._bar = self._progress.add_task(self._study.name.replace("[", r"\["), visible=False)
        self._due = 0

    def compute(self, missing: Replicates) -> None:
        count = sum(map(len, missing.values()))
        if not count:
            return
        if self._dispatcher is None:
            self._dispatcher = Dispatcher(self.enter_context(_open_pool(self._study)))
        self._due += count
        self._progress.update(self._bar, total=self._due, visible=True)
        for outcomes in self._dispatcher.run(self._tasks(missing)):
            self._keep(outcomes)
            self._progress.advance(self._bar, len(outcomes))

    def _tasks(self, missing: Replicates) -> Iterator[Task]:
        """Go replicate by replicate, so that quick and slow settings mix and the pace is even."""
        study = self._study
        code = self.cells.plan.keys.code
        if study.backend != "dask":  # the workers see the study's folder
            code = replace(code, sources={})
        groups = on_same_data([self.cells.jobs[key] for key in missing])
        for n in sorted(set().union(*missing.values())):
            for jobs in groups:
                cells = [self._cell(job, n) for job in jobs if n in missing[job.key]]
                if cells:
                    yield Task(cells, n, study.folder or ".", study.time_limit, code)

    def _cell(self, job: Job, n: int) -> Cell:
        answer = None
        if n in self.cells.values[job.key]:
            answer = dict(self.storage.answers(job.key, n, n + 1)).get(n)
        if answer is not None:
            decode(answer)  # so that damage is blamed on the store, and not on the cell
        return Cell(job, self.cells.lacking(job.key, n), answer)

    def _keep(self, outcomes: list[Outcome]) -> None:
        cells = self.cells
        self.storage.save(outcomes)
        for outcome in outcomes:
            cells.add(outcome)
            # A mistake that shows only in later replicates is a failure like any other.
            if outcome.is_user_error and outcome.replicate == 0:
                name = cells.name_of(outcome.key)
                raise UsageError(f"the first cell of {name} failed: {outcome.error}")


def on_same_data(jobs: list[Job]) -> list[list[Job]]:
    """Group the jobs that draw the same samples."""
    groups: dict[tuple[str, int], list[Job]] = defaultdict(list)
    for job in jobs:
        groups[job.dgp.key, job.seed].append(job)
    return list(groups.values())


def _open_pool(study: Study) -> AbstractContextManager[Pool]:
    # Imported here, since a run whose cells are all stored needs neither.
    from bench.compute.cluster import dask_cluster
    from bench.compute.local import this_machine

    return dask_cluster(study) if study.backend == "dask" else this_machine(study)


def _progress_bar() -> Any:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True)
    return Progress(*columns, console=console, transient=True, disable=not sys.stderr.isatty())
