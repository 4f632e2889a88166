"""Knockoff copies of the columns: Gaussian model-X, and fixed-X."""

import threading

import numpy as np
from scipy.linalg import blas, cholesky, lapack, solve_triangular

from methods.fdr.s_matrix import as_correlation, precision_of, solve_s

# An s on the edge of what is feasible is shrunk by this share, so that Cholesky's method works.
SHRINK = 1e-6
# Samplers of given covariance matrices are kept up to this size in all, and the last one always.
MAX_KEPT_BYTES = 2**28
# So many rows show a variance that is wrong by a factor of two or three.
CHECKED_ROWS = 200
# A variance is far from the model's if it is off by a factor of two, and so many standard errors.
MISFIT_ERRORS = 7


class Sampler:
    """Draws knockoffs of standardised rows from ``N(x - x Sigma^-1 S, 2S - S Sigma^-1 S)``.

    `s` is a method of `knockoff_s`, or its result. `name` is what errors call the matrix, and
    `labels` what they call its columns.
    """

    def __init__(
        self,
        correlation: np.ndarray,
        s: str | np.ndarray,
        name: str,
        labels: np.ndarray | None = None,
    ) -> None:
        precision = precision_of(correlation, name, labels)
        if isinstance(s, str):
            s = solve_s(correlation, precision, s)
        self.s = s * (1 - SHRINK)
        # Taking S out on both sides leaves a matrix of unit scale, even where s is 0.
        root = np.sqrt(self.s)
        middle = precision * root * -root[:, None]
        np.fill_diagonal(middle, middle.diagonal() + 2)
        self.noise_factor, failed = lapack.dpotrf(middle, overwrite_a=True)
        if failed:
            raise ValueError(f"s is too large for {name}: 2 Sigma - diag(s) must be semi-definite")
        self.noise_factor *= root
        self.precision = precision

    def draw(self, X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        noise = rng.standard_normal(X.shape).T
        knockoffs = blas.dtrmm(1.0, self.noise_factor, noise, trans_a=True, overwrite_b=True).T
        knockoffs += self.means(X)
        return knockoffs

    def means(self, X: np.ndarray) -> np.ndarray:
        return X - X @ self.precision * self.s

    def misfits(self, X: np.ndarray) -> np.ndarray:
        """The columns whose variance, alone or given the others, is far from the model's."""
        rows = X[:: max(len(X) // CHECKED_ROWS, 1)]
        given = np.mean((rows @ self.precision) ** 2, axis=0) / self.precision.diagonal()
        ratios = np.array([np.mean(rows**2, axis=0), given]).clip(1e-300)
        # The cube root of a variance is nearly normal (Wilson and Hilferty 1931).
        errors = np.abs(np.cbrt(ratios) - 1) / np.sqrt(2 / (9 * len(rows)))
        is_far = (errors > MISFIT_ERRORS) & (np.abs(np.log2(ratios)) > 1)
        return np.flatnonzero(is_far.any(axis=0))


_kept: list[tuple[np.ndarray, str | np.ndarray, Sampler, np.ndarray]] = []
_lock = threading.Lock()


def known_sampler(covariance: np.ndarray, s: str | np.ndarray) -> tuple[Sampler, np.ndarray]:
    """The sampler and standard deviations of a covariance matrix, solved once in each process."""
    with _lock:
        for matrix, choice, sampler, scales in _kept:
            if np.array_equal(choice, s) and np.array_equal(matrix, covariance):
                return sampler, scales
        correlation, scales = as_correlation(covariance, "covariance")
        sampler = Sampler(correlation, s, "covariance")
        _kept.append((covariance.copy(), s, sampler, scales))
        while _kept[1:] and sum(3 * kept[0].nbytes for kept in _kept) > MAX_KEPT_BYTES:
            del _kept[0]
        return sampler, scales


def forget_samplers() -> None:
    """Empty the cache of `known_sampler`."""
    _kept.clear()


class FixedKnockoffs:
    """Fixed-X knockoffs (Barber and Candès 2015) of standardised columns, in 2p + 1 rows.

    Their statistics may see the data only through inner products. So X, its knockoffs and y are
    written in an orthonormal basis: p directions that span X, and the paper's p directions U
    outside it. A random U needs no building, since only U'y is used.
    """

    def __init__(
        self, X: np.ndarray, y: np.ndarray, s: str | np.ndarray, labels: np.ndarray | None = None
    ) -> None:
        n, p = X.shape
        correlation = (X.T @ X).T / n
        self.sampler = Sampler(correlation, s, "the covariance of X", labels)
        upper = cholesky(correlation, check_finite=False)
        self.X = _centred(np.vstack([upper, np.zeros((p, p))]))
        self.knockoffs = _centred(np.vstack([self.sampler.means(upper), self.sampler.noise_factor]))
        self._fitted = solve_triangular(upper, y @ X / n, trans="T", check_finite=False)
        residuals = y - X @ solve_triangular(upper, self._fitted, check_finite=False)
        self._rss = residuals @ residuals / n
        self._freedom = n - 1 - p

    def response(self, rng: np.random.Generator) -> np.ndarray:
        """Draw U, and return y. With too few rows for U, noise like the residual is added."""
        p = len(self._fitted)
        outside = rng.standard_normal(max(self._freedom, p))
        real, added = outside[: self._freedom], outside[self._freedom :]
        real *= np.sqrt(self._rss / (real @ real))
        added *= np.sqrt(self._rss / self._freedom)
        return _centred(np.concatenate([self._fitted, outside[:p]]))


def _centred(rows: np.ndarray) -> np.ndarray:
    """Reflect m rows into m + 1 that sum to zero and have the same inner products."""
    root = np.sqrt(len(rows) + 1)
    sums = rows.sum(axis=0, keepdims=True)
    return np.concatenate([rows - sums / (root * (root - 1)), sums / root])
