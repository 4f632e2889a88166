"""Store baselines, and compare new results with them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bench.compose.overrides import parse_override
from bench.compose.study import compose
from bench.compute.estimates import mean
from bench.compute.runner import compute
from bench.errors import UsageError
from bench.gate import baseline as files
from bench.gate.baseline import Baseline
from bench.gate.statistics import adjusted_p_values, differences
from bench.plan.planner import make_plan
from bench.plan.rows import Plan
from bench.summarise.collect import collect
from bench.summarise.results import Results
from bench.summarise.summary import KEYS

ALPHA = 0.01
# With fewer, even a worsening in every replicate could be chance.
MIN_REPS = 10
# A smaller change of a mean, relative to it, is a solver's last digits and fails nothing.
NEGLIGIBLE = 1e-3
# These say how to run, not what, so a baseline does not keep them.
HOW_TO_RUN = ("jobs", "cache", "out", "backend", "scheduler", "time_limit", "limits")
FAILING = ("worse", "failed", "missing")


@dataclass
class Finding:
    study: str
    name: str
    status: str  # unchanged, worse, better, moved, failed, missing or new
    detail: str = ""
    better: str | None = None
    old: np.ndarray = field(default_factory=lambda: np.empty(0))
    new: np.ndarray = field(default_factory=lambda: np.empty(0))

    def __str__(self) -> str:
        return f"{self.status}: {self.study}, {self.name}: {self.detail}"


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
        If a metric got significantly worse, a cell failed, or a stored result is missing.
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
    _judge([finding for finding in findings if finding.old.size], alpha)
    return findings


def _store(study: str, file: Path, overrides: list[str]) -> list[Finding]:
    kept = [text for text in overrides if parse_override(text).key.split(".")[0] not in HOW_TO_RUN]
    if not kept and file.is_file():
        kept = files.read_baseline(file).overrides
        overrides = [*kept, *overrides]
    plan = make_plan(compose(study, overrides))
    if min((row.reps for row in plan.rows), default=0) < MIN_REPS:
        raise UsageError(f"a baseline needs at least {MIN_REPS} replicates, or it could not fail")
    if not any(
        spec.better and spec.label != "runtime" for row in plan.rows for spec in row.metrics
    ):
        raise UsageError("a baseline needs a metric with a better side, such as psr or fdr")
    results = collect(compute(plan), Path())
    if failures := _failures(results):
        return failures
    seeds = {row.job.seed for row in plan.rows}
    seed = seeds.pop() if len(seeds) == 1 else None
    reference = files.study_reference(study, file)
    files.write_baseline(Baseline(reference, kept, seed, files.series_of(results)), file)
    return [Finding(plan.study.name, "baseline", "new", f"stored in {file}")]


def _rerun(study: str, file: Path, overrides: list[str]) -> list[Finding]:
    baseline = files.read_baseline(file)
    pinned = ["target.se=null", *([] if baseline.seed is None else [f"seed={baseline.seed}"])]
    plan = make_plan(compose(study, [*baseline.overrides, *pinned, *overrides]))
    stored = {tuple(series[key] for key in KEYS): series for series in baseline.series}
    given = {parse_override(text).key for text in overrides}
    findings = _keep_stored_rows(plan, stored, file, fewer_reps="reps" in given)
    results = collect(compute(plan), Path())
    findings += _failures(results)
    fresh = {tuple(series[key] for key in KEYS): series for series in files.series_of(results)}
    ran = {(row["setting"], row["method"]): row for row in results.provenance["rows"]}
    is_partial = bool(given & {"only.methods", "only.settings", "metrics"})
    for key, series in stored.items():
        finding = Finding(plan.study.name, ", ".join(key), "unchanged", better=series["better"])
        if key in fresh:
            old, new = (np.array(one["values"], float) for one in (series, fresh[key]))
            finding.old, finding.new = old[: len(new)], new[: len(old)]
            if np.isnan(finding.new).all() and not np.isnan(finding.old).all():
                finding.status, finding.detail = "missing", "every value is NaN"
        elif is_partial or ran.get(key[:2], {}).get("failures"):
            continue
        else:
            finding.status, finding.detail = "missing", "the study no longer gives it"
        findings.append(finding)
    return findings


def _keep_stored_rows(plan: Plan, stored: dict, file: Path, fewer_reps: bool) -> list[Finding]:
    """Cut the plan down to the baseline's rows and replicates, and name the rows it lacks."""
    reps: dict[tuple, int] = {}
    for key, series in stored.items():
        reps[key[:2]] = max(reps.get(key[:2], 0), len(series["values"]))
    unknown = [row for row in plan.rows if (row.setting.label, row.method) not in reps]
    plan.rows = [row for row in plan.rows if (row.setting.label, row.method) in reps]
    if not plan.rows:
        raise UsageError(f"{plan.study.name} has no setting and method in common with {file}")
    for row in plan.rows:
        count = reps[row.setting.label, row.method]
        row.reps = min(count, row.reps) if fewer_reps else count
        if fewer_reps and row.reps < MIN_REPS:
            raise UsageError(f"a check needs at least {MIN_REPS} replicates, or it could not fail")
    names = (f"{row.setting.label}, {row.method}" for row in unknown)
    return [Finding(plan.study.name, name, "new", "not in the baseline") for name in names]


def _failures(results: Results) -> list[Finding]:
    return [
        Finding(
            results.provenance["study"],
            ", ".join(key),
            "failed",
            f"{len(group)} replicates, first with {group['error'].iloc[0]}",
        )
        for key, group in results.failures.groupby(["setting", "method"], sort=False)
    ]


def _judge(findings: Sequence[Finding], alpha: float) -> None:
    """Worsenings are one family of tests, and all other changes a second."""
    signs = [{"lower": 1, "higher": -1, None: 0}[finding.better] for finding in findings]
    gaps = [differences(finding.old, finding.new) for finding in findings]
    p_worse = adjusted_p_values(
        [s * g if s else np.zeros(1) for s, g in zip(signs, gaps, strict=True)]
    )
    p_changed = adjusted_p_values(gaps, two_sided=True)
    for finding, sign, gap, worse, changed in zip(
        findings, signs, gaps, p_worse, p_changed, strict=True
    ):
        if not gap.any():
            continue
        old, (change, error) = float(np.nanmean(finding.old)), mean(gap)
        is_worse = sign * change > 0
        if abs(change) > NEGLIGIBLE * abs(old) and (worse if is_worse else changed) <= alpha:
            finding.status = "worse" if is_worse else "better" if sign else "moved"
        finding.detail = (
            f"{old:.4g} to {old + change:.4g} ({change:+.3g}, s.e. {error:.2g}, "
            f"adjusted p = {worse if is_worse else changed:.2g})"
        )
