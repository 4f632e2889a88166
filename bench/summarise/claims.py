"""Check a study's claims by paired tests on the replicates. docs/claims.md has the rules."""

import math
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bench.compose.schema import Claim, Study
from bench.compute.estimates import round_up, statistic_of
from bench.plan.dimensions import split_metric, with_index
from bench.prose import listed, statistic_name
from bench.summarise.claim_pairs import ClaimPairs
from bench.summarise.compare import INCONCLUSIVE, MIN_REPS, NOT_COMPARABLE
from bench.summarise.intervals import Gap
from bench.summarise.significance import ALPHA
from bench.summarise.standings import DIRECTION

HOLDS, NOT_REFUTED, FAILS = "holds", "not refuted", "fails"
# A claim has the first of these that any of its comparisons has.
PRECEDENCE = {FAILS: "fails", INCONCLUSIVE: "is open", NOT_REFUTED: "is not shown", HOLDS: "holds"}
# The side on which each relation puts `this`.
SIDES = {"below": -1, "not_above": -1, "similar": 0, "not_below": 1, "above": 1}
STRICT = ("below", "above")
# An estimate within this share of its interval from the border lies on it.
ON_THE_BORDER = 1e-4
COLUMNS = ["claim", "verdict", "evidence", "reps_needed", "statistic", "scope"]
# The label, verdict and evidence of each comparison, and the methods of those that were tested.
INTERNAL_COLUMNS = ["comparisons", "methods"]


@dataclass(frozen=True)
class Check:
    """The verdict on a claim, or on one of its comparisons."""

    verdict: str
    evidence: str
    reps_needed: float = math.nan
    # With too few replicates for a test, `reps_needed` is only the least that one takes.
    is_untested: bool = False


def check_claims(
    study: Study,
    by_setting: dict[str, list[Claim]],
    values: pd.DataFrame,
    axes: list[str],
    complete: pd.DataFrame,
    better: dict[str, str],
    mean_only: Container[str] = (),
) -> pd.DataFrame:
    """Judge a study's claims.

    `by_setting` has them as each setting reads them, if they refer to what the grid varies.
    `complete` has the setting, method, axes and any `fixed_axes` of every row that they are about.
    """
    pairs = ClaimPairs(with_index(values), axes, complete)
    records = []
    for k, claim in enumerate(study.claims):
        readings = {setting: claims[k] for setting, claims in by_setting.items()}
        comparisons = list(_comparisons(claim, readings, pairs, mean_only))
        checks = [
            (label, _judge(reading, pair, len(comparisons), better))
            for label, reading, pair in comparisons
        ]
        check = _combine(checks, pairs.absent_rows(claim))
        statistics = dict.fromkeys(reading.statistic for _, reading, _ in comparisons)
        frames = [pair for *_, pair in comparisons]
        tested = [pair for pair in frames if len(pair) >= MIN_REPS]
        records.append(
            {
                "claim": claim.text,
                "verdict": check.verdict,
                "evidence": check.evidence,
                "reps_needed": check.reps_needed,
                "statistic": listed(statistics) or claim.statistic,
                "scope": pairs.scope(_named("setting", frames)),
                "comparisons": tuple((label, c.verdict, c.evidence) for label, c in checks),
                "methods": _named("method", tested),
            }
        )
    table = pd.DataFrame(records, columns=[*COLUMNS, *INTERNAL_COLUMNS])
    return table.astype({"reps_needed": "Int64"})


def _comparisons(
    claim: Claim, readings: dict[str, Claim], pairs: ClaimPairs, mean_only: Container[str]
) -> Iterator[tuple[str, Claim, pd.DataFrame]]:
    """Give each comparison's label, the claim as its setting reads it, and its replicates."""
    distinct = {repr(reading): reading for reading in readings.values()}
    for reading in distinct.values() or [claim]:
        for label, pair in pairs.of(reading):
            if readings and readings.get(pair["setting"].iloc[0]) != reading:
                continue
            is_mean_only = pair["metric"].iloc[0] in mean_only
            yield label, replace(reading, statistic="mean") if is_mean_only else reading, pair


def _named(dimension: str, pairs: Iterable[pd.DataFrame]) -> set[str]:
    """Collect the settings or the methods on both sides of some comparisons."""
    columns = dimension, f"{dimension} of row than"
    return {pair[column].iloc[0] for pair in pairs for column in columns if column in pair}


def _combine(checks: list[tuple[str, Check]], absent_rows: int) -> Check:
    """Give a claim its verdict, from those on its comparisons."""
    if not checks:
        return Check(NOT_COMPARABLE, "its results were not run, or not as the paper describes")
    found = {check.verdict for _, check in checks}
    verdict = next(worst for worst in PRECEDENCE if worst in found)
    telling = [(label, check) for label, check in checks if check.verdict == verdict]
    label, first = telling[0]
    example = f"{label}: {first.evidence}" if label else first.evidence
    count = f"{len(telling)} of {len(checks)} comparisons, such as" if checks[1:] else "its test:"
    evidence = f"{PRECEDENCE[verdict]} in {count} {example}"
    needed = float(np.max([check.reps_needed for _, check in telling]))
    if not (math.isnan(needed) or all(check.is_untested for _, check in telling)):
        evidence += f"; about {needed:,.0f} replicates would settle it"
    if absent_rows and verdict in (HOLDS, NOT_REFUTED):
        return Check(NOT_COMPARABLE, f"{evidence}; but {absent_rows} of its rows were not run")
    return Check(verdict, evidence, needed)


def _judge(claim: Claim, pair: pd.DataFrame, comparisons: int, better: dict[str, str]) -> Check:
    """Judge one comparison, on the replicates that its two sides share."""
    both = np.array([pair["value"], pair["value than"]], float)
    this, than = both[:, ~np.isnan(both).any(axis=0)]
    lost = np.count_nonzero(pair["lost"]), np.count_nonzero(pair["lost than"])
    failures = f", with {lost[0]} and {lost[1]} failures" if any(lost) else ""
    if len(this) < MIN_REPS:
        text = f"only {len(this)} of at least {MIN_REPS} replicates{failures}"
        return Check(INCONCLUSIVE, text, math.nan if any(lost) else MIN_REPS, is_untested=True)
    if isinstance(claim.than, dict):
        theirs = float(statistic_of(claim.statistic, than))
        gap = Gap(claim.statistic, this, claim.times * than)
    else:  # a number is the bound on the statistic, and has none of its own
        theirs = claim.than
        gap = Gap(claim.statistic, this, claim.times * theirs)
    verdict, needed = decide(claim, gap, claim.margin * abs(claim.times * theirs), comparisons)

    difference, error = gap.estimate
    ours = f"{statistic_name(claim.statistic)} {statistic_of(claim.statistic, this):.3g}"
    times = "" if claim.times == 1 else f"{claim.times:g} × "
    text = f"{ours} against {times}{theirs:.3g} (s.e. {error:.2g}){failures}"
    # No verdict may flatter the side that failed more often, on the replicates that it survived.
    side = SIDES[claim.relation] if verdict in (HOLDS, NOT_REFUTED) else np.sign(difference)
    flatters_this = side * DIRECTION[better.get(split_metric(pair["metric"].iloc[0])[0])]
    if lost[0] != lost[1] and flatters_this * (lost[0] - lost[1]) >= 0:
        return Check(INCONCLUSIVE, text)
    return Check(verdict, text, needed)


def decide(claim: Claim, gap: Gap, margin: float, comparisons: int = 1) -> tuple[str, float]:
    """Give the verdict of the intervals, and the replicates that would settle an open one."""
    difference, error = gap.estimate
    if not math.isfinite(difference + error):
        return INCONCLUSIVE, math.nan
    is_strict = claim.relation in STRICT
    lowest, highest = _allowed(claim.relation, margin)
    if claim.statistic != "sd" and not gap.gaps.any():  # equal in every replicate
        return FAILS if is_strict else HOLDS, math.nan
    # A claim needs all of its comparisons, but any one can refute it, so that takes Bonferroni.
    showing = gap.interval(ALPHA / 2)
    refuting = gap.interval(ALPHA / 2 / comparisons)
    if is_strict:
        is_shown = lowest < showing[0] and showing[1] < highest
        is_refuted = refuting[1] <= lowest or highest <= refuting[0]
    else:
        is_shown = lowest <= showing[0] and showing[1] <= highest
        is_refuted = refuting[1] < lowest or highest < refuting[0]
    if is_refuted:
        return FAILS, math.nan
    if is_shown:
        return HOLDS, math.nan
    if not (is_strict or claim.margin):
        return NOT_REFUTED, math.nan
    deciding = showing if lowest < difference < highest else refuting
    return INCONCLUSIVE, _reps_needed(len(gap.this), difference, deciding, (lowest, highest))


def _allowed(relation: str, margin: float) -> tuple[float, float]:
    """Give the lowest and the highest difference that a relation allows."""
    return {
        "below": (-math.inf, -margin),
        "above": (margin, math.inf),
        "not_above": (-math.inf, margin),
        "not_below": (-margin, math.inf),
        "similar": (-margin, margin),
    }[relation]


def _reps_needed(
    reps: int, difference: float, interval: tuple[float, float], borders: tuple[float, float]
) -> float:
    """Give the replicates, to two digits, at which the interval would just clear the borders."""
    factors = []
    for border in filter(math.isfinite, borders):
        reach = interval[1] - difference if border > difference else difference - interval[0]
        distance = abs(border - difference)
        if not distance > ON_THE_BORDER * reach:  # no number of replicates would tell
            return math.nan
        factors.append(reach / distance)
    return round_up(reps * max(factors) ** 2)
