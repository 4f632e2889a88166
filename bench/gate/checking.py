"""Store baselines, and compare new results with them."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from bench.compose.overrides import parse_override
from bench.compose.study import compose
from bench.compute.runner import compute
from bench.errors import UsageError
from bench.gate import baseline as files
from bench.gate.baseline import Baseline
from bench.gate.data import changed_data, describe_data
from bench.gate.judging import FAILING, Finding, judge
from bench.gate.levels import newly_exceeded
from bench.plan.dimensions import split_metric
from bench.plan.model import Plan
from bench.plan.planner import make_plan
from bench.summarise.collect import collect
from bench.summarise.failures import KEYS
from bench.summarise.results import Frames

ALPHA = 0.01
# With fewer, even a worsening in every replicate could be chance.
MIN_REPS = 10
# These say how to run, not what, so a baseline does not keep them.
HOW_TO_RUN = ("jobs", "cache", "out", "backend", "scheduler", "time_limit", "limits")


def check(
    study: str | Path | None = None,
    overrides: Iterable[str] = (),
    *,
    update: bool = False,
    baselines: str | Path | None = None,
    alpha: float = ALPHA,
) -> None:
    """Assert that a study is as accurate as its baseline, as ``selbench check`` does.

    Parameters
    ----------
    study : str or Path, optional
        A name or a YAML file; by default every study that has a baseline.
    overrides : list of str, optional
        As on the command line.
    update : bool, default=False
        Store a new baseline instead.
    baselines : str or Path, optional
        Their folder, in place of results/baselines.
    alpha : float, default=0.01
        The chance of any false alarm.

    Raises
    ------
    AssertionError
        If a metric got significantly worse, a cell failed, a value became NaN or infinite, a
        stored result is missing, or the data are no longer those of the baseline.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    overrides = [overrides] if isinstance(overrides, str) else list(overrides)
    findings = run_gate(study, overrides, update, baselines, alpha)
    if failing := [finding for finding in findings if finding.status in FAILING]:
        raise AssertionError("\n".join(map(str, failing)))


def run_gate(
    study: str | Path | None,
    overrides: list[str],
    update: bool,
    folder: str | Path | None,
    alpha: float,
) -> list[Finding]:
    if not 0.001 <= alpha < 1:
        raise UsageError(f"alpha must be at least 0.001 and below 1, not {alpha}")
    if study is None:
        places = files.all_baselines(folder, to_read=not update)
        sources = {file: files.read_baseline(file).source(file) for file in places}
    else:
        sources = {files.baseline_file(study, folder, to_read=not update): str(study)}
    step = _store if update else _rerun
    findings = [
        found for file, source in sources.items() for found in step(source, file, overrides)
    ]
    judge([finding for finding in findings if finding.old.size], alpha)
    return findings


def _plan(study: str, overrides: list[str]) -> Plan:
    if (composition := compose(study, overrides)).study.recorded:
        raise UsageError("a check of recorded results could not fail; set recorded=false")
    return make_plan(composition)


def _store(study: str, file: Path, overrides: list[str]) -> list[Finding]:
    kept = [text for text in overrides if parse_override(text).key.split(".")[0] not in HOW_TO_RUN]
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
    results = collect(compute(plan), Path())
    if failures := _failures(results):
        return failures
    seeds = {row.job.seed for row in plan.rows}
    seed = seeds.pop() if len(seeds) == 1 else None
    reference = files.study_reference(study, file)
    series, data = files.series_of(results), describe_data(plan, results)
    for each in series:  # with a setting's first series, where earlier releases pass over it
        each |= {"data": data.pop(each["setting"])} if each["setting"] in data else {}
    files.write_baseline(Baseline(reference, kept, seed, series), file)
    undefined = (~np.isfinite(results.replicates["value"])).sum()
    warning = f", with {undefined} NaN or infinite values" if undefined else ""
    return [Finding(plan.study.name, "baseline", "new", f"stored in {file}{warning}")]


def _rerun(study: str, file: Path, overrides: list[str]) -> list[Finding]:
    baseline = files.read_baseline(file)
    pinned = ["target.se=null", *([] if baseline.seed is None else [f"seed={baseline.seed}"])]
    plan = _plan(study, [*baseline.overrides, *pinned, *overrides])
    # An earlier release may have stored a timing under another label, or one setting twice.
    timings = {spec.label for row in plan.rows for spec in row.metrics if spec.timing}
    repeated = {label for row in plan.rows for label in row.setting.aliases} - {
        row.setting.label for row in plan.rows
    }
    kept = [
        s for s in baseline.series if s["metric"] not in timings and s["setting"] not in repeated
    ]
    stored = {tuple(series[key] for key in KEYS): series for series in kept}
    given = {parse_override(text).key for text in overrides}
    plan, findings = _keep_stored_rows(plan, stored, file, fewer_reps="reps" in given)
    results = collect(compute(plan), Path())
    findings += [*_failures(results), *newly_exceeded(results, stored)]
    fresh = {tuple(series[key] for key in KEYS): series for series in files.series_of(results)}
    now, then = ({split_metric(key[2])[0] for key in keys} for keys in (fresh, stored))
    findings += [
        Finding(plan.study.name, name, "new", "not in the baseline") for name in sorted(now - then)
    ]
    recorded = {series["setting"]: series["data"] for series in baseline.series if "data" in series}
    if not recorded:
        warnings.warn(
            f"The baseline of {plan.study.name} does not record its data, so a change of the "
            "generator would go unnoticed; --update adds that",
            stacklevel=1,
        )
    findings += (
        changed := list(changed_data(plan.study.name, recorded, describe_data(plan, results)))
    )
    stored = {key: s for key, s in stored.items() if key[0] not in {f.name for f in changed}}
    ran = {(row["setting"], row["method"]): row for row in results.provenance["rows"]}
    raised = defaultdict(list)
    for cell in results.failures.itertuples():
        raised[cell.setting, cell.method].append(cell.replicate)
    is_partial = bool(given & {"only.methods", "only.settings", "metrics"})
    for key, series in stored.items():
        finding = Finding(plan.study.name, ", ".join(key), "unchanged", better=series["better"])
        if key in fresh:
            reps = ran[key[:2]]["reps"]
            finding.old, finding.new = (
                _padded(one["values"], reps) for one in (series, fresh[key])
            )
            # A cell that raised has a finding of its own.
            finding.new[raised[key[:2]]] = finding.old[raised[key[:2]]]
        elif is_partial or ran.get(key[:2], {}).get("failures"):
            continue
        else:
            finding.status, finding.detail = "missing", "the study no longer gives it"
        findings.append(finding)
    return findings


def _padded(values: list[float | None], reps: int) -> np.ndarray:
    """Pad a series to its replicates, with NaN for every value that is absent or not finite."""
    padded = np.array([*values, *[None] * reps][:reps], float)
    return np.where(np.isfinite(padded), padded, np.nan)


def _keep_stored_rows(
    plan: Plan, stored: dict, file: Path, fewer_reps: bool
) -> tuple[Plan, list[Finding]]:
    """Cut the plan down to the baseline's rows and replicates, and name the rows it lacks."""
    reps: dict[tuple, int] = {}
    for key, series in stored.items():
        reps[key[:2]] = max(reps.get(key[:2], 0), len(series["values"]))
    unknown = [row for row in plan.rows if (row.setting.label, row.method) not in reps]
    rows = [
        replace(row, reps=min(count, row.reps) if fewer_reps else count)
        for row in plan.rows
        if (count := reps.get((row.setting.label, row.method)))
    ]
    if not rows:
        raise UsageError(f"{plan.study.name} has no setting and method in common with {file}")
    if fewer_reps and min(row.reps for row in rows) < MIN_REPS:
        raise UsageError(f"a check needs at least {MIN_REPS} replicates, or it could not fail")
    names = (f"{row.setting.label}, {row.method}" for row in unknown)
    findings = [Finding(plan.study.name, name, "new", "not in the baseline") for name in names]
    return replace(plan, rows=rows), findings


def _failures(results: Frames) -> list[Finding]:
    return [
        Finding(
            results.provenance["study"],
            ", ".join(key),
            "failed",
            f"{len(group)} replicates, first with {group['error'].iloc[0]}",
        )
        for key, group in results.failures.groupby(["setting", "method"], sort=False)
    ]
