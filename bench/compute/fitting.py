"""Draw one replicate and fit one method to it. Editing this file recomputes every stored cell."""

from dataclasses import replace
from typing import Any

import numpy as np

from bench.compute.clocks import cpu_timer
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
    elapsed = cpu_timer()
    estimator.fit(*data, **extras)
    runtime = elapsed()
    # A method may time itself, to leave out the start of another program.
    return estimator, sample, getattr(estimator, "runtime_", runtime)
