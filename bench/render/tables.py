"""Lay out the tables that a study declares, or a default one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from bench.compose.schema import TableSpec
from bench.render.escape import file_name
from bench.render.scene import Scene, keys
from bench.render.typeset import Entry, Table
from bench.summarise.claims import FAILS, HOLDS
from bench.summarise.compare import DIFFERS
from bench.summarise.summary import KEYS

# A default table with more metrics than this, such as every column's importance, ranks them.
MAX_METRICS = 25


def build_tables(scene: Scene) -> list[Table]:
    specs = scene.study.tables
    named = [
        replace(s, name=s.name or f"table{k + 1 if specs[1:] else ''}") for k, s in enumerate(specs)
    ]
    tables = [table for spec in named for table in _KINDS[spec.kind](scene, spec)]
    return tables or [
        table for spec in _defaults(scene) for table in _KINDS[spec.kind](scene, spec)
    ]


def _defaults(scene: Scene) -> Iterator[TableSpec]:
    counts = scene.summary(TableSpec()).groupby("name", sort=False)["metric"].nunique()
    if few := list(counts.index[counts <= MAX_METRICS]):
        yield TableSpec(name="table", metrics=few)
    for name in counts.index[counts > MAX_METRICS]:
        yield TableSpec(name=name, kind="ranking", metrics=[name])


def _pivot(scene: Scene, spec: TableSpec) -> Iterator[Table]:
    summary = scene.summary(spec)
    if summary.empty:
        return
    panels, rows = scene.dimensions(spec.panels), scene.dimensions(spec.rows)
    columns = scene.dimensions(spec.columns) or ([] if "metric" in rows else ["metric"])
    if "index" in [*panels, *rows, *columns]:  # then a metric goes by its name alone
        panels, rows, columns = (
            ["name" if name == "metric" else name for name in names]
            for names in (panels, rows, columns)
        )
    rows = [*scene.unplaced(summary, [*panels, *rows, *columns]), *rows] or ["method"]
    entries = Entries(scene, spec, summary)
    for panel, part in scene.split(summary, panels):
        row_keys, column_keys = scene.levels(part, rows), scene.levels(part, columns)
        places = zip(keys(part, rows), keys(part, columns), strict=True)
        found = dict(zip(places, map(entries.of, part.itertuples()), strict=True))
        yield Table(
            row_headings=[scene.heading(name) for name in rows],
            rows=[tuple(map(scene.label, rows, key)) for key in row_keys],
            columns=[
                tuple(scene.label(n, v, True) for n, v in zip(columns, key, strict=True)) or ("",)
                for key in column_keys
            ],
            entries=[[found.get((r, c), Entry()) for c in column_keys] for r in row_keys],
            legend=entries.legend(part, list(found.values())),
            **_titles(scene, spec, panels, panel),
        )


def _ranking(scene: Scene, spec: TableSpec) -> Iterator[Table]:
    """For each method, the indices of a metric with the largest values."""
    summary = scene.summary(spec).query("index != ''")
    if summary.empty:
        return
    panels, entries = scene.unplaced(summary, ["method"], "name"), Entries(scene, spec, summary)
    for panel, part in scene.split(summary, panels):
        columns, lists = [], []
        for (method,), own in scene.split(part, ["method"]):
            best = list(own.nlargest(spec.top, "estimate").itertuples())
            title = scene.label("name", best[0].name) if best else ""
            columns += [(scene.label("method", method), heading) for heading in ("", title)]
            lists += [[Entry(row.metric.partition("[")[2][:-1]) for row in best]]
            lists += [list(map(entries.of, best))]
        ranks = range(max(map(len, lists)))
        yield Table(
            row_headings=["Rank"],
            rows=[(str(k + 1),) for k in ranks],
            columns=list(columns),
            entries=[[column[k] if column[k:] else Entry() for column in lists] for k in ranks],
            legend=entries.legend(part, [entry for column in lists for entry in column]),
            **_titles(scene, spec, panels, panel),
        )


def _claims(scene: Scene, spec: TableSpec) -> Iterator[Table]:
    """The claims that name a row and a column. A place says yes when all of its claims hold."""
    places: dict[tuple[str, str], list] = {}
    for claim, verdict in zip(
        scene.study.claims, scene.results._statements["verdict"], strict=True
    ):
        if claim.row and claim.column:
            places.setdefault((claim.row, claim.column), []).append((claim.expected, verdict))
    found = {}
    for place, checks in places.items():
        expected, verdicts = map(set, zip(*checks, strict=True))
        ours = "no" if FAILS in verdicts else "yes" if verdicts == {HOLDS} else "–"
        paper = "no" if False in expected else "yes" if True in expected else ""
        paper = paper if scene.study.paper.citation else ""
        found[place] = Entry(ours, paper=paper, differs={ours, paper} == {"yes", "no"})
    if found:
        rows, columns = (list(dict.fromkeys(side)) for side in zip(*found, strict=True))
        yield Table(
            row_headings=[""],
            rows=[(row,) for row in rows],
            columns=[(column,) for column in columns],
            entries=[[found.get((row, column), Entry()) for column in columns] for row in rows],
            legend=[],
            **_titles(scene, spec, [], ()),
        )


_KINDS = {"pivot": _pivot, "ranking": _ranking, "claims": _claims}


def _titles(scene: Scene, spec: TableSpec, panels: list[str], panel: tuple) -> dict[str, str]:
    caption = spec.caption or scene.study.title or scene.study.name
    title = scene.title(panels, panel)
    name = " ".join([spec.name, *(str(value) for value in panel if value is not None)])
    return {"name": file_name(name), "caption": f"{caption} ({title})" if title else caption}


class Entries:
    """Formats summary rows, with the paper's values and the marks for the best."""

    def __init__(self, scene: Scene, spec: TableSpec, summary: pd.DataFrame) -> None:
        results, self.statistic = scene.results, scene.statistic(spec)
        self.digits = {
            name: _digits(group) if spec.digits is None else spec.digits
            for name, group in summary.groupby("name")
        }
        paired = results.paired
        leading = paired[paired["standing"].isin(["best", "tied"]) & (self.statistic == "mean")]
        # Where no method is worse than the best, marking them all would only add ink.
        decided = set(keys(paired[paired["standing"] == "worse"], ["setting", "metric"]))
        self.leading = {key for key in keys(leading, KEYS) if (key[0], key[2]) in decided}
        ours = {(r["setting"], r["method"]): r["ours"] for r in results.provenance["paper_rows"]}
        self.printed = {
            (ours.get((row.setting, row.method)), row.method, row.metric): row
            for row in results.comparison.itertuples()
            if row.statistic in (self.statistic, "value")
        }

    def of(self, row: Any) -> Entry:
        key, digits = (row.setting, row.method, row.metric), self.digits[row.name]
        printed = self.printed.get(key)
        text = number(row.estimate, digits) if row.reps else "failed" if row.failures else ""
        return Entry(
            text=text + ("*" if row.reps and row.failures else ""),
            error=number(row.mcse, digits),
            paper=printed.published if printed else "",
            bold=key in self.leading,
            differs=bool(printed and printed.verdict == DIFFERS),
            numbers=(row.estimate, row.mcse),
        )

    def legend(self, part: pd.DataFrame, entries: list[Entry]) -> list[str]:
        low, high = part["reps"].min(), part["reps"].max()
        count = f"{high}" if low == high else f"{low} to {high}"
        legend = [f"{self.statistic.title()}s of {count} replicates (Monte Carlo s.e.)."]
        if any(entry.bold for entry in entries):
            legend.append("Bold: the best, and those a paired test cannot tell from it.")
        if part["failures"].any():
            legend.append("* Some replicates failed.")
        return legend if high > 1 else legend[1:]


def number(value: float, digits: int) -> str:
    if math.isnan(value):
        return ""
    return f"{value:.2e}" if abs(value) >= 1e7 else f"{value:z.{digits}f}"


def _digits(group: pd.DataFrame) -> int:
    """Enough for three figures of a typical estimate, and one of a typical standard error."""
    wanted = []
    for column, figures in (("estimate", 3), ("mcse", 1)):
        sizes = group[column].abs()
        if (sizes := sizes[(sizes > 0) & (sizes < math.inf)]).size:
            wanted.append(figures - 1 - math.floor(math.log10(sizes.median())))
    return min(max(0, *wanted), wanted[0] + 1, 12) if wanted and wanted[0] >= 0 else 0
