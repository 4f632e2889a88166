"""Maximum-likelihood fits of the models on a path, and stepwise search from the best of them."""

from typing import Any

import numpy as np
from scipy.linalg.lapack import dgeqrf

from methods.core.criteria import Criterion
from methods.core.families import FAMILIES, Family
from methods.core.marginal import MarginalFits, ridges_for, with_intercept
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.likelihood import Response
from methods.kernels.marginal import fit_subsets
from methods.kernels.tolerances import DEPENDENT


class Refits:
    """Unpenalised models on subsets of some standardised columns, each given by a mask.

    Nearly `collinear` columns need huge slopes, so their ridges are then lowered to allow that.
    """

    def __init__(
        self, data: Standardized, y: np.ndarray, family: Family, collinear: bool = False
    ) -> None:
        self.data, self.family = data, family
        self.y, self.offset, self.unit = family.rescale(y)
        self.design, self.response = with_intercept(data.columns), family.for_kernels(self.y)
        self.ridges = ridges_for(family, data.p)
        self._intercept = np.nan_to_num(family.null_intercept(self.y))
        if collinear:
            gram = data.columns @ data.columns.T / data.n + DEPENDENT * np.eye(data.p)
            self.ridges[1:] /= np.linalg.inv(gram).diagonal().clip(1, 1 / DEPENDENT)

    def fit(self, masks: np.ndarray, starts: Any = None) -> tuple[np.ndarray, np.ndarray]:
        """Standardised coefficients, the intercept first, and deviances.

        `starts` are such coefficients for the iteration to begin at, for each model or for all.
        """
        masks = np.column_stack([np.ones(len(masks), bool), masks])
        used, coefs = np.flatnonzero(masks.any(axis=0)), np.zeros(masks.shape)
        coefs[:, 0] = self._intercept
        if starts is not None and self.family.name != "gaussian":
            coefs = starts * masks
        # The kernel wants each model's columns first, and padding after them.
        order = np.argsort(~masks[:, used], axis=1, kind="stable")[:, : masks.sum(axis=1).max()]
        packed = np.take_along_axis(masks, used[order], axis=1)
        fitted, subsets = np.zeros(packed.shape), np.where(packed, order, -1)
        fitted[packed] = coefs[masks]
        deviances, _ = fit_subsets(
            *self._rows(used, len(masks)), self.ridges[used], subsets, fitted
        )
        coefs[masks] = fitted[packed]
        return coefs, deviances.clip(0)

    def _rows(self, used: np.ndarray, n_models: int) -> tuple[np.ndarray, Response]:
        """Some columns and the response. Many Gaussian fits share the triangle of a QR instead."""
        design, weights = self.design[used], self.family.weights
        if self.family.name != "gaussian" or n_models < 10 or self.data.n < 2 * len(used) + 2:
            return design, self.response
        table = np.vstack([design, self.y]) * (1 if weights is None else np.sqrt(weights))
        table = np.triu(dgeqrf(table.T, overwrite_a=True)[0][: len(table)]).T.copy()
        return table[:-1], FAMILIES["gaussian"].for_kernels(table[-1])

    def along(self, path: PenalizedPath) -> PenalizedPath:
        """One fit for each run of equal supports on a path, at the lambda where it starts."""
        masks = path.slopes != 0
        path = path.take(np.append(True, np.any(masks[1:] != masks[:-1], axis=1)))
        slopes = path.coefs
        intercepts = (path.intercepts + slopes @ self.data.means) * (self.family.name != "cox")
        starts = np.column_stack([intercepts, slopes * self.data.scales])
        return self.as_path(slopes != 0, path.lambdas, starts)

    def stepwise(
        self, path: PenalizedPath, start: int, criterion: Criterion, most: int
    ) -> PenalizedPath:
        """The path with one more model, found by a search from `start`, at that model's lambda."""
        mask, score = self.search(path.coef(start) != 0, criterion, most)
        # The path need not hold the column that fits best alone.
        if criterion.forced.sum() < min(most, self.data.p):
            single = self._add_best(criterion.forced, criterion)
            single, single_score = self._prune(single, criterion)
            if single_score < score:
                mask, _ = self.search(single, criterion, most)
        return path.joined(self.as_path(mask[None], path.lambdas[[start]]))

    def search(self, mask: np.ndarray, criterion: Criterion, most: int) -> tuple[np.ndarray, float]:
        """Add the best column and drop those that no longer pay, while the criterion improves.

        Judging an addition after the drops lets one column replace several that stood in for it.
        """
        mask, score = self._prune(mask, criterion)
        while mask.sum() < min(most, self.data.p):
            trial, trial_score = self._prune(self._add_best(mask, criterion), criterion)
            if not trial_score < score:
                break
            mask, score = trial, trial_score
        return mask, score

    def _add_best(self, mask: np.ndarray, criterion: Criterion) -> np.ndarray:
        given, larger = np.flatnonzero(mask), mask.copy()
        fits = MarginalFits(
            self.data.columns, self.y, self.family, given, "deviance", effects=criterion.effects
        )
        larger[fits.top(1)] = True
        return larger

    def _prune(self, mask: np.ndarray, criterion: Criterion) -> tuple[np.ndarray, float]:
        """Backward elimination; returns the model and its score."""
        while True:
            drops = np.flatnonzero(mask & ~criterion.forced)[::-1, None] == np.arange(len(mask))
            masks = np.vstack([mask & ~drops, mask])
            scores = criterion(self.fit(masks)[1], masks)
            mask = masks[scores.argmin()]
            if scores.argmin() == len(drops):
                return mask, scores.min()

    def as_path(self, masks: np.ndarray, lambdas: np.ndarray, starts: Any = None) -> PenalizedPath:
        """The fits of these models, in the caller's units."""
        coefs, deviances = self.fit(masks, starts)
        used = self.data.usable
        slopes, shifts = self.data.unscale(coefs[:, 1 + used] * self.unit, used)
        intercepts = (self.offset + coefs[:, 0] * self.unit + shifts) * (self.family.name != "cox")
        converged = np.ones(len(masks), bool)
        return PenalizedPath(
            self.data.p, used, slopes, intercepts, lambdas, deviances, converged, False
        )
