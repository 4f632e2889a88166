"""The nodewise lassos of van de Geer et al. (2014): each column on all the others.

They depend on X alone, and the last few are remembered, so a fixed design needs them once.
"""

from functools import lru_cache

import numpy as np

from methods.core.folds import plain_folds
from methods.core.least_angle import LeastAngle
from methods.kernels import nodewise

# No correlation exceeds 1, so at that lambda the lassos select next to nothing. 30 to a decade.
GRID = np.geomspace(1, 1e-3, 91)
# The grid is lengthened by a factor of two in lambda while its best is among the last few.
LENGTHENING = 9
LAST_FEW = 3
# Errors that differ by less than this share tie, and the largest lambda wins.
TIED_ERRORS = 1e-9
REMEMBERED_DESIGNS = 4
# The folds have a seed of their own, so that one X always gives the same fits.
FOLD_SEED = 0


class Nodewise(LeastAngle):
    """The rows of X that have weight 1, ready for the lassos of all columns."""

    def __init__(self, X: np.ndarray, weights: np.ndarray) -> None:
        super().__init__(X, X[:, 0], weights, shared=False)
        rows = self.X[weights > 0]
        self._sample = (self.X, self.y, rows.T @ rows, self.counts)
        self._arguments = (self.X, self.data.columns, self._sample[2], self.counts)

    def held_out_errors(self, lambdas: np.ndarray) -> np.ndarray:
        held_out = np.flatnonzero(self.counts == 0)
        return nodewise.held_out_errors(*self._arguments, held_out, lambdas, self._workspace())

    def residuals(self, level: float) -> np.ndarray:
        return nodewise.residuals(*self._arguments, level, self._workspace())

    def _workspace(self) -> np.ndarray:
        return self._workspaces(self.counts[None], 2 * min(self.X.shape))[0]


def nodewise_residuals(
    X: np.ndarray, lambdas: np.ndarray | None, n_folds: int
) -> tuple[np.ndarray, float]:
    """What the other columns leave of each standardised column, a row for each, and the lambda.

    One lambda serves all columns: of the `lambdas`, that with the least cross-validated error.
    """
    listed = None if lambdas is None else tuple(lambdas)
    return _remembered_residuals(X.tobytes(), X.shape, listed, n_folds)


def forget_designs() -> None:
    """Make the next fit compute its nodewise lassos, whatever came before."""
    _remembered_residuals.cache_clear()


@lru_cache(maxsize=REMEMBERED_DESIGNS)
def _remembered_residuals(
    cells: bytes, shape: tuple[int, int], lambdas: tuple[float, ...] | None, n_folds: int
) -> tuple[np.ndarray, float]:
    X = np.frombuffer(cells).reshape(shape)
    if lambdas is None:
        level = _tune_on_default_grid(X, n_folds)
    elif len(lambdas) > 1:
        level = lambdas[_first_least(cross_validate(X, np.array(lambdas), n_folds))]
    else:
        level = lambdas[0]
    residuals = Nodewise(X, np.ones(len(X))).residuals(level)
    residuals.flags.writeable = False
    return residuals, float(level)


def cross_validate(X: np.ndarray, lambdas: np.ndarray, n_folds: int) -> np.ndarray:
    """For each lambda, the mean squared error on held-out rows, over all standardised columns."""
    folds = plain_folds(len(X), n_folds, np.random.default_rng(FOLD_SEED))
    errors = np.zeros(len(lambdas))
    for fold in range(n_folds):
        errors += Nodewise(X, 1.0 * (folds != fold)).held_out_errors(lambdas)
    return errors / X.size


def _tune_on_default_grid(X: np.ndarray, n_folds: int) -> float:
    """Small lambdas take most of the time, so they are tried only while the error is falling."""
    n, p = X.shape
    # This is half the largest correlation that a column has with independent ones by chance.
    first_end = np.sqrt(np.log(p + 1) / (2 * n))
    errors = cross_validate(X, GRID[: np.count_nonzero(first_end <= GRID) + 1], n_folds)
    while len(errors) < len(GRID) and _first_least(errors) >= len(errors) - LAST_FEW:
        further = GRID[len(errors) : len(errors) + LENGTHENING]
        errors = np.append(errors, cross_validate(X, further, n_folds))
    return GRID[_first_least(errors)]


def _first_least(errors: np.ndarray) -> int:
    return int(np.argmax(errors <= errors.min() * (1 + TIED_ERRORS)))
