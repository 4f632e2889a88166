"""What the methods selected, and where they agree."""

import math

import pandas as pd

from bench.render.tables.table import Table

# Each method's variables, with the columns of variables.csv, by the method's label.
Fits = dict[str, pd.DataFrame]


def _by_method(fits: Fits, column: str) -> pd.DataFrame:
    return pd.DataFrame({label: fit.set_index("variable")[column] for label, fit in fits.items()})


def agreement(fits: Fits) -> pd.DataFrame:
    """The variables that any method selects: first by how many do, then by their mean rank."""
    selected = _by_method(fits, "selected")
    ranks = _by_method(fits, "importance").rank(ascending=False).mean(axis=1)
    by_rank = ranks.sort_values(kind="stable").index
    table = selected.assign(selected_by=selected.sum(axis=1)).loc[by_rank]
    table = table[table["selected_by"] > 0]
    return table.sort_values("selected_by", ascending=False, kind="stable")


def selection_table(fits: Fits) -> Table:
    votes = agreement(fits).pop("selected_by")
    (label, first), *others = fits.items()
    if not others:
        numbers = first.set_index("variable").drop(columns="selected").dropna(axis=1, how="all")
        text = numbers.loc[votes.index].map("{:.4g}".format)
        caption = f"{label} selects {len(votes)} of {len(first)} variables."
        return Table.of_text(text.reset_index(), caption=caption)
    coefficients = _by_method(fits, "coefficient").loc[votes.index]
    text = coefficients.map(lambda value: "yes" if math.isnan(value) else f"{value:.4g}")
    text = text.where(_by_method(fits, "selected").loc[votes.index], "")
    text["selected by"] = [f"{count} of {len(fits)}" for count in votes]
    caption = (
        f"The methods select {len(votes)} of {len(first)} variables, "
        f"and all agree on {(votes == len(fits)).sum()}."
    )
    table = Table.of_text(text.reset_index(), caption=caption)
    table.legend.append("A coefficient, or yes, where the method selects the variable.")
    return table
