"""The joblib back end for this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from joblib import cpu_count, parallel_config
from joblib.externals.loky import ProcessPoolExecutor
from joblib.parallel import AutoBatchingMixin, ParallelBackendBase

from bench.compose.schema import Study

ONE_THREAD = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")


class Processes(AutoBatchingMixin, ParallelBackendBase):
    """Worker processes that last for one command, so that none holds code that was edited since.

    Unlike joblib's own, it never runs a single job in the parent, where a crash would end the run.
    """

    supports_retrieve_callback = True

    def __init__(self, jobs: int) -> None:
        super().__init__(nesting_level=0)
        self.workers = jobs if jobs > 0 else max(cpu_count() + 1 + jobs, 1)
        self._executor: ProcessPoolExecutor | None = None

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(self.workers, 2)

    def submit(self, work: Callable, callback: Callable | None = None) -> Future:
        self._executor = self._executor or ProcessPoolExecutor(
            self.workers, initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD
        )
        future = self._executor.submit(work)
        if callback:
            future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Future) -> Any:
        return future.result()

    def terminate(self) -> None:
        self.reset_batch_stats()

    def abort_everything(self, ensure_ready: bool = True) -> None:
        executor, self._executor = self._executor, None
        if executor:
            # loky's own kill_workers=True crashes its manager thread when tasks are queued.
            for process in list(executor._processes.values()):
                process.terminate()
            executor.shutdown()


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


_open: ContextVar[Processes | None] = ContextVar("open", default=None)


@contextmanager
def this_machine(study: Study) -> Iterator[None]:
    """Within another such block that has as many workers, it uses those."""
    backend, outer = Processes(study.jobs), _open.get()
    if outer and outer.workers == backend.workers:
        yield
        return
    token = _open.set(backend)
    try:
        with parallel_config(backend):
            yield
    finally:
        _open.reset(token)
        backend.abort_everything()
