"""Run tasks in a worker, which turns whatever a cell does into an outcome."""

import sys
import threading
import time
import traceback
from functools import cache
from typing import Any

from joblib import parallel_config
from threadpoolctl import threadpool_limits

from bench.compose.modules import use_modules_of
from bench.compute.clocks import cpu_timer, time_limit
from bench.compute.code import Imports
from bench.compute.fitting import HOLDS_NAN
from bench.compute.measuring import metric_function
from bench.compute.observer import Observer
from bench.compute.repeatability import check_repeatable
from bench.compute.replicate import Replicate, generator_of, method_of, storable
from bench.errors import StaleError, UserCodeError, first_line
from bench.plan.tasks import LOADED, SECONDS, WARNINGS, Cell, Outcome, Task
from dgps.sample import SampleError
from methods.kernels.locks import KernelBusy, wait_for_any, waiting

# A worker reports after this long, and hands the rest of its tasks back.
BATCH_SECONDS = 0.25
# Clocks, warnings and the global random generators belong to a process, so its threads take turns.
_ONE_AT_A_TIME = threading.RLock()
_IMPORTS = Imports()
_OBSERVER = Observer()


def run_on_cluster(tasks: list[Task]) -> list[list[Outcome]]:
    code = tasks[0].code
    folder = tasks[0].folder
    with _ONE_AT_A_TIME:
        if _IMPORTS.adopt(code, folder, _OBSERVER.release(code, folder)):
            for built in (generator_of, method_of, metric_function):
                built.cache_clear()
        return run_batch(tasks)


def run_batch(tasks: list[Task]) -> list[list[Outcome]]:
    """Run the first of the tasks, and as many more as there is time for."""
    done = []
    end = time.monotonic() + BATCH_SECONDS
    use_modules_of(tasks[0].folder)
    # In sequence, or a method's own joblib would start more workers.
    with _ONE_AT_A_TIME, waiting(False), parallel_config("sequential"):
        _OBSERVER.start(tasks[0].code, tasks[0].folder)
        for task in tasks:
            done.append(_run_task(task))
            if time.monotonic() > end:
                break
        _IMPORTS.check(tasks[0].code)  # again, for what a method imported as it ran
    return done


def _run_task(task: Task) -> list[Outcome]:
    outcomes = []
    pending = task.cells
    replicate = Replicate(pending[0].job.dgp, pending[0].job.seed, task.replicate)
    while pending:
        # While another worker compiles a kernel of one cell, this one turns to the next.
        put_off = []
        locks = []
        for cell in pending:
            try:
                outcomes.append(_outcome(replicate, cell, task))
            except KernelBusy as busy:
                put_off.append(cell)
                locks.append(busy.lock)
        wait_for_any(locks)
        # That worker goes on from the first cell, so this one avoids it by starting at the last.
        pending = put_off[::-1]
    return outcomes


def _outcome(replicate: Replicate, cell: Cell, task: Task) -> Outcome:
    try:
        with _OBSERVER.watching(cell):
            values, answer = _compute(replicate, cell, task)
    except (KernelBusy, StaleError):
        raise
    except BaseException as error:
        return _failure(error, replicate, cell)
    if loaded := _OBSERVER.loaded_by(cell):
        values[LOADED] = loaded
    return Outcome(cell.job.key, task.replicate, values, answer)


def _compute(replicate: Replicate, cell: Cell, task: Task) -> tuple[dict[str, Any], bytes | None]:
    job = cell.job
    # Imports happen here, outside the time limit.
    generator_of(job.dgp)
    for spec in cell.metrics:
        metric_function(spec)
    if cell.answer is None or any(spec.reads == "estimator" for spec in cell.metrics):
        method_of(job.method)
    _use_one_thread(len(sys.modules))
    _IMPORTS.check(task.code)

    doubts = check_repeatable(job.dgp, job.seed, task.replicate, task.time_limit)
    elapsed = cpu_timer()
    with time_limit(task.time_limit):
        values, answer = replicate.compute(cell)
    if answer:
        values[SECONDS] = round(elapsed(), 6)
    values[WARNINGS] = [*doubts, *values[WARNINGS]]
    return values, answer


def _failure(error: BaseException, replicate: Replicate, cell: Cell) -> Outcome:
    is_user_error = isinstance(error, UserCodeError | SampleError)
    message = _message(error)
    if f"UserWarning: {HOLDS_NAN}" in replicate.draw_warnings:
        is_user_error = True
        message += f". The generator's {HOLDS_NAN}"
    return Outcome(
        cell.job.key,
        replicate.number,
        error=storable(message),
        traceback=storable(traceback.format_exc()),
        is_user_error=is_user_error,
    )


def _message(error: BaseException) -> str:
    if isinstance(error, UserCodeError):
        return first_line(error)
    if "daemonic processes" in str(error):
        return f"{first_line(error)}; set dask's distributed.worker.daemon to false for its workers"
    source = "the generator" if isinstance(error, SampleError) else type(error).__name__
    return f"{source}: {first_line(error)}"


@cache
def _use_one_thread(modules_loaded: int) -> None:
    """Limit the threads again whenever more modules are loaded, since each may bring a BLAS."""
    threadpool_limits(1)
