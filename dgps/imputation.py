"""Filling in missing cells, from the rows that a method may learn from."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Gaps:
    """The cells of X that the file left empty.

    Attributes
    ----------
    variables : list of tuple
        For each incomplete variable: its columns of X as a slice, the mask of the rows that lack
        it, and whether the columns are the indicators of its labels.
    """

    variables: list[tuple[slice, np.ndarray, bool]]

    def filled(self, X: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """A copy of X, with the median or the commonest label among `rows` in every gap."""
        X = X.copy()
        rows = np.sort(rows)
        for columns, absent, is_labelled in self.variables:
            known = X[rows[~absent[rows]], columns]
            if not known.size:
                X[:, columns] = 0  # these rows say nothing of the variable, so it is constant
            else:
                X[absent, columns] = _commonest(known) if is_labelled else np.median(known)
        return X


def _commonest(indicators: np.ndarray) -> np.ndarray:
    """The commonest row of indicators; of equally common ones, the first."""
    _, first, counts = np.unique(indicators, axis=0, return_index=True, return_counts=True)
    return indicators[first[counts == counts.max()].min()]
