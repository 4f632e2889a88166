"""Name the tables and figures that a study declares, but for which its run has no results."""

from bench.prose import listed
from bench.render.figures.specs import named_figures
from bench.render.tables.build import named_tables
from bench.render.tables.table import Table
from bench.render.view import ResultsView


def empty_exhibits(view: ResultsView, tables: list[Table]) -> list[str]:
    """Write a sentence on those that are left out, if there are any. `tables` were laid out."""
    built = [table.style for table in tables]
    names = [f"the table {spec.name}" for spec in named_tables(view) if spec not in built]
    for spec in named_figures(view):
        if view.summary(spec)["estimate"].isna().all():
            names.append(f"the figure {spec.name}")
    if not names:
        return []
    return [f"Left out, since this run has no results to show there: {listed(names)}."]
