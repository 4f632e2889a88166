"""Solar and bolasso against the same work done with scikit-learn, on the same subsamples."""

import numpy as np
from sklearn.linear_model import Lars, LassoLarsCV, LinearRegression
from sklearn.model_selection import PredefinedSplit
from sklearn.preprocessing import scale

from bench.races.race import Race, Timed, timed
from methods.bootstrap import Bolasso
from methods.solar import Solar


class SolarRace(Race):
    """Ten `Lars` paths, no longer than ours, and a regression for each distinct threshold.

    `Lars` leaves the least-angle path after some dozens of steps, so only short paths match.
    """

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        n = 4 * len(y) // 5
        parts = X[:n], y[:n], X[n:], y[n:]
        ours = timed(lambda: Solar(random_state=0).fit(*parts).importances_)
        return ours, timed(lambda: _solar(*parts))


def _solar(X: np.ndarray, y: np.ndarray, X_val: np.ndarray, y_val: np.ndarray) -> np.ndarray:
    n, p = X.shape
    rng = np.random.default_rng(0)
    size = 9 * n // 10
    scores = np.zeros(p)
    for rows in rng.permuted(np.tile(np.arange(n) < size, (10, 1)), axis=1):
        order = Lars(n_nonzero_coefs=min(size - 1, p)).fit(scale(X[rows]), y[rows]).active_
        scores[order] += (1 - np.arange(len(order)) / min(size, p)) / 10
    order = np.argsort(-scores)
    for k in {np.sum(scores >= c) for c in np.linspace(1, 0.02, 50)} & set(range(1, n - 1)):
        LinearRegression().fit(X[:, order[:k]], y).score(X_val[:, order[:k]], y_val)
    return scores


class BolassoRace(Race):
    """Resamples are alike, so both sides fit `n_resamples` and their times are scaled to 256."""

    # scikit-learn cross-validates at every knot, and we do on a grid.
    allowed_gap = 0.1

    def __init__(self, n_resamples: int) -> None:
        self.n_resamples = n_resamples

    def _run(self, X: np.ndarray, y: np.ndarray) -> tuple[Timed, Timed]:
        bolasso = Bolasso(self.n_resamples, compat=True, random_state=0)
        sides = timed(lambda: bolasso.fit(X, y).frequencies_), timed(lambda: self._bolasso(X, y))
        ours, theirs = (Timed(seconds * 256 / self.n_resamples, votes) for seconds, votes in sides)
        return ours, theirs

    def _bolasso(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        n = len(y)
        rng = np.random.default_rng(0)
        lasso = LassoLarsCV(cv=PredefinedSplit(np.arange(n) % 10), max_iter=10 * n)
        resamples = [rng.integers(n, size=n) for _ in range(self.n_resamples)]
        return np.mean(
            [lasso.fit(scale(X[rows]), y[rows]).coef_ != 0 for rows in resamples], axis=0
        )
