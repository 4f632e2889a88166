"""Maximum-likelihood fits of the models on a path, and stepwise search from the best of them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from methods.core.families import Family
from methods.core.marginal import MarginalFits, ridges_for, with_intercept
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.marginal import fit_subsets

# Scores models from their deviances and sizes; lower is better.
Criterion = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Refits:
    """Unpenalised models on subsets of some standardised columns, each given by a mask."""

    def __init__(self, data: Standardized, y: np.ndarray, family: Family) -> None:
        self.data, self.family = data, family
        self.y, self.offset, self.unit = family.rescale(y)
        self.design, self.response = with_intercept(data.columns), family.for_kernels(self.y)

    def fit(self, masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Standardised coefficients, the intercept first, and deviances."""
        masks = np.column_stack([np.ones(len(masks), bool), masks])
        # The kernel wants each model's columns first, and padding after them.
        order = np.argsort(~masks, axis=1, kind="stable")[:, : masks.sum(axis=1).max()]
        packed = np.take_along_axis(masks, order, axis=1)
        fitted, coefs = np.zeros(packed.shape), np.zeros(masks.shape)
        fitted[:, 0] = np.nan_to_num(self.family.null_intercept(self.y))
        ridges, subsets = ridges_for(self.family, self.data.p), np.where(packed, order, -1)
        deviances, _ = fit_subsets(self.design, self.response, ridges, subsets, fitted)
        coefs[masks] = fitted[packed]
        return coefs, deviances.clip(0)

    def along(self, path: PenalizedPath) -> PenalizedPath:
        """One fit for each run of equal supports on a path, at the lambda where it starts."""
        masks = path.coefs != 0
        starts = np.append(True, np.any(masks[1:] != masks[:-1], axis=1))
        return self._as_path(masks[starts], path.lambdas[starts])

    def stepwise(
        self, path: PenalizedPath, start: int, criterion: Criterion, forced: np.ndarray, most: int
    ) -> PenalizedPath:
        """The path with one more model, found by a search from `start`, at that model's lambda."""
        mask, score = self._search(path.coef(start) != 0, criterion, forced, most)
        # The path need not hold the column that fits best alone.
        if forced.sum() < min(most, self.data.p):
            single, single_score = self._prune(self._add_best(forced), criterion, forced)
            if single_score < score:
                mask, _ = self._search(single, criterion, forced, most)
        return join(path, self._as_path(mask[None], path.lambdas[[start]]))

    def _search(
        self, mask: np.ndarray, criterion: Criterion, forced: np.ndarray, most: int
    ) -> tuple[np.ndarray, float]:
        """Add the best column and drop those that no longer pay, while the criterion improves.

        Judging an addition after the drops lets one column replace several that stood in for it.
        """
        mask, score = self._prune(mask, criterion, forced)
        while mask.sum() < min(most, self.data.p):
            trial, trial_score = self._prune(self._add_best(mask), criterion, forced)
            if not trial_score < score:
                break
            mask, score = trial, trial_score
        return mask, score

    def _add_best(self, mask: np.ndarray) -> np.ndarray:
        given, larger = np.flatnonzero(mask), mask.copy()
        larger[MarginalFits(self.data.columns, self.y, self.family, given, "deviance").top(1)] = (
            True
        )
        return larger

    def _prune(
        self, mask: np.ndarray, criterion: Criterion, forced: np.ndarray
    ) -> tuple[np.ndarray, float]:
        """Backward elimination; returns the model and its score."""
        while True:
            drops = np.flatnonzero(mask & ~forced)[::-1, None] == np.arange(len(mask))
            masks = np.vstack([mask & ~drops, mask])
            scores = criterion(self.fit(masks)[1], masks.sum(axis=1))
            mask = masks[scores.argmin()]
            if scores.argmin() == len(drops):
                return mask, scores.min()

    def _as_path(self, masks: np.ndarray, lambdas: np.ndarray) -> PenalizedPath:
        coefs, deviances = self.fit(masks)
        used = self.data.usable
        slopes, shifts = self.data.unscale(coefs[:, 1 + used] * self.unit, used)
        intercepts = (self.offset + coefs[:, 0] * self.unit + shifts) * (self.family.name != "cox")
        converged = np.ones(len(masks), bool)
        return PenalizedPath(
            self.data.p, used, slopes, intercepts, lambdas, deviances, converged, False
        )


def join(first: PenalizedPath, second: PenalizedPath) -> PenalizedPath:
    """One path after another, both stored on the same columns."""
    fields = "slopes", "intercepts", "lambdas", "deviances", "converged"
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(first, name), getattr(second, name)]) for name in fields
    }
    return replace(first, **joined)
