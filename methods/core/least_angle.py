"""A sample made ready for least-angle paths on its subsamples."""

import math
import threading
from typing import Any

import numpy as np

from methods.core.scaling import Standardized
from methods.kernels.least_angle import cross_validate, trace
from methods.kernels.simd import WIDTH, padded
from methods.kernels.sweeps import MANY_TERMS, SLOTS

# Lambdas for cross-validation, as shares of the largest: 20 to a decade.
GRID = np.geomspace(1, 1e-6, 121)
# Subsamples share a p x p matrix only while it is at most this many times the size of X.
MAX_GRAM_RATIO = 5
# Clearing new memory would take a fifth of bolasso's time, so working space is used again.
MAX_KEPT_BYTES = 2**28
_kept = threading.local()


class LeastAngle:
    """A sample, standardised and ready for paths on its subsamples.

    Row i occurs ``counts[i]`` times, and so it does in a subsample's `weights`. Each subsample is
    standardised afresh. `shared` says that there will be several, which can share cross-products.
    """

    def __init__(
        self, X: np.ndarray, y: np.ndarray, counts: np.ndarray | None = None, shared: bool = True
    ) -> None:
        self.data = Standardized(X)
        self.response = Standardized(y)
        self.X = np.ascontiguousarray(self.data.columns.T)
        self.y = self.response.columns[0]
        n, p = X.shape
        self.counts = np.ones(n) if counts is None else counts.astype(float)
        if shared and p <= MAX_GRAM_RATIO * n:
            rows = self.X if counts is None else self.X * np.sqrt(self.counts)[:, None]
            self._sample = (self.X, self.y, rows.T @ rows, self.counts)
        else:
            self._sample = (self.X, self.y, np.empty((0, 0)), np.zeros(n))

    def order(self, weights: np.ndarray, max_steps: int) -> np.ndarray:
        """Columns in the order in which least-angle regression takes them in."""
        return self._trace(weights, False, max_steps)[0] - 1

    def lasso_knots(self, max_steps: int) -> tuple[np.ndarray, np.ndarray]:
        """The lasso's actions (columns from 1, negative for a drop) and their lambdas."""
        actions, knots = self._trace(self.counts, True, max_steps)
        return actions, knots * self.response.scales[0]

    @property
    def largest_lambda(self) -> float:
        """The least lambda that selects nothing, for the standardised response."""
        return float(self._trace(self.counts, True, 1)[1].sum())

    def cross_validate(
        self, rows: np.ndarray, folds: np.ndarray, lambdas: np.ndarray, stop_early: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """The lasso's mean held-out errors, and its coefficients where they are least.

        ``rows[i]`` is held out in fold ``folds[i]``. All is on the standardised scale.
        """
        n, p = self.X.shape
        sizes = np.bincount(folds)
        held_out = np.bincount(folds * n + rows, minlength=(len(sizes) + 1) * n).reshape(-1, n)
        weights = self.counts - held_out
        errors, coefs = cross_validate(
            *self._sample,
            weights,
            rows[np.argsort(folds, kind="stable")],
            np.append(0, np.cumsum(sizes)),
            lambdas,
            stop_early,
            self._workspaces(weights, 2 * min(n, p)),
        )
        return errors / max(len(rows), 1), coefs

    def _trace(
        self, weights: np.ndarray, drops: bool, max_steps: int
    ) -> tuple[np.ndarray, np.ndarray]:
        workspace = self._workspaces(
            weights[None], min(max_steps, (1 + drops) * min(self.X.shape))
        )[0]
        return trace(*self._sample, weights, drops, max_steps, workspace)

    def _workspaces(self, weights: np.ndarray, steps: int) -> np.ndarray:
        """Working space for each subsample, tidied whenever so many steps have filled it."""
        changed = np.count_nonzero(weights != self._sample[3], axis=1).max()
        terms = changed + steps + 2
        rows = terms + SLOTS * (terms >= MANY_TERMS)
        return _scratch((len(weights), rows, padded(self.X.shape[1])))


def _scratch(shape: tuple[int, ...]) -> np.ndarray:
    """An array that starts on a cache line, and lasts until this thread asks for the next."""
    size = math.prod(shape)
    memory: Any = getattr(_kept, "memory", ())
    if len(memory) < size + WIDTH:
        memory = np.empty(size + WIDTH)
        if memory.nbytes <= MAX_KEPT_BYTES:
            _kept.memory = memory
    start = -memory.ctypes.data // memory.itemsize % WIDTH
    return memory[start : start + size].reshape(shape)
