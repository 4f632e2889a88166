"""Draw one replicate and fit one method to it."""

import math
import warnings
from copy import copy
from dataclasses import fields, replace
from typing import Any

import numpy as np

from bench.compute.clocks import cpu_timer
from bench.compute.routing import fit_call
from bench.plan.instantiate import Declarations, Generator, Method, stream
from dgps.sample import Sample, SampleError, draw_replicate, row_keywords

IF_MEANT = "if that is meant, give the generator missing_values = True"
HOLDS_NAN = f"X holds NaN; {IF_MEANT}"


def draw(generator: Generator, seed: int, replicate: int) -> Sample:
    rng = np.random.default_rng(stream(seed, replicate, 0))
    sample = draw_replicate(generator, rng, (seed, replicate))
    if not isinstance(sample, Sample):
        if not hasattr(sample, "X_val"):
            raise SampleError(f"draw(rng) must return a dgps.Sample, not {type(sample).__name__}")
        given = sample
        parts: Any = {part.name: getattr(given, part.name, None) for part in fields(Sample)}
        sample = Sample(**parts)
        vars(sample).update(getattr(given, "__dict__", {}) | vars(sample))
    declared = Declarations.of(generator)
    _check_values(sample, declared.missing_values)
    if declared.family and not sample.family:
        sample = copy(sample)
        vars(sample)["family"] = declared.family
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


def moments(sample: Sample) -> list[float]:
    """Sum up X, and then y and the truth, by a norm and a projection each, to recognise them by."""
    predictors = [X for X in (sample.X, sample.X_val, sample.X_test) if X is not None and len(X)]
    rest = [sample.y, sample.y_val, sample.y_test, getattr(sample.truth, "coef", None)]
    found = []
    for parts in ([X.sum(axis=k) for X in predictors for k in (0, 1)], rest):
        values = np.concatenate([_numbers(part) for part in parts if part is not None], dtype=float)
        values[~np.isfinite(values)] = 0
        found += [math.sqrt(values @ values), float(values @ np.cos(np.arange(len(values))))]
    return found


def same_moments(first: list[float], second: list[float]) -> bool:
    """Compare by the norms, since another BLAS may round the same data otherwise."""
    return np.allclose(first, second, rtol=0, atol=1e-9 * np.repeat(first[::2], 2))


def _numbers(values: np.ndarray) -> np.ndarray:
    is_numeric = values.dtype.kind in "biuf"
    return (values if is_numeric else np.unique(values, return_inverse=True)[1]).ravel()


def as_fitted(sample: Any, is_pooled: bool) -> Sample:
    """Give a sample as a method sees it: for a pooled one, with the validation rows added."""
    if not is_pooled or sample.X_val is None:
        return sample
    X = np.vstack([sample.X, sample.X_val])
    y = np.concatenate([sample.y, sample.y_val])
    groups = sample.groups
    if groups is not None and sample.groups_val is not None:
        groups = np.concatenate([groups, sample.groups_val])
    elif groups is not None:
        codes = np.unique(groups, return_inverse=True)[1]
        groups = np.concatenate([codes, len(codes) + np.arange(len(sample.X_val))])
    parts: dict[str, Any] = {"X_val": None, "y_val": None, "groups_val": None}
    for name, values in row_keywords(sample, "_val").items():
        parts |= {name: np.concatenate([getattr(sample, name), values]), f"{name}_val": None}
    return replace(sample, X=X, y=y, groups=groups, **parts)


def fit(method: Method, sample: Any, seed: int, replicate: int) -> tuple[Any, Any, float]:
    """Fit a method. Give the estimator, the sample as it saw it, and the CPU seconds."""
    estimator = method.build(int(stream(seed, replicate, 1).generate_state(1)[0]))
    sample = as_fitted(sample, method.pooled)
    extras = {name: getattr(sample, name) for name in ("X_val", "y_val", "groups", "column_groups")}
    extras["true_support"] = getattr(sample.truth, "support", None)
    extras = {name: values for name, values in extras.items() if values is not None}
    extras |= row_keywords(sample)
    # Copies, so that a method which writes to its input cannot harm the next.
    call = fit_call(estimator, sample.X.copy(), sample.y.copy(), extras)
    # On a virtual machine, memory that has lain idle is slow at its first touch. Touching as much
    # as a fit usually takes keeps that cost from falling on whichever method comes first.
    sample.X.copy()
    elapsed = cpu_timer()
    call()
    runtime = elapsed()
    # A method may time itself, to leave out the start of another program.
    return estimator, sample, getattr(estimator, "runtime_", runtime)
