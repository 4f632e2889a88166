"""Read the entries of a study's `metrics`."""

import inspect
import re
from pathlib import Path
from typing import Any

from bench.errors import UsageError, unknown
from bench.metrics import packaged_metrics
from bench.metrics.base import chosen_columns
from bench.plan.fingerprint import Fingerprints, digest
from bench.plan.tasks import MetricSpec
from bench.plan.validate import check_arguments, locate

INDEXED = re.compile(r"([^\[]+)\[(.+)\]", re.DOTALL)
NEEDS = {
    "truth": "simulated data, whose true model is known",
    "test": "a test part: set dgp.n_test",
}


def split_metric(text: str) -> tuple[str, str | None]:
    """importance[X1] is the metric `importance` at the index X1."""
    match = INDEXED.fullmatch(text)
    return (match[1], match[2]) if match else (text, None)


def metric_spec(entry: str | dict[str, Any], folder: Path, hashes: Fingerprints) -> MetricSpec:
    """From "psr", "importance[X1]", "module.function", or ``{label: one of those or a config}``."""
    if isinstance(entry, dict) and (len(entry) != 1 or "_target_" in entry):
        raise UsageError(f"a metric is a name, or one label with its definition, not {entry!r}")
    label, config = next(iter(entry.items())) if isinstance(entry, dict) else ("", entry)
    argument, better = None, None
    if isinstance(config, dict):
        config = dict(config)
        if (better := config.pop("_better_", None)) not in (None, "lower", "higher"):
            raise unknown("value", better, ["lower", "higher"], f"metrics.{label}._better_")
    else:
        target, argument = split_metric(str(config))
        label = label or target.rpartition(".")[2]
        if "." not in target:
            if target not in packaged_metrics():
                raise unknown("metric", target, packaged_metrics())
            target = f"{packaged_metrics()[target].__module__}.{target}"
        config = {"_target_": target}
    function = locate(config.get("_target_"), f"the metric {label}", folder)
    check_arguments(config, f"the metric {label}", folder)
    if hasattr(function, "needs"):
        _check_argument(label, function, argument)
    return MetricSpec(
        key=digest(hashes.of(config), argument)[:12],
        label=label,
        config=config,
        argument=argument,
        title=getattr(function, "title", label) if isinstance(entry, str) else label,
        better=better or getattr(function, "better", None),
        needs=getattr(function, "needs", ()),
        keeps_largest_mean=hasattr(function, "keeps_largest_mean"),
    )


def _check_argument(label: str, function: Any, argument: str | None) -> None:
    third = list(inspect.signature(function).parameters.values())[2:3]
    if argument is not None and not third:
        raise UsageError(f"the metric {label} takes nothing in brackets")
    if argument is None and third and third[0].default is inspect.Parameter.empty:
        raise UsageError(f"the metric {label} needs its {third[0].name}: {label}[...]")


def lacks(spec: MetricSpec, generator: Any) -> str | None:
    """What the generator would have to offer for the metric to apply."""
    offers = {
        "truth": getattr(generator, "truth", True) is not None,
        "test": getattr(generator, "n_test", 1) > 0,
    }
    return next((NEEDS[need] for need in spec.needs if not offers.get(need, True)), None)


def check_columns(spec: MetricSpec, generator: Any) -> None:
    function = packaged_metrics().get(spec.config["_target_"].rpartition(".")[2])
    if spec.argument and function and "columns" in inspect.signature(function).parameters:
        names = list(getattr(generator, "names", None) or [])
        try:
            chosen_columns(names, spec.argument if names else None)
        except KeyError as error:
            raise unknown("column", error.args[0], names, f"the metric {spec.label}") from None
