"""The marginal regressions by which screening ranks the columns."""

import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from methods.core.base import check_columns, check_data
from methods.core.families import FAMILIES
from methods.core.marginal import MarginalFits
from methods.core.parameters import StrOptions, validate_params
from methods.core.scaling import Standardized


@validate_params({"family": [StrOptions(set(FAMILIES))]}, prefer_skip_nested_validation=True)
def marginal_coefficients(
    X: ArrayLike, y: ArrayLike, family: str = "gaussian", given: Sequence[int | str] | None = None
) -> np.ndarray:
    """Each column's maximum-likelihood slope, in a model of it and the given columns.

    Parameters
    ----------
    X : array-like of shape (n, p)
    y : array-like of shape (n,), or (n, 2) holding time and event
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    given : list of int or str, optional
        Columns in every model, by index or by name. All but Cox models also have an intercept.

    Returns
    -------
    ndarray of shape (p,)
        Slopes in the caller's units: NaN at the given columns, and 0 for a column that is
        constant or a combination of them.

    Examples
    --------
    >>> X = np.array([[0, 1], [1, 0], [2, 2], [3, 1]])
    >>> marginal_coefficients(X, 2 * X[:, 0] - X[:, 1], given=[0]).round(6)
    array([nan, -1.])
    """
    names = getattr(X, "columns", None)
    X, y = check_data(X, y, family)
    base = check_columns("given", given, X.shape[1], names)
    data = Standardized(X)
    y, _, unit = FAMILIES[family].rescale(y)
    fits = MarginalFits(data.columns, y, FAMILIES[family], base)
    fits.refine(np.flatnonzero(~fits.exact))
    if fits.unbounded.any():
        warnings.warn(
            f"the data do not bound the slopes of {fits.unbounded.sum()} columns, as when classes "
            f"are separated; the first is column {fits.unbounded.argmax()}",
            ConvergenceWarning,
            stacklevel=3,
        )
    coef = fits.slopes * unit / np.where(data.scales > 0, data.scales, 1)
    coef[base] = np.nan
    return coef
