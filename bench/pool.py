"""Fan tasks out over joblib, and carry on when a worker dies."""

import importlib
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from joblib.externals.loky import get_reusable_executor

from bench.errors import UsageError, first_line
from bench.schema import Study
from bench.tasks import Outcome, Task
from bench.worker import run_task


class Pool:
    """Runs tasks on the active joblib back end, always in other processes."""

    def __init__(self, jobs: int, deaths: tuple[type[BaseException], ...]) -> None:
        self._jobs, self._deaths = jobs, deaths

    def run(self, tasks: Iterable[Task]) -> Iterator[list[Outcome]]:
        """Outcomes as they arrive. When a worker dies, the tasks under way are run cell by cell."""
        pending = enumerate(tasks)
        while True:
            under_way: dict[int, Task] = {}
            try:
                for number, outcomes in self._parallel(self._jobs)(_calls(pending, under_way)):
                    del under_way[number]
                    yield outcomes
                return
            except self._deaths:
                for task in list(under_way.values()):
                    yield from map(self._run_alone, task.one_by_one())

    def _run_alone(self, task: Task) -> list[Outcome]:
        start = time.monotonic()
        try:
            [(_, outcomes)] = self._parallel(self._jobs)([delayed(_numbered)(0, task)])
        except self._deaths as death:
            error = "the worker died: a crash in compiled code, an exit, or too little memory"
            if task.time_limit and time.monotonic() - start > task.time_limit:
                error = (
                    f"the worker died, or was stopped at the time limit of {task.time_limit:g} s"
                )
            return [Outcome(task.jobs[0].key, task.replicate, {}, error, str(death))]
        return outcomes

    @staticmethod
    def _parallel(jobs: int) -> Parallel:
        # joblib would run a single job in this process, where a crash ends the run.
        return Parallel(
            n_jobs=2 if jobs == 1 else jobs,
            pre_dispatch=1 if jobs == 1 else "2*n_jobs",
            return_as="generator_unordered",
        )


def _calls(pending: Iterator[tuple[int, Task]], under_way: dict[int, Task]) -> Iterator[Any]:
    for number, task in pending:
        under_way[number] = task
        yield delayed(_numbered)(number, task)


def _numbered(number: int, task: Task) -> tuple[int, list[Outcome]]:
    return number, run_task(task)


@contextmanager
def open_pool(study: Study, user_files: Iterable[Path]) -> Iterator[Pool]:
    with warnings.catch_warnings():
        # joblib remarks on tasks that an interrupt cancelled, and on workers that it replaces.
        warnings.filterwarnings("ignore", module="joblib")
        with _cluster(study, user_files) if study.backend == "dask" else _local(study) as pool:
            yield pool


@contextmanager
def _local(study: Study) -> Iterator[Pool]:
    settings = {"inner_max_num_threads": 1, "initializer": _serve, "initargs": (os.getpid(),)}
    try:
        with parallel_config("loky", max_nbytes=None, **settings):
            yield Pool(effective_n_jobs(study.jobs), (BrokenExecutor,))
    finally:
        # Workers that lived on would run the next study with modules that may have been edited.
        get_reusable_executor(reuse=True).shutdown(wait=True, kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(study: Study, user_files: Iterable[Path]) -> Iterator[Pool]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise UsageError("backend=dask needs selbench's extra [dask]") from None
    try:
        client = Client(study.scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise UsageError(f"no dask scheduler at {study.scheduler}: {first_line(error)}") from None
    with client, parallel_config("dask", wait_for_workers_timeout=3600):
        # Workers need not share our disk, and may hold an older version of the user's modules.
        beside = [file for file in user_files if file.parent == Path(study.folder or "")]
        for file in beside:
            client.upload_file(str(file), load=False)
        client.run(_forget_modules, [file.stem for file in beside])
        yield Pool(-1, (KilledWorker,))


def _forget_modules(names: list[str]) -> None:
    for name in names:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
