"""Run tasks on a dask cluster.

Not through joblib, whose dask back end waits for ever for a task that has killed its workers.
"""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import Any

from bench.compose.schema import Study
from bench.compute.worker import run_on_cluster
from bench.errors import UsageError, first_line
from bench.plan.instantiate import takes
from bench.plan.tasks import Outcome, Task

BATCHES_PER_WORKER = 3
# Seconds to wait for the first worker, which may be in a batch queue, and after the last is lost.
FIRST_WORKER = 3600.0
NEXT_WORKER = 60.0
# Seconds after which the workers are counted again.
RECOUNT = 1.0
# Seconds for which a paused worker may hold up all work.
PAUSE = 15.0
# These log tracebacks when the scheduler is lost, which our own message explains.
CLIENT_LOGGERS = ("distributed.client", "distributed.batched")
KEPT = "The cells stored so far are kept"


class Cluster:
    """The workers of a dask scheduler, as a `Pool`."""

    def __init__(self, client: Any, study: Study) -> None:
        self._client = client
        self._study = study
        self._workers: dict[str, str] = {}
        self._counted = -float("inf")
        self._deadline = time.monotonic() + FIRST_WORKER

    def submit(self, tasks: list[Task]) -> Any:
        try:
            return self._client.submit(run_on_cluster, tasks, pure=False)
        except Exception as error:
            raise self._lost(error) from None

    def result(self, future: Any) -> list[list[Outcome]]:
        from distributed import CancelledError, KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise BrokenExecutor from error
        except (CancelledError, OSError) as error:
            raise self._lost(error) from None
        except (ImportError, AttributeError, TypeError) as error:
            raise UsageError(
                f"a worker cannot run selbench's tasks ({first_line(error)}); install the same "
                "version on every machine and restart the workers"
            ) from None

    def capacity(self) -> int:
        now = time.monotonic()
        if now > self._counted + RECOUNT:
            try:
                self._client.nthreads()  # unlike scheduler_info, it raises if the scheduler is lost
                self._workers = self._worker_states()
            except Exception as error:
                raise self._lost(error) from None
            self._counted = now
            self._check_workers(now)
        return BATCHES_PER_WORKER * max(len(self._workers), self._study.jobs, 1)

    def _worker_states(self) -> dict[str, str]:
        info = self._client.scheduler_info
        everyone = {"n_workers": -1} if takes(info.__func__, "n_workers") else {}
        return {
            address: "busy" if _is_executing(worker) else worker["status"]
            for address, worker in info(**everyone)["workers"].items()
        }

    def _check_workers(self, now: float) -> None:
        """Give up on a cluster that stays without workers, or whose work waits at paused ones."""
        has_threads = any(address.startswith("inproc") for address in self._workers)
        if self._study.time_limit and has_threads:
            raise UsageError("time_limit needs dask workers in processes of their own")
        states = set(self._workers.values())
        is_held_up = "paused" in states and "busy" not in states
        last_at_work = self._deadline - NEXT_WORKER
        if states and not is_held_up:
            self._deadline = now + NEXT_WORKER
        elif is_held_up and now > last_at_work + PAUSE:
            raise UsageError(
                f"a worker at {self._study.scheduler} has paused, since its memory is nearly full. "
                "A method may be keeping memory from fit to fit. Restart the workers or give them "
                f"more memory, and run again. {KEPT}"
            )
        elif now > self._deadline:
            raise UsageError(f"the cluster at {self._study.scheduler} has no workers. {KEPT}")

    def _lost(self, error: BaseException) -> UsageError:
        address = self._study.scheduler
        cause = first_line(error).rstrip(".")
        return UsageError(f"lost the dask scheduler at {address}: {cause}. {KEPT}")


def _is_executing(worker: dict[str, Any]) -> bool:
    return bool(worker["metrics"].get("task_counts", {}).get("executing"))


@contextmanager
def dask_cluster(study: Study) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("backend=dask needs selbench's extra [dask]") from None
    with _silenced(CLIENT_LOGGERS):
        try:
            client = Client(study.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = first_line(error)
            raise UsageError(f"no dask scheduler at {study.scheduler}: {cause}") from None
        try:
            yield Cluster(client, study)
        finally:
            client.close()


@contextmanager
def _silenced(names: tuple[str, ...]) -> Iterator[None]:
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
