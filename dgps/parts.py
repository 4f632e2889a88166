"""Dealing rows to the parts of a sample."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dgps.datasets import Dataset
from dgps.sample import Sample, row_keywords


class Groups:
    """Deals whole groups of rows to parts, each of them as near to its wanted size as can be."""

    def __init__(self, labels: np.ndarray, wanted: Sequence[int]) -> None:
        # Numbered by first appearance, so that the labels' spelling changes no split.
        _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
        self.codes = np.argsort(np.argsort(first))[codes]
        self.sizes = np.bincount(self.codes)
        self.wanted = wanted
        # The first part trains, and a method cannot cross-validate within one group.
        self.least = [2, *(int(size > 0) for size in wanted[1:])]
        if len(self.sizes) < sum(self.least):
            raise ValueError(
                f"the data have {len(self.sizes)} groups, but the parts need {sum(self.least)}: "
                "two to train on, and one for each other part"
            )

    @classmethod
    def of(cls, data: Dataset | Sample, wanted: Sequence[int]) -> "Groups | None":
        if data.groups is None:
            return None
        if np.shape(data.groups) != (len(data.X),):
            raise ValueError(f"groups needs one label for each of the {len(data.X)} rows")
        return cls(data.groups, wanted)

    def deal(self, order: np.ndarray) -> list[np.ndarray]:
        """The rows of each part, given an order of the groups."""
        ends = np.append(0, np.cumsum(self.sizes[order]))
        cuts = [0]
        for k, target in enumerate(np.cumsum(self.wanted)[:-1]):
            nearest = int(np.abs(ends - target).argmin()) if self.least[k] else cuts[-1]
            latest = len(order) - sum(self.least[k + 1 :])
            cuts.append(min(max(nearest, cuts[-1] + self.least[k]), latest))
        rows = np.argsort(np.argsort(order)[self.codes], kind="stable")
        return np.split(rows, ends[cuts[1:]])


def sample_of(data: Dataset, train: np.ndarray, val: np.ndarray, test: np.ndarray) -> Sample:
    by_row = {"X": data.X, "y": data.y, **row_keywords(data)}
    if data.groups is not None:
        by_row["groups"] = np.asarray(data.groups)
    fields: dict[str, Any] = {}
    for part, rows in {"": train, "_val": val, "_test": test}.items():
        if rows.size:
            fields |= {name + part: values[rows] for name, values in by_row.items()}
    fields.pop("groups_test", None)  # which no method or metric reads
    return Sample(names=data.names, **fields)
