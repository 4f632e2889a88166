"""Measure one fit, so that no metric can change what another sees."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from hydra.utils import get_object, instantiate

from bench.errors import UserCodeError
from bench.metrics.answer import Answer
from bench.metrics.base import if_it_applies
from bench.metrics.loss import loss_name
from bench.metrics.validation import read_number
from bench.metrics.wrappers import parts
from bench.plan.instantiate import own_copy, stream
from bench.plan.tasks import LOSS, MetricSpec

SIGNS_OF_A_METHOD = ("get_support", "coef_", "predict", "importances_")


def measure_all(
    specs: list[MetricSpec], answer: Answer, estimator: Any, seed: int, replicate: int
) -> dict[str, Any]:
    """Give each metric's value by its key, and the name of the loss if any of them uses it."""
    values = {}
    for spec in specs:
        if spec.is_users:
            stream(seed, replicate, 3)  # so that no metric moves the random numbers of another
        values[spec.key] = _measure(spec, answer, estimator)
    if estimator is not None and None in values.values():
        _check_is_method(estimator)
    if any(spec.uses_loss for spec in specs):
        values[LOSS] = loss_name(answer, answer.sample)
    return values


def _measure(spec: MetricSpec, answer: Answer, estimator: Any) -> Any:
    sample = answer.sample
    if ("truth" in spec.needs and sample.truth is None) or (
        "test" in spec.needs and sample.X_test is None
    ):
        return None
    fit = answer
    if spec.is_users:
        sample = own_copy(sample)
        fit = replace(answer, sample=sample) if spec.reads == "answer" else own_copy(estimator)
    arguments = [] if spec.argument is None else [spec.argument]
    value = if_it_applies(metric_function(spec), fit, sample, *arguments)
    source = f"the metric {spec.label}"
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
