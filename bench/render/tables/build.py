"""Lay out the tables that a study declares, or a default one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from bench.compose.schema import TableSpec
from bench.plan.dimensions import is_wanted
from bench.render import captions
from bench.render.escape import file_name, latex_label
from bench.render.origin import origin_note
from bench.render.safe_write import unique_names
from bench.render.tables.numbers import Entries
from bench.render.tables.table import Entry, Table
from bench.render.view import ResultsView, keys
from bench.summarise.claims import FAILS, HOLDS
from bench.summarise.compare import INCONCLUSIVE
from bench.summarise.paired import LEVEL, OUTCOMES, overall_standings

# A default table with more metrics than this, such as every column's importance, ranks them.
MAX_METRICS = 25
# From this many settings on, a study gets an overall standing without asking for it.
MANY_SETTINGS = 12


def named_tables(view: ResultsView) -> list[TableSpec]:
    """List the tables that the study declares, each with a name of its own."""
    specs = view.study.tables
    given = (s.name or f"table{k + 1 if specs[1:] else ''}" for k, s in enumerate(specs))
    return [replace(s, name=name) for s, name in zip(specs, unique_names(given), strict=True)]


def build_tables(view: ResultsView) -> list[Table]:
    """Lay out the study's tables or default ones, and after them a large study's standing."""
    specs = named_tables(view)
    tables = build(view, specs) or build(view, _defaults(view))
    is_large = view.results.analysis.variants.table["base"].nunique() >= MANY_SETTINGS
    if is_large and all(spec.kind != "standing" for spec in specs):
        *_, name = unique_names([*(table.whole for table in tables), "standing"])
        tables += build(view, [styled_table(view, name=name, kind="standing")])
    names = unique_names(table.name for table in tables)
    return [
        replace(table, name=name, label=table.label or latex_label(f"tab:{name}"))
        for table, name in zip(tables, names, strict=True)
    ]


def build(view: ResultsView, specs: Iterable[TableSpec]) -> list[Table]:
    """Lay out each panel of some tables."""
    tables = [table for spec in specs for table in _KINDS[spec.kind](view, spec)]
    note = origin_note(view.results.provenance)
    return [replace(table, legend=[*table.legend, note]) if note else table for table in tables]


def styled_table(view: ResultsView, **keys: Any) -> TableSpec:
    """Make a table that the study does not declare, in the study's style."""
    return TableSpec(**vars(view.study.style.tables) | keys)


def _defaults(view: ResultsView) -> Iterator[TableSpec]:
    counts = view.summary(TableSpec()).groupby("name", sort=False)["metric"].nunique()
    if few := list(counts.index[counts <= MAX_METRICS]):
        yield styled_table(view, name="table", metrics=few)
    for name in counts.index[counts > MAX_METRICS]:
        yield styled_table(view, name=name, kind="ranking", metrics=[name])


def _pivot(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    summary = _summary(view, spec)
    if summary.empty:
        return
    panels, rows = view.dimensions(spec.panels), view.dimensions(spec.rows)
    columns = view.dimensions(spec.columns) or ([] if "metric" in rows else ["metric"])
    if "index" in [*panels, *rows, *columns]:  # then a metric goes by its name alone
        panels, rows, columns = (
            ["name" if name == "metric" else name for name in names]
            for names in (panels, rows, columns)
        )
    rows = [*view.unplaced(summary, [*panels, *rows, *columns]), *rows] or ["method"]
    # One value of a trial tells it from the others, but a reader needs all of them.
    if trial := [name for name in rows if name in view.intervals]:
        at, rest = rows.index(trial[-1]) + 1, view.dimensions(view.intervals)
        rows[at:at] = [name for name in rest if name not in (*panels, *rows, *columns)]
    if summary["statistic"].nunique() > 1:  # it goes with the metric, or else to the columns
        (rows if {"metric", "name"} & set(rows) else columns).append("statistic")
    by_metric = "Estimates" if {"metric", "name"} & set(panels) else ""
    title = captions.subject(view, summary, rows + columns, by_metric)
    entries = Entries(view, spec, summary)
    for panel, part in view.split(summary, panels):
        row_keys, column_keys = view.levels(part, rows), view.levels(part, columns)
        places = zip(keys(part, rows), keys(part, columns), strict=True)
        found = dict(zip(places, map(entries.of, part.itertuples()), strict=True))
        yield Table(
            row_headings=[view.heading(name) for name in rows],
            rows=[tuple(map(view.label, rows, key)) for key in row_keys],
            columns=[tuple(map(view.label, columns, key)) or ("",) for key in column_keys],
            axes=[view.heading(name) if view.is_key(name) else "" for name in columns],
            entries=[[found.get((r, c), Entry()) for c in column_keys] for r in row_keys],
            legend=entries.legend(part, list(found.values())),
            **_titles(view, spec, title, panels, panel),
        )


def _summary(view: ResultsView, spec: TableSpec) -> pd.DataFrame:
    """Pick the table's estimates, with the statistics that it names for each metric."""
    usual = view.summary(spec)
    if not spec.statistics or usual.empty:
        return usual
    chosen: dict[str, list] = {}
    for metric in usual["metric"].unique():
        named: Any = spec.statistics
        if isinstance(named, dict):
            named = next((named[key] for key in named if is_wanted(metric, [key], "metric")), [])
        chosen[metric] = named or [view.statistic(spec)]
    parts = []
    for statistic in dict.fromkeys(name for names in chosen.values() for name in names):
        part = view.summary(replace(spec, statistic=statistic))
        parts.append(part[part["metric"].isin([m for m in chosen if statistic in chosen[m]])])
    return pd.concat(parts).sort_index(kind="stable")


def _ranking(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Rank each method's indices of a metric by their estimates."""
    summary = view.summary(spec).query("index != ''")
    if summary.empty:
        return
    panels, entries = view.unplaced(summary, ["method"], "name"), Entries(view, spec, summary)
    names = captions.listed(view.label("name", name) for name in summary["name"].unique())
    caption = f"{names}: the variables that each method ranks highest"
    for panel, part in view.split(summary, panels):
        columns, lists = [], []
        for (method,), own in view.split(part, ["method"]):
            best = list(own.nlargest(spec.top, "estimate").itertuples())
            title = view.label("name", best[0].name) if best else ""
            columns += [(view.label("method", method), heading) for heading in ("", title)]
            lists += [[Entry(row.metric.partition("[")[2][:-1]) for row in best]]
            lists += [list(map(entries.of, best))]
        ranks = range(max(map(len, lists)))
        yield Table(
            row_headings=["Rank"],
            rows=[(str(k + 1),) for k in ranks],
            columns=list(columns),
            entries=[[column[k] if column[k:] else Entry() for column in lists] for k in ranks],
            legend=entries.legend(part, [entry for column in lists for entry in column]),
            **_titles(view, spec, caption, panels, panel),
        )


def _claims(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Tabulate the claims that name a row and a column. Yes means that all in a place hold."""
    places: dict[tuple[str, str], list] = {}
    for claim, verdict in zip(
        view.study.claims, view.results.analysis.statements["verdict"], strict=True
    ):
        if claim.row and claim.column:
            places.setdefault((claim.row, claim.column), []).append((claim.expected, verdict))
    found = {}
    for place, checks in places.items():
        expected, verdicts = map(set, zip(*checks, strict=True))
        ours = "no" if FAILS in verdicts else "yes" if verdicts == {HOLDS} else "–"
        ours = "?" if ours == "–" and INCONCLUSIVE in verdicts else ours
        paper = "no" if False in expected else "yes" if True in expected else ""
        paper = paper if view.study.paper.citation else ""
        found[place] = Entry(ours, paper=paper, differs={ours, paper} == {"yes", "no"})
    if found:
        rows, columns = (list(dict.fromkeys(side)) for side in zip(*found, strict=True))
        yield Table(
            row_headings=[""],
            rows=[(row,) for row in rows],
            columns=[(column,) for column in columns],
            entries=[[found.get((row, column), Entry()) for column in columns] for row in rows],
            legend=["? Inconclusive."] if any(e.text == "?" for e in found.values()) else [],
            **_titles(view, spec, "Which claims hold", [], ()),
        )


def _standing(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Count each method's wins, ties and losses against every other, over the settings."""
    paired, panels = view.paired(spec), view.dimensions(spec.panels)
    if paired.empty:
        return
    metrics = [view.label("metric", metric) for (metric,) in view.levels(paired, ["metric"])]
    title = (
        f"Overall standing on {captions.listed(metrics)}"
        if len(metrics) < 4
        else "Overall standing"
    )
    for panel, part in view.split(paired, panels):
        standings = overall_standings(part)
        ranked = [standings[standings["metric"] == m] for (m,) in view.levels(part, ["metric"])]
        lines = [line for own in ranked for line in own.dropna(subset="rank").itertuples()]
        once = part.drop_duplicates(["setting", "method", "metric"])
        failures = once.groupby(["metric", "method"])["failures"].sum()
        entries = []
        for n in lines:
            counts = n.rank, n.wins, n.ties, n.losses, failures[n.metric, n.method]
            entries.append(
                [Entry(str(c), bold=bool(spec.bold and n.rank == 1), numbers=(c,)) for c in counts]
            )
        settings = captions.counted(part["setting"].nunique(), "setting")
        legend = (
            f"Each method against each other in {settings}, by "
            f"paired t tests at {LEVEL:.0%} on {captions.replicates(part)}. "
            "The rank goes by wins less losses, per comparison."
        )
        if failed := view.failures(dict(view.split(view.summary(spec), panels))[panel]):
            legend += f" Only a method that fails least can rank first. {failed.removeprefix('* ')}"
        if entries:
            yield Table(
                row_headings=[view.heading("metric"), view.heading("method")],
                rows=[
                    (view.label("metric", n.metric), view.label("method", n.method)) for n in lines
                ],
                columns=[(name.title(),) for name in ("rank", *OUTCOMES, "failures")],
                entries=entries,
                legend=[legend],
                is_overview=True,
                **_titles(view, spec, title, panels, panel),
            )


_KINDS = {"pivot": _pivot, "ranking": _ranking, "claims": _claims, "standing": _standing}


def _titles(
    view: ResultsView, spec: TableSpec, default: str, panels: list[str], panel: tuple
) -> dict[str, Any]:
    levels = [str(value) for value in panel if value is not None]
    labels = map(view.label, panels, panel)
    return {
        "name": file_name(" ".join([spec.name, *levels])) or "table",
        "title": spec.caption or default,
        "whole": spec.name,
        "panel": dict(zip(map(view.heading, panels), labels, strict=True)),
        "panel_title": view.title(panels, panel),
        "label": spec.label and latex_label("_".join([spec.label, *map(file_name, levels)])),
        "style": spec,
    }
