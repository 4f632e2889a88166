"""How far a run is from its target standard error, and how many replicates would get it there."""

import pandas as pd

from bench.compute.estimates import round_up
from bench.plan.dimensions import split_metric
from bench.summarise.analysis import Analysis

ROW = ["setting", "method"]


def missed_targets(analysis: Analysis) -> pd.DataFrame:
    """Give the least precise estimate of each setting that missed the target, the worst first.

    `reps_needed` is NaN where there are too few values for an error.
    """
    target = analysis.study.target
    rows = pd.DataFrame([row for row in analysis.rows if row["misses_target"]], columns=ROW)
    if rows.empty or target.se is None:
        return rows.iloc[:0]
    summary = analysis.summary(analysis.study.statistics[0]).merge(rows)
    names = summary["metric"].map(lambda metric: split_metric(metric)[0])
    counts = names.isin(target.metrics) if target.metrics else ~names.isin(analysis.timings)
    worst = summary[counts].sort_values("mcse", ascending=False).drop_duplicates("setting")
    needed = (worst["reps"] + worst["failures"]) * (worst["mcse"] / target.se) ** 2
    return worst.assign(reps_needed=needed.map(round_up))
