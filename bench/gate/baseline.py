"""Baselines: a study's values, replicate by replicate, in a JSON file."""

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from bench.compose.catalog import CONF, STUDIES, locate_study
from bench.compose.study import StudySource
from bench.errors import UsageError, first_line
from bench.plan.dimensions import split_metric
from bench.render.safe_write import replace_files
from bench.summarise.control import promise_of
from bench.summarise.failures import KEYS
from bench.summarise.results import Frames

FORMAT_VERSION = 1
FOLDER = Path("results/baselines")
# In a clone, and in a wheel.
PACKAGED = (CONF.parent / FOLDER, CONF / "baselines")


@dataclass(frozen=True)
class Baseline:
    # A packaged study's name, a file's path from the baseline's folder, or nothing for a dict.
    study: str
    overrides: list[str | dict]
    seed: int | None
    series: list[dict]  # setting, method, metric, better, and a value for each replicate

    def source(self, file: Path) -> str:
        is_file = self.study.startswith(("./", "../"))
        return str((file.parent / self.study).resolve()) if is_file else self.study


def baseline_file(study: StudySource, folder: str | Path | None, to_read: bool) -> Path:
    """Find a baseline: under results/baselines beside a user's study, or in the current folder."""
    if isinstance(study, Mapping):
        return Path(FOLDER if folder is None else folder) / f"{study.get('name', 'study')}.json"
    name, file = locate_study(study)
    if folder is not None:
        return Path(folder) / f"{name}.json"
    if not file.is_relative_to(STUDIES):
        return file.parent / FOLDER / f"{name}.json"
    choices = [place / f"{name}.json" for place in (FOLDER, *PACKAGED)]
    found = [choice for choice in choices if choice.is_file()]
    return found[0] if found and to_read else choices[0]


def all_baselines(folder: str | Path | None, to_read: bool) -> list[Path]:
    places = [FOLDER if folder is None else Path(folder)]
    if folder is None and to_read:
        places += PACKAGED
    for place in places:
        files = sorted(place.rglob("*.json"))
        if files:
            return files
    raise UsageError(f"{places[0]} holds no baseline; store one with selbench check STUDY --update")


def study_reference(study: StudySource, baseline: Path) -> str:
    if isinstance(study, Mapping):
        return ""
    name, file = locate_study(study)
    if file.is_relative_to(STUDIES):
        return name
    return "./" + Path(os.path.relpath(file, baseline.resolve().parent)).as_posix()


def series_of(results: Frames) -> list[dict]:
    """List the values of every metric but the timings, with None where a replicate has none."""
    promises = {row["setting"]: promise_of(row) for row in results.analysis.rows}
    series = []
    for key, group in results.replicates.groupby(KEYS, sort=False):
        about = results.provenance["metrics"][split_metric(key[2])[0]]
        if about["timing"] or about["mean_only"]:  # neither has independent replicates
            continue
        values: list[float | None] = [None] * (group["replicate"].max() + 1)
        for replicate, value in zip(group["replicate"], group["value"], strict=True):
            values[replicate] = None if np.isnan(value) else float(f"{value:.8g}")
        better = about["better"]
        series.append(dict(zip(KEYS, key, strict=True)) | {"better": better, "values": values})
        rate, level = promises[key[0]]
        if key[2] == rate and level:
            series[-1]["level"] = level
    return series


def read_baseline(file: Path) -> Baseline:
    if not file.is_file():
        raise UsageError(f"there is no baseline {file}; store one with --update")
    try:
        content = json.loads(file.read_text(encoding="utf-8-sig"))
        version = content.pop("format_version")
        baseline = Baseline(**content) if version == FORMAT_VERSION else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise UsageError(f"{file} is damaged or not a baseline: {first_line(error)}") from None
    if baseline is None:
        raise UsageError(f"the baseline {file} has format {version}; upgrade selbench to read it")
    return baseline


def write_baseline(baseline: Baseline, file: Path) -> None:
    """Write one line for each series, so that a diff shows which ones changed."""
    head = {"format_version": FORMAT_VERSION, **asdict(baseline)}
    del head["series"]
    lines = ",\n".join(json.dumps(one, separators=(",", ":")) for one in baseline.series)
    text = f'{json.dumps(head)[:-1]}, "series": [\n{lines}\n]}}\n'
    replace_files(file.parent, lambda staging: (staging / file.name).write_text(text))
