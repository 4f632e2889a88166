"""Paired differences between methods, and their wins, ties and losses over all settings."""

from collections.abc import Container
from itertools import permutations

import numpy as np
import pandas as pd

from bench.summarise.failures import KEYS
from bench.summarise.standings import REFERENCE, Contests
from bench.summarise.summary import groups

OUTCOMES = {"wins": "win", "ties": "tie", "losses": "loss"}
COLUMNS = [*KEYS, "versus", "difference", "mcse", "p_value", "reps", "standing", "outcome"]
# After the axes in paired.csv: the failures of the two sides, and what is compared.
MORE_COLUMNS = ["failures", "versus_failures", "statistic"]
# Of the first side: its failures that no fallback made good, and its own estimate.
INTERNAL_COLUMNS = ["lost", "estimate"]


def pair_methods(
    values: pd.DataFrame,
    better: dict[str, str],
    control: pd.DataFrame | None = None,
    references: Container[str] = (),
    statistic: str = "mean",
    mean_only: Container[str] = (),
) -> pd.DataFrame:
    """Test each method against each other, on the replicates that the two share."""
    values = values[values["metric"].isin(list(better))]
    contests = Contests(values, better, control, references, statistic, mean_only)
    labels, failed, lost = (values[name].to_numpy() for name in ("method", "failed", "lost"))
    records = []
    for (setting, metric), lines in groups(values, ["setting", "metric"]):
        contest = contests.of(setting, metric, lines)
        positions, methods = pd.factorize(labels[lines])
        if len(methods) < 2:
            continue
        failures = np.bincount(positions, failed[lines]).astype(int)
        losses = np.bincount(positions, lost[lines]).astype(int)
        standings = contest.standings(contest.estimates)
        for i, j in permutations(range(len(methods)), 2):
            names = setting, methods[i], metric, methods[j]
            numbers = [part[i, j] for part in contest.tests]
            verdicts = standings[i], contest.outcome(i, j)
            more = failures[i], failures[j], contest.statistic, losses[i], contest.estimates[i]
            records.append((*names, *numbers, *verdicts, *more))
    return pd.DataFrame(records, columns=[*COLUMNS, *MORE_COLUMNS, *INTERNAL_COLUMNS])


def without_references(paired: pd.DataFrame) -> pd.DataFrame:
    """Keep the comparisons in which both sides compete."""
    references = paired.loc[paired["standing"] == REFERENCE, "method"].unique()
    return paired[~paired["method"].isin(references) & ~paired["versus"].isin(references)]


def overall_standings(paired: pd.DataFrame) -> pd.DataFrame:
    """Rank the methods on each metric by their wins less their losses, per comparison."""
    paired = without_references(paired)
    counts = {name: paired["outcome"] == outcome for name, outcome in OUTCOMES.items()}
    table = paired[["metric", "method"]].assign(**counts)
    table = table.groupby(["metric", "method"], sort=False, as_index=False).sum()
    score = (table["wins"] - table["losses"]) / table[list(OUTCOMES)].sum(axis=1)

    # A method that fails more often than another ranks behind the best of those that fail least.
    by_method = paired.drop_duplicates(KEYS).groupby(["metric", "method"], sort=False)
    lost = pd.Series(by_method["lost"].mean().to_numpy(), dtype=float).where(score.notna())
    is_reliable = lost == lost.groupby(table["metric"]).transform("min")
    top = score.where(is_reliable).groupby(table["metric"]).transform("max")
    just_behind = top - 1e-9 * (2 - score)
    merit = score.mask(~is_reliable & (score >= top), just_behind)

    rank = merit.groupby(table["metric"]).rank(method="min", ascending=False)
    table = table.assign(score=score, rank=rank.astype("Int64"))
    table["statistic"] = by_method["statistic"].first().to_numpy()
    order = np.lexsort([rank, pd.factorize(table["metric"])[0]])
    return table.iloc[order].reset_index(drop=True)
