"""Store baselines, and compare new results with them."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bench.compose.study import Overrides, StudySource, compose
from bench.compute.cells import Cells
from bench.compute.runner import compute
from bench.errors import UsageError
from bench.gate import baseline as files
from bench.gate.baseline import Baseline
from bench.gate.data import changed_data, describe_data
from bench.gate.judging import FAILING, GateFinding, judge
from bench.gate.levels import newly_exceeded
from bench.gate.overrides import Override, keys_of, one_by_one, to_keep
from bench.plan.dimensions import split_metric
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.prose import listed
from bench.summarise.collect import collect
from bench.summarise.failures import KEYS
from bench.summarise.results import Frames

ALPHA = 0.01
# With fewer, even a worsening in every replicate could be chance.
MIN_REPS = 10
# A check with one of these overrides is meant to leave out some stored results.
PARTIAL = {"only", "only.methods", "only.settings", "metrics"}


def check(
    study: StudySource | None = None,
    overrides: Overrides = (),
    *,
    update: bool = False,
    baselines: str | Path | None = None,
    alpha: float = ALPHA,
    **keys: Any,
) -> None:
    """Assert that a study is as accurate as its baseline, as ``selbench check`` does.

    Parameters
    ----------
    study : str, Path or dict, optional
        As for `run`; by default every study that has a baseline. A dict's baseline is filed
        under its `name`.
    overrides : list of str, or dict, optional
        As for `run`.
    update : bool, default=False
        Store a new baseline instead.
    baselines : str or Path, optional
        Their folder, in place of results/baselines.
    alpha : float, default=0.01
        The chance of any false alarm.
    **keys
        More overrides, such as ``jobs=1``.

    Raises
    ------
    AssertionError
        If a metric got significantly worse, a cell failed, a value became NaN or infinite, a
        stored result is missing, or the data are no longer those of the baseline.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    findings = run_gate(study, one_by_one(overrides) + one_by_one(keys), update, baselines, alpha)
    failing = [finding for finding in findings if finding.status in FAILING]
    if failing:
        raise AssertionError("\n".join(map(str, failing)))


def run_gate(
    study: StudySource | None,
    overrides: list[Override],
    update: bool,
    folder: str | Path | None,
    alpha: float,
) -> list[GateFinding]:
    if not 0.001 <= alpha < 1:
        raise UsageError(f"alpha must be at least 0.001 and below 1, not {alpha}")
    if study is None:
        sources = _all_studies(files.all_baselines(folder, to_read=not update))
    else:
        sources = {files.baseline_file(study, folder, to_read=not update): study}
    step = _store if update else _rerun
    findings = [
        found for file, source in sources.items() for found in step(source, file, overrides)
    ]
    judge([finding for finding in findings if finding.old.size], alpha)
    return findings


def _all_studies(baselines: list[Path]) -> dict[Path, StudySource]:
    """Find the study of each baseline. That of a dict is known only to the program that made it."""
    sources = {file: files.read_baseline(file).source(file) for file in baselines}
    unknown = [str(file) for file, source in sources.items() if not source]
    if unknown:
        message = f"only bench.check, given its study as a dict, can check {listed(unknown)}"
        if len(unknown) == len(sources):
            raise UsageError(message)
        warnings.warn(f"Some baselines are not checked: {message}", stacklevel=1)
    return {file: source for file, source in sources.items() if source}


def _plan(study: StudySource, overrides: list[Override]) -> Plan:
    composition = compose(study, overrides)
    if composition.study.recorded:
        raise UsageError("a check of recorded results could not fail; set recorded=false")
    return make_plan(composition)


def _store(study: StudySource, file: Path, overrides: list[Override]) -> list[GateFinding]:
    kept = to_keep(overrides)
    if not kept and file.is_file():
        kept = files.read_baseline(file).overrides
        overrides = [*kept, *overrides]
    plan = _plan(study, overrides)
    if min((row.reps for row in plan.rows), default=0) < MIN_REPS:
        raise UsageError(f"a baseline needs at least {MIN_REPS} replicates, or it could not fail")
    if not any(
        spec.better and not (spec.timing or spec.mean_only)
        for row in plan.rows
        for spec in row.metrics
    ):
        raise UsageError("a baseline needs a metric with a better side, such as psr or fdr")
    cells = compute(plan)
    results = collect(cells, Path())
    failures = [*_failures(results), *_unfollowed(cells)]
    if failures:
        return failures
    seeds = {row.job.seed for row in plan.rows}
    seed = seeds.pop() if len(seeds) == 1 else None
    reference = files.study_reference(study, file)
    series = files.series_of(results)
    data = describe_data(plan, results)
    for each in series:  # with a setting's first series, where earlier releases pass over it
        if each["setting"] in data:
            each["data"] = data.pop(each["setting"])
    files.write_baseline(Baseline(reference, kept, seed, series), file)
    undefined = (~np.isfinite(results.replicates["value"])).sum()
    warning = f", with {undefined} NaN or infinite values" if undefined else ""
    return [GateFinding(plan.study.name, "baseline", "new", f"stored in {file}{warning}")]


def _rerun(study: StudySource, file: Path, overrides: list[Override]) -> list[GateFinding]:
    baseline = files.read_baseline(file)
    pinned = ["target.se=null"]
    if baseline.seed is not None:
        pinned.append(f"seed={baseline.seed}")
    plan = _plan(study, [*baseline.overrides, *pinned, *overrides])
    name = plan.study.name
    stored = _stored_series(baseline, plan)
    given = keys_of(overrides)
    plan, findings = _keep_stored_rows(plan, stored, file, fewer_reps="reps" in given)
    cells = compute(plan)
    results = collect(cells, Path())
    findings += [*_failures(results), *_unfollowed(cells), *newly_exceeded(results, stored)]

    fresh = _by_key(files.series_of(results))
    added = _metrics(fresh) - _metrics(stored)
    findings += [
        GateFinding(name, metric, "new", "not in the baseline") for metric in sorted(added)
    ]
    changed = list(changed_data(name, _stored_data(baseline, name), describe_data(plan, results)))
    other_data = {finding.name for finding in changed}
    stored = {key: series for key, series in stored.items() if key[0] not in other_data}
    return [*findings, *changed, *_side_by_side(stored, fresh, results, bool(given & PARTIAL))]


def _by_key(series: list[dict]) -> dict[tuple, dict]:
    return {tuple(each[key] for key in KEYS): each for each in series}


def _metrics(series: dict[tuple, dict]) -> set[str]:
    return {split_metric(metric)[0] for _, _, metric in series}


def _stored_series(baseline: Baseline, plan: Plan) -> dict[tuple, dict]:
    # An earlier release may have stored a timing under another label, or one setting twice.
    timings = {spec.label for row in plan.rows for spec in row.metrics if spec.timing}
    aliases = {label for row in plan.rows for label in row.setting.aliases}
    repeated = aliases - {row.setting.label for row in plan.rows}
    return _by_key(
        [s for s in baseline.series if s["metric"] not in timings and s["setting"] not in repeated]
    )


def _stored_data(baseline: Baseline, study: str) -> dict[str, dict]:
    data = {series["setting"]: series["data"] for series in baseline.series if "data" in series}
    if not data:
        warnings.warn(
            f"The baseline of {study} does not record its data, so a change of the "
            "generator would go unnoticed; --update adds that",
            stacklevel=1,
        )
    return data


def _side_by_side(
    stored: dict[tuple, dict], fresh: dict[tuple, dict], results: Frames, is_partial: bool
) -> Iterator[GateFinding]:
    """Give each stored series a finding with its old and new values, which is yet to be judged."""
    rows = {(row["setting"], row["method"]): row for row in results.analysis.rows}
    raised = defaultdict(list)
    for cell in results.failures.itertuples():
        raised[cell.setting, cell.method].append(cell.replicate)
    study = results.provenance["study"]
    for key, series in stored.items():
        name = ", ".join(key)
        if key in fresh:
            reps = rows[key[:2]]["reps"]
            old = _padded(series["values"], reps)
            new = _padded(fresh[key]["values"], reps)
            # A cell that raised has a finding of its own.
            new[raised[key[:2]]] = old[raised[key[:2]]]
            yield GateFinding(study, name, "unchanged", better=series["better"], old=old, new=new)
        elif not (is_partial or raised[key[:2]]):
            yield GateFinding(study, name, "missing", "the study no longer gives it")


def _padded(values: list[float | None], reps: int) -> np.ndarray:
    """Pad a series to its replicates, with NaN for every value that is absent or not finite."""
    padded = np.array([*values, *[None] * reps][:reps], float)
    return np.where(np.isfinite(padded), padded, np.nan)


def _keep_stored_rows(
    plan: Plan, stored: dict, file: Path, fewer_reps: bool
) -> tuple[Plan, list[GateFinding]]:
    """Cut the plan down to the baseline's rows and replicates, and name the rows it lacks."""
    reps: dict[tuple, int] = {}
    for key, series in stored.items():
        reps[key[:2]] = max(reps.get(key[:2], 0), len(series["values"]))
    unknown = [row for row in plan.rows if (row.setting.label, row.method) not in reps]
    rows = []
    for row in plan.rows:
        count = reps.get((row.setting.label, row.method))
        if count:
            rows.append(replace(row, reps=min(count, row.reps) if fewer_reps else count))
    if not rows:
        raise UsageError(f"{plan.study.name} has no setting and method in common with {file}")
    if fewer_reps and min(row.reps for row in rows) < MIN_REPS:
        raise UsageError(f"a check needs at least {MIN_REPS} replicates, or it could not fail")
    names = (f"{row.setting.label}, {row.method}" for row in unknown)
    findings = [GateFinding(plan.study.name, name, "new", "not in the baseline") for name in names]
    return replace(plan, rows=rows), findings


def _unfollowed(cells: Cells) -> list[GateFinding]:
    """Fail each method whose values may not be those of the present code."""
    study = cells.plan.study.name
    return [
        GateFinding(study, method, "failed", f"its code could not be followed: {why}")
        for method, why in cells.reuse.unfollowed().items()
    ]


def _failures(results: Frames) -> list[GateFinding]:
    return [
        GateFinding(
            results.provenance["study"],
            ", ".join(key),
            "failed",
            f"{len(group)} replicates, first with {group['error'].iloc[0]}",
        )
        for key, group in results.failures.groupby(["setting", "method"], sort=False)
    ]
