"""Unpenalised fits on given supports, with or without an intercept."""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dposv

from methods.core.families import Family
from methods.core.marginal import ridges_for, with_intercept
from methods.core.path import Path, PenalizedPath
from methods.core.scaling import Standardized
from methods.kernels.least_squares import ILL_CONDITIONED
from methods.kernels.marginal import fit_subsets


def refit_supports(
    data: Standardized, y: np.ndarray, family: Family, columns: np.ndarray, masks: np.ndarray
) -> Path:
    """Least squares, or maximum likelihood, on the `columns` that each row of `masks` picks."""
    y, offset, unit = family.rescale(y, data.centered)
    is_new = np.append(True, np.any(masks[1:] != masks[:-1], axis=1))
    if family.name == "gaussian":
        coefs, levels = _least_squares(data.columns[columns], y, masks[is_new]), np.zeros(1)
    else:
        intercept = family.null_intercept(y) if data.centered else np.nan
        coefs, levels = _likeliest(data.columns[columns], y, family, intercept, masks[is_new])
    slopes, shifts = data.unscale(coefs * unit, columns)
    intercepts, fit = (offset + levels + shifts) * (family.name != "cox"), is_new.cumsum() - 1
    return Path(data.p, columns, slopes[fit], intercepts[fit])


def take(path: PenalizedPath, models: np.ndarray) -> PenalizedPath:
    """These models of a path, by index or by mask."""
    fields = "slopes", "intercepts", "lambdas", "deviances", "converged"
    return replace(path, **{name: getattr(path, name)[models] for name in fields})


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
    """Slopes and intercepts. `intercept` is where that starts, or NaN for none."""
    design, response, ridges = with_intercept(x), family.for_kernels(y), ridges_for(family, len(x))
    masks = np.column_stack([np.full(len(masks), not np.isnan(intercept)), masks])
    coefs = np.zeros(masks.shape)
    coefs[:, 0] = np.nan_to_num(intercept)
    for coef, mask in zip(coefs, masks, strict=True):
        if mask.any():
            fitted = coef[mask][None]
            fit_subsets(design, response, ridges, np.flatnonzero(mask)[None], fitted)
            coef[mask] = fitted[0]
    return coefs[:, 1:], coefs[:, 0]
