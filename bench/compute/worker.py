"""Run tasks in a worker, which turns whatever a cell does into an outcome."""

import os
import sys
import threading
import time
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path

from joblib import parallel_config
from threadpoolctl import threadpool_limits

from bench.compose.modules import use_modules_of
from bench.compute.clocks import time_limit
from bench.compute.code import Imports
from bench.compute.fitting import HOLDS_NAN
from bench.compute.measuring import metric_function
from bench.compute.repeatability import check_repeatable
from bench.compute.replicate import Replicate, generator_of, method_of, storable
from bench.errors import StaleError, UserCodeError, first_line
from bench.plan.tasks import WARNINGS, Cell, Outcome, Task
from dgps.sample import SampleError
from methods.kernels.locks import KernelBusy, wait_for_any, waiting

# A worker reports after this long, and hands the rest of its tasks back.
BATCH_SECONDS = 0.25
# Clocks, warnings and the global random generators belong to a process, so its threads take turns.
_ONE_AT_A_TIME = threading.RLock()
_IMPORTS = Imports()
_written: set[str] = set()


def run_on_cluster(tasks: list[Task]) -> list[list[Outcome]]:
    with _ONE_AT_A_TIME:
        if _IMPORTS.adopt(tasks[0].code, tasks[0].folder):
            for built in (generator_of, method_of, metric_function):
                built.cache_clear()
        return run_batch(tasks)


def run_batch(tasks: list[Task]) -> list[list[Outcome]]:
    """Run the first of the tasks, and as many more as there is time for."""
    done, end = [], time.monotonic() + BATCH_SECONDS
    use_modules_of(tasks[0].folder)
    # In sequence, or a method's own joblib would start more workers.
    with _ONE_AT_A_TIME, waiting(False), parallel_config("sequential"):
        for task in tasks:
            done.append(_run_task(task))
            if time.monotonic() > end:
                break
        _IMPORTS.check(tasks[0].code)  # again, for what a method imported as it ran
    return done


def _run_task(task: Task) -> list[Outcome]:
    outcomes, pending = [], task.cells
    replicate = Replicate(pending[0].job.dgp, pending[0].job.seed, task.replicate)
    if task.watched:
        _watch_writes()
    while pending:
        # While another worker compiles a kernel of one cell, this one turns to the next.
        put_off, locks = [], []
        for cell in pending:
            try:
                outcomes.append(_outcome(replicate, cell, task))
            except KernelBusy as busy:
                put_off.append(cell)
                locks.append(busy.lock)
        wait_for_any(locks)
        pending = put_off
    return outcomes


def _outcome(replicate: Replicate, cell: Cell, task: Task) -> Outcome:
    _written.clear()
    try:
        # Imports happen here, outside the time limit.
        generator_of(cell.job.dgp)
        readers = [spec.reads for spec in cell.metrics if metric_function(spec) is not None]
        if cell.answer is None or "estimator" in readers:
            method_of(cell.job.method)
        _use_one_thread(len(sys.modules))
        _IMPORTS.check(task.code)
        doubts = check_repeatable(cell.job.dgp, cell.job.seed, task.replicate, task.time_limit)
        with time_limit(task.time_limit):
            values, answer = replicate.compute(cell)
        values[WARNINGS][:0] = doubts
        return Outcome(cell.job.key, task.replicate, values, answer, written=_watched_writes(task))
    except (KernelBusy, StaleError):
        raise
    except BaseException as error:
        is_user_error, message = isinstance(error, UserCodeError | SampleError), _message(error)
        if f"UserWarning: {HOLDS_NAN}" in replicate.draw_warnings:
            is_user_error, message = True, f"{message}. The generator's {HOLDS_NAN}"
        texts = storable(message), storable(traceback.format_exc())
        written = _watched_writes(task)
        return Outcome(cell.job.key, task.replicate, {}, None, *texts, is_user_error, written)


def _message(error: BaseException) -> str:
    if isinstance(error, UserCodeError):
        return first_line(error)
    if "daemonic processes" in str(error):
        return f"{first_line(error)}; set dask's distributed.worker.daemon to false for its workers"
    source = "the generator" if isinstance(error, SampleError) else type(error).__name__
    return f"{source}: {first_line(error)}"


@cache
def _watch_writes() -> None:
    """Note the files that this process opens for writing, to tell a log from an input."""

    def note(event: str, arguments: tuple) -> None:
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            with suppress(TypeError):  # a file descriptor
                _written.add(os.fsdecode(arguments[0]))

    sys.addaudithook(note)


def _watched_writes(task: Task) -> tuple[str, ...]:
    files = [Path(name).absolute() for name in _written if "__pycache__" not in name]
    return tuple({str(place) for file in files for place in (file, *file.parents)} & task.watched)


@cache
def _use_one_thread(modules_loaded: int) -> None:
    """Limit the threads again whenever more modules are loaded, since each may bring a BLAS."""
    threadpool_limits(1)
