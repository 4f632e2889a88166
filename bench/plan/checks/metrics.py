"""Read the entries of a study's `metrics`."""

import inspect
import re
from functools import partial
from pathlib import Path
from typing import Any

from hydra.utils import get_object

from bench.compose.schema import Study
from bench.errors import UsageError, unknown
from bench.metrics import packaged_metrics
from bench.metrics.base import COLUMNS, COUNT, takes_argument
from bench.metrics.columns import TRUTH_WORDS, entries, is_truth_word, named_columns
from bench.plan.checks.targets import check_arguments, locate
from bench.plan.dimensions import split_metric, variant_axes
from bench.plan.instantiate import Declarations
from bench.plan.keys.hashing import MEASURING, Hasher
from bench.plan.model import Row
from bench.plan.tasks import MetricSpec


def metric_spec(entry: str | dict[str, Any], folder: Path, keys: Hasher) -> MetricSpec:
    """Read "psr", "importance[X1]", "module.function", or ``{label: one of those or a config}``."""
    if isinstance(entry, dict) and (len(entry) != 1 or "_target_" in entry):
        raise UsageError(f"a metric is a name, or one label with its definition, not {entry!r}")
    label, given = next(iter(entry.items())) if isinstance(entry, dict) else ("", entry)
    config = dict(given) if isinstance(given, dict) else {"_target_": str(given)}
    better = config.pop("_better_", None)
    if better not in (None, "lower", "higher"):
        raise unknown("value", better, ["lower", "higher"], f"metrics.{label}._better_")
    argument = None
    if isinstance(config.get("_target_"), str):
        name, argument = split_metric(config["_target_"])
        label = label or name.rpartition(".")[2]
        config["_target_"] = _import_path(name)
    function = locate(config.get("_target_"), f"the metric {label}", folder)
    check_arguments(config, f"the metric {label}", folder)
    if not callable(function):
        raise UsageError(f"the metric {label} must be a function of the estimator and the sample")
    if inspect.isfunction(function):
        _check_call(label, function, config, argument)
    needs = getattr(function, "needs", ())
    reads = getattr(function, "reads", "estimator")
    parts = [keys.identify(MEASURING), keys.identify(config)]
    return MetricSpec(
        key=keys.combine(parts, argument, needs, reads, length=12),
        label=label,
        config=config,
        argument=argument,
        title=_title(function, label) if isinstance(entry, str) else label,
        better=better or getattr(function, "better", None),
        needs=needs,
        reads=reads,
        timing=_is_timing(function),
        uses_loss=hasattr(function, "uses_loss") or "test" in needs,
        mean_only=hasattr(function, "mean_only"),
    )


def _is_timing(function: Any) -> bool:
    """Say whether a metric is a timing. Released ones that read the runtime need not declare it."""
    names = getattr(getattr(function, "__code__", None), "co_names", ())
    return getattr(function, "timing", False) or "runtime_" in names


def _import_path(name: str) -> str:
    """Give the import path of a packaged metric. A name with a dot is one already."""
    if "." in name:
        return name
    if name not in packaged_metrics():
        raise unknown("metric", name, packaged_metrics())
    return f"{packaged_metrics()[name].__module__}.{name}"


def _title(function: Any, label: str) -> str:
    """Give a metric's title, by which a user's must not pass for a packaged one."""
    title = getattr(function, "title", label)
    same_title = [other for other in packaged_metrics().values() if other.title == title]
    return f"{title} ({label})" if same_title and function not in same_title else title


def _check_call(label: str, function: Any, config: dict, argument: str | None) -> None:
    """Refuse a function that cannot take the fit, the sample and what stands in its brackets."""
    named = {key: item for key, item in config.items() if not key.startswith("_")}
    given = [*config.get("_args_", ()), "estimator", "sample"]
    if argument is not None and takes_argument(partial(function, **named)):
        given.append(argument)
    elif argument is not None:
        # Whether a user's metric has a value for each column shows only when it is called.
        is_packaged = function in packaged_metrics().values()
        if is_packaged or not set(entries([], argument)) <= set(TRUTH_WORDS):
            raise UsageError(f"the metric {label} takes nothing in brackets")
    signature = inspect.signature(function)
    third = list(signature.parameters.values())[2:3]
    is_required = third and third[0].default is inspect.Parameter.empty
    if is_required and argument is None and len(config) == 1 and hasattr(function, "needs"):
        raise UsageError(f"the metric {label} needs its {third[0].name}: {label}[...]")
    try:
        signature.bind(*given, **named)
    except TypeError as error:
        raise UsageError(f"the metric {label} must take (estimator, sample): {error}") from None
    is_count = argument is not None and getattr(function, "brackets", None) == COUNT
    if is_count and not re.fullmatch(r"\s*\d+\s*", str(argument)):
        raise UsageError(f"the metric {label} takes a whole number in brackets, not {argument!r}")


def check_labels(rows: list[list[MetricSpec]]) -> None:
    """Refuse a label with two meanings. Only the grid may change the arguments of its function."""
    first: dict[str, MetricSpec] = {}
    for specs in rows:
        in_row: dict[str, MetricSpec] = {}
        for spec in specs:
            earlier = first.setdefault(spec.label, spec)
            here = in_row.setdefault(spec.label, spec)
            if here.config != spec.config or earlier.config["_target_"] != spec.config["_target_"]:
                raise UsageError(
                    f"two metrics have the label {spec.label!r}: {earlier.config['_target_']} and "
                    f"{spec.config['_target_']}. Give one its own, as in "
                    f"{{my_{spec.label}: {spec.config['_target_']}}}"
                )


def lacks(spec: MetricSpec, declared: Declarations) -> str | None:
    """Say what the generator would have to offer for the metric to apply."""
    names = _names(declared)
    by_truth = any(is_truth_word(names, entry) for entry in _named_columns(spec, names))
    if declared.truth is None and ("truth" in spec.needs or by_truth):
        return "simulated data, whose true model is known"
    if declared.n_test == 0 and "test" in spec.needs:
        return "a test part: set dgp.n_test"
    return None


def check_columns(spec: MetricSpec, declared: Declarations) -> None:
    """Refuse a column in brackets that the generator does not have."""
    names = _names(declared)
    for entry in _named_columns(spec, names):
        if names and not is_truth_word(names, entry):
            try:
                named_columns(names, entry)
            except KeyError as error:
                known = [*names, *TRUTH_WORDS]
                raise unknown("column", error.args[0], known, f"the metric {spec.label}") from None


def _names(declared: Declarations) -> list[str]:
    return [] if declared.names is None else list(declared.names)


def _named_columns(spec: MetricSpec, names: list[str]) -> list[str]:
    """List what stands in a metric's brackets, if it declares that it takes columns there."""
    if spec.argument is None:
        return []
    function = get_object(spec.config["_target_"])
    return entries(names, spec.argument) if getattr(function, "brackets", None) == COLUMNS else []


def check_best(study: Study, rows: list[Row]) -> list[str]:
    """Refuse a `best` that cannot rank variants, and warn if there are none."""
    if study.best is None or not rows:
        return []
    specs = {spec.label: spec for row in rows for spec in row.metrics}
    if study.best not in specs:
        raise unknown("metric", study.best, specs, "best")
    if not specs[study.best].better:
        raise UsageError(f"best={study.best} needs a metric with a better side, such as f1")
    if min(row.reps for row in rows) < 2:
        raise UsageError("best needs 2 replicates or more: some to choose, and others to estimate")
    if variant_axes({axis for row in rows for axis in row.setting.axes}, {r.method for r in rows}):
        return []
    return ["best has nothing to choose from; sweep an argument, as in methods.LABEL.k=1,2,3."]
