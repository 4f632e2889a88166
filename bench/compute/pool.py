"""Fan tasks out on this machine through joblib, and carry on when a worker dies."""

import math
import time
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any

from joblib import Parallel, delayed

from bench.compose.schema import Study
from bench.compute.local import this_machine
from bench.compute.worker import run_task
from bench.plan.tasks import Outcome, Task, death


class Pool:
    """Runs tasks on the active joblib back end."""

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
            except BrokenExecutor:
                for task in list(under_way.values()):
                    yield from map(self._run_alone, task.one_by_one())

    def _run_alone(self, task: Task) -> list[Outcome]:
        start, limit = time.monotonic(), task.time_limit
        try:
            [(_, outcomes)] = _in_parallel([delayed(_numbered)(0, task)])
        except BrokenExecutor as error:
            return [death(task, error, may_be_late=time.monotonic() - start > (limit or math.inf))]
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
def local_pool(study: Study) -> Iterator[Pool]:
    with warnings.catch_warnings(), this_machine(study):
        # joblib remarks on tasks that an interrupt cancelled, and on workers that it replaces.
        warnings.filterwarnings("ignore", module="joblib")
        yield Pool()
