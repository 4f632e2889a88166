"""Measure one fit, so that no metric can change what another sees."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from hydra.utils import get_object, instantiate

from bench.errors import UserCodeError
from bench.metrics.answer import OWN_PARTS, STANDARD_PARTS, Answer, is_missing_part
from bench.metrics.base import takes_argument
from bench.metrics.columns import by_column, column_names
from bench.metrics.loss import loss_name
from bench.metrics.needs import unmet_need
from bench.metrics.validation import read_number
from bench.metrics.wrappers import parts
from bench.plan.instantiate import own_copy, stream
from bench.plan.tasks import LOSS, MetricSpec
from dgps.sample import Sample

SIGNS_OF_A_METHOD = ("get_support", "support_", "coef_", "predict", "importances_")


def measure_all(
    specs: list[MetricSpec], answer: Answer, estimator: Any, seed: int, replicate: int
) -> dict[str, Any]:
    """Give each metric's value by its key, and the name of the loss if any of them uses it."""
    values = {}
    for spec in specs:
        if spec.is_users:
            stream(seed, replicate, 3)  # so that no metric moves the random numbers of another
        values[spec.key], reason = _measure(spec, answer, estimator)
        if reason:
            values[reason_key(spec)] = reason
    if estimator is not None and None in values.values():
        _check_is_method(estimator)
    if any(spec.uses_loss for spec in specs):
        values[LOSS] = loss_name(answer, answer.sample)
    return values


def reason_key(spec: MetricSpec) -> str:
    """Name the entry of a cell's values that says why a metric has none."""
    return f"why no {spec.key}"


def _measure(spec: MetricSpec, answer: Answer, estimator: Any) -> tuple[Any, str | None]:
    """Give a metric's value, or else None and the reason, where that is not evident."""
    sample = answer.sample
    if reason := unmet_need(spec.needs, sample):
        return None, reason
    fit = answer
    if spec.is_users:
        sample = own_copy(sample)
        fit = replace(answer, sample=sample) if spec.reads == "answer" else own_copy(estimator)
    try:
        value = _call(spec, fit, sample)
    except AttributeError as error:
        if not is_missing_part(error, fit):
            raise
        if error.name in STANDARD_PARTS:
            return None, None
        return None, f"the method has no {error.name} among its {OWN_PARTS}"
    return _as_numbers(value, f"the metric {spec.label}"), None


def _call(spec: MetricSpec, fit: Any, sample: Sample) -> Any:
    function = metric_function(spec)
    if spec.argument is None:
        return function(fit, sample)
    if takes_argument(function):
        return function(fit, sample, spec.argument)
    # The planner lets only `true` and `false` through, which average a value for each column.
    values = function(fit, sample)
    if values is None:
        return None
    positions = {name: j for j, name in enumerate(column_names(sample))}
    if not (isinstance(values, Mapping) and values.keys() <= positions.keys()):
        raise UserCodeError(
            f"the metric {spec.label}[{spec.argument}] needs a dict of values by the columns' names"
        )
    known = {positions[name]: value for name, value in values.items() if value is not None}
    return by_column(known, sample, spec.argument)


def _as_numbers(value: Any, source: str) -> Any:
    if isinstance(value, Mapping):
        return {str(k): read_number(item, source) for k, item in value.items() if item is not None}
    return None if value is None else read_number(value, source)


@cache
def metric_function(spec: MetricSpec) -> Callable:
    target = get_object(spec.config["_target_"])
    if len(spec.config) == 1 and not isinstance(target, type):
        return target
    return instantiate(spec.config, _convert_="all", _partial_=not isinstance(target, type))


def _check_is_method(estimator: Any) -> None:
    if not any(hasattr(part, name) for part in parts(estimator) for name in SIGNS_OF_A_METHOD):
        raise UserCodeError("a fitted method needs get_support() or coef_, which fit sets on self")
