"""What a worker does with a task: draw the data once, fit each method, measure."""

import sys
import traceback
import warnings
from collections import deque
from collections.abc import Callable
from copy import copy
from functools import cache, lru_cache
from typing import Any

from hydra.utils import get_object, instantiate
from threadpoolctl import threadpool_limits

from bench.compose.modules import use_modules_of
from bench.compute.clocks import TimeLimitExceeded, time_limit
from bench.compute.fitting import draw, fit
from bench.errors import first_line
from bench.metrics.cost import runtime
from bench.plan.building import Method, build_generator
from bench.plan.tasks import Job, MetricSpec, Outcome, Spec, Task
from methods.kernels.locks import KernelBusy, waiting

# The entry of a cell's values that holds its warnings.
WARNINGS = "warnings"


def run_task(task: Task) -> list[Outcome]:
    """Never raises for a cell: its failure is an outcome like any other."""
    replicate, outcomes, pending = Replicate(task), [], deque(task.jobs)
    put_off = 0
    while pending:
        job = pending.popleft()
        # While another worker compiles a kernel of this job, this one compiles those of the next.
        try:
            with waiting(put_off > len(pending)):
                outcomes.append(replicate.outcome(job))
            put_off = 0
        except KernelBusy:
            pending.append(job)
            put_off += 1
    return outcomes


class Replicate:
    """One draw of the data, with the fits that several cells share."""

    def __init__(self, task: Task) -> None:
        use_modules_of(task.folder)
        self.task = task
        self._sample: Any = None
        self._fits: dict[Spec, tuple[Any, Any, float, list[str]]] = {}

    def outcome(self, job: Job) -> Outcome:
        try:
            return Outcome(job.key, self.task.replicate, self.cell(job))
        except (Exception, SystemExit, TimeLimitExceeded) as error:
            message = f"{type(error).__name__}: {first_line(error)}"
            return Outcome(job.key, self.task.replicate, {}, message, traceback.format_exc())

    def cell(self, job: Job) -> dict[str, Any]:
        # Imports happen here, outside the time limit.
        generator, method = _generator(job.dgp), _method(job.method)
        with time_limit(self.task.time_limit), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if self._sample is None:
                self._sample = draw(generator, job.seed, self.task.replicate)
            if job.method not in self._fits:
                fitted = fit(method, self._sample, job.seed, self.task.replicate)
                self._fits[job.method] = (*fitted, _messages(caught))
            estimator, sample, seconds, from_fit = self._fits[job.method]
            if job.read:
                estimator = copy(estimator)
                estimator.set_params(**job.read)
            values = {spec.key: _measure(spec, estimator, sample, seconds) for spec in job.metrics}
        if None in values.values() and not any(hasattr(estimator, n) for n in _SIGNS_OF_A_METHOD):
            raise TypeError("a fitted method needs get_support() or coef_")
        return values | {WARNINGS: list(dict.fromkeys(from_fit + _messages(caught)))[:5]}


_SIGNS_OF_A_METHOD = ("get_support", "coef_", "predict", "importances_")


def _messages(caught: list[warnings.WarningMessage]) -> list[str]:
    return [
        f"{w.category.__name__}: {str(w.message).strip().partition(chr(10))[0]}" for w in caught
    ]


def _measure(spec: MetricSpec, estimator: Any, sample: Any, seconds: float) -> Any:
    function = metric_function(spec)
    if function is runtime:
        return runtime(seconds)
    if ("truth" in spec.needs and sample.truth is None) or (
        "test" in spec.needs and sample.X_test is None
    ):
        return None
    value = function(estimator, sample, *([] if spec.argument is None else [spec.argument]))
    if isinstance(value, dict):
        return {str(index): float(item) for index, item in value.items()}
    return None if value is None else float(value)


@cache
def metric_function(spec: MetricSpec) -> Callable:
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
