"""A paper's printed values, and which rows of a run are the ones that the paper describes."""

from dataclasses import replace
from typing import Any

import pandas as pd

from bench.compose.catalog import CONF, study_names
from bench.compose.schema import Study
from bench.compose.study import read_study, shipped_config
from bench.compose.yaml_files import Config
from bench.errors import unknown
from bench.plan.grid.expand import Setting, expand_grid
from bench.plan.model import Row

CHANGED = "changed from the paper's set-up"
NOT_RUN = "not run"


def published_values(exhibit: str | None) -> pd.DataFrame:
    """Read an exhibit's printed values, as text, since their decimals give the rounding."""
    files = sorted((CONF / "published").glob("*.csv"))
    table = pd.concat([pd.read_csv(file, dtype=str, keep_default_na=False) for file in files])
    table = table.fillna("")  # the columns that only some files have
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
    exhibit = study.paper.exhibit
    if exhibit is None:
        return []
    if exhibit not in study_names():
        raise unknown("study", exhibit, study_names(), "paper.exhibit")
    config = shipped_config(exhibit)
    return expand_grid(config, read_study(config))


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
            names: dict[str, Any] = {
                "setting": setting.label,
                "axes": setting.axes,
                "method": method,
            }
            if setting.fixed_axes:
                names["fixed_axes"] = sorted(setting.fixed_axes)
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
