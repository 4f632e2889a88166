"""The kinds of table that show verdicts: which claims hold, and the methods' overall standing."""

from collections.abc import Iterator

import pandas as pd

from bench.compose.schema import TableSpec
from bench.prose import counted, listed, statistic_name
from bench.render import captions
from bench.render.tables.panels import panel_fields
from bench.render.tables.table import Entry, Table
from bench.render.view import ResultsView
from bench.summarise.claims import FAILS, HOLDS, NOT_REFUTED
from bench.summarise.compare import INCONCLUSIVE
from bench.summarise.paired import OUTCOMES, overall_standings
from bench.summarise.significance import ALPHA

# The title of a standing names up to so many metrics.
NAMED_METRICS = 3
MEANINGS = {"(yes)": "Not refuted, but not shown.", "?": "Inconclusive.", "–": "Not tested."}


def claims(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Tabulate the claims that name a row and a column. Yes means that all in a place hold."""
    ours: dict[tuple[str, str], set[str]] = {}
    papers: dict[tuple[str, str], set[bool | None]] = {}
    verdicts = view.results.analysis.statements["verdict"]
    for claim, verdict in zip(view.study.claims, verdicts, strict=True):
        if claim.row and claim.column:
            ours.setdefault((claim.row, claim.column), set()).add(verdict)
            papers.setdefault((claim.row, claim.column), set()).add(claim.expected)
    if not ours:
        return
    found = {}
    for place in ours:
        answer = _our_answer(ours[place])
        paper = _papers_answer(papers[place]) if view.study.paper.citation else ""
        differs = {answer, paper} == {"yes", "no"}
        found[place] = Entry(answer, paper=paper, differs=differs)
    rows = list(dict.fromkeys(row for row, _ in found))
    columns = list(dict.fromkeys(column for _, column in found))
    answers = {entry.text for entry in found.values()}
    yield Table(
        row_headings=[""],
        rows=[(row,) for row in rows],
        columns=[(column,) for column in columns],
        entries=[[found.get((row, column), Entry()) for column in columns] for row in rows],
        legend=[f"{answer} {meaning}" for answer, meaning in MEANINGS.items() if answer in answers],
        **panel_fields(view, spec, "Which claims hold", [], ()),
    )


def _our_answer(verdicts: set[str]) -> str:
    if FAILS in verdicts:
        return "no"
    if verdicts == {HOLDS}:
        return "yes"
    if verdicts <= {HOLDS, NOT_REFUTED}:
        return "(yes)"
    return "?" if INCONCLUSIVE in verdicts else "–"


def _papers_answer(expected: set[bool | None]) -> str:
    if False in expected:
        return "no"
    return "yes" if True in expected else ""


def standing(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Count each method's wins, ties and losses against every other, over the settings."""
    paired = view.paired(spec)
    if paired.empty:
        return
    panels = view.dimensions(spec.panels)
    summaries = dict(view.split(view.summary(spec), panels))
    title = "Overall standing"
    if paired["metric"].nunique() <= NAMED_METRICS:
        title += f" on {captions.within_sentence(captions.metric_names(view, paired))}"
    for panel, part in view.split(paired, panels):
        standings = overall_standings(part).dropna(subset="rank")
        once = part.drop_duplicates(["setting", "method", "metric"])
        failures = once.groupby(["metric", "method"])["failures"].sum()
        rows: list[tuple[str, ...]] = []
        entries = []
        for metric in view.values(part, "metric"):
            for own in standings[standings["metric"] == metric].itertuples():
                counts = own.rank, own.wins, own.ties, own.losses, failures[metric, own.method]
                is_bold = bool(spec.bold and own.rank == 1)
                rows.append((view.label("metric", metric), view.label("method", own.method)))
                entries.append([Entry(str(n), bold=is_bold, numbers=(n,)) for n in counts])
        if rows:
            yield Table(
                row_headings=[view.heading("metric"), view.heading("method")],
                rows=rows,
                columns=[(name.title(),) for name in ("rank", *OUTCOMES, "failures")],
                entries=entries,
                legend=_standing_legend(view, part, summaries[panel]),
                is_overview=True,
                **panel_fields(view, spec, title, panels, panel),
            )


def _standing_legend(view: ResultsView, paired: pd.DataFrame, summary: pd.DataFrame) -> list[str]:
    settings = counted(paired["setting"].nunique(), "setting")
    statistics = listed(f"{statistic_name(name)}s" for name in paired["statistic"].unique())
    legend = [
        f"Each method against each other in {settings}, by paired tests of {statistics} at "
        f"{ALPHA:.0%} on {captions.replicates(paired)}.",
        "The rank goes by wins less losses, per comparison.",
        captions.references(view, summary),
    ]
    failures = view.failures(summary)
    if failures:
        legend += ["Only a method that fails least can rank first.", failures.removeprefix("* ")]
    return list(filter(None, legend))
