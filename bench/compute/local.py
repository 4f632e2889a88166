"""Worker processes on this machine, from joblib."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor
from joblib.parallel import ParallelBackendBase

from bench.compose.schema import Study
from bench.compute.worker import run_batch
from bench.plan.tasks import Outcome, Task

ONE_THREAD = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")
# As text, since a worker could not unpickle a function of ours beside a user's bench.py.
START = "import selbench; from bench.compute.local import serve; serve({parent})"


def count_workers(jobs: int) -> int:
    """Read the key `jobs`, in which -1 stands for all cores and -2 for all but one."""
    return jobs if jobs > 0 else max(cpu_count() + 1 + jobs, 1)


class Processes:
    """Workers that last for one command, so that none holds code that was edited since.

    Even a single job has its own process, since a crash in the parent would end the run.
    """

    def __init__(self, jobs: int) -> None:
        self.workers = count_workers(jobs)
        self._executor: ProcessPoolExecutor | None = None

    def capacity(self) -> int:
        return 2 * self.workers

    def submit(self, tasks: list[Task]) -> Future:
        return self.call(run_batch, tasks)

    def result(self, future: Future) -> list[list[Outcome]]:
        return future.result()

    def call(self, function: Callable, *arguments: Any) -> Future:
        """Start a function on a worker. After a worker's death, all are replaced."""
        try:
            if self._executor:
                return self._executor.submit(function, *arguments)
        except BrokenExecutor:
            self.close()
        start = START.format(parent=os.getpid())
        self._executor = ProcessPoolExecutor(
            self.workers, initializer=exec, initargs=(start, {}), env=ONE_THREAD
        )
        return self._executor.submit(function, *arguments)

    def close(self) -> None:
        executor = self._executor
        self._executor = None
        if executor:
            # loky's own kill_workers=True crashes its manager thread when tasks are queued.
            for process in list(executor._processes.values()):
                process.terminate()
            executor.shutdown()


def serve(parent: int) -> None:
    """Set up a worker: it leaves Ctrl-C to the parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


_open: ContextVar[Processes | None] = ContextVar("open", default=None)


@contextmanager
def this_machine(study: Study) -> Iterator[Processes]:
    """Open the study's workers, or use those of an outer block that has as many."""
    pool = Processes(study.jobs)
    outer = _open.get()
    if outer and outer.workers == pool.workers:
        yield outer
        return
    token = _open.set(pool)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # on workers that it replaces
            yield pool
    finally:
        _open.reset(token)
        pool.close()
