"""Say which of a study's results each value of a user's printed table is."""

import math
import warnings
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from bench.compose.schema import Study
from bench.errors import UsageError
from bench.metrics import packaged_metrics
from bench.plan.dimensions import for_metric, is_percent, is_wanted, split_metric
from bench.plan.grid.expand import Setting, absolute_file
from bench.plan.model import Row
from bench.plan.printed import RATIOS, Line, Record, matching_label, read_printed
from bench.plan.tasks import MetricSpec

# What tells one printed value from another.
IDENTITY = ("setting", "method", "metric", "statistic", "relative_to", "ratio")
# Under a table in percent, printed values that pass this are percentages, and not fractions.
LARGEST_FRACTION = 2


class Shown(NamedTuple):
    """How one of the study's tables shows a metric."""

    relative_to: str
    ratio: str
    statistic: str
    is_percent: bool


def users_values(study: Study, settings: list[Setting], rows: list[Row]) -> list[Record]:
    """Read `paper.file`, with each label as the study spells it."""
    if not study.paper.file:
        return []
    lines = read_printed(Path(absolute_file(study.paper.file, Path(study.folder or "."))))
    specs = {spec.label: spec for row in rows for spec in row.metrics}
    _match_labels(lines, settings, specs)
    by_metric: dict[str, list[Line]] = {}
    for line in lines:
        by_metric.setdefault(line.record["metric"], []).append(line)
    for metric, own in by_metric.items():
        spec = specs.get(split_metric(metric)[0])
        shown = _as_shown(study, metric)
        _complete(own, shown, _limits(spec))
        _read_as_percentages(own, shown)
        for line in own:
            _check(line, spec)
    seen: dict[tuple, str] = {}
    for line in lines:
        first = seen.setdefault(tuple(line.record[column] for column in IDENTITY), line.place)
        if first != line.place:
            raise UsageError(f"{line.place} gives the same result as {first.rpartition(', ')[2]}")
    return [line.record for line in lines]


def _match_labels(lines: list[Line], settings: list[Setting], specs: dict[str, MetricSpec]) -> None:
    by_label = {label: s for s in settings for label in (s.label, *s.aliases)}
    labels = {label: setting.label for label, setting in by_label.items()}
    if len(settings) == 1:
        labels[""] = settings[0].label
    listed = [_metric_label(entry) for setting in settings for entry in setting.config.metrics]
    metrics = {spec.title: label for label, spec in specs.items()}
    metrics |= {label: label for label in (*listed, *specs)}
    for line in lines:
        record = line.record
        record["setting"] = matching_label("setting", record["setting"], labels, line.place)
        methods = {label: label for label in by_label[record["setting"]].methods}
        record["method"] = matching_label("method", record["method"], methods, line.place)
        if record["relative_to"]:
            given = record["relative_to"]
            record["relative_to"] = matching_label("method", given, methods, line.place)
        name, index = split_metric(record["metric"])
        name = matching_label("metric", name.strip(), metrics, line.place)
        record["metric"] = name if index is None else f"{name}[{index}]"


def _metric_label(entry: str | dict[str, Any]) -> str:
    return next(iter(entry)) if isinstance(entry, dict) else split_metric(entry)[0].split(".")[-1]


def _as_shown(study: Study, metric: str) -> list[Shown]:
    shown = []
    for table in study.tables:
        if table.kind != "pivot" or not is_wanted(metric, table.metrics or [metric], "metric"):
            continue
        statistics = for_metric(table.statistics, metric) or [table.statistic]
        shown.append(
            Shown(
                relative_to=for_metric(table.relative_to, metric) or "",
                ratio=table.ratio,
                statistic=statistics[0] or study.statistics[0],
                is_percent=is_percent(table, metric),
            )
        )
    return shown


def _limits(spec: MetricSpec | None) -> tuple[float, float]:
    """Give the lowest and the highest value that a metric can take, as far as they are known."""
    limits = None
    if spec and not spec.is_users:
        function = packaged_metrics().get(spec.config["_target_"].rpartition(".")[2])
        limits = getattr(function, "limits", None)
    return limits or (-math.inf, math.inf)


def _complete(lines: list[Line], shown: list[Shown], limits: tuple[float, float]) -> None:
    """Fill in what a metric's lines leave unsaid. For a ratio, the table that shows it says."""
    divisors = {each.relative_to for each in shown}
    is_always_ratio = len(divisors) == 1 and "" not in divisors
    for line in lines:
        record = line.record
        if is_always_ratio and "relative_to" not in line.header:
            # A percentage of something that is no share can only be the table's ratio.
            if (line.is_percent or shown[0].is_percent) and limits[1] != 1:
                record["relative_to"] = shown[0].relative_to
            elif line is lines[0]:
                warnings.warn(
                    f"{line.place}: {record['metric']} is compared as it is, though the tables "
                    f"divide it by that of {shown[0].relative_to}. Say which the paper prints, in "
                    "a column relative_to",
                    stacklevel=1,
                )
        if record["relative_to"]:
            same = [each for each in shown if each.relative_to == record["relative_to"]]
            for column in ("statistic", "ratio"):
                if same and column not in line.header:
                    record[column] = getattr(same[0], column)
        elif record["ratio"] == "per_replicate" and "relative_to" not in line.header:
            raise UsageError(f"{line.place}: a ratio needs a method in the column relative_to")
        else:
            record["ratio"] = ""
        record["statistic"] = record["statistic"] or "mean"
        record["ratio"] = record["ratio"] or RATIOS[0]


def _read_as_percentages(lines: list[Line], shown: list[Shown]) -> None:
    """Divide by 100 what is typed without its sign, from a column that is headed with it."""
    for divisor in {each.relative_to for each in shown if each.is_percent}:
        bare = [x for x in lines if x.record["relative_to"] == divisor and not x.is_percent]
        if not any(abs(float(line.record["value"])) > LARGEST_FRACTION for line in bare):
            continue
        for line in bare:
            for column in filter(line.record.get, ("value", "spread")):
                line.record[column] = str(Decimal(line.record[column]).scaleb(-2))


def _check(line: Line, spec: MetricSpec | None) -> None:
    """Refuse a statistic or a value that the metric cannot have."""
    record = line.record
    metric = record["metric"]
    if spec and spec.mean_only and record["statistic"] != "mean":
        raise UsageError(
            f"{line.place}: {metric} is one value over all replicates; give no statistic"
        )
    if record["relative_to"] or record["note"].lower().startswith("misprint"):
        return
    low, high = _limits(spec)
    if record["statistic"] == "sd":
        low, high = 0, high - low
    value = float(record["value"])
    if low <= value <= high:
        return
    bound = f"above {high:g}" if value > high else f"below {low:g}"
    advice = f"type it as {record['value']}% if it is a percentage, or " if value > high else ""
    raise UsageError(
        f"{line.place}: the {record['statistic']} of {metric} cannot be {record['value']}, which "
        f'is {bound}; {advice}give it the note "misprint" if it is one'
    )
