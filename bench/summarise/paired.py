"""Paired differences between methods, and the standings that follow from them."""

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


def gaps_between(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Differences, but 0 for those of rounding, which a paired test could find significant."""
    return np.where(np.isclose(ours, theirs, rtol=ROUNDING, atol=0), 0.0, ours - theirs)


def paired_tests(gaps: np.ndarray) -> tuple[np.ndarray, ...]:
    """Along the last axis, without NaN: the mean, its error, the t test's p-value, the count."""
    shared = ~np.isnan(gaps)
    reps = shared.sum(axis=-1)
    with np.errstate(all="ignore"):
        difference = gaps.sum(axis=-1, where=shared) / reps
        squares = np.square(gaps - difference[..., None]).sum(axis=-1, where=shared)
        error = np.where(reps > 1, np.sqrt(squares / (reps - 1) / reps), np.nan)
        p_value = 2 * stdtr(reps - 1, -np.abs(difference) / error)
    # Where every pair differs alike, it is a sign test's case.
    p_value = np.where(error == 0, np.where(difference == 0, 1.0, 0.5 ** (reps - 1)), p_value)
    return difference, error, p_value, reps


def pair_methods(
    values: pd.DataFrame, better: dict[str, str], control: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Each method minus each other, on the replicates that the two share. See docs/sweeps.md."""
    values = values[values["metric"].isin(list(better))]
    labels, replicate, value, lost = (
        values[column].to_numpy() for column in ("method", "replicate", "value", "lost")
    )
    records, over_level = [], exceeding(control)
    for (setting, metric), lines in groups(values, ["setting", "metric"]):
        positions, methods = pd.factorize(labels[lines])
        wide = np.full((len(methods), replicate[lines].max() + 1), np.nan)
        wide[positions, replicate[lines]] = value[lines]
        difference, _, p_value, _ = tests = paired_tests(gaps_between(wide[:, None], wide[None]))
        lead = DIRECTION[better[metric]] * difference
        failing = np.bincount(positions, lost[lines]) / np.bincount(positions)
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
                outcome = _outcome(lead[i, j], p_value[i, j], failing[i], failing[j])
            numbers = (test[i, j] for test in tests)
            records.append(
                (setting, methods[i], metric, methods[j], *numbers, standings[i], outcome)
            )
    return pd.DataFrame(records, columns=COLUMNS)


def _standings(
    lead: np.ndarray, p_value: np.ndarray, failing: np.ndarray, barred: np.ndarray
) -> list[str]:
    """The best is, of those that fail least, the one that is ahead of most of the others."""
    failing = np.where(barred, 1.0, failing)
    reliable = np.flatnonzero((failing == failing.min()) & (failing < 1))
    if not reliable.size:
        return ["unreliable"] * len(failing)
    among = lead[np.ix_(reliable, reliable)]
    best = reliable[np.lexsort([-np.nansum(among, axis=1), (among < 0).sum(axis=1)])[0]]

    def standing(k: int) -> str:
        if k == best:
            return "best"
        if lead[k, best] < 0 and p_value[k, best] < LEVEL / (len(failing) - 1):
            return "worse"
        if k not in reliable:
            return "unreliable"
        return "untested" if np.isnan(p_value[k, best]) else "tied"

    return [standing(k) for k in range(len(failing))]


def _outcome(lead: float, p_value: float, failing: float, rival_failing: float) -> str:
    """Failing more often loses, or only ties if the method is better where both succeed."""
    shown = np.sign(lead) if p_value < LEVEL else 0
    if failing == rival_failing and np.isnan(p_value):
        return "untested"
    balance = shown + np.sign(rival_failing - failing)
    return "win" if balance > 0 else "loss" if balance < 0 else "tie"


def overall_standings(paired: pd.DataFrame) -> pd.DataFrame:
    """For each metric, the methods in order of their wins less their losses, per comparison."""
    counts = {name: paired["outcome"] == outcome for name, outcome in OUTCOMES.items()}
    table = paired[["metric", "method"]].assign(**counts)
    table = table.groupby(["metric", "method"], sort=False, as_index=False).sum()
    table["score"] = (table["wins"] - table["losses"]) / table[list(OUTCOMES)].sum(axis=1)
    table["rank"] = table.groupby("metric")["score"].rank(method="min", ascending=False)
    order = np.lexsort([table["rank"], pd.factorize(table["metric"])[0]])
    return table.iloc[order].astype({"rank": "Int64"}).reset_index(drop=True)
