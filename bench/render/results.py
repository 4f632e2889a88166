"""The results that a user gets: a run's frames, with its tables and figures."""

from dataclasses import fields
from typing import TYPE_CHECKING

import pandas as pd

from bench.errors import unknown
from bench.render.tables.build import build_tables
from bench.render.view import ResultsView
from bench.summarise import results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# A subclass, since the stage that computes the frames cannot import the one that draws them.
class Results(results.Results):
    __doc__ = results.Results.__doc__

    def table(self, name: str) -> pd.DataFrame:
        """Return one of the run's tables, with unrounded numbers."""
        tables = {table.name: table for table in build_tables(ResultsView(self))}
        if name not in tables:
            raise unknown("table", name, tables)
        return tables[name].to_frame()

    def figure(self, name: str) -> "Figure":
        """Draw one of the run's figures."""
        from bench.render.figures.draw import draw, figure_specs  # slow to import
        from bench.render.figures.style import figure_style

        view = ResultsView(self)
        specs = {spec.name: spec for spec in figure_specs(view)}
        if name not in specs:
            raise unknown("figure", name, specs)
        with figure_style():
            return draw(view, specs[name])


def with_exhibits(frames: results.Results) -> Results:
    """Give a run's frames the methods `table` and `figure`."""
    return Results(**{field.name: getattr(frames, field.name) for field in fields(frames)})
