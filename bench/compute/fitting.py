"""Draw one replicate and fit one method to it. Editing this file recomputes every stored cell."""

import warnings
from copy import copy
from dataclasses import fields, replace
from typing import Any

import numpy as np

from bench.compute.clocks import cpu_timer
from bench.plan.instantiate import Method, stream, takes
from dgps.sample import FAMILIES, Sample, SampleError

IF_MEANT = "if that is meant, give the generator missing_values = True"
HOLDS_NAN = f"X holds NaN; {IF_MEANT}"


def draw(generator: Any, seed: int, replicate: int) -> Any:
    sample = generator.draw(np.random.default_rng(stream(seed, replicate, 0)))
    if not isinstance(sample, Sample):
        if not hasattr(sample, "X_val"):
            raise SampleError(f"draw(rng) must return a dgps.Sample, not {type(sample).__name__}")
        given = sample
        parts: Any = {part.name: getattr(given, part.name, None) for part in fields(Sample)}
        sample = Sample(**parts)
        vars(sample).update(getattr(given, "__dict__", {}) | vars(sample))
    _check_values(sample, getattr(generator, "missing_values", False))
    family = type(getattr(generator, "response", None)).__name__.lower()
    if family in FAMILIES and not sample.family:
        vars(sample := copy(sample))["family"] = family
    return sample


def _check_values(sample: Sample, missing_values: bool) -> None:
    if not len(sample.X):
        raise SampleError("X has no rows")
    for name in ("X", "y", "X_val", "y_val", "X_test", "y_test"):
        values = getattr(sample, name)
        if values is None or values.dtype.kind != "f" or np.isfinite(values).all():
            continue
        if name[0] == "y" or np.isinf(values).any():
            raise SampleError(f"{name} holds NaN or infinity")
        if not missing_values:
            warnings.warn(HOLDS_NAN, stacklevel=1)


def _pooled(sample: Any) -> Sample:
    X, y = np.vstack([sample.X, sample.X_val]), np.concatenate([sample.y, sample.y_val])
    groups = sample.groups
    if groups is not None and sample.groups_val is not None:
        groups = np.concatenate([groups, sample.groups_val])
    elif groups is not None:
        codes = np.unique(groups, return_inverse=True)[1]
        groups = np.concatenate([codes, len(codes) + np.arange(len(sample.X_val))])
    return replace(sample, X=X, y=y, groups=groups, X_val=None, y_val=None, groups_val=None)


def fit(method: Method, sample: Any, seed: int, replicate: int) -> tuple[Any, Any, float]:
    """The fitted estimator, the sample as it saw it, and the CPU seconds of the fit."""
    estimator = method.build(int(stream(seed, replicate, 1).generate_state(1)[0]))
    if method.pooled and sample.X_val is not None:
        sample = _pooled(sample)
    # Copies, so that a method which writes to its input cannot harm the next.
    data = sample.X.copy(), sample.y.copy()
    extras = {}
    if sample.X_val is not None and takes(type(estimator).fit, "X_val"):
        extras = {"X_val": sample.X_val.copy(), "y_val": sample.y_val.copy()}
    if sample.groups is not None and takes(type(estimator).fit, "groups"):
        extras["groups"] = sample.groups.copy()
    if sample.truth is not None and takes(type(estimator).fit, "true_support"):
        extras["true_support"] = sample.truth.support.copy()
    # On a virtual machine, memory that has lain idle is slow at its first touch. Touching as much
    # as a fit usually takes keeps that cost from falling on whichever method comes first.
    sample.X.copy()
    elapsed = cpu_timer()
    estimator.fit(*data, **extras)
    runtime = elapsed()
    # A method may time itself, to leave out the start of another program.
    return estimator, sample, getattr(estimator, "runtime_", runtime)
