"""Check a study's claims by paired tests on the replicates."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bench.compose.schema import Claim, Study, Where
from bench.compute.estimates import estimate, mean, paired_estimate
from bench.plan.dimensions import dimension, matches, with_index
from bench.plan.grid.expand import show
from bench.summarise.compare import INCONCLUSIVE, MIN_REPS, NOT_COMPARABLE
from bench.summarise.failures import KEYS
from bench.summarise.significance import ALPHA, gaps_between
from bench.summarise.standings import DIRECTION

HOLDS, FAILS = "holds", "fails"
# The side on which each relation puts `this`.
SIDES = {"below": -1, "not_above": -1, "similar": 0, "not_below": 1, "above": 1}


@dataclass(frozen=True)
class Check:
    """The verdict on a claim, or on one of its comparisons."""

    verdict: str
    evidence: str
    reps_needed: float = math.nan
    # Of a claim: the label, verdict and evidence of each comparison.
    comparisons: tuple[tuple[str, str, str], ...] = ()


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
    values, records = with_index(values), []
    for k, claim in enumerate(study.claims):
        readings: dict[str, tuple[Claim, list[str]]] = {}
        for setting, claims in by_setting.items():
            readings.setdefault(repr(claims[k]), (claims[k], []))[1].append(setting)
        pairs = [
            (
                label,
                replace(own, statistic="mean") if pair["metric"].iloc[0] in mean_only else own,
                pair,
            )
            for own, settings in readings.values() or [(claim, [])]
            for label, pair in _pairs(own, values, axes, complete)
            if not settings or pair["setting"].iloc[0] in settings
        ]
        checks = [
            (label, _judge(own, pair, len(pairs), better, study.statistics[0]))
            for label, own, pair in pairs
        ]
        records.append((claim.text, *vars(_check(claim, checks, values, axes, complete)).values()))
    columns = ["claim", "verdict", "evidence", "reps_needed", "comparisons"]
    return pd.DataFrame(records, columns=columns).astype({"reps_needed": "Int64"})


def _check(
    claim: Claim,
    checks: list[tuple[str, Check]],
    values: pd.DataFrame,
    axes: list[str],
    complete: pd.DataFrame,
) -> Check:
    if not checks:
        return Check(NOT_COMPARABLE, "its results were not run, or not as the paper describes")
    found = {check.verdict for _, check in checks}
    verdict = next(worst for worst in (FAILS, INCONCLUSIVE, HOLDS) if worst in found)
    telling = [(label, check) for label, check in checks if check.verdict == verdict]
    label, first = telling[0]
    example = f"{label}: {first.evidence}" if label else first.evidence
    count = f"{len(telling)} of {len(checks)} comparisons, such as" if checks[1:] else "its test:"
    evidence = f"{'is open' if verdict == INCONCLUSIVE else verdict} in {count} {example}"
    needed = float(np.max([check.reps_needed for _, check in telling]))
    if not math.isnan(needed):
        evidence += f"; about {needed:,.0f} replicates would settle it"
    if verdict == HOLDS and (absent := _absent_rows(claim, values, axes, complete)):
        verdict, evidence = NOT_COMPARABLE, f"{evidence}; but {absent} of its rows were not run"
    comparisons = tuple((label, check.verdict, check.evidence) for label, check in checks)
    return Check(verdict, evidence, needed, comparisons)


def _judge(claim: Claim, pair: pd.DataFrame, comparisons: int, better: dict, usual: str) -> Check:
    """Judge one comparison, on the replicates that its two sides share."""
    this, than = pair[["value", "value than"]].dropna().to_numpy().T
    lost = int(pair["lost"].sum()), int(pair["lost than"].sum())
    failures = f", with {lost[0]} and {lost[1]} failures" if any(lost) else ""
    if len(this) < MIN_REPS:
        text = f"only {len(this)} of at least {MIN_REPS} replicates{failures}"
        return Check(INCONCLUSIVE, text, math.nan if any(lost) else MIN_REPS)
    if claim.statistic == "mean":
        difference, error = mean(gaps_between(this, claim.times * than))
        ours, theirs = this.mean(), than.mean()
    else:
        # A number is the bound on the statistic, and has none of its own.
        ours, is_number = estimate(claim.statistic, this)[0], not isinstance(claim.than, dict)
        theirs = than[0] if is_number else estimate(claim.statistic, than)[0]
        difference, error = paired_estimate(
            claim.statistic,
            this,
            than,
            lambda a, b: gaps_between(a, claim.times * np.where(is_number, theirs, b)),
        )
    margin = claim.margin * abs(claim.times * theirs)
    verdict, needed = _place(claim, difference, error, margin, len(this), comparisons)
    times = "" if claim.times == 1 else f"{claim.times:g} × "
    name = "" if claim.statistic == usual == "mean" else f"{claim.statistic} "
    text = f"{name}{ours:.3g} against {times}{theirs:.3g} (s.e. {error:.2g}){failures}"
    # No verdict may flatter the side that failed more often, on the replicates that it survived.
    side = SIDES[claim.relation] if verdict == HOLDS else np.sign(difference)
    flatters_this = side * DIRECTION[better.get(pair["metric"].iloc[0].partition("[")[0])]
    if lost[0] != lost[1] and flatters_this * (lost[0] - lost[1]) >= 0:
        return Check(INCONCLUSIVE, text)
    return Check(verdict, text, needed)


def _place(
    claim: Claim, difference: float, error: float, margin: float, reps: int, comparisons: int
) -> tuple[str, float]:
    """Give the verdict of the interval, and the replicates that would settle an open one."""
    side, is_strict = SIDES[claim.relation], claim.relation in ("below", "above")
    # How far the estimate lies inside what the claim allows.
    room = (side * difference if side else -abs(difference)) + (-margin if is_strict else margin)
    # A claim needs all of its comparisons, but any one can refute it, so that takes Bonferroni.
    showing, refuting = (stdtrit(reps - 1, 1 - ALPHA / (2 * k)) * error for k in (1, comparisons))
    if not math.isfinite(room + error):
        return INCONCLUSIVE, math.nan
    if room + refuting < 0 or (is_strict and room + refuting == 0):
        return FAILS, math.nan
    if room >= showing or not (is_strict or claim.margin):
        return HOLDS, math.nan
    if abs(room) < 1e-4 * error:  # on the border, where no number of replicates would tell
        return INCONCLUSIVE, math.nan
    needed = reps * ((showing if room > 0 else refuting) / room) ** 2
    unit = 10 ** (math.floor(math.log10(needed)) - 1)
    return INCONCLUSIVE, math.ceil(needed / unit) * unit


def _pairs(
    claim: Claim, values: pd.DataFrame, axes: list[str], complete: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Pair each result picked by `this` with each picked by `than` that is otherwise the same."""

    def picked(where: Where) -> pd.DataFrame:
        settings = complete.loc[_rows_picked(where, axes, complete), "setting"]
        return values[matches(values, where, axes) & values["setting"].isin(settings)]

    common = ({"metric": claim.metric} if claim.metric else {}) | claim.where
    this = picked(common | claim.this)
    varying = [this[name].nunique() > 1 for name in KEYS]
    if not isinstance(claim.than, dict):
        beside = this.assign(**{"value than": claim.than, "lost than": False})
        for key, pair in beside.groupby(KEYS, sort=False):
            yield _label(key, varying), pair
        return
    than = picked(common | claim.than)
    named = {dimension(name, axes) for name in [*claim.this, *claim.than]}
    named |= {"metric", "index"} if named & {"metric", "index"} else set()
    named |= set(axes) if "setting" in named else set()
    same = [name for name in ["method", "metric", *axes] if name not in named]
    if "metric" in named and claim.metric:  # indices of one metric are not paired with another's
        this, than = (
            side.assign(name=side["metric"].str.split("[").str[0]) for side in (this, than)
        )
        same.append("name")
    sides = [side.assign(**{f"{key} of row": side[key] for key in KEYS}) for side in (this, than)]
    joined = sides[0].merge(sides[1], on=[*same, "replicate"], suffixes=("", " than"))
    own, other = ([f"{key} of row{end}" for key in KEYS] for end in ("", " than"))
    has_rivals = len(joined[other].drop_duplicates()) > len(joined[own].drop_duplicates())
    for names, pair in joined.groupby([*own, *other], sort=False):
        if (left := names[:3]) != (right := names[3:]):
            rival = " ".join(b for a, b in zip(left, right, strict=True) if a != b)
            label = _label(left, varying)
            yield f"{label} versus {rival}".strip() if has_rivals else label, pair


def _label(key: tuple | list, varying: list[bool]) -> str:
    """Keep the parts of a result's name that tell it from the claim's others."""
    return " ".join(map(show, compress(key, varying)))


def _rows_picked(where: Where, axes: list[str], complete: pd.DataFrame) -> np.ndarray:
    """Mask the matching rows, or only those whose grids vary the named axes, if there are any."""
    where = {k: v for k, v in where.items() if k not in ("metric", "index")}
    named, picked = {dimension(name, axes) for name in where}, matches(complete, where, axes)
    varied = picked & np.array([*map(named.isdisjoint, complete.get("fixed_axes", [()]))], bool)
    return varied if varied.any() else picked


def _absent_rows(claim: Claim, ran: pd.DataFrame, axes: list[str], complete: pd.DataFrame) -> int:
    needed = np.zeros(len(complete), bool)
    for side in [claim.this, *([claim.than] if isinstance(claim.than, dict) else [])]:
        needed |= _rows_picked(claim.where | side, axes, complete)
    rows = set(ran[["setting", "method"]].drop_duplicates().itertuples(index=False, name=None))
    return len(set(complete.loc[needed, ["setting", "method"]].itertuples(False, None)) - rows)
