"""Where tasks run: joblib back ends for this machine and for a dask cluster."""

import importlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from joblib import cpu_count, parallel_config
from joblib.externals.loky import ProcessPoolExecutor
from joblib.parallel import AutoBatchingMixin, ParallelBackendBase

from bench.errors import UsageError, first_line
from bench.schema import Study

ONE_THREAD = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")


class Processes(AutoBatchingMixin, ParallelBackendBase):
    """Worker processes that last for one run, so that none holds code which was edited since.

    Unlike joblib's own, it never runs a single job in the parent, where a crash would end the run.
    """

    supports_retrieve_callback = True

    def __init__(self, jobs: int) -> None:
        super().__init__(nesting_level=0)
        self._workers = jobs if jobs > 0 else max(cpu_count() + 1 + jobs, 1)
        self._executor: ProcessPoolExecutor | None = None

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(self._workers, 2)

    def submit(self, work: Callable, callback: Callable | None = None) -> Future:
        self._executor = self._executor or ProcessPoolExecutor(
            self._workers, initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD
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


@contextmanager
def this_machine(study: Study) -> Iterator[type[BaseException]]:
    """Activates the back end, and gives the error by which it reports a dead worker."""
    backend = Processes(study.jobs)
    try:
        with parallel_config(backend):
            yield BrokenExecutor
    finally:
        backend.abort_everything()


@contextmanager
def dask_cluster(study: Study, user_files: Iterable[Path]) -> Iterator[type[BaseException]]:
    try:
        from distributed import Client, KilledWorker
        from joblib._dask import DaskDistributedBackend
    except ImportError:
        raise UsageError("backend=dask needs selbench's extra [dask]") from None

    class Cluster(DaskDistributedBackend):
        def effective_n_jobs(self, n_jobs: int) -> int:
            # With one worker so far, joblib would run everything in the parent.
            return max(super().effective_n_jobs(n_jobs), study.jobs, 2)

    try:
        client = Client(study.scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise UsageError(f"no dask scheduler at {study.scheduler}: {first_line(error)}") from None
    with client, parallel_config(Cluster(client=client, wait_for_workers_timeout=3600)):
        # Workers need not share our disk, and may hold an older version of the user's modules.
        beside = [file for file in user_files if file.parent == Path(study.folder or "")]
        for file in beside:
            client.upload_file(str(file), load=False)
        client.run(_forget_modules, [file.stem for file in beside])
        yield KilledWorker


def _forget_modules(names: list[str]) -> None:
    for name in names:
        sys.modules.pop(name, None)
    importlib.invalidate_caches()
