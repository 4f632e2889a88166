"""What a run found and what went wrong, in sentences for the terminal and the report."""

import shlex
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from bench.plan.dimensions import split_metric
from bench.render.view import failure_rule
from bench.summarise.claims import FAILS, HOLDS
from bench.summarise.compare import AGREES, DIFFERS, INCONCLUSIVE, NOT_COMPARABLE
from bench.summarise.control import EXCEEDS
from bench.summarise.results import Results

WARNINGS_SHOWN = 3


def values_tally(count: Counter[str]) -> str:
    return (
        f"Published values: {count[AGREES]} agree, {count[DIFFERS]} differ, "
        f"{count[INCONCLUSIVE]} inconclusive, {count[NOT_COMPARABLE]} not comparable."
    )


def claims_tally(count: Counter[str]) -> str:
    untold = f", {count[NOT_COMPARABLE]} not comparable" if count[NOT_COMPARABLE] else ""
    decided = f"{count[HOLDS]} hold, {count[FAILS]} fail"
    return f"Claims: {decided}, {count[INCONCLUSIVE]} inconclusive{untold}."


def tallies(results: Results) -> list[str]:
    """Count the verdicts on published values, levels and claims, where there are any."""
    lines = []
    if len(results.comparison):
        lines.append(values_tally(Counter(results.comparison["verdict"])))
    if count := Counter(results.control["verdict"]):
        decided = f"{count[HOLDS]} hold, {count[EXCEEDS]} exceeded"
        lines.append(f"FDR levels: {decided}, {count[INCONCLUSIVE]} inconclusive.")
    if len(results.claims):
        lines.append(claims_tally(Counter(results.claims["verdict"])))
    return lines


def has_failures(results: Results) -> bool:
    return bool(len(results.failures) or len(_not_finite(results)))


def failures_tally(results: Results) -> str:
    retry = " They are tried again on the next run." if len(results.failures) else ""
    return (
        f"Failed cells: {len(results.failures)}.{retry} NaN or infinite values: "
        f"{len(_not_finite(results))}. {failure_rule(results.analysis.study.on_failure)}"
    )


def count_failures(results: Results) -> dict[str, tuple[int, int, int]]:
    """Count each method's cells, those that failed, and its values that are not finite."""
    cells: Counter[str] = Counter()
    for row in results.analysis.rows:
        cells[row["method"]] += row["reps"]
    failed, undefined = Counter(results.failures["method"]), Counter(_not_finite(results)["method"])
    return {method: (count, failed[method], undefined[method]) for method, count in cells.items()}


def _not_finite(results: Results) -> pd.DataFrame:
    return results.replicates[~np.isfinite(results.replicates["value"])]


def run_warnings(results: Results) -> Iterator[str]:
    """List everything that qualifies the numbers."""
    rows = results.provenance["rows"]
    for method, own in results.control.groupby("method", sort=False):
        if over := own["verdict"].eq(EXCEEDS).sum():
            where = f" in {over} of {len(own)} settings" if len(own) > 1 else ""
            yield f"The FDR of {method} exceeds the level{where}."
    for verdict in (INCONCLUSIVE, NOT_COMPARABLE):
        reasons = results.comparison.loc[results.comparison["verdict"] == verdict, "reason"]
        for reason, count in Counter(reasons).items():
            yield f"{verdict.capitalize()} ({count}): {reason}."
    for method, own in _not_finite(results).groupby("method", sort=False):
        counts = Counter(split_metric(metric)[0] for metric in own["metric"])
        listed = ", ".join(f"{count} of {metric}" for metric, count in counts.items())
        yield f"{method} gave NaN or infinite values, which count as failures: {listed}."
    yield from results.provenance.get("data_notes", [])
    yield from results.analysis.variants.warnings()
    for setting, reason in results.provenance["skipped"].items():
        yield f"Skipped {setting}: {reason}."
    if short := list(dict.fromkeys(row["setting"] for row in rows if row["misses_target"])):
        yield f"The target standard error was not met within max_reps in: {', '.join(short)}."
    pairs = results.replicates[["method", "metric"]].drop_duplicates().itertuples(index=False)
    measured = {(method, split_metric(metric)[0]) for method, metric in pairs}
    by_method: dict[str, list[dict]] = {}
    for row in rows:
        by_method.setdefault(row["method"], []).append(row)
    without: dict[str, list[str]] = {}
    for method, own in by_method.items():
        asked = dict.fromkeys(
            m for row in own if row["failures"] < row["reps"] for m in row["metrics"]
        )
        if lacking := [metric for metric in asked if (method, metric) not in measured]:
            without.setdefault(", ".join(lacking), []).append(method)
        if warned := sum(row["cells_with_warnings"] for row in own):
            messages: Counter[str] = sum((Counter(row["warnings"]) for row in own), Counter())
            cells = sum(row["reps"] for row in own)
            commonest = " | ".join(text for text, _ in messages.most_common(WARNINGS_SHOWN))
            yield f"{method} gave warnings in {warned} of {cells} cells, most often {commonest}"
    for metrics, methods in without.items():
        yield f"{', '.join(methods)} {'have' if methods[1:] else 'has'} no {metrics}."


def replay_command(results: Results, failure: pd.Series) -> str:
    cell = ["--setting", failure["setting"], "--method", failure["method"]]
    cell += ["--replicate", str(failure["replicate"])]
    return shlex.join(["selbench", "replay", str(results.folder), *cell])


def failure_groups(results: Results) -> Iterator[dict[str, str]]:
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


def differing_values(results: Results) -> list[str]:
    """Describe each published value that differs from ours."""
    return [
        f"{row.Setting}, {row.Method}, {row.Metric}: {row.Ours} against {row.Paper} (z = {row.z})"
        + (f"; {row.Reason}" if row.Reason else "")
        for row in comparison_text(results.comparison.query("verdict == @DIFFERS")).itertuples()
    ]


def comparison_text(comparison: pd.DataFrame) -> pd.DataFrame:
    def figures(column: str, pattern: str) -> list[str]:
        return ["" if pd.isna(value) else format(value, pattern) for value in comparison[column]]

    text = comparison[["setting", "method", "metric"]].rename(columns=str.title)
    return text.assign(
        Paper=comparison["published"],
        Ours=figures("estimate", ".4g"),
        **{"s.e.": figures("mcse", ".2g")},
        z=figures("z", "z.1f"),
        Verdict=comparison["verdict"],
        Reason=comparison["reason"],
    )
