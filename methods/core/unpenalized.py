"""Least-squares and maximum-likelihood fits of many models on one set of columns."""

from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dgeqrf, dposv

from methods.core.families import FAMILIES, Family
from methods.core.marginal import ridges_for, with_intercept
from methods.core.path import Path, PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.least_squares import ILL_CONDITIONED
from methods.kernels.likelihood import Response
from methods.kernels.marginal import fit_subsets
from methods.kernels.tolerances import DEPENDENT

# A fit that leaves less than this share of the null deviance has slopes that the data do not bound.
SATURATED = 0.01
# A fit whose standardised slopes are smaller than this is a good start for the next.
LARGEST_START = 20.0
# From this many Gaussian fits on, it is quicker to reduce the rows to a triangle first.
MANY_MODELS = 10


class Refits:
    """Unpenalised models on subsets of some standardised columns, each given by a mask.

    Nearly `collinear` columns need huge slopes, so their ridges are then lowered to allow that.
    """

    def __init__(
        self, data: Standardized, y: np.ndarray, family: Family, collinear: bool = False
    ) -> None:
        self.data = data
        self.family = family
        self.y, self._mean, self._unit = family.rescale(y, data.centered)
        self.ridges = ridges_for(family, data.p)
        if collinear:
            gram = data.columns @ data.columns.T / data.n + DEPENDENT * np.eye(data.p)
            self.ridges[1:] /= np.linalg.inv(gram).diagonal().clip(1, 1 / DEPENDENT)

    @cached_property
    def design(self) -> np.ndarray:
        """A row of ones, and then the columns."""
        return with_intercept(self.data.columns)

    @cached_property
    def _response(self) -> Response:
        return self.family.for_kernels(self.y)

    @cached_property
    def _null_intercept(self) -> float:
        return np.nan_to_num(self.family.null_intercept(self.y))

    def fit(
        self, masks: np.ndarray, starts: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Standardised coefficients, the intercept first, and deviances.

        `starts` are such coefficients for the iteration to begin at, for each model or for all.
        """
        masks = np.column_stack([np.ones(len(masks), bool), masks])
        used = np.flatnonzero(masks.any(axis=0))
        coefs = np.zeros(masks.shape)
        coefs[:, 0] = self._null_intercept
        if starts is not None and self.family.name != "gaussian":
            coefs = starts * masks
        # The kernel wants each model's columns first, and padding after them.
        order = np.argsort(~masks[:, used], axis=1, kind="stable")[:, : masks.sum(axis=1).max()]
        packed = np.take_along_axis(masks, used[order], axis=1)
        subsets = np.where(packed, order, -1)
        fitted = np.zeros(packed.shape)
        fitted[packed] = coefs[masks]
        design, response = self._rows(used, len(masks))
        deviances, _ = fit_subsets(design, response, self.ridges[used], subsets, fitted)
        coefs[masks] = fitted[packed]
        return coefs, deviances.clip(0)

    def full_link(self) -> np.ndarray:
        """The linear predictor of the model with all the columns, for the rescaled response."""
        coefs, _ = self.fit(np.ones((1, self.data.p), bool))
        return coefs[0] @ self.design

    def along(self, path: PenalizedPath) -> PenalizedPath:
        """One fit for each run of equal supports on a path, at the lambda where it starts."""
        path = path.take(_starts_a_run(path.slopes != 0))
        slopes = path.coefs
        intercepts = (path.intercepts + slopes @ self.data.means) * (self.family.name != "cox")
        starts = np.column_stack([intercepts, slopes * self.data.scales])
        return self.as_path(slopes != 0, path.lambdas, starts)

    def as_path(
        self, masks: np.ndarray, lambdas: np.ndarray, starts: np.ndarray | None = None
    ) -> PenalizedPath:
        """The fits of these models, in the caller's units."""
        coefs, deviances = self.fit(masks, starts)
        used = self.data.usable
        slopes, intercepts = self._unscale(coefs[:, 1 + used], coefs[:, 0], used)
        converged = np.ones(len(masks), bool)
        return PenalizedPath(
            self.data.p, used, slopes, intercepts, lambdas, deviances, converged, saturated=False
        )

    def in_turn(self, columns: np.ndarray, masks: np.ndarray) -> Path:
        """The fits of a sequence of masks of these columns. Only centred data get an intercept.

        Classes and survival times can be fitted perfectly. Their path ends at the first such fit,
        and before any later model with more columns than half the rows.
        """
        is_new = _starts_a_run(masks)
        if self.family.name == "gaussian":
            coefs = self._least_squares(self.data.columns[columns], masks[is_new])
        else:
            coefs = self._maximum_likelihood(self.data.columns[columns], masks[is_new])
        slopes, intercepts = self._unscale(coefs[:, 1:], coefs[:, 0], columns)
        runs = is_new.cumsum() - 1
        runs = runs[runs < len(slopes)]
        return Path(self.data.p, columns, slopes[runs], intercepts[runs])

    def _least_squares(self, x: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """Coefficients from one matrix of cross-products. The intercepts are 0."""
        y, weights = self.y, self.family.weights
        if weights is not None:
            root = np.sqrt(weights / weights.mean())
            x = x * root
            y = y * root
        gram = x @ x.T
        products = x @ y
        coefs = np.zeros((len(masks), 1 + len(x)))
        for slopes, mask in zip(coefs[:, 1:], masks, strict=True):
            if mask.any():
                factor, slopes[mask], failed = dposv(gram[mask][:, mask], products[mask])
                if failed or factor.diagonal().min() ** 2 * ILL_CONDITIONED < len(y):
                    slopes[mask] = np.linalg.lstsq(x[mask].T, y)[0]
        return coefs

    def _maximum_likelihood(self, x: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """Coefficients of each model, started from the one before, until the fit is perfect."""
        family, y = self.family, self.y
        has_intercept = self.data.centered and family.name != "cox"
        design = with_intercept(x)
        ridges = ridges_for(family, len(x))
        masks = np.column_stack([np.full(len(masks), has_intercept), masks])
        coefs = np.zeros(masks.shape)
        if has_intercept:
            coefs[:, 0] = self._null_intercept
        start = coefs[0].copy()
        null_deviance = family.deviance(y, np.full(len(y), start[0]))
        for model, mask in enumerate(masks):
            if family.can_separate and model and mask[1:].sum() > family.count(y) / 2:
                return coefs[:model]
            if not mask.any():
                continue
            fitted = start[mask][None]
            subset = np.flatnonzero(mask)[None]
            (deviance,), _ = fit_subsets(design, self._response, ridges, subset, fitted)
            coefs[model, mask] = fitted[0]
            if family.can_separate and deviance < SATURATED * null_deviance:
                return coefs[: model + 1]
            if np.abs(fitted).max() < LARGEST_START:
                start = coefs[model]
        return coefs

    def _rows(self, used: np.ndarray, n_models: int) -> tuple[np.ndarray, Response]:
        """Some columns and the response. Many Gaussian fits share the triangle of a QR instead."""
        design = self.design[used]
        is_tall = self.data.n >= 2 * (len(used) + 1)
        if self.family.name != "gaussian" or n_models < MANY_MODELS or not is_tall:
            return design, self._response
        table = np.vstack([design, self.y])
        if self.family.weights is not None:
            table *= np.sqrt(self.family.weights)
        table = np.triu(dgeqrf(table.T, overwrite_a=True)[0][: len(table)]).T.copy()
        return table[:-1], FAMILIES["gaussian"].for_kernels(table[-1])

    def _unscale(
        self, slopes: np.ndarray, intercepts: np.ndarray, columns: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Standardised slopes of these columns, and intercepts, in the caller's units."""
        slopes, shifts = self.data.unscale(slopes * self._unit, columns)
        intercepts = self._mean + intercepts * self._unit + shifts
        return slopes, intercepts * (self.family.name != "cox")


def _starts_a_run(masks: np.ndarray) -> np.ndarray:
    """Whether each mask differs from the one before."""
    return np.append(True, np.any(masks[1:] != masks[:-1], axis=1))
