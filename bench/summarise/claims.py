"""Check what a paper says about its figures, by paired tests on the replicates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from bench.compose.schema import Claim
from bench.compute.estimates import mean
from bench.plan.dimensions import dimension, matches, with_index
from bench.plan.grid import show
from bench.summarise.compare import MIN_REPS, NOT_COMPARABLE
from bench.summarise.summary import LEVEL

HOLDS, FAILS = "holds", "fails"
SHOWN = 4


def check_claims(
    claims: list[Claim], replicates: pd.DataFrame, axes: list[str], complete: pd.DataFrame
) -> pd.DataFrame:
    """`complete` has the setting, method and axes of every row that the claims are about."""
    replicates = with_index(replicates)
    records = [(claim.text, *_check(claim, replicates, axes, complete)) for claim in claims]
    return pd.DataFrame(records, columns=["claim", "verdict", "evidence"])


def _check(
    claim: Claim, replicates: pd.DataFrame, axes: list[str], complete: pd.DataFrame
) -> tuple[str, str]:
    pairs = list(_pairs(claim, replicates, axes))
    if not pairs:
        return NOT_COMPARABLE, "its results were not run as the paper describes"
    if (fewest := min(len(this) for _, this, _ in pairs)) < MIN_REPS:
        return NOT_COMPARABLE, f"too short to tell: {fewest} of at least {MIN_REPS} replicates"
    checks = [(label, *_judge(claim, this, than)) for label, this, than in pairs]
    failed = [check for check in checks if not check[1]]
    lines = [f"{label}: {text}" if label else text for label, _, text in failed or checks]
    evidence = "; ".join(lines[:SHOWN]) + ("; ..." if lines[SHOWN:] else "")
    if failed:
        return FAILS, f"fails in {len(failed)} of {len(checks)}. {evidence}"
    if absent := _absent_rows(claim, replicates, axes, complete):
        return NOT_COMPARABLE, f"holds so far, but {absent} of its rows were not run. {evidence}"
    return HOLDS, evidence


def _judge(claim: Claim, this: np.ndarray, than: np.ndarray) -> tuple[bool, str]:
    """Places the 95% interval of the mean difference against zero, widened by the margin."""
    difference, error = mean(this - claim.times * than)
    reach = stdtrit(len(this) - 1, 1 - LEVEL / 2) * error
    margin = claim.margin * abs(claim.times * than.mean())
    below, above = difference + reach < -margin, difference - reach > margin
    holds = {
        "below": below,
        "above": above,
        "similar": not (below or above),
        "not_below": not below,
        "not_above": not above,
    }[claim.relation]
    times = "" if claim.times == 1 else f"{claim.times:g} × "
    text = f"{this.mean():.3g} against {times}{than.mean():.3g} (s.e. {error:.2g})"
    return bool(holds and np.isfinite(error)), text


def _pairs(
    claim: Claim, replicates: pd.DataFrame, axes: list[str]
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Each result picked by `this` with each picked by `than` that is otherwise the same."""
    common = ({"metric": claim.metric} if claim.metric else {}) | claim.where
    this = replicates[matches(replicates, common | claim.this, axes)].dropna(subset="value")
    if not isinstance(claim.than, dict):
        for key, group in this.groupby(["setting", "method", "metric"], sort=False):
            values = group["value"].to_numpy()
            yield _label(key, this), values, np.full(len(values), claim.than)
        return
    than = replicates[matches(replicates, common | claim.than, axes)].dropna(subset="value")
    named = {dimension(name, axes) for name in [*claim.this, *claim.than]}
    named |= {"metric", "index"} if named & {"metric", "index"} else set()
    named |= set(axes) if "setting" in named else set()
    same = [name for name in ["method", "metric", *axes] if name not in named]
    if "metric" in named and claim.metric:  # indices of one metric are not paired with another's
        this, than = (
            side.assign(name=side["metric"].str.split("[").str[0]) for side in (this, than)
        )
        same.append("name")
    sides = [
        side.assign(row=side["setting"] + "\0" + side["method"] + "\0" + side["metric"])
        for side in (this, than)
    ]
    joined = sides[0].merge(sides[1], on=[*same, "replicate"], suffixes=("", " than"))
    for (left, right), group in joined.groupby(["row", "row than"], sort=False):
        if left != right:
            rival = [b for a, b in zip(left.split("\0"), right.split("\0"), strict=True) if a != b]
            label = _label(left.split("\0"), this)
            if joined["row than"].nunique() > joined["row"].nunique():
                label = f"{label} versus {' '.join(rival)}".strip()
            yield label, group["value"].to_numpy(), group["value than"].to_numpy()


def _label(key: tuple | list, frame: pd.DataFrame) -> str:
    """The parts of a result's name that tell it from the claim's others."""
    names = ("setting", "method", "metric")
    return " ".join(
        show(k) for k, name in zip(key, names, strict=True) if frame[name].nunique() > 1
    )


def _absent_rows(claim: Claim, ran: pd.DataFrame, axes: list[str], complete: pd.DataFrame) -> int:
    needed = np.zeros(len(complete), bool)
    for side in [claim.this, *([claim.than] if isinstance(claim.than, dict) else [])]:
        where = {k: v for k, v in (claim.where | side).items() if k not in ("metric", "index")}
        needed |= matches(complete, where, axes)
    rows = set(ran[["setting", "method"]].drop_duplicates().itertuples(index=False, name=None))
    return len(set(complete.loc[needed, ["setting", "method"]].itertuples(False, None)) - rows)
