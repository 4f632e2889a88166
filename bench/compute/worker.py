"""What a worker does with a task: draw the data once, fit each method, measure."""

import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache, lru_cache
from typing import Any

from hydra.utils import get_object, instantiate
from joblib import parallel_config
from threadpoolctl import threadpool_limits

from bench.compose.modules import use_modules_of
from bench.compute.clocks import time_limit
from bench.compute.code import Imports, StaleCodeError
from bench.compute.fitting import HOLDS_NAN, draw, fit
from bench.compute.measuring import check_is_method, measure, read_off
from bench.compute.repeatability import check_repeatable
from bench.errors import UserCodeError, first_line
from bench.metrics.loss import loss_name
from bench.plan.instantiate import Method, build_generator, stream
from bench.plan.tasks import LOSS, WARNINGS, Job, MetricSpec, Outcome, Spec, Task
from dgps.sample import SampleError
from dgps.simulation import Simulation
from methods.core.warnings import DataWarning, IdleOptionWarning, unchecked
from methods.kernels.locks import KernelBusy, wait_for_any, waiting

# Clocks, warnings and the global random generators belong to a process, so its threads take turns.
_ONE_AT_A_TIME = threading.RLock()
_IMPORTS = Imports()


def run_on_cluster(task: Task) -> list[Outcome]:
    with _ONE_AT_A_TIME:
        if _IMPORTS.adopt(task.code, task.folder):
            for built in (_generator, _method, _metric_function):
                built.cache_clear()
        return run_task(task)


def run_task(task: Task) -> list[Outcome]:
    """Never raises for a cell: its failure is an outcome like any other."""
    outcomes, pending = [], list(task.jobs)
    with _ONE_AT_A_TIME, waiting(False):
        replicate = Replicate(task)
        while pending:
            # While another worker compiles a kernel of one job, this one turns to the next.
            put_off, locks = [], []
            for job in pending:
                try:
                    outcomes.append(replicate.outcome(job))
                except KernelBusy as busy:
                    put_off.append(job)
                    locks.append(busy.lock)
            wait_for_any(locks)
            pending = put_off
        _IMPORTS.check(task.code)  # again, for what a method imported as it ran
    return outcomes


class Replicate:
    """One draw of the data, with the fits that several cells share."""

    def __init__(self, task: Task) -> None:
        use_modules_of(task.folder)
        self.task = task
        self._drawn: tuple[Any, list[str]] | None = None
        self._fits: dict[Spec, tuple[Any, Any, float, list[str]]] = {}

    def outcome(self, job: Job) -> Outcome:
        try:
            return Outcome(job.key, self.task.replicate, self.cell(job))
        except (KernelBusy, StaleCodeError):
            raise
        except BaseException as error:
            is_user_error = isinstance(error, UserCodeError | SampleError)
            kind = "the generator" if isinstance(error, SampleError) else type(error).__name__
            message = (
                first_line(error) if kind == "UserCodeError" else f"{kind}: {first_line(error)}"
            )
            if self._drawn and f"UserWarning: {HOLDS_NAN}" in self._drawn[1]:
                is_user_error, message = True, f"{message}. The generator's {HOLDS_NAN}"
            texts = _storable(message), _storable(traceback.format_exc())
            return Outcome(job.key, self.task.replicate, {}, *texts, is_user_error)

    def cell(self, job: Job) -> dict[str, Any]:
        # Imports happen here, outside the time limit.
        generator, method = _generator(job.dgp), _method(job.method)
        functions = [_metric_function(spec) for spec in job.metrics]
        _IMPORTS.check(self.task.code)
        cell, limit = (job.seed, self.task.replicate), self.task.time_limit
        remarks = check_repeatable(job.dgp, *cell, limit)
        with (
            parallel_config("sequential"),  # or a method's own joblib would start more workers
            time_limit(limit),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always")
            if not method.nested:  # the planner has reported them
                warnings.simplefilter("ignore", IdleOptionWarning)
            self._drawn = self._drawn or (draw(generator, *cell), _take_messages(caught))
            if job.method not in self._fits:
                # Its data have no slips, and the checks would count towards the runtime.
                with unchecked() if isinstance(generator, Simulation) else nullcontext():
                    fitted = fit(method, self._drawn[0], *cell)
                self._fits[job.method] = (*fitted, _take_messages(caught))
            estimator, sample, seconds, from_fit = self._fits[job.method]
            estimator, values = read_off(estimator, job.read), dict[str, Any]()
            for spec, function in zip(job.metrics, functions, strict=True):
                if spec.is_users or not values:
                    stream(*cell, 3)  # so that no metric moves the random numbers of another
                values[spec.key] = measure(spec, function, estimator, sample, seconds)
        if None in values.values():
            check_is_method(estimator)
        if any("test" in spec.needs or spec.label == "train_error" for spec in job.metrics):
            values[LOSS] = loss_name(estimator, sample)
        messages = [*remarks, *self._drawn[1], *from_fit, *_take_messages(caught)]
        return values | {WARNINGS: list(dict.fromkeys(messages))[:5]}


def _take_messages(caught: list[warnings.WarningMessage]) -> list[str]:
    messages = [_storable(f"{w.category.__name__}: {_gist(w.message)}") for w in caught]
    caught.clear()
    return messages


def _gist(warning: Any) -> str:
    """Without the rows and columns of one replicate, so that cells can be counted by message."""
    if isinstance(warning, DataWarning):
        return warning.message.replace("{rows}", "some rows").replace("{columns}", "some columns")
    return first_line(warning)


def _storable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


@cache
def _metric_function(spec: MetricSpec) -> Callable:
    target = get_object(spec.config["_target_"])
    if len(spec.config) == 1 and not isinstance(target, type):
        return target
    return instantiate(spec.config, _convert_="all", _partial_=not isinstance(target, type))


@lru_cache(maxsize=256)
def _generator(spec: Spec) -> Any:
    with warnings.catch_warnings(action="ignore"):  # the parent has reported them
        generator = build_generator(spec.config)
    _use_one_thread(len(sys.modules))
    return generator


@cache
def _method(spec: Spec) -> Method:
    method = Method(spec.config)
    _use_one_thread(len(sys.modules))
    return method


@cache
def _use_one_thread(modules_loaded: int) -> None:
    """Again whenever more modules are loaded, since each may bring its own BLAS."""
    threadpool_limits(1)
