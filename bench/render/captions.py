"""The words of a caption: what an exhibit shows, and from how many replicates."""

from collections.abc import Iterable

import pandas as pd

from bench.compose.schema import View
from bench.render.view import ResultsView

LISTED_METRICS = 4


def listed(items: Iterable[str], word: str = "and") -> str:
    *first, last = [*items] or [""]
    return f"{', '.join(first)} {word} {last}" if first else last


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def sentences(*texts: str) -> str:
    """Join the texts that are not empty, each with its full stop."""
    return " ".join(t if t.endswith((".", "?", "!")) else f"{t}." for t in texts if t)


def statistic_name(statistic: str) -> str:
    if statistic[0] == "q" and statistic[1:].isdigit():
        return f"{100 * float(f'0.{statistic[1:]}'):g}% quantile"
    return {"sd": "standard deviation"}.get(statistic, statistic)


def replicates(summary: pd.DataFrame) -> str:
    """Count the replicates behind the estimates, as in "90 to 100 replicates"."""
    counts = summary.loc[summary["reps"] > 0, "reps"].tolist() or [0]
    most = counted(max(counts), "replicate")
    return most if min(counts) == max(counts) else f"{min(counts):,} to {most}"


def estimates(summary: pd.DataFrame) -> str:
    """Say what the estimates are, as in "means of 100 replicates"."""
    if summary["reps"].max() == 1:
        return "values of one replicate"
    names = listed(f"{statistic_name(name)}s" for name in summary["statistic"].unique())
    return f"{names} of {replicates(summary)}"


def subject(view: ResultsView, summary: pd.DataFrame, by: list[str], metrics: str = "") -> str:
    """Name the metrics and the dimensions that vary, as in "FDR by method and ρ"."""
    column = "name" if "index" in by or summary["metric"].nunique() > LISTED_METRICS else "metric"
    names = [view.label(column, name) for (name,) in view.levels(summary, [column])]
    text = metrics or (listed(names) if len(names) <= LISTED_METRICS else f"{len(names)} measures")
    if len(methods := summary["method"].unique()) == 1:
        text += f" for {view.label('method', methods[0])}"
    plain = {"method": "method", "setting": "setting", "index": "variable"}
    varying = [
        view.heading(name) if name in view.study.labels or name not in plain else plain[name]
        for name in dict.fromkeys(by)
        if name not in ("", "metric", "name", "statistic") and summary[name].nunique() > 1
    ]
    return f"{text} by {listed(varying)}" if varying else text


def scope(view: ResultsView, spec: View, summary: pd.DataFrame) -> str:
    """Say which settings the exhibit is confined to, and what its values are divided by."""
    fixed = [
        view.title([name], levels[0])
        for name in view.dimensions(list(spec.where))
        if name in view.axes and len(levels := view.levels(summary, [name])) == 1
    ]
    reference = spec.relative_to and view.label("method", spec.relative_to)
    within = " within each replicate" if spec.ratio == "per_replicate" else ""
    return sentences(
        f"Settings: {', '.join(fixed)}" if any(fixed) else "",
        f"Relative to {reference}{within}" if reference else "",
    )
