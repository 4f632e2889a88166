"""How far knockoffs can differ from their columns: the diagonal s of the matrix S.

Each choice but "equi" is a convex problem inside ``0 < S < 2 Sigma``, which Newton's method
solves. Matrices are kept in Fortran order, in which LAPACK works without copies.
"""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas, eigvalsh, lapack
from sklearn.exceptions import ConvergenceWarning

from methods.core.parameters import StrOptions, validate_params

METHODS = {"mvr", "sdp", "equi", "entropy"}
# Time grows with p^3 and memory with p^2.
MAX_COLUMNS = 6000
# A column is a combination of others when they leave less than this share of its variance.
SINGULAR = 1e-9
# Newton's error after a step of this relative length is about its square.
LAST_STEP = 1e-3
MAX_STEPS = 100
# A step goes at most this share of the way to the edge.
MARGIN = 0.95
# The SDP's sum is within this share of the best.
SDP_GAP = 1e-4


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
    variances = matrix.diagonal().astype(float)
    if variances.min() <= 0:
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
        dependent = np.flatnonzero(precision.diagonal() > 1 / SINGULAR)
        if not dependent.size:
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
        return _solve_sdp(point)
    loss, derivatives = (_mvr, _mvr_slopes) if method == "mvr" else (_entropy, _entropy_slopes)
    for _ in range(MAX_STEPS):
        gradient, hessian = derivatives(point)
        step = -_solve(hessian, gradient)
        before = point
        point = _line_search(before, step, loss)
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
        self.feasible = not failed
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


def _line_search(point: _Point, step: np.ndarray, loss: Callable[[_Point], float]) -> _Point:
    """The first point along ever shorter steps that is feasible and no worse, or else `point`."""
    before = loss(point)
    for length in _lengths(point.s, step):
        trial = point.at(point.s + length * step)
        if trial.feasible and loss(trial) <= before + 1e-10 * abs(before):
            return trial
    return point


def _solve_sdp(point: _Point) -> np.ndarray:
    """Maximise the sum of s by the primal-dual method of Helmberg et al. (1996).

    `dual` is the multiplier of ``2 Sigma - S >= 0``, and `bound_duals` are those of ``s >= 0`` and
    ``1 - s >= 0``. They stay feasible, so their gap bounds how far the sum is from the best.
    """
    p = len(point.s)
    centre = point.s.mean()
    share = 0.3  # of the present gap, at which the next step aims
    dual = centre * _symmetric(point.inverse)
    upper = np.maximum(centre / (1 - point.s), 1)
    bound_duals = np.array([dual.diagonal() + upper - 1, upper])
    for _ in range(MAX_STEPS):
        s = point.s
        inverse = _symmetric(point.inverse)
        gap = 2 * np.vdot(dual.T, point.correlation.T) + bound_duals[1].sum() - s.sum()
        if gap < SDP_GAP * s.sum():
            return s
        slacks = np.array([s, 1 - s])
        target = share * gap / (3 * p)
        system = dual * inverse
        np.fill_diagonal(system, system.diagonal() + np.sum(bound_duals / slacks, axis=0))
        step = _solve(system, 1 - target * (inverse.diagonal() - 1 / s + 1 / (1 - s)))
        moves = np.array([step, -step])
        bound_step = (target - bound_duals * moves) / slacks - bound_duals
        dual_step = blas.dgemm(0.5, dual * step, inverse)
        dual_step += dual_step.T + target * inverse - dual

        for length in _lengths(slacks, moves):
            if point.at(s + length / MARGIN * step).feasible:
                point = point.at(s + length * step)
                break
        for dual_length in _lengths(bound_duals, bound_step):
            trial = dual + dual_length / MARGIN * dual_step
            if not lapack.dpotrf(trial, lower=True, overwrite_a=True, clean=False)[1]:
                dual += dual_length * dual_step
                bound_duals += dual_length * bound_step
                break
        # Long steps show that the point is well inside, and can aim at a much smaller gap.
        share = max(0.1, 1 - min(length, dual_length))
    problem = "the SDP did not converge; s is valid, but its sum may not be the largest"
    warnings.warn(problem, ConvergenceWarning, stacklevel=2)
    return point.s


def _lengths(values: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Ever shorter lengths of a step, from 1 or the longest that keeps the values positive."""
    return MARGIN / max(np.max(-step / values), MARGIN) * 0.8 ** np.arange(60)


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
