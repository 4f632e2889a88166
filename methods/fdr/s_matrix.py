"""How far knockoffs can differ from their columns: the diagonal s of the matrix S.

Each choice but "equi" minimises a convex function of s inside ``0 < S < 2 Sigma``, by Newton's
method. Matrices are kept in Fortran order, in which LAPACK works without copies.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas, eigvalsh, lapack

from methods.core.parameters import StrOptions, validate_params

METHODS = {"mvr", "sdp", "equi", "entropy"}
# Time grows with p^3 and memory with p^2.
MAX_COLUMNS = 6000
# A column is a combination of others when they leave less than this share of its variance.
SINGULAR = 1e-9
# Newton's error after a step of this relative length is about its square.
LAST_STEP = 1e-3
MAX_STEPS = 100
# The SDP's sum is within this share of the best. Its barrier shrinks by GROWTH in each stage.
SDP_GAP, GROWTH = 1e-4, 10.0


@validate_params(
    {"correlation": ["array-like"], "method": [StrOptions(METHODS)]},
    prefer_skip_nested_validation=True,
)
def knockoff_s(correlation: ArrayLike, method: str = "mvr") -> np.ndarray:
    """Return s, where column j and its knockoff are to have correlation ``1 - s[j]``.

    Parameters
    ----------
    correlation : array-like of shape (p, p)
        A positive definite correlation matrix Sigma, of at most 6000 columns.
    method : {"mvr", "sdp", "equi", "entropy"}, default="mvr"
        With G the correlation matrix of columns and knockoffs together, "mvr" minimises the trace
        of its inverse and "entropy" maximises its determinant (Spector and Janson 2022). "sdp"
        maximises the sum of s, and "equi" does so with all entries equal (Barber and Candès 2015).

    Returns
    -------
    ndarray of shape (p,)

    Examples
    --------
    >>> knockoff_s([[1, 0.8], [0.8, 1]], "equi").round(3)
    array([0.4, 0.4])
    """
    matrix, scales = as_correlation(correlation, "correlation")
    if np.abs(scales - 1).max() > 1e-6:
        raise ValueError(
            "correlation must have ones on its diagonal; divide a covariance matrix by the "
            "standard deviations of its rows and columns"
        )
    return solve_s(matrix, precision_of(matrix, "correlation"), method)


def check_size(p: int) -> None:
    if p > MAX_COLUMNS:
        raise ValueError(
            f"knockoffs take at most {MAX_COLUMNS} columns, since their cost grows with the cube "
            f"of that number, but there are {p}; MirrorSplit and SuSiE take more"
        )


def as_correlation(covariance: ArrayLike, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Check a covariance matrix; return its correlations and standard deviations."""
    matrix = np.asarray(covariance)
    if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, but has shape {matrix.shape}")
    check_size(len(matrix))
    if matrix.dtype.kind not in "fiu" or not np.isfinite(matrix).all():
        raise ValueError(f"{name} must hold finite numbers")
    if (variances := matrix.diagonal().astype(float)).min() <= 0:
        raise ValueError(f"{name} is singular: column {variances.argmin()} has no variance")
    scales = np.sqrt(variances)
    matrix = np.ascontiguousarray(matrix / scales / scales[:, None]).T
    if np.abs(matrix - matrix.T).max() > 1e-6:
        raise ValueError(f"{name} must be symmetric")
    return matrix, scales


def precision_of(
    correlation: np.ndarray, name: str, labels: np.ndarray | None = None
) -> np.ndarray:
    """Invert a correlation matrix, or refuse it as singular."""
    lower, failed = lapack.dpotrf(correlation, lower=True)
    if not failed:
        precision = _symmetric(lapack.dpotri(lower, lower=True, overwrite_c=True)[0])
        if not (dependent := np.flatnonzero(precision.diagonal() > 1 / SINGULAR)).size:
            return precision
        failed = dependent[-1] + 1
    column = int(failed - 1) if labels is None else labels.tolist()[failed - 1]
    raise ValueError(
        f"{name} is singular or not positive definite: column {column!r} is a combination of "
        "others, so no knockoff can differ from it. Leave it out"
    )


def solve_s(correlation: np.ndarray, precision: np.ndarray, method: str) -> np.ndarray:
    """`knockoff_s` without its checks."""
    if method == "equi":
        least = eigvalsh(correlation, subset_by_index=(0, 0), check_finite=False)[0]
        return np.full(len(correlation), min(2 * least, 1.0))
    # A column's variance given the others has the right size, however unequal they are.
    point = _Point(correlation, 0.9 / precision.diagonal())
    while not point.feasible:
        point = point.at(0.6 * point.s)
    if method == "sdp":
        return _follow_central_path(point)
    loss, derivatives = (_mvr, _mvr_slopes) if method == "mvr" else (_entropy, _entropy_slopes)
    for _ in range(MAX_STEPS):
        gradient, hessian = derivatives(point)
        step = -_solve(hessian, gradient)
        point, before = _line_search(point, step, loss), point
        if point is before or np.abs(step / point.s).max() < LAST_STEP:
            break
    return point.s


class _Point:
    """A value of s, with the Cholesky factor and the inverse of ``2 Sigma - S``."""

    def __init__(self, correlation: np.ndarray, s: np.ndarray) -> None:
        self.correlation, self.s = correlation, s
        slack = np.multiply(correlation, 2, order="F")
        np.fill_diagonal(slack, 2 - s)
        self._lower, failed = lapack.dpotrf(slack, lower=True, overwrite_a=True)
        self.feasible = not failed and s.min() > 0
        self.log_det = 2 * np.log(self._lower.diagonal()).sum() if self.feasible else -np.inf

    def at(self, s: np.ndarray) -> "_Point":
        return _Point(self.correlation, s)

    @cached_property
    def inverse(self) -> np.ndarray:
        """Its lower triangle, which takes the place of the factor."""
        return lapack.dpotri(self._lower, lower=True, overwrite_c=True)[0]


def _mvr(point: _Point) -> float:
    return np.sum(1 / point.s) + np.trace(point.inverse)


def _mvr_slopes(point: _Point) -> tuple[np.ndarray, np.ndarray]:
    hessian = blas.dsyrk(2.0, _symmetric(point.inverse), lower=True)
    gradient = hessian.diagonal() / 2 - point.s**-2
    hessian *= point.inverse
    np.fill_diagonal(hessian, hessian.diagonal() + 2 * point.s**-3)
    return gradient, hessian


def _entropy(point: _Point) -> float:
    return -point.log_det - np.log(point.s).sum()


def _entropy_slopes(point: _Point) -> tuple[np.ndarray, np.ndarray]:
    hessian = point.inverse**2
    np.fill_diagonal(hessian, hessian.diagonal() + point.s**-2)
    return point.inverse.diagonal() - 1 / point.s, hessian


def _barrier(point: _Point, weight: float) -> float:
    if point.s.max() >= 1:
        return np.inf
    return _entropy(point) - np.log1p(-point.s).sum() - weight * point.s.sum()


def _follow_central_path(point: _Point) -> np.ndarray:
    """Maximise the sum of s by the barrier method, which at each weight is within 3p / weight."""
    p = len(point.s)
    weight = p / point.s.sum()
    for _ in range(3 * MAX_STEPS):
        gradient, hessian = _entropy_slopes(point)
        gradient += 1 / (1 - point.s) - weight
        np.fill_diagonal(hessian, hessian.diagonal() + (1 - point.s) ** -2)
        step, tangent = _solve(hessian, np.column_stack([-gradient, np.full(p, weight)])).T
        if -gradient @ step < max(CENTRED * p, 0.1):
            if 3 * p / weight < SDP_GAP * point.s.sum():
                break
            # The path is nearly straight in 1 / weight, so its tangent lands close to it.
            step, weight = step + (1 - 1 / GROWTH) * tangent, weight * GROWTH
        point = _line_search(point, step, partial(_barrier, weight=weight))
    return point.s


CENTRED = 0.02


def _line_search(point: _Point, step: np.ndarray, loss: Callable[[_Point], float]) -> _Point:
    """The first feasible point along ever shorter steps that is no worse; else `point` itself."""
    before = loss(point)
    for length in 0.7 ** np.arange(40):
        trial = point.at(point.s + length * step)
        if trial.feasible and loss(trial) <= before + 1e-10 * abs(before):
            return trial
    return point


def _solve(hessian: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve with a lower triangle. If rounding has made it indefinite, its diagonal stands in."""
    diagonal = hessian.diagonal().copy()
    _, solution, failed = lapack.dposv(hessian, right, lower=True, overwrite_a=True)
    return (right.T / diagonal).T if failed else solution


def _symmetric(lower: np.ndarray) -> np.ndarray:
    """The whole matrix, from one that is zero above its diagonal."""
    whole = np.add(lower, lower.T, order="F")
    np.fill_diagonal(whole, lower.diagonal())
    return whole
