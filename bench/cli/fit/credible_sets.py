"""The credible sets of the methods that give any."""

import numpy as np
import pandas as pd

from bench.cli.fit.agreement import Fits
from bench.render.tables.table import Table


def set_members(fits: Fits, sets: dict[str, list[np.ndarray]]) -> pd.DataFrame:
    """The rows of credible_sets.csv: one for each variable of each set of each method."""
    rows = []
    for label, fit in fits.items():
        for number, columns in enumerate(sets[label], 1):
            for member in fit.iloc[columns].itertuples():
                rows.append((label, number, member.variable, member.importance))
    return pd.DataFrame(rows, columns=["method", "set", "variable", "importance"])


def sets_table(members: pd.DataFrame) -> Table:
    """A row for each set."""
    by_set = members.groupby(["method", "set"], sort=False)["variable"]
    text = by_set.agg(", ".join).rename("variables").reset_index().astype(str)
    caption = "Credible sets: each very probably holds a variable that matters, selected or not."
    return Table.of_text(text, caption=caption)
