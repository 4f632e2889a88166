"""Draw one replicate and fit one method to it. Editing this file recomputes every stored cell."""

import sys
import time
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from bench.plan.building import Method, stream, takes


def draw(generator: Any, seed: int, replicate: int) -> Any:
    sample = generator.draw(np.random.default_rng(stream(seed, replicate, 0)))
    if not hasattr(sample, "X_val"):
        raise TypeError(f"draw(rng) must return a dgps.Sample, not {type(sample).__name__}")
    return sample


def fit(method: Method, sample: Any, seed: int, replicate: int) -> tuple[Any, Any, float]:
    """The fitted estimator, the sample as it saw it, and the CPU seconds of the fit."""
    estimator = method.build(int(stream(seed, replicate, 1).generate_state(1)[0]))
    if method.pooled and sample.X_val is not None:
        X, y = np.vstack([sample.X, sample.X_val]), np.concatenate([sample.y, sample.y_val])
        sample = replace(sample, X=X, y=y, X_val=None, y_val=None)
    # Copies, so that a method which writes to its input cannot harm the next.
    data = sample.X.copy(), sample.y.copy()
    extras = {}
    if sample.X_val is not None and takes(type(estimator).fit, "X_val"):
        extras = {"X_val": sample.X_val.copy(), "y_val": sample.y_val.copy()}
    if sample.groups is not None and takes(type(estimator).fit, "groups"):
        extras["groups"] = sample.groups.copy()
    if sample.truth is not None and takes(type(estimator).fit, "true_support"):
        extras["true_support"] = sample.truth.support
    start = _cpu_seconds()
    estimator.fit(*data, **extras)
    runtime = max(_cpu_seconds() - start, 0.0)
    # A method that works in another process has to time itmethod.
    return estimator, sample, getattr(estimator, "runtime_", runtime)


def _cpu_seconds() -> float:
    """CPU time of this process, less what numba spent compiling or loading kernels."""
    compiling = _compile_clock().seconds if "numba" in sys.modules else 0.0
    return time.process_time() - compiling


@cache
def _compile_clock() -> Any:
    from numba.core import event

    class CompileClock(event.Listener):
        seconds, depth = 0.0, 0

        def on_start(self, _: event.Event) -> None:
            self.seconds -= 0 if self.depth else time.process_time()
            self.depth += 1

        def on_end(self, _: event.Event) -> None:
            self.depth -= 1
            self.seconds += 0 if self.depth else time.process_time()

    event.register("numba:compiler_lock", clock := CompileClock())
    return clock
