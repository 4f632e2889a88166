"""SOIL's candidate models (Section 3.1 of Ye, Yang and Yang 2018), and their fits.

A set of models is a boolean matrix, with a row for each model and a column for each column of X.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from methods.core.criteria import size_penalty
from methods.core.path import Path, PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.candidates import least_squares_fits, logistic_fits
from methods.soil.weights import fitted_deviances


def path_models(path: PenalizedPath, kept: np.ndarray, p: int) -> np.ndarray:
    """The supports of the path's models, where the mask `kept` is true."""
    masks = np.zeros((np.count_nonzero(kept), p), bool)
    masks[:, path.columns] = path.slopes[kept] != 0
    return masks


def adaptive_factors(lasso: PenalizedPath, data: Standardized, family: str) -> np.ndarray:
    """Zou's (2006) ``1 / |b|``, from the lasso of at most n / 2 columns with the least BIC."""
    deviances = fitted_deviances(lasso.deviances, data.n, family)
    bic = deviances + size_penalty("bic", lasso.sizes, data.n, data.p)
    best = int(np.where(lasso.sizes <= data.n // 2, bic, np.inf).argmin())
    sizes = np.abs(lasso.coef(best)) * data.scales
    return np.divide(1, sizes, out=np.full(data.p, np.inf), where=sizes > 0)


def all_subsets(data: Standardized) -> np.ndarray:
    """Every subset of the non-constant columns: model k holds those at the binary digits of k."""
    count = len(data.usable)
    masks = np.zeros((2**count, data.p), bool)
    masks[:, data.usable] = np.arange(2**count)[:, None] >> np.arange(count) & 1
    return masks


def listed(models: Sequence[Sequence[int]], p: int) -> np.ndarray:
    """Lists of indices below p, as masks."""
    masks = np.zeros((len(models), p), bool)
    for mask, model in zip(masks, models, strict=True):
        mask[np.asarray(model, int)] = True
    return masks


class Fits(NamedTuple):
    """One row or entry for each candidate. The loss is the RSS, or the binomial deviance."""

    slopes: np.ndarray
    intercepts: np.ndarray
    losses: np.ndarray

    def in_units(self, data: Standardized, columns: np.ndarray, center: float, unit: float) -> Path:
        """The models in the units of X and y, given the `columns` of X that the slopes are for."""
        usable = data.scales[columns] > 0
        slopes, shifts = data.unscale(self.slopes[:, usable] * unit, columns[usable])
        return Path(data.p, columns[usable], slopes, center + self.intercepts * unit + shifts)


class Candidates:
    """Distinct models, in order of first appearance, on the `columns` that any of them uses."""

    def __init__(self, masks: np.ndarray, data: Standardized, y: np.ndarray, family: str) -> None:
        used = np.flatnonzero(masks.any(axis=0))
        first_places: dict[bytes, int] = {}
        for place, mask in enumerate(masks[:, used]):
            first_places.setdefault(mask.tobytes(), place)
        masks = masks[:, used][list(first_places.values())]
        # With the commonest columns first and the models in dictionary order, neighbours share
        # long runs of leading columns, and the kernels fit each such run once.
        commonest = np.argsort(-masks.sum(axis=0), kind="stable")
        self.columns = used[commonest]
        self.masks = masks[:, commonest]
        self.sizes = self.masks.sum(axis=1)
        self._members = [np.flatnonzero(mask).tolist() for mask in self.masks]
        self._order = np.array(sorted(range(len(masks)), key=self._members.__getitem__))
        self._values = data.columns[self.columns]
        self._y = y
        self._logistic = family == "binomial"

    def indices(self) -> list[list[int]]:
        """Each model as a list of columns of X."""
        return [sorted(self.columns[members].tolist()) for members in self._members]

    def fit(self, wanted: np.ndarray) -> Fits:
        """Fit the wanted models to all rows; the others, and singular ones, have infinite loss."""
        order, members, starts = self._layout(wanted)
        n = len(self._y)
        count = len(order)
        every_row = (np.arange(n), n, members, starts)
        # With no costs and infinite lags, no logistic fit is left unfinished.
        weighting = (np.zeros(count), 1.0, np.full(count, np.inf))
        slopes, intercepts, (losses, _) = self._kernel(every_row, *weighting)

        fits = Fits(np.zeros(self.masks.shape), np.zeros(len(wanted)), np.full(len(wanted), np.inf))
        fits.slopes[np.repeat(order, self.sizes[order]), members] = slopes
        fits.intercepts[order] = intercepts
        fits.losses[order] = losses
        return fits

    def split_losses(
        self, wanted: np.ndarray, training: np.ndarray, costs: np.ndarray, scale: float
    ) -> np.ndarray:
        """Training and test losses, 2 x splits x models, given a mask of rows for each split.

        A model's weight in a split is to be proportional to ``exp(-test loss / scale - cost)``. A
        logistic fit is left unfinished where that is negligible beside its weight in another.
        """
        order, members, starts = self._layout(wanted)
        losses = np.full((2, len(training), len(wanted)), np.inf)
        lags = np.full(len(order), np.inf)
        for split, is_training in enumerate(training):
            training_first = np.argsort(~is_training, kind="stable")
            models = (training_first, is_training.sum(), members, starts)
            losses[:, split, order] = self._kernel(models, costs[order], scale, lags)[2]
        return losses

    def _kernel(self, models: tuple, *weighting: Any) -> tuple:
        fits = least_squares_fits(self._values, self._y, *models)
        if self._logistic:
            return logistic_fits(self._values, self._y, *models, fits, *weighting)
        return fits

    def _layout(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The wanted models in the kernels' order, their columns end to end, and their starts."""
        order = self._order[wanted[self._order]]
        members = np.ascontiguousarray(np.nonzero(self.masks[order])[1])
        return order, members, np.append(0, np.cumsum(self.sizes[order]))
