"""Unpenalised fits on given supports, with or without an intercept."""

import numpy as np
from scipy.linalg.lapack import dposv

from methods.core.families import Family
from methods.core.marginal import ridges_for, with_intercept
from methods.core.path import Path
from methods.core.scaling import Standardized
from methods.kernels.least_squares import ILL_CONDITIONED
from methods.kernels.marginal import fit_subsets

# A fit that leaves less than this share of the null deviance has slopes that the data do not bound.
SATURATED = 0.01
# A fit whose standardised slopes are smaller than this is a good start for the next.
TAME = 20.0


def refit_supports(
    data: Standardized, y: np.ndarray, family: Family, columns: np.ndarray, masks: np.ndarray
) -> Path:
    """Least squares, or maximum likelihood, on the `columns` that each row of `masks` picks.

    Classes and survival times can be fitted perfectly. Their path ends at the first such fit, and
    before any later model with more columns than half the rows.
    """
    y, offset, unit = family.rescale(y, data.centered)
    is_new = np.append(True, np.any(masks[1:] != masks[:-1], axis=1))
    if family.name == "gaussian":
        root = 1.0 if family.weights is None else np.sqrt(family.weights / family.weights.mean())
        x = data.columns[columns] * root
        coefs, levels = _least_squares(x, y * root, masks[is_new]), np.zeros(1)
    else:
        intercept = family.null_intercept(y) if data.centered else np.nan
        coefs, levels = _likeliest(data.columns[columns], y, family, intercept, masks[is_new])
    slopes, shifts = data.unscale(coefs * unit, columns)
    intercepts, fit = (offset + levels + shifts) * (family.name != "cox"), is_new.cumsum() - 1
    fit = fit[fit < len(slopes)]
    return Path(data.p, columns, slopes[fit], intercepts[fit])


def _least_squares(x: np.ndarray, y: np.ndarray, masks: np.ndarray) -> np.ndarray:
    gram, products, coefs = x @ x.T, x @ y, np.zeros(masks.shape)
    for coef, mask in zip(coefs, masks, strict=True):
        if mask.any():
            root, coef[mask], failed = dposv(gram[mask][:, mask], products[mask])
            if failed or root.diagonal().min() ** 2 * ILL_CONDITIONED < len(y):
                coef[mask] = np.linalg.lstsq(x[mask].T, y)[0]
    return coefs


def _likeliest(
    x: np.ndarray, y: np.ndarray, family: Family, intercept: float, masks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Maximum-likelihood slopes and intercepts. `intercept` is its start, or NaN for none."""
    design, response, ridges = with_intercept(x), family.for_kernels(y), ridges_for(family, len(x))
    masks = np.column_stack([np.full(len(masks), not np.isnan(intercept)), masks])
    coefs = np.zeros(masks.shape)
    coefs[:, 0] = np.nan_to_num(intercept)
    start, null = coefs[0].copy(), family.deviance(y, np.full(len(y), coefs[0, 0]))
    can_separate = family.name != "poisson"
    for model, mask in enumerate(masks):
        if can_separate and model and mask[1:].sum() > family.count(y) / 2:
            return coefs[:model, 1:], coefs[:model, 0]
        if mask.any():
            fitted = start[mask][None]
            (deviance,), _ = fit_subsets(
                design, response, ridges, np.flatnonzero(mask)[None], fitted
            )
            coefs[model, mask] = fitted[0]
            if can_separate and deviance < SATURATED * null:
                return coefs[: model + 1, 1:], coefs[: model + 1, 0]
            if np.abs(fitted).max() < TAME:
                start = coefs[model]
    return coefs[:, 1:], coefs[:, 0]
