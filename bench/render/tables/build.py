"""Lay out the tables that a study declares, or a default one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from bench.compose.schema import TableSpec
from bench.render.escape import latex_label
from bench.render.origin import origin_mark, origin_note
from bench.render.safe_write import unique_names
from bench.render.tables import estimates, verdicts
from bench.render.tables.table import Table
from bench.render.view import ResultsView

KINDS = {
    "pivot": estimates.pivot,
    "ranking": estimates.ranking,
    "claims": verdicts.claims,
    "standing": verdicts.standing,
}
# A default table with more metrics than this, such as every column's importance, ranks them.
MAX_METRICS = 25
# From this many settings on, a study gets an overall standing without asking for it.
MANY_SETTINGS = 12


def named_tables(view: ResultsView) -> list[TableSpec]:
    """List the tables that the study declares, each with a name of its own."""
    specs = view.study.tables
    if len(specs) == 1:
        names = [specs[0].name or "table"]
    else:
        names = [spec.name or f"table{k}" for k, spec in enumerate(specs, 1)]
    return [replace(spec, name=name) for spec, name in zip(specs, unique_names(names), strict=True)]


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
    provenance = view.results.provenance
    mark = origin_mark(provenance)
    note = origin_note(provenance)
    return [
        replace(table, origin_mark=mark, origin_note=note)
        for spec in specs
        for table in KINDS[spec.kind](view, spec)
    ]


def styled_table(view: ResultsView, **keys: Any) -> TableSpec:
    """Make a table that the study does not declare, in the study's style."""
    return TableSpec(**vars(view.study.style.tables) | keys)


def _defaults(view: ResultsView) -> Iterator[TableSpec]:
    counts = view.summary(TableSpec()).groupby("name", sort=False)["metric"].nunique()
    with_few_indices = list(counts.index[counts <= MAX_METRICS])
    if with_few_indices:
        yield styled_table(view, name="table", metrics=with_few_indices)
    for name in counts.index[counts > MAX_METRICS]:
        yield styled_table(view, name=name, kind="ranking", metrics=[name])
