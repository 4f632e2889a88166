"""The columns that describe rows: their groups, weights, exposures, strata and entry times."""

from typing import Any

import numpy as np
import pandas as pd

from dgps.files.options import Options
from dgps.files.table import DataTable, note


def row_values(roles: DataTable, y: np.ndarray, options: Options) -> dict[str, Any]:
    """These columns as the arguments of a `Dataset`. `roles` has those of `options.roles`."""
    columns = dict(
        zip(options.described, range(len(options.outcomes), len(options.roles)), strict=True)
    )
    values = {}
    if (j := columns.get("groups")) is not None:
        values["groups"] = _labels(roles, j, "groups")
    if (j := columns.get("strata")) is not None:
        values["strata"] = _labels(roles, j, "strata")
    if (j := columns.get("weights")) is not None:
        values["sample_weight"] = _numbers(roles, j, roles.numbers[:, j] >= 0, "of at least 0")
    if (j := columns.get("exposure")) is not None:
        values["offset"] = np.log(_numbers(roles, j, roles.numbers[:, j] > 0, "above 0"))
    if (j := columns.get("entry")) is not None:
        rule = f"below the times in {roles.names[0]!r}, since entry comes before exit"
        values["entry"] = _numbers(roles, j, roles.numbers[:, j] < y[:, 0], rule)
    return values


def _labels(roles: DataTable, j: int, kind: str) -> np.ndarray:
    """Number the labels in order of appearance, so that no split depends on their spelling."""
    codes, distinct = pd.factorize(np.array(roles.labels(j), dtype=object))
    if len(distinct) < 2:
        raise ValueError(f"the {kind} in column {roles.names[j]!r} are all the same")
    note(f"Column {roles.names[j]!r} puts the {len(codes)} rows in {len(distinct)} {kind}.")
    return codes


def _numbers(roles: DataTable, j: int, is_valid: np.ndarray, rule: str) -> np.ndarray:
    is_valid = is_valid & np.isfinite(roles.numbers[:, j])
    if not is_valid.all():
        i = int(is_valid.argmin())
        raise ValueError(
            f"column {roles.names[j]!r} must hold numbers {rule}, "
            f"but {roles.places[i]} has {roles.labels(j)[i]!r}"
        )
    return roles.numbers[:, j].copy()
