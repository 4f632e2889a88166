"""A paper's printed values, and which rows of a run are the ones that the paper describes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from bench.compose.catalog import CONF, study_names
from bench.compose.schema import Study
from bench.compose.study import read_study, shipped_config
from bench.compose.yaml_files import Config
from bench.errors import UsageError, unknown
from bench.plan.dimensions import split_metric
from bench.plan.grid.expand import Setting, absolute_file, expand_grid
from bench.plan.model import Row
from bench.plan.printed import matching_label, read_printed

CHANGED = "changed from the paper's set-up"
NOT_RUN = "not run"


def published_values(exhibit: str | None) -> pd.DataFrame:
    """Read an exhibit's printed values, as text, since their decimals give the rounding."""
    files = sorted((CONF / "published").glob("*.csv"))
    table = pd.concat([pd.read_csv(file, dtype=str, keep_default_na=False) for file in files])
    return table[table["study"] == exhibit].drop(columns="study").reset_index(drop=True)


def with_ratio_columns(printed: pd.DataFrame) -> pd.DataFrame:
    """Fill in the columns of ratios, which most files and earlier releases' runs do not have."""
    columns = printed.reindex(columns=["relative_to", "ratio"]).astype(object).fillna("")
    return printed.assign(**columns.replace({"ratio": {"": "of_estimates"}}))


def papers_settings(config: Config, study: Study) -> list[Setting]:
    """Expand the study as the paper ran it: without overrides, and from no file of the user's."""
    if study.paper.file:
        original = replace(study, preset=None)
        if study.paper_setup:
            config = {"folder": study.folder, **study.paper_setup}
            original = replace(read_study(config), preset=None)
        return expand_grid(config, original)
    if (exhibit := study.paper.exhibit) is None:
        return []
    if exhibit not in study_names():
        raise unknown("study", exhibit, study_names(), "paper.exhibit")
    return expand_grid(config := shipped_config(exhibit), read_study(config))


def users_values(study: Study, settings: list[Setting], rows: list[Row]) -> list[dict[str, str]]:
    """Read `paper.file`, with each label as the study spells it."""
    if not study.paper.file:
        return []
    by_label = {label: s for s in settings for label in (s.label, *s.aliases)}
    labels = {label: setting.label for label, setting in by_label.items()}
    labels |= {"": settings[0].label} if len(settings) == 1 else {}
    specs = [spec for row in rows for spec in row.metrics]
    listed = [_metric_label(entry) for setting in settings for entry in setting.config.metrics]
    metrics = {s.title: s.label for s in specs} | {
        n: n for n in (*listed, *(s.label for s in specs))
    }
    file, seen = (
        Path(absolute_file(study.paper.file, Path(study.folder or "."))),
        dict[tuple, str](),
    )
    records = read_printed(file)
    for place, record in records.items():
        record["setting"] = matching_label("setting", record["setting"], labels, place)
        methods = {label: label for label in by_label[record["setting"]].methods}
        record["method"] = matching_label("method", record["method"], methods, place)
        name, index = split_metric(record["metric"])
        name = matching_label("metric", name.strip(), metrics, place)
        record["metric"] = name if index is None else f"{name}[{index}]"
        if record["statistic"] != "mean" and any(s.mean_only for s in specs if s.label == name):
            raise UsageError(f"{place}: {name} is one value over all replicates; give no statistic")
        key = tuple(record[column] for column in ("setting", "method", "metric", "statistic"))
        if seen.setdefault(key, place) != place:
            raise UsageError(f"{place} gives the same result as {seen[key].rpartition(', ')[2]}")
    return list(records.values())


def _metric_label(entry: str | dict[str, Any]) -> str:
    return next(iter(entry)) if isinstance(entry, dict) else split_metric(entry)[0].split(".")[-1]


def match_paper(
    study: Study, settings: list[Setting], rows: list[Row], skipped: dict[str, str]
) -> list[dict[str, Any]]:
    """Find for each of the paper's rows our setting that has its config, or why none has."""
    matched = []
    for setting in settings:
        for method, config in setting.methods.items():
            own = [row for row in rows if row.method == method]
            ours = _matching_setting(setting, config, own)
            reason = _why_none(study, skipped, setting, own) if ours is None else ""
            names = {"setting": setting.label, "axes": setting.axes, "method": method}
            names |= {"fixed_axes": sorted(setting.fixed_axes)} if setting.fixed_axes else {}
            matched.append(names | {"ours": ours, "reason": reason})
    return matched


def _matching_setting(setting: Setting, config: Any, same_method_rows: list[Row]) -> str | None:
    """Find a setting with this generator and method, by preference under the paper's label."""
    for row in sorted(same_method_rows, key=lambda row: row.setting.label != setting.label):
        ours = row.setting
        if _same(setting.config.dgp, ours.config.dgp) and _same(config, ours.methods[row.method]):
            return ours.label
    return None


def _why_none(
    study: Study, skipped: dict[str, str], setting: Setting, same_method_rows: list[Row]
) -> str:
    related = any(setting.axes.items() <= row.setting.axes.items() for row in same_method_rows)
    changed = related or (same_method_rows and not study.only.settings)
    missing = next((why for label, why in skipped.items() if setting.label in label), "")
    return missing or (CHANGED if changed else NOT_RUN)


def _same(paper: Any, ours: Any, key: Any = None) -> bool:
    """Compare two configs. The user may supply a file that the packaged study leaves open."""
    if isinstance(paper, dict) and isinstance(ours, dict):
        return paper.keys() == ours.keys() and all(_same(paper[k], ours[k], k) for k in paper)
    return paper == ours or (key == "file" and paper is None)
