"""The kinds of table that show estimates: the pivot and the ranking."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

import pandas as pd

from bench.compose.schema import TableSpec
from bench.plan.dimensions import for_metric, split_metric
from bench.prose import counted
from bench.render import captions
from bench.render.tables.entries import Entries
from bench.render.tables.panels import panel_fields
from bench.render.tables.table import Entry, Table
from bench.render.view import ResultsView, keys

OF_METRICS = {"metric", "name"}


def pivot(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Set out the estimates in the spec's panels, rows and columns."""
    summary = _with_own_statistics(view, spec)
    if summary.empty:
        return
    panels, rows, columns = _place_dimensions(view, spec, summary)
    title = captions.subject(view, summary, rows + columns)
    entries = Entries(view, spec, summary)
    for panel, part in view.split(entries.summary, panels):
        row_keys = view.combinations(part, rows)
        column_keys = view.combinations(part, columns)
        places = zip(keys(part, rows), keys(part, columns), strict=True)
        found = dict(zip(places, map(entries.of, part.itertuples()), strict=True))
        table = Table(
            row_headings=[view.heading(name) for name in rows],
            rows=[tuple(map(entries.label, rows, key)) for key in row_keys],
            columns=[tuple(map(entries.label, columns, key)) or ("",) for key in column_keys],
            axes=[view.heading(name) if view.is_key(name) else "" for name in columns],
            entries=[[found.get((r, c), Entry()) for c in column_keys] for r in row_keys],
            legend=entries.legend(part),
            **panel_fields(view, spec, title, panels, panel),
        )
        if OF_METRICS & set(panels) and not spec.caption:  # it names this panel's metric alone
            others = [k for k, name in enumerate(panels) if name not in OF_METRICS]
            place = view.title([panels[k] for k in others], tuple(panel[k] for k in others))
            subject = captions.subject(view, part, rows + columns)
            table.own_caption = f"{subject} ({place})" if place else subject
        yield table


def _with_own_statistics(view: ResultsView, spec: TableSpec) -> pd.DataFrame:
    """Pick the table's estimates, with the statistics that it names for each metric."""
    usual = view.summary(spec)
    if not spec.statistics or usual.empty:
        return usual
    metrics_by_statistic: dict[str, list[str]] = {}
    for metric in usual["metric"].unique():
        statistics = for_metric(spec.statistics, metric) or [view.statistic(spec)]
        for statistic in statistics:
            metrics_by_statistic.setdefault(statistic, []).append(metric)
    parts = []
    for statistic, metrics in metrics_by_statistic.items():
        part = view.summary(replace(spec, statistic=statistic))
        parts.append(part[part["metric"].isin(metrics)])
    return pd.concat(parts).sort_index(kind="stable")


def _place_dimensions(
    view: ResultsView, spec: TableSpec, summary: pd.DataFrame
) -> tuple[list[str], list[str], list[str]]:
    """Give the dimensions of the panels, rows and columns. Unplaced ones go to the rows."""
    panels = view.dimensions(spec.panels)
    rows = view.dimensions(spec.rows)
    columns = view.dimensions(spec.columns)
    if not columns and "metric" not in rows:
        columns = ["metric"]
    if "index" in [*panels, *rows, *columns]:  # then a metric goes by its name alone
        for names in (panels, rows, columns):
            names[:] = ["name" if name == "metric" else name for name in names]
    rows = [*view.unplaced(summary, [*panels, *rows, *columns]), *rows] or ["method"]

    # One value of a trial tells it from the others, but a reader needs all of them.
    of_trials = [name for name in rows if name in view.intervals]
    if of_trials:
        after = rows.index(of_trials[-1]) + 1
        placed = {*panels, *rows, *columns}
        rows[after:after] = [name for name in view.dimensions(view.intervals) if name not in placed]

    if summary["statistic"].nunique() > 1:  # it goes with the metric, or else to the columns
        if OF_METRICS & set(rows):
            rows.append("statistic")
        else:
            columns.append("statistic")
    return panels, rows, columns


def ranking(view: ResultsView, spec: TableSpec) -> Iterator[Table]:
    """Rank each method's indices of a metric by their estimates."""
    summary = view.summary(spec).query("index != ''")
    if summary.empty:
        return
    panels = view.unplaced(summary, ["method"], "name")
    entries = Entries(view, spec, summary)
    metrics = captions.metric_names(view, summary, by_name=True)
    title = f"{metrics}: the variables that each method ranks highest"
    for panel, part in view.split(entries.summary, panels):
        headings: list[tuple[str, ...]] = []
        columns = []
        shown = []
        for (method,), own in view.split(part, ["method"]):
            top = own.nlargest(spec.top, "estimate")
            label = view.label("method", method)
            headings += [(label, ""), (label, entries.label("name", own["name"].iloc[0]))]
            columns.append([Entry(split_metric(metric)[1] or "") for metric in top["metric"]])
            columns.append([entries.of(row) for row in top.itertuples()])
            shown.append(top)
        rows = [list(row) for row in zip_longest(*columns, fillvalue=Entry())]
        legend = entries.legend(part, pd.concat(shown))
        count = part["metric"].nunique()
        if count > len(rows):
            legend.append(f"The ranking stops at {len(rows)} of {counted(count, 'variable')}.")
        yield Table(
            row_headings=["Rank"],
            rows=[(str(k + 1),) for k in range(len(rows))],
            columns=headings,
            entries=rows,
            legend=legend,
            **panel_fields(view, spec, title, panels, panel),
        )
