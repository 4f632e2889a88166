"""Read the entries of a study's `metrics`."""

import ast
import inspect
from contextlib import suppress
from pathlib import Path
from textwrap import dedent
from typing import Any

from bench.compose.schema import Study
from bench.errors import UsageError, unknown
from bench.metrics import packaged_metrics
from bench.metrics.base import chosen_columns
from bench.plan.checks.targets import check_arguments, locate
from bench.plan.dimensions import split_metric, variant_axes
from bench.plan.instantiate import Declarations
from bench.plan.keys.hashing import MEASURING, Hasher
from bench.plan.model import Row
from bench.plan.tasks import MetricSpec

NEEDS = {
    "truth": "simulated data, whose true model is known",
    "test": "a test part: set dgp.n_test",
}


def metric_spec(entry: str | dict[str, Any], folder: Path, keys: Hasher) -> MetricSpec:
    """Read "psr", "importance[X1]", "module.function", or ``{label: one of those or a config}``."""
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
    if not callable(function):
        raise UsageError(f"the metric {label} must be a function of the estimator and the sample")
    if hasattr(function, "needs") and len(config) == 1:
        _check_argument(label, function, argument)
    if inspect.isfunction(function) and not function.__module__.startswith("bench.metrics."):
        _check_function(label, function, config, argument)
    needs, reads = getattr(function, "needs", ()), getattr(function, "reads", "estimator")
    # A user's metric that reads the fit's runtime is a timing, whether or not it says so.
    uses_runtime = "runtime_" in getattr(getattr(function, "__code__", None), "co_names", ())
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
        timing=getattr(function, "timing", False) or uses_runtime,
        uses_loss=hasattr(function, "uses_loss") or "test" in needs,
        mean_only=hasattr(function, "mean_only"),
    )


def _title(function: Any, label: str) -> str:
    """Give a metric's title, by which a user's must not pass for a packaged one."""
    title = getattr(function, "title", label)
    same_title = [other for other in packaged_metrics().values() if other.title == title]
    return f"{title} ({label})" if same_title and function not in same_title else title


def _check_argument(label: str, function: Any, argument: str | None) -> None:
    third = list(inspect.signature(function).parameters.values())[2:3]
    if argument is not None and not third:
        raise UsageError(f"the metric {label} takes nothing in brackets")
    if argument is None and third and third[0].default is inspect.Parameter.empty:
        raise UsageError(f"the metric {label} needs its {third[0].name}: {label}[...]")


def _check_function(label: str, function: Any, config: dict, argument: str | None) -> None:
    named = {key: item for key, item in config.items() if not key.startswith("_")}
    given = [*config.get("_args_", ()), "estimator", "sample", *([argument] if argument else [])]
    try:
        inspect.signature(function).bind(*given, **named)
    except TypeError as error:
        raise UsageError(f"the metric {label} must take (estimator, sample): {error}") from None
    with suppress(OSError, SyntaxError):
        definition = ast.parse(dedent(inspect.getsource(function))).body[0]
        exits = [n for n in ast.walk(definition) if isinstance(n, ast.Return | ast.Raise)]
        if isinstance(definition, ast.FunctionDef) and not exits:
            raise UsageError(f"the metric {label} returns nothing (None); it must return a number")


def check_labels(rows: list[list[MetricSpec]]) -> None:
    """Refuse a label with two meanings. Only the grid may change the arguments of its function."""
    first: dict[str, MetricSpec] = {}
    for specs in rows:
        in_row: dict[str, MetricSpec] = {}
        for spec in specs:
            earlier, here = first.setdefault(spec.label, spec), in_row.setdefault(spec.label, spec)
            if here.config != spec.config or earlier.config["_target_"] != spec.config["_target_"]:
                raise UsageError(
                    f"two metrics have the label {spec.label!r}: {earlier.config['_target_']} and "
                    f"{spec.config['_target_']}. Give one its own, as in "
                    f"{{my_{spec.label}: {spec.config['_target_']}}}"
                )


def lacks(spec: MetricSpec, declared: Declarations) -> str | None:
    """Say what the generator would have to offer for the metric to apply."""
    offers = {"truth": declared.truth is not None, "test": declared.n_test != 0}
    return next((NEEDS[need] for need in spec.needs if not offers.get(need, True)), None)


def check_columns(spec: MetricSpec, declared: Declarations) -> None:
    function = packaged_metrics().get(spec.config["_target_"].rpartition(".")[2])
    if (
        spec.argument
        and function
        and not spec.is_users
        and "columns" in inspect.signature(function).parameters
    ):
        names = [] if declared.names is None else list(declared.names)
        try:
            chosen_columns(names, spec.argument if names else None)
        except KeyError as error:
            raise unknown("column", error.args[0], names, f"the metric {spec.label}") from None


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
