"""Compare two runs, replicate by replicate, and list what differs between them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bench.compute.estimates import estimate
from bench.compute.fitting import same_moments
from bench.errors import UsageError
from bench.plan.dimensions import split_metric
from bench.plan.grid.expand import expand_grid
from bench.plan.grid.labels import show
from bench.prose import listed
from bench.summarise.design import differences, flattened
from bench.summarise.failures import KEYS
from bench.summarise.provenance import is_all_recorded, recorded_methods
from bench.summarise.results import Frames
from bench.summarise.significance import (
    ALPHA,
    gaps_between,
    holm,
    paired_tests,
    permutation_tests,
    quantile_test,
)
from bench.summarise.standings import DIRECTION
from bench.summarise.summary import groups

NUMBERS = ["old", "new", "difference", "mcse", "p_value"]
# The verdicts on a difference that the tests show.
CHANGED = ("better", "worse", "moved")
TIMING = "timing"
MOST_NAMED = 5
# These say where and how a study runs, or repeat other keys.
LEFT_OUT = (
    "overrides",
    "folder",
    "out",
    "cache",
    "jobs",
    "backend",
    "scheduler",
    "objects",
    "paper_setup",
)


@dataclass(frozen=True, repr=False)
class Comparison:
    """What changed from one run to another.

    Attributes
    ----------
    changes : DataFrame
        For each setting, method and metric of both runs: the `old` and the `new` estimate, their
        `difference` with its `mcse`, the `p_value` of its test, the `statistic` that is
        estimated, and the `verdict`.
    differences : dict
        What differs in the "config", the "code" and the "libraries", as lists of sentences.
    warnings : list of str
        Which settings are not paired, which results only one run has, and which cells failed.
    folder : Path
        Where the comparison's files are.
    """

    changes: pd.DataFrame
    differences: dict[str, list[str]]
    warnings: list[str]
    folder: Path

    def __repr__(self) -> str:
        return "\n".join([self.changes.to_string(max_rows=60), *self.warnings])


def compare_runs(old: Frames, new: Frames, folder: Path) -> Comparison:
    timings = _incomparable_timings(old, new)
    before = _series(old, timings)
    after = _series(new, timings)
    shared = [key for key in after if key in before]
    if not shared:
        raise UsageError(f"{old.folder} and {new.folder} share no setting, method and metric")
    same_data = _on_same_data(old, new)
    changes = pd.DataFrame(shared, columns=KEYS)
    statistics = [
        "mean" if metric in new.analysis.mean_only else new.analysis.statistic
        for metric in changes["metric"]
    ]
    numbers = measure_changes(
        [before[key] for key in shared],
        [after[key] for key in shared],
        statistics,
        changes["setting"].isin(same_data).tolist(),
    )
    changes = changes.join(numbers).assign(statistic=statistics)
    about = [new.provenance["metrics"][split_metric(metric)[0]] for metric in changes["metric"]]
    changes["verdict"] = judge_changes(
        numbers, [each["better"] for each in about], [each["timing"] for each in about]
    )

    warnings = []
    if timings:
        warnings.append(f"The values of {_some(timings)} are left out, since some were recorded.")
    unpaired = [setting for setting, *_ in shared if setting not in same_data]
    if unpaired:
        warnings.append(
            f"The runs have different data in {_some(unpaired)}, so their replicates are not "
            "paired there. Those differences are between independent estimates, and include the "
            "effect of the data."
        )
    warnings += _left_out("old", old, [key for key in before if key not in after])
    warnings += _left_out("new", new, [key for key in after if key not in before])
    return Comparison(changes, _differences(old, new), warnings, folder)


def measure_changes(
    olds: list[pd.Series], news: list[pd.Series], statistics: list[str], paired: list[bool]
) -> pd.DataFrame:
    """Estimate and test each difference between two series, which are indexed by replicate."""
    records = []
    # The means of independent runs are tested together, by the sizes of the two.
    by_sizes = defaultdict(list)
    for k, (old, new, statistic) in enumerate(zip(olds, news, statistics, strict=True)):
        if paired[k]:
            records.append(_paired(old, new, statistic))
            continue
        records.append(_independent(old.to_numpy(), new.to_numpy(), statistic))
        if statistic == "mean" and min(len(old), len(new)) > 1:
            by_sizes[len(old), len(new)].append(k)
    numbers = pd.DataFrame(records, columns=NUMBERS)
    for rows in by_sizes.values():
        before = np.array([olds[k].to_numpy() for k in rows])
        after = np.array([news[k].to_numpy() for k in rows])
        numbers.loc[rows, "p_value"] = permutation_tests(before, after, least_p=ALPHA / len(olds))
    return numbers


def judge_changes(
    numbers: pd.DataFrame, better: list[str | None], is_timing: list[bool]
) -> np.ndarray:
    """Give the verdicts, by Holm's rule over all results but the timings, which always differ."""
    is_identical = (numbers["difference"] == 0) & (numbers["mcse"] == 0)
    is_shown = holm(numbers["p_value"].mask(is_identical | np.array(is_timing)))
    gain = numbers["difference"] * [DIRECTION[side] for side in better]
    conditions = {
        TIMING: np.array(is_timing),
        "identical": is_identical,
        "untested": numbers["p_value"].isna(),
        "within chance": ~is_shown | (numbers["difference"] == 0),
        "better": gain > 0,
        "worse": gain < 0,
    }
    return np.select(list(conditions.values()), list(conditions), "moved")


def _paired(old: pd.Series, new: pd.Series, statistic: str) -> tuple[float, ...]:
    both = np.array(new.align(old, join="inner"))
    tests = paired_tests(both, statistic)
    after, before = (estimate(statistic, side)[0] for side in both)
    return before, after, tests.difference[0, 1], tests.mcse[0, 1], tests.p_value[0, 1]


def _independent(old: np.ndarray, new: np.ndarray, statistic: str) -> tuple[float, ...]:
    before, old_error = estimate(statistic, old)
    after, new_error = estimate(statistic, new)
    error = np.hypot(old_error, new_error)
    p_value = np.nan
    if statistic != "mean" and not np.isnan(error):
        p_value = quantile_test(old, new, statistic)
    return before, after, float(gaps_between(np.array(after), np.array(before))), error, p_value


def _incomparable_timings(old: Frames, new: Frames) -> list[str]:
    """Name the timings, if only one run has those of a record."""
    # A run with any computed cell has dropped its recorded timings.
    old_origin, new_origin = (
        is_all_recorded(run.analysis.rows) and run.provenance["records"] for run in (old, new)
    )
    return [] if old_origin == new_origin else sorted(old.analysis.timings & new.analysis.timings)


def _series(run: Frames, without: list[str]) -> dict[tuple, pd.Series]:
    """Give the values of each result, by replicate."""
    values = run.analysis.values
    by_replicate = values.set_index("replicate")["value"]
    return {
        key: by_replicate.iloc[lines].dropna()
        for key, lines in groups(values, KEYS)
        if split_metric(key[2])[0] not in without
    }


def _left_out(name: str, run: Frames, alone: list[tuple]) -> Iterator[str]:
    """Say which of a run's results and replicates the comparison does not hold."""
    if alone:
        yield f"Only the {name} run has {_some([' '.join(key) for key in alone])}."
    failed = run.analysis.values.query("lost").drop_duplicates(["setting", "method", "replicate"])
    counts = [f"{count} of {method}" for method, count in failed["method"].value_counts().items()]
    if counts:
        yield f"Failed replicates of the {name} run are left out: {', '.join(counts)}."


def _on_same_data(old: Frames, new: Frames) -> set[str]:
    """Find the settings whose samples are the same: by their moments, or else by their configs."""
    first = old.provenance.get("samples", {})
    second = new.provenance.get("samples", {})
    seen = {
        s for s in first.keys() & second.keys() if first[s]["replicate"] == second[s]["replicate"]
    }
    same = {s for s in seen if same_moments(first[s]["moments"], second[s]["moments"])}
    if all(row["setting"] in seen for row in new.analysis.rows):
        return same
    before = _generators(old)
    after = _generators(new)
    return same | {s for s in before.keys() - seen if before[s] == after.get(s)}


def _generators(run: Frames) -> dict[str, tuple]:
    settings = expand_grid(run.config, run.analysis.study)
    return {setting.label: (setting.config.dgp, setting.config.seed) for setting in settings}


def _differences(old: Frames, new: Frames) -> dict[str, list[str]]:
    # Less is known of a recorded run, and of an earlier release's, which is no difference.
    is_partial = any(
        "modules" not in run.provenance or recorded_methods(run.analysis.rows) for run in (old, new)
    )

    def between(before: dict[str, str], after: dict[str, str]) -> list[str]:
        if is_partial:
            before = {name: value for name, value in before.items() if name in after}
            after = {name: after[name] for name in before}
        return differences(before, after)

    return {
        "config": differences(_config(old), _config(new)),
        "code": [*between(_code(old), _code(new)), *_changed_keys(old, new)],
        "libraries": between(_libraries(old), _libraries(new)),
    }


def _config(run: Frames) -> dict[str, str]:
    return flattened({key: item for key, item in run.config.items() if key not in LEFT_OUT})


def _code(run: Frames) -> dict[str, str]:
    code = {"selbench's commit": show(run.provenance["commit"])}
    if "study_commit" in run.provenance:
        code["the study's commit"] = show(run.provenance["study_commit"])
    for name, digest in run.provenance.get("modules", {}).items():
        code[f"module {name}"] = digest[:8]
    return code


def _libraries(run: Frames) -> dict[str, str]:
    names = " ".join(run.provenance.get("libraries", {}).values()).split()
    found = (name.replace("_", "-").rpartition("-") for name in names)
    return {name: version for name, _, version in found if name} | run.provenance["versions"]


def _changed_keys(old: Frames, new: Frames) -> Iterator[str]:
    """Name the methods that have the same recipe, and yet another key."""
    before = [row for row in old.analysis.rows if "recorded" not in row]
    after = [row for row in new.analysis.rows if "recorded" not in row]
    keys = {row.get("recipe"): row.get("key") for row in before}
    if None in keys or "key" not in new.analysis.rows[0]:
        yield "One run is from a release that did not record its code."
        return
    changed = [row["method"] for row in after if keys.get(row["recipe"], row["key"]) != row["key"]]
    if changed:
        yield f"The code or libraries behind {_some(changed)} have changed."


def _some(names: list[str]) -> str:
    return listed(dict.fromkeys(names), most=MOST_NAMED)
