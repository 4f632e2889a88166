"""Keep a pool of workers busy, and find the cell to blame when a worker dies."""

import math
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from bench.plan.tasks import Outcome, Task

LARGEST_BATCH = 256


class Pool(Protocol):
    """Workers on this machine, or on a cluster."""

    def capacity(self) -> int:
        """Say how many batches to keep under way. Raise UsageError if none can ever finish."""

    def submit(self, tasks: list[Task]) -> Any:
        """Start `run_batch` on a worker, and return its future."""

    def result(self, future: Any) -> list[list[Outcome]]:
        """Return a finished future's outcomes. Raise BrokenExecutor if its worker died."""


class Dispatcher:
    """Hands out tasks in batches, whose size follows how many a worker gets through in its time."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._size = 1

    def run(self, tasks: Iterable[Task]) -> Iterator[list[Outcome]]:
        """Give outcomes as they arrive. Those lost with a worker are run last, cell by cell."""
        lost: list[Task] = []
        yield from self._stream(iter(tasks), lost)
        for alone in [cell for task in lost for cell in task.one_by_one()]:
            guilty: list[Task] = []
            start = time.monotonic()
            yield from self._stream(iter([alone]), guilty)
            if guilty:
                yield [worker_died(alone, time.monotonic() - start)]

    def _stream(self, tasks: Iterator[Task], lost: list[Task]) -> Iterator[list[Outcome]]:
        under_way: dict[Any, list[Task]] = {}
        returned: deque[Task] = deque()
        finished: SimpleQueue = SimpleQueue()
        while True:
            for _ in range(self._pool.capacity() - len(under_way)):
                batch = [returned.popleft() for _ in range(min(self._size, len(returned)))]
                if not batch:
                    batch = list(islice(tasks, self._size))
                if batch:
                    future = self._pool.submit(batch)
                    under_way[future] = batch
                    future.add_done_callback(finished.put)
            if not under_way:
                return
            try:
                future = finished.get(timeout=1)
            except Empty:
                continue
            batch = under_way.pop(future)
            try:
                done = self._pool.result(future)
            except BrokenExecutor:
                lost += batch
                continue
            if len(done) < len(batch):  # the worker's time was up
                returned += batch[len(done) :]
                self._size = len(done)
            else:
                self._size = min(max(self._size, 2 * len(done)), LARGEST_BATCH)
            yield [outcome for outcomes in done for outcome in outcomes]


def worker_died(task: Task, seconds: float) -> Outcome:
    """Make the outcome of a task's one cell, which has ended its worker."""
    error = "the worker died: a crash in compiled code, an exit, or too little memory"
    if seconds > (task.time_limit or math.inf):
        error = f"the worker died, or was stopped at the time limit of {task.time_limit:g} s"
    return Outcome(task.cells[0].job.key, task.replicate, error=error)
