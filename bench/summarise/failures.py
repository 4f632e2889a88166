"""Failures as results (Pawel et al. 2024): mark them, and apply the study's rule for them."""

import numpy as np
import pandas as pd

from bench.compose.schema import COMMON, OWN
from bench.summarise.provenance import RowRecord

KEYS = ["setting", "method", "metric"]
# What the methods have in common when they are compared.
OCCASION = ["setting", "metric", "replicate"]


def counted_values(
    replicates: pd.DataFrame, failed_cells: pd.DataFrame, rows: list[RowRecord], rule: str
) -> pd.DataFrame:
    """Add to the replicates a line for each value that a failed cell did not give.

    `failed` marks those lines and the values that were not finite. `value` is NaN wherever the
    rule leaves a replicate out, and `lost` marks the failures that no fallback made good.
    """
    values = replicates[["setting", "method", "replicate", "metric", "value"]]
    if len(failed_cells):
        values = pd.concat([values, _absent(values, failed_cells, rows)], ignore_index=True)
        values = _in_order_of(rows, values)
    failed = ~np.isfinite(values["value"])
    values = values.assign(value=values["value"].mask(failed), failed=failed)
    if rule == COMMON and failed.any():
        values["value"] = values["value"].mask(values.groupby(OCCASION)["failed"].transform("any"))
    elif rule != OWN and failed.any():
        values["value"] = values["value"].fillna(values_of(rule, values))
    return values.assign(lost=failed & values["value"].isna())


def values_of(method: str, values: pd.DataFrame) -> pd.Series:
    """Give for each line that method's value in the same setting, metric and replicate."""
    own = values.loc[values["method"] == method, [*OCCASION, "value"]]
    return values[OCCASION].merge(own, how="left")["value"].set_axis(values.index)


def _absent(
    values: pd.DataFrame, failed_cells: pd.DataFrame, rows: list[RowRecord]
) -> pd.DataFrame:
    """List the failed cells' values. A row that never succeeded lacks all that it was asked for."""
    given = values[KEYS].drop_duplicates()
    succeeded = set(given[["setting", "method"]].itertuples(index=False, name=None))
    metrics = given.groupby("setting")["metric"].unique()
    wanted = list(given.itertuples(index=False, name=None))
    for row in rows:
        names = row["setting"], row["method"]
        if names not in succeeded:
            for label in row["metrics"]:
                known = [m for m in metrics.get(names[0], []) if m.partition("[")[0] == label]
                wanted += [(*names, metric) for metric in known or [label]]
    cells = failed_cells[["setting", "method", "replicate"]].astype({"replicate": "int64"})
    return cells.merge(pd.DataFrame(wanted, columns=KEYS)).assign(value=np.nan)


def _in_order_of(rows: list[RowRecord], values: pd.DataFrame) -> pd.DataFrame:
    places = {(row["setting"], row["method"]): k for k, row in enumerate(rows)}
    order = [places[names] for names in zip(values["setting"], values["method"], strict=True)]
    return values.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)
