"""A paper's printed values, and which rows of a run are the ones that the paper describes."""

from typing import Any

import pandas as pd

from bench.compose.catalog import CONF, study_names
from bench.compose.schema import Study
from bench.compose.study import read_study, shipped_config
from bench.errors import unknown
from bench.plan.grid.expand import Setting, expand_grid
from bench.plan.model import Row

CHANGED = "changed from the paper's set-up"
NOT_RUN = "not run"


def published_values(exhibit: str | None) -> pd.DataFrame:
    """Read an exhibit's printed values, as text, since their decimals give the rounding."""
    files = sorted((CONF / "published").glob("*.csv"))
    table = pd.concat([pd.read_csv(file, dtype=str, keep_default_na=False) for file in files])
    return table[table["study"] == exhibit].drop(columns="study").reset_index(drop=True)


def match_paper(study: Study, rows: list[Row], skipped: dict[str, str]) -> list[dict[str, Any]]:
    """Find for each row of the packaged study our setting that has its config, or why none has."""
    exhibit = study.paper.exhibit
    if exhibit is None:
        return []
    if exhibit not in study_names():
        raise unknown("study", exhibit, study_names(), "paper.exhibit")
    original = shipped_config(exhibit)
    matched = []
    for setting in expand_grid(original, read_study(original)):
        for method, config in setting.methods.items():
            same_method_rows = [row for row in rows if row.method == method]
            ours = _matching_setting(setting, config, same_method_rows)
            matched.append(
                {
                    "setting": setting.label,
                    "axes": setting.axes,
                    "method": method,
                    "ours": ours,
                    "reason": _why_none(study, skipped, setting, same_method_rows)
                    if ours is None
                    else "",
                }
            )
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
