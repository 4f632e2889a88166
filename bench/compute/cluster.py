"""Run tasks on a dask cluster.

Not through joblib, whose dask back end waits for ever for a task that has killed its workers.
"""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from bench.compose.schema import Study
from bench.compute.worker import run_on_cluster
from bench.errors import UsageError, first_line
from bench.plan.tasks import Outcome, Task, death

TASKS_PER_WORKER = 4
# Seconds to wait for the first worker, which may be in a batch queue, and after the last is lost.
FIRST_WORKER, NEXT_WORKER = 3600.0, 60.0
KEPT = "The cells stored so far are kept"


class Cluster:
    def __init__(self, client: Any, study: Study) -> None:
        self._client, self._study = client, study
        self._workers, self._counted = 0, -float("inf")
        self._deadline = time.monotonic() + FIRST_WORKER

    def run(self, tasks: Iterable[Task]) -> Iterator[list[Outcome]]:
        """Outcomes as they arrive.

        dask blames a death on every task that the worker held, so those come last, cell by cell.
        """
        suspects: list[tuple[Task, BaseException]] = []
        yield from self._stream(iter(tasks), suspects)
        for alone in (cell for task, _ in suspects for cell in task.one_by_one()):
            guilty: list[tuple[Task, BaseException]] = []
            yield from self._stream(iter([alone]), guilty)
            for task, error in guilty:
                yield [death(task, error, may_be_late=bool(task.time_limit))]

    def _stream(self, pending: Iterator[Task], killed: list) -> Iterator[list[Outcome]]:
        from distributed import KilledWorker

        under_way: dict[Any, Task] = {}
        finished: SimpleQueue = SimpleQueue()
        while True:
            for task in islice(pending, max(self._capacity() - len(under_way), 0)):
                future = self._client.submit(run_on_cluster, task, pure=False)
                under_way[future] = task
                future.add_done_callback(finished.put)
            if not under_way:
                return
            try:
                task = under_way.pop(future := finished.get(timeout=1))
                yield self._result(future)
            except Empty:
                continue
            except KilledWorker as error:
                killed.append((task, error))

    def _result(self, future: Any) -> list[Outcome]:
        from distributed import CancelledError

        try:
            return future.result()
        except (CancelledError, OSError) as error:
            raise self._lost(error) from None
        except (ImportError, AttributeError, TypeError) as error:
            raise UsageError(
                f"a worker cannot run selbench's tasks ({first_line(error)}); install the same "
                "version on every machine and restart the workers"
            ) from None

    def _capacity(self) -> int:
        """How many tasks to keep under way. Gives up on a cluster that stays without workers."""
        if (now := time.monotonic()) > self._counted + 1:
            try:
                addresses = list(self._client.nthreads())
            except Exception as error:
                raise self._lost(error) from None
            self._workers, self._counted = len(addresses), now
            if self._study.time_limit and any(a.startswith("inproc") for a in addresses):
                raise UsageError("time_limit needs dask workers in processes of their own")
            if addresses:
                self._deadline = now + NEXT_WORKER
            elif now > self._deadline:
                raise UsageError(f"the cluster at {self._study.scheduler} has no workers. {KEPT}")
        return TASKS_PER_WORKER * max(self._workers, self._study.jobs, 1)

    def _lost(self, error: BaseException) -> UsageError:
        address = self._study.scheduler
        return UsageError(f"lost the dask scheduler at {address}: {first_line(error)}. {KEPT}")


@contextmanager
def dask_cluster(study: Study) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("backend=dask needs selbench's extra [dask]") from None
    try:
        client = Client(study.scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"no dask scheduler at {study.scheduler}: {first_line(error)}") from None
    try:
        yield Cluster(client, study)
    finally:
        client.close()
