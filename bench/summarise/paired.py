"""Paired differences between methods, and the standings that follow from them."""

import math
from itertools import permutations

import numpy as np
import pandas as pd
from scipy.special import stdtr

from bench.summarise.control import EXCEEDS, FDR, POWER, exceeding
from bench.summarise.failures import KEYS
from bench.summarise.summary import groups

LEVEL = 0.05
ROUNDING = 1e-10
# Multiplying by it makes more of a metric better.
DIRECTION = {"lower": -1, "higher": 1, None: 0}
OUTCOMES = {"wins": "win", "ties": "tie", "losses": "loss"}
COLUMNS = [*KEYS, "versus", "difference", "mcse", "p_value", "reps", "standing", "outcome"]
# The failures of the two sides, and those of the first that no fallback made good.
FAILURES = ["failures", "versus_failures", "lost"]


def gaps_between(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Subtract, but give 0 for rounding errors, which a paired test could find significant."""
    return np.where(np.isclose(ours, theirs, rtol=ROUNDING, atol=0), 0.0, ours - theirs)


def paired_tests(gaps: np.ndarray) -> tuple[np.ndarray, ...]:
    """Give the mean, its error, the t test's p-value and the count, along the last axis."""
    shared = ~np.isnan(gaps)
    reps = shared.sum(axis=-1)
    with np.errstate(all="ignore"):
        difference = gaps.sum(axis=-1, where=shared) / reps
        squares = np.square(gaps - difference[..., None]).sum(axis=-1, where=shared)
        error = np.where(reps > 1, np.sqrt(squares / (reps - 1) / reps), np.nan)
        error = np.where(error <= ROUNDING * np.abs(difference), 0.0, error)
        p_value = 2 * stdtr(reps - 1, -np.abs(difference) / error)
    # Where every pair differs alike, it is a sign test's case.
    p_value = np.where(error == 0, np.where(difference == 0, 1.0, 0.5 ** (reps - 1)), p_value)
    return difference, error, p_value, reps


def pair_methods(
    values: pd.DataFrame, better: dict[str, str], control: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Test each method against each other, on the replicates that the two share."""
    values = values[values["metric"].isin(list(better))]
    labels, replicate, value, failed, lost = (
        values[column].to_numpy() for column in ("method", "replicate", "value", "failed", "lost")
    )
    records, over_level = [], exceeding(control)
    for (setting, metric), lines in groups(values, ["setting", "metric"]):
        positions, methods = pd.factorize(labels[lines])
        wide = np.full((len(methods), replicate[lines].max() + 1), np.nan)
        wide[positions, replicate[lines]] = value[lines]
        difference, _, p_value, _ = tests = paired_tests(gaps_between(wide[:, None], wide[None]))
        lead = DIRECTION[better[metric]] * difference
        failures, losses = (np.bincount(positions, x[lines]).astype(int) for x in (failed, lost))
        failing = losses / np.bincount(positions)
        over = np.zeros(len(methods), bool)
        if setting in over_level and metric in (FDR, *POWER):
            over = np.isin(methods, list(over_level[setting]))
        # Under a level, a lower FDR is no better: selecting nothing has the lowest.
        is_ranked = metric != FDR or setting not in over_level
        standings = _standings(lead, p_value, failing, over) if is_ranked else "unranked"
        standings = np.where(over, EXCEEDS, standings).tolist()
        for i, j in permutations(range(len(methods)), 2):
            if over[i] or over[j] or not is_ranked:
                outcome = "tie" if over[i] == over[j] else "loss" if over[i] else "win"
            else:
                outcome = _outcome(lead[i, j], p_value[i, j])
            numbers = (test[i, j] for test in tests)
            verdicts = standings[i], outcome, failures[i], failures[j], losses[i]
            records.append((setting, methods[i], metric, methods[j], *numbers, *verdicts))
    return pd.DataFrame(records, columns=[*COLUMNS, *FAILURES])


def _standings(
    lead: np.ndarray, p_value: np.ndarray, failing: np.ndarray, barred: np.ndarray
) -> list[str]:
    """Place each method. The best is the one ahead of most, among those that fail least."""
    failing = np.where(barred, 1.0, failing)
    reliable = np.flatnonzero((failing == failing.min()) & (failing < 1))
    if not reliable.size:
        return ["unreliable"] * len(failing)
    among = lead[np.ix_(reliable, reliable)]
    best = reliable[np.lexsort([-np.nansum(among, axis=1), (among < 0).sum(axis=1)])[0]]
    # The best was picked from the same data, so the level is shared among all pairs that could
    # have been compared. Those that are shown to be worse then leave it to the others.
    behind, is_worse = np.where(lead[:, best] < 0, p_value[:, best], 1), np.zeros(len(lead), bool)
    while (left := (~is_worse).sum()) > 1 and (
        found := ~is_worse & (behind < LEVEL / math.comb(left, 2))
    ).any():
        is_worse |= found

    def standing(k: int) -> str:
        if k == best:
            return "best"
        if is_worse[k]:
            return "worse"
        if k not in reliable:
            return "unreliable"
        return "untested" if np.isnan(p_value[k, best]) else "tied"

    return [standing(k) for k in range(len(failing))]


def _outcome(lead: float, p_value: float) -> str:
    if np.isnan(p_value):
        return "untested"
    return "tie" if p_value >= LEVEL else "win" if lead > 0 else "loss"


def overall_standings(paired: pd.DataFrame) -> pd.DataFrame:
    """Rank the methods on each metric by their wins less their losses, per comparison."""
    counts = {name: paired["outcome"] == outcome for name, outcome in OUTCOMES.items()}
    table = paired[["metric", "method"]].assign(**counts)
    table = table.groupby(["metric", "method"], sort=False, as_index=False).sum()
    table["score"] = (table["wins"] - table["losses"]) / table[list(OUTCOMES)].sum(axis=1)
    # A method that fails more often than another ranks behind the best of those that fail least.
    once = paired.drop_duplicates(KEYS).groupby(["metric", "method"], sort=False)["lost"].mean()
    lost = pd.Series(once.to_numpy(), dtype=float).where(table["score"].notna())
    is_reliable = lost == lost.groupby(table["metric"]).transform("min")
    top = table["score"].where(is_reliable).groupby(table["metric"]).transform("max")
    merit = table["score"].mask(
        ~is_reliable & (table["score"] >= top), top - 1e-9 * (2 - table["score"])
    )
    table["rank"] = merit.groupby(table["metric"]).rank(method="min", ascending=False)
    order = np.lexsort([table["rank"], pd.factorize(table["metric"])[0]])
    return table.iloc[order].astype({"rank": "Int64"}).reset_index(drop=True)
