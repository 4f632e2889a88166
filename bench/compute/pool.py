"""Fan tasks out through joblib, and carry on when a worker dies."""

import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

from bench.compose.schema import Study
from bench.compute.cluster import dask_cluster
from bench.compute.local import this_machine
from bench.compute.worker import run_task
from bench.plan.tasks import Outcome, Task


class Pool:
    """Runs tasks on the active joblib back end, which raises `death` when a worker dies."""

    def __init__(self, death: type[BaseException]) -> None:
        self._death = death

    def run(self, tasks: Iterable[Task]) -> Iterator[list[Outcome]]:
        """Outcomes as they arrive. When a worker dies, the tasks under way are run cell by cell."""
        pending = enumerate(tasks)
        while True:
            under_way: dict[int, Task] = {}
            try:
                for number, outcomes in _in_parallel(_calls(pending, under_way)):
                    del under_way[number]
                    yield outcomes
                return
            except self._death:
                for task in list(under_way.values()):
                    yield from map(self._run_alone, task.one_by_one())

    def _run_alone(self, task: Task) -> list[Outcome]:
        start, limit = time.monotonic(), task.time_limit
        try:
            [(_, outcomes)] = _in_parallel([delayed(_numbered)(0, task)])
        except self._death as death:
            error = "the worker died: a crash in compiled code, an exit, or too little memory"
            if limit and time.monotonic() - start > limit:
                error = f"the worker died, or was stopped at the time limit of {limit:g} s"
            return [Outcome(task.jobs[0].key, task.replicate, {}, error, str(death))]
        return outcomes


def _in_parallel(calls: Iterable[Any]) -> Iterator[tuple[int, list[Outcome]]]:
    return Parallel(n_jobs=-1, return_as="generator_unordered")(calls)


def _calls(pending: Iterator[tuple[int, Task]], under_way: dict[int, Task]) -> Iterator[Any]:
    for number, task in pending:
        under_way[number] = task
        yield delayed(_numbered)(number, task)


def _numbered(number: int, task: Task) -> tuple[int, list[Outcome]]:
    return number, run_task(task)


@contextmanager
def open_pool(study: Study, user_files: Iterable[Path]) -> Iterator[Pool]:
    backend = dask_cluster(study, user_files) if study.backend == "dask" else this_machine(study)
    with warnings.catch_warnings(), backend as death:
        # joblib remarks on tasks that an interrupt cancelled, and on workers that it replaces.
        warnings.filterwarnings("ignore", module="joblib")
        yield Pool(death)
