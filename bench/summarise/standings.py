"""Place each method among the others of its setting. docs/results.md has the rules."""

import math
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bench.compute.estimates import statistic_of
from bench.summarise.control import EXCEEDS, POWER
from bench.summarise.significance import ALPHA, Differences, gaps_between, paired_tests

BEST, TIED, TRAILING, WORSE = "best", "tied", "trailing", "worse"
UNRELIABLE, UNTESTED, UNRANKED, REFERENCE = "unreliable", "untested", "unranked", "reference"
# The standings that a table prints in bold.
LEADING = (BEST, TIED)
# Multiplying by it makes more of a metric better.
DIRECTION = {"lower": -1, "higher": 1, None: 0}


@dataclass(frozen=True)
class Contest:
    """The methods that are compared on one metric in one setting. Each array follows `methods`."""

    methods: np.ndarray
    # A row for each method and a column for each replicate, with NaN where it has no value.
    series: np.ndarray
    # The share of each method's replicates that failed, and that no fallback made good.
    lost: np.ndarray
    statistic: str
    direction: int
    is_reference: np.ndarray
    # Those that the metric would reward for exceeding the study's level.
    is_barred: np.ndarray
    # Under a level, a lower error rate is no better: selecting nothing has the lowest.
    is_ranked: bool

    @cached_property
    def tests(self) -> Differences:
        return paired_tests(self.series, self.statistic)

    @cached_property
    def lead(self) -> np.ndarray:
        """How far each method is ahead of each other."""
        return self.direction * self.tests.difference

    @cached_property
    def estimates(self) -> np.ndarray:
        """Each method's statistic, on all of its own replicates."""
        samples = (row[~np.isnan(row)] for row in self.series)
        return np.array([statistic_of(self.statistic, s) if s.size else np.nan for s in samples])

    def standings(self, shown: np.ndarray) -> np.ndarray:
        """Place each method. `shown` has the numbers that a reader sees."""
        standings = np.full(len(self.methods), UNRANKED, object)
        competes = ~self.is_reference & ~self.is_barred
        if self.is_ranked:
            merit = self.direction * shown
            pairs = np.ix_(competes, competes)
            standings[competes] = _place(
                self.lead[pairs], self.tests.p_value[pairs], self.lost[competes], merit[competes]
            )
        standings[self.is_barred] = EXCEEDS
        standings[self.is_reference] = REFERENCE
        return standings

    def outcome(self, i: int, j: int) -> str:
        """Say whether one method has a win, a tie or a loss against another."""
        if self.is_barred[i] != self.is_barred[j]:
            return "loss" if self.is_barred[i] else "win"
        if self.is_barred[i] or not self.is_ranked:
            return "tie"
        if np.isnan(self.tests.p_value[i, j]):
            return UNTESTED
        if self.tests.p_value[i, j] >= ALPHA:
            return "tie"
        return "win" if self.lead[i, j] > 0 else "loss"


class Contests:
    """Sets up the contest of any lines of `values` that share a setting and a metric."""

    def __init__(
        self,
        values: pd.DataFrame,
        better: dict[str, str],
        control: pd.DataFrame | None,
        references: Container[str],
        statistic: str,
        mean_only: Container[str],
    ) -> None:
        self._columns = {
            name: values[name].to_numpy() for name in ("method", "replicate", "value", "lost")
        }
        self._better = better
        self._references = references
        self._statistic = statistic
        self._mean_only = mean_only
        # By setting, the error rate that its level is for, and the methods that exceed the level.
        self._rates: dict[str, str] = {}
        self._exceeding: set[tuple[str, str]] = set()
        if control is not None:
            self._rates = dict(zip(control["setting"], control["metric"], strict=True))
            over = control[control["verdict"] == EXCEEDS]
            self._exceeding = set(zip(over["setting"], over["method"], strict=True))

    def of(self, setting: str, metric: str, lines: np.ndarray) -> Contest:
        labels, replicates, numbers, lost = (column[lines] for column in self._columns.values())
        positions, methods = pd.factorize(labels)
        series = np.full((len(methods), replicates.max() + 1), np.nan)
        series[positions, replicates] = numbers
        is_rate = metric == self._rates.get(setting)
        exceeds = np.array([(setting, method) in self._exceeding for method in methods])
        return Contest(
            methods=methods,
            series=series,
            lost=np.bincount(positions, lost) / np.bincount(positions),
            statistic="mean" if metric in self._mean_only else self._statistic,
            direction=DIRECTION[self._better[metric]],
            is_reference=np.array([method in self._references for method in methods]),
            is_barred=exceeds & (is_rate or metric in POWER),
            is_ranked=not is_rate,
        )


def _place(
    lead: np.ndarray, p_value: np.ndarray, lost: np.ndarray, merit: np.ndarray
) -> np.ndarray:
    """Place the methods that compete. The best is ahead of most, among those that fail least."""
    standings = np.full(len(lost), UNRELIABLE, object)
    is_reliable = (lost == lost.min(initial=1)) & (lost < 1)
    if not is_reliable.any():
        return standings
    among = lead[np.ix_(is_reliable, is_reliable)]
    times_behind = (among < 0).sum(axis=1)
    order = np.lexsort([-np.nansum(among, axis=1), times_behind])
    best = np.flatnonzero(is_reliable)[order[0]]

    standings[is_reliable] = TIED
    standings[is_reliable & np.isnan(p_value[:, best])] = UNTESTED
    # The best may have few replicates or a wide spread, so any reliable method may beat another.
    p_if_behind = np.where(lead[:, is_reliable] < 0, p_value[:, is_reliable], 1)
    standings[shown_worse(np.fmin.reduce(p_if_behind, axis=1))] = WORSE
    # A wide spread can hide a large loss, which must not rank above a small and certain one.
    best_of_worse = merit[standings == WORSE].max(initial=-np.inf)
    standings[(standings == TIED) & (gaps_between(merit, best_of_worse) < 0)] = TRAILING
    standings[best] = BEST
    return standings


def shown_worse(p_values: np.ndarray) -> np.ndarray:
    """Find the methods that are shown to be worse, given each one's p-value against a leader.

    Leaders are picked from the same data, so the level is shared among all pairs that could have
    been compared. Those that are shown to be worse then leave it to the others.
    """
    is_worse = np.zeros(len(p_values), bool)
    while (~is_worse).sum() > 1:
        pairs = math.comb((~is_worse).sum(), 2)
        found = ~is_worse & (p_values < ALPHA / pairs)
        if not found.any():
            break
        is_worse |= found
    return is_worse


def shown_standings(contest: Contest, shown: np.ndarray) -> np.ndarray:
    """Place the methods of a table, so that no leader shows a worse number than one behind it."""
    standings = contest.standings(shown)
    merit = contest.direction * shown
    is_leading = np.isin(standings, LEADING)
    is_behind = np.isin(standings, [TRAILING, WORSE, UNTESTED])
    rivals = standings[(standings != BEST) & (standings != REFERENCE)]
    if (rivals == UNTESTED).all():  # such as a method alone, or a study of one replicate
        standings[is_leading] = UNRANKED
    # Where methods have different replicates, their own can order them otherwise than the shared.
    best_behind = merit[is_behind].max(initial=-np.inf)
    standings[is_leading & (gaps_between(merit, best_behind) < 0)] = UNRANKED
    return standings
