"""What a run found and what went wrong, in sentences for the terminal and the report."""

import shlex
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bench.plan.dimensions import split_metric
from bench.prose import counted, listed, statistic_name
from bench.render.view import ResultsView, failure_rule
from bench.summarise.claims import FAILS, HOLDS, NOT_REFUTED
from bench.summarise.compare import AGREES, DIFFERS, INCONCLUSIVE, NOT_COMPARABLE, corrections
from bench.summarise.control import EXCEEDS
from bench.summarise.precision import missed_targets
from bench.summarise.provenance import RowRecord
from bench.summarise.results import Frames
from bench.summarise.summary import PER_REPLICATE

WARNINGS_SHOWN = 3
# So many best variants, tied variants or settings are named in a line or a list.
MOST_NAMED = 6


def values_tally(count: Counter[str]) -> str:
    return (
        f"Published values: {count[AGREES]} agree, {count[DIFFERS]} differ, "
        f"{count[INCONCLUSIVE]} inconclusive, {count[NOT_COMPARABLE]} not comparable."
    )


def corrected_values(results: Frames) -> list[str]:
    """Count, for each correction of the paper's protocol, the values that agree only under it."""
    counts = Counter(corrections(results.comparison))
    return [f"Agree only under a corrected protocol ({n}): {text}." for text, n in counts.items()]


def claims_tally(count: Counter[str], heading: str = "Claims") -> str:
    parts = [f"{count[HOLDS]} hold", f"{count[FAILS]} fail", f"{count[INCONCLUSIVE]} inconclusive"]
    parts += [f"{count[rare]} {rare}" for rare in (NOT_REFUTED, NOT_COMPARABLE) if count[rare]]
    return f"{heading}: {', '.join(parts)}."


def tallies(results: Frames) -> list[str]:
    """Count the verdicts on published values, levels and claims, where there are any."""
    lines = []
    if len(results.comparison):
        lines.append(values_tally(Counter(results.comparison["verdict"])))
    for rate, own in results.control.groupby("metric"):
        count = Counter(own["verdict"])
        decided = f"{count[HOLDS]} hold, {count[EXCEEDS]} exceeded"
        lines.append(f"{rate.upper()} levels: {decided}, {count[INCONCLUSIVE]} inconclusive.")
    if len(results.claims):
        lines.append(claims_tally(Counter(results.claims["verdict"])))
    return lines


def claim_scope(claim: Any) -> str:
    """Say what was tested of a claim, which is a row of the claims, as in "means in 3 of ..."."""
    return f"{statistic_name(claim.statistic)}s in {claim.scope}"


def claim_line(claim: Any) -> str:
    """Give a row of the claims with its verdict and scope, and its evidence unless it holds."""
    notes = [] if claim.verdict == NOT_COMPARABLE else [claim_scope(claim)]
    if claim.verdict != HOLDS:
        notes.append(claim.evidence)
    return f"{claim.verdict}: {claim.claim} [{'; '.join(notes)}]"


def exceeded_levels(results: Frames) -> Iterator[str]:
    """Name each method whose error rate exceeds the study's level."""
    for (method, rate), own in results.control.groupby(["method", "metric"], sort=False):
        over = own["verdict"].eq(EXCEEDS).sum()
        if over:
            where = f" in {over} of {len(own)} settings" if len(own) > 1 else ""
            yield f"The {rate.upper()} of {method} exceeds the level{where}."


def best_variants(view: ResultsView) -> Iterator[str]:
    """Name the best variants, in the first few settings."""
    variants = view.results.analysis.variants
    if variants.metric is None:
        return
    measure = (
        f"{statistic_name(variants.choosing_statistic)} {view.label('metric', variants.metric)}"
    )
    tuned = variants.choices[variants.choices["count"] > 1]
    for row in tuned.head(MOST_NAMED).itertuples():
        where = "" if row.base == "default" else f" in {row.base}"
        subject = f"variant of {view.label('method', row.method)}{where}"
        if row.control == EXCEEDS:
            yield f"No {subject} holds the level: each exceeds it, so none is best."
            continue
        text = f"The best {subject} is {row.variant}"
        if row.control == HOLDS:
            text += ", of those that hold the level"
        if row.tied:
            text += f", but paired tests cannot tell it from {listed(row.tied, most=MOST_NAMED)}"
        if row.control == INCONCLUSIVE:
            text += ". No variant is shown to hold the level, and this one may exceed it"
        yield (
            f"{text}. On the replicates that had no part in the choice, its {measure} "
            f"is {row.estimate:.3g} (s.e. {row.mcse:.2g})."
        )
    if len(tuned) > MOST_NAMED:
        yield f"The other {len(tuned) - MOST_NAMED} best variants are in best.csv."


def has_failures(results: Frames) -> bool:
    return bool(len(results.failures) or len(_not_finite(results)))


def failures_tally(results: Frames) -> str:
    retry = " They are tried again on the next run." if len(results.failures) else ""
    return (
        f"Failed cells: {len(results.failures)}.{retry} NaN or infinite values: "
        f"{len(_not_finite(results))}. {failure_rule(results.analysis.study.on_failure)}"
    )


def count_failures(results: Frames) -> dict[str, tuple[int, int, int]]:
    """Count each method's cells, those that failed, and its values that are not finite."""
    cells: Counter[str] = Counter()
    for row in results.analysis.rows:
        cells[row["method"]] += row["reps"]
    failed = Counter(results.failures["method"])
    undefined = Counter(_not_finite(results)["method"])
    return {method: (count, failed[method], undefined[method]) for method, count in cells.items()}


def _not_finite(results: Frames) -> pd.DataFrame:
    return results.replicates[~np.isfinite(results.replicates["value"])]


def run_warnings(results: Frames) -> Iterator[str]:
    """List everything that qualifies the numbers."""
    yield from exceeded_levels(results)
    yield from corrected_values(results)
    for verdict in (INCONCLUSIVE, NOT_COMPARABLE):
        reasons = results.comparison.loc[results.comparison["verdict"] == verdict, "reason"]
        for reason, count in Counter(reasons).items():
            yield f"{verdict.capitalize()} ({count}): {reason}."
    for method, own in _not_finite(results).groupby("method", sort=False):
        counts = Counter(split_metric(metric)[0] for metric in own["metric"])
        values = listed(f"{count} of {metric}" for metric, count in counts.items())
        yield f"{method} gave NaN or infinite values, which count as failures: {values}."
    yield from results.provenance["data_notes"]
    yield from results.analysis.variants.warnings()
    for setting, reason in results.provenance["skipped"].items():
        yield f"Skipped {setting}: {reason}."
    yield from _missed_targets(results)
    by_method: dict[str, list[RowRecord]] = {}
    for row in results.analysis.rows:
        by_method.setdefault(row["method"], []).append(row)
    yield from _methods_warnings(by_method)
    yield from _absent_metrics(results, by_method)


def _missed_targets(results: Frames) -> Iterator[str]:
    """Say how precise the worst estimates are, and how many replicates they would need."""
    target = results.analysis.study.target
    missed = missed_targets(results.analysis)
    for row in missed.head(MOST_NAMED).itertuples():
        where = "" if row.setting == "default" else f" in {row.setting}"
        subject = f"the {statistic_name(row.statistic)} {row.metric} of {row.method}"
        if np.isnan(row.reps_needed):
            reached = "has too few values for an error"
        else:
            reached = (
                f"has an error of {row.mcse:.2g} after {counted(row.reps, 'replicate')}, "
                f"and would need about {row.reps_needed:,.0f}"
            )
        yield (
            f"The target standard error of {target.se:g} was not met within max_reps{where}: "
            f"{subject} {reached}."
        )
    if len(missed) > MOST_NAMED:
        yield f"It was also missed, by less, in {', '.join(missed['setting'][MOST_NAMED:])}."


def _methods_warnings(by_method: dict[str, list[RowRecord]]) -> Iterator[str]:
    for method, rows in by_method.items():
        warned = sum(row["cells_with_warnings"] for row in rows)
        if warned:
            messages: Counter[str] = sum((Counter(row["warnings"]) for row in rows), Counter())
            cells = sum(row["reps"] for row in rows)
            commonest = " | ".join(text for text, _ in messages.most_common(WARNINGS_SHOWN))
            yield f"{method} gave warnings in {warned} of {cells} cells, most often {commonest}"


def _absent_metrics(results: Frames, by_method: dict[str, list[RowRecord]]) -> Iterator[str]:
    """Name the metrics that a method was asked for, and never has a value of."""
    pairs = results.replicates[["method", "metric"]].drop_duplicates().itertuples(index=False)
    measured = {(method, split_metric(metric)[0]) for method, metric in pairs}
    without: dict[str, list[str]] = {}
    for method, rows in by_method.items():
        fitted = [row for row in rows if row["failures"] < row["reps"]]
        asked = dict.fromkeys(metric for row in fitted for metric in row["metrics"])
        lacking = [metric for metric in asked if (method, metric) not in measured]
        if lacking:
            without.setdefault(listed(lacking, "or"), []).append(method)
    for metrics, methods in without.items():
        yield f"{listed(methods)} {'have' if len(methods) > 1 else 'has'} no {metrics}."


def replay_command(results: Frames, failure: pd.Series) -> str:
    cell = ["--setting", failure["setting"], "--method", failure["method"]]
    cell += ["--replicate", str(failure["replicate"])]
    return shlex.join(["selbench", "replay", str(results.folder), *cell])


def failure_groups(results: Frames) -> Iterator[dict[str, str]]:
    """Group the failed cells by method and kind of error, with the first one's traceback."""
    failures = results.failures
    kinds = failures["error"].astype(str).str.split(":").str[0]
    for _, group in failures.groupby(["method", kinds], sort=False):
        first = group.iloc[0]
        cells = [
            f"{setting}: replicate {', '.join(map(str, own['replicate']))}"
            for setting, own in group.groupby("setting", sort=False)
        ]
        yield {
            "headline": f"{first['method']} failed in {len(group)} cells: {first['error']}",
            "cells": "; ".join(cells),
            "traceback": first["traceback"],
            "command": replay_command(results, first),
        }


def differing_values(results: Frames) -> list[str]:
    """Describe each published value that differs from ours."""
    differing = results.comparison[results.comparison["verdict"] == DIFFERS]
    lines = []
    for row in comparison_text(differing).itertuples():
        name = f"{row.Setting}, {row.Method}, {row.Metric}"
        line = f"{name}: {row.Ours} against {row.Paper} (z = {row.z})"
        lines.append(f"{line}; {row.Reason}" if row.Reason else line)
    return lines


def comparison_text(comparison: pd.DataFrame) -> pd.DataFrame:
    def figures(column: str, pattern: str) -> list[str]:
        return ["" if pd.isna(value) else format(value, pattern) for value in comparison[column]]

    text = comparison[["setting", "method"]].rename(columns=str.title)
    return text.assign(
        Metric=[_measure(row) for row in comparison.itertuples()],
        Paper=comparison["published"],
        Ours=figures("estimate", ".4g"),
        **{"s.e.": figures("mcse", ".2g")},
        z=figures("z", "z.1f"),
        Verdict=comparison["verdict"],
        Reason=comparison["reason"],
    )


def _measure(row: Any) -> str:
    """Name what a printed value estimates, as in "median model_error over that of OLS"."""
    name = "one run's" if row.statistic == "value" else statistic_name(row.statistic)
    if not row.relative_to:
        return f"{name} {row.metric}"
    if row.ratio == PER_REPLICATE:
        return f"{name} ratio of {row.metric} to that of {row.relative_to}"
    return f"{name} {row.metric} over that of {row.relative_to}"
