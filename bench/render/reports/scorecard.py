"""The scorecard of a reproduction: one line for each exhibit, then what did not agree."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from bench.compose.catalog import study_title
from bench.plan.paper import published_values
from bench.render.escape import write_csv
from bench.render.origin import origin_note
from bench.render.reports.messages import (
    claim_scope,
    claims_tally,
    corrected_values,
    count_failures,
    differing_values,
    values_tally,
)
from bench.render.reports.pages import write_page
from bench.summarise.claims import FAILS, HOLDS, NOT_REFUTED
from bench.summarise.compare import AGREES, DIFFERS, INCONCLUSIVE, NOT_COMPARABLE, corrections
from bench.summarise.provenance import RowRecord
from bench.summarise.results import Frames

MARKER = "scorecard.csv"
# The verdicts that claims share with printed values are counted under other names.
OF_CLAIMS = {
    HOLDS: HOLDS,
    FAILS: FAILS,
    INCONCLUSIVE: "open",
    NOT_REFUTED: "unrefuted",
    NOT_COMPARABLE: "unchecked",
}
# Claims that no paper makes say nothing of any reproduction.
OF_OWN_CLAIMS = {verdict: f"own_{key}" for verdict, key in OF_CLAIMS.items()}
COUNTS = {
    "Agree": AGREES,
    "Differ": DIFFERS,
    "Inconclusive": INCONCLUSIVE,
    "Not comparable": NOT_COMPARABLE,
    "Claims that hold": HOLDS,
    "Claims that fail": FAILS,
    "Claims inconclusive": "open",
    "Claims not checked": "unchecked",
    "Failed cells": "failed",
    "Values not finite": "undefined",
    "Claims not refuted": "unrefuted",
    "Own claims that hold": "own_holds",
    "Own claims that do not": "own_unmet",
    "Agree only if corrected": "corrected",
}


@dataclass
class Score:
    exhibit: str
    counts: Counter[str]
    replicates: str = ""
    # Each value that differs and each claim that is not shown, or why the exhibit did not run.
    findings: list[str] = field(default_factory=list)
    # Which of its results were recorded, and where.
    origin: str = ""

    @property
    def title(self) -> str:
        return study_title(self.exhibit)

    def __str__(self) -> str:
        parts = [
            f"{heading.lower()} {self.counts[key]}"
            for heading, key in COUNTS.items()
            if self.counts[key]
        ]
        return f"{self.exhibit}: {', '.join(parts) or 'done'}{self.origin and '. '}{self.origin}"


def score_of(exhibit: str, results: Frames | str) -> Score:
    if isinstance(results, str):
        counts = Counter({NOT_COMPARABLE: len(published_values(exhibit))})
        return Score(exhibit, counts, findings=[f"Not run: {results}."])
    counts = Counter(results.comparison["verdict"])
    counts["corrected"] = len(corrections(results.comparison))
    counts.update(_count_claims(results))
    counts["failed"] = len(results.failures)
    counts["undefined"] = sum(undefined for *_, undefined in count_failures(results).values())
    findings = differing_values(results) + corrected_values(results)
    unmet = results.claims[results.claims["verdict"].isin([FAILS, INCONCLUSIVE, NOT_REFUTED])]
    for claim in unmet.itertuples():
        findings.append(f'The claim "{claim.claim}" {claim.evidence}. Tested: {claim_scope(claim)}')
    findings += [f"Skipped {name}: {why}" for name, why in results.provenance["skipped"].items()]
    replicates = _replicates(results.provenance["rows"])
    return Score(exhibit, counts, replicates, findings, origin_note(results.provenance))


def _count_claims(results: Frames) -> Counter[str]:
    study = results.analysis.study
    has_paper = study.paper.citation or study.paper.exhibit or study.paper.file
    asserted = [claim for claim in study.claims if claim.expected]
    counts: Counter[str] = Counter()
    for claim, verdict in zip(asserted, results.claims["verdict"], strict=True):
        if has_paper and not claim.own:
            counts[OF_CLAIMS[verdict]] += 1
        else:
            counts[OF_OWN_CLAIMS[verdict]] += 1
            counts["own_unmet"] += verdict != HOLDS
    return counts


def _replicates(rows: list[RowRecord]) -> str:
    """State the usual number of replicates, and each method that has fewer anywhere."""
    most = max((row["reps"] for row in rows), default=0)
    fewer: dict[int, dict[str, None]] = {}
    for row in rows:
        if row["reps"] < most:
            fewer.setdefault(row["reps"], {})[row["method"]] = None
    return "; ".join([str(most), *(f"{reps} for {', '.join(of)}" for reps, of in fewer.items())])


def _origins(scores: list[Score]) -> list[str]:
    """Say which exhibits hold recorded results. Those with the same origin share a line."""
    exhibits: dict[str, list[str]] = {}
    for score in scores:
        if score.origin:
            exhibits.setdefault(score.origin, []).append(score.exhibit)
    return [f"{', '.join(names)}: {origin}" for origin, names in exhibits.items()]


def write_scorecard(scores: list[Score], folder: Path) -> None:
    total: Counter[str] = sum((score.counts for score in scores), Counter())
    claims = Counter({verdict: total[key] for verdict, key in OF_CLAIMS.items()})
    headline = values_tally(total)
    if total["corrected"]:
        headline += f" Of those that agree, {total['corrected']} need a corrected protocol."
    headline += " " + claims_tally(claims)
    own_claims = Counter({verdict: total[key] for verdict, key in OF_OWN_CLAIMS.items()})
    if own_claims.total():
        headline += " " + claims_tally(own_claims, "Our own claims, which no paper makes")
    rows = [
        (s.exhibit, s.title, *(s.counts[k] for k in COUNTS.values()), s.replicates, s.origin)
        for s in scores
    ]
    counted = (heading.lower().replace(" ", "_") for heading in COUNTS)
    headings = ["exhibit", "title", *counted, "replicates", "recorded"]
    write_csv(pd.DataFrame(rows, columns=headings), folder / MARKER)
    shown = {heading: key for heading, key in COUNTS.items() if total[key]}
    content = {"scores": scores, "counts": shown, "headline": headline, "origins": _origins(scores)}
    write_page("index.html", folder / "index.html", **content)
    write_page("index.md", folder / "README.md", **content)
