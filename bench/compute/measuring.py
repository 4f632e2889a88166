"""Measure one fit, so that no metric can change what another sees."""

from collections.abc import Callable, Mapping
from copy import copy, deepcopy
from numbers import Real
from typing import Any

import numpy as np

from bench.errors import UserCodeError
from bench.metrics.cost import runtime
from bench.metrics.wrappers import parts
from bench.plan.tasks import MetricSpec

SIGNS_OF_A_METHOD = ("get_support", "coef_", "predict", "importances_")


def measure(
    spec: MetricSpec, function: Callable, estimator: Any, sample: Any, seconds: float
) -> Any:
    if function is runtime:
        return runtime(_number(seconds, "runtime_"))
    if ("truth" in spec.needs and sample.truth is None) or (
        "test" in spec.needs and sample.X_test is None
    ):
        return None
    if spec.is_users:
        estimator, sample = _own_copy(estimator), _own_copy(sample)
    value = function(estimator, sample, *([] if spec.argument is None else [spec.argument]))
    source = f"the metric {spec.label}"
    if isinstance(value, Mapping):
        return {str(k): _number(item, source) for k, item in value.items() if item is not None}
    return None if value is None else _number(value, source)


def read_off(estimator: Any, parameters: dict[str, Any]) -> Any:
    """The fitted estimator under other parameters. The rows that share the fit keep theirs."""
    if parameters:
        estimator = (_own_copy if any("__" in name for name in parameters) else copy)(estimator)
        estimator.set_params(**parameters)
    return estimator


def check_is_method(estimator: Any) -> None:
    if not any(hasattr(part, name) for part in parts(estimator) for name in SIGNS_OF_A_METHOD):
        raise UserCodeError("a fitted method needs get_support() or coef_, which fit sets on self")


def _number(value: Any, source: str) -> float:
    if isinstance(value, Real | np.bool_):
        return float(value)
    if np.size(value) == 1 and np.asarray(value).dtype.kind in "biuf":
        return np.nan if np.ma.is_masked(value) else float(np.asarray(value).item())
    shown = f"an array of shape {value.shape}" if np.ndim(value) and hasattr(value, "shape") else ""
    raise UserCodeError(
        f"{source} gives {shown or repr(value)[:40]}, where a number is needed, "
        "or a dict with a number for each name"
    )


def _own_copy(thing: Any) -> Any:
    """As deep as it goes: an open file or a handle of compiled code is shared."""
    try:
        return deepcopy(thing)
    except Exception:
        if not isinstance(getattr(thing, "__dict__", None), dict):
            return thing
    try:
        shallow = copy(thing)
    except Exception:
        return thing
    vars(shallow).update({name: _own_copy(value) for name, value in vars(thing).items()})
    return shallow
