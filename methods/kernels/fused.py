"""The fused lasso. Its penalty couples neighbours, which stalls coordinate descent."""

import numpy as np

from methods.kernels.compiling import allocating_helper, entry_point

TOLERANCE = 1e-5
MAX_ITERATIONS = 5000


@allocating_helper
def _fuse(values: np.ndarray, level: float) -> None:
    """Replace values by the b that minimises ``|b - values|^2 / 2 + level * sum |diff(b)|``.

    By dynamic programming (Johnson 2013). The derivative of the least cost so far, as a function
    of the last entry, is piecewise linear: `knots` holds each knot and its change in slope and
    intercept. Every entry clips it to [-level, level] and adds ``b - value``.
    """
    p = len(values)
    knots = np.empty((2 * p + 1, 3))
    low = np.empty(p)
    high = np.empty(p)
    head = tail = p
    for j in range(p):
        edge = level if j else 0.0
        floor = -level if j < p - 1 else 0.0
        slope = 1.0
        intercept = -values[j] - edge
        while head < tail and slope * knots[head, 0] + intercept < floor:
            slope = slope + knots[head, 1]
            intercept = intercept + knots[head, 2]
            head = head + 1
        low[j] = (floor - intercept) / slope
        left = (low[j], slope, intercept + level)
        slope = 1.0
        intercept = -values[j] + edge
        while head < tail and slope * knots[tail - 1, 0] + intercept > level:
            tail -= 1
            slope = slope - knots[tail, 1]
            intercept = intercept - knots[tail, 2]
        high[j] = (level - intercept) / slope
        knots[head - 1, 0], knots[head - 1, 1], knots[head - 1, 2] = left
        knots[tail, 0] = high[j]
        knots[tail, 1] = -slope
        knots[tail, 2] = level - intercept
        head = head - 1
        tail = tail + 1
    values[p - 1] = low[p - 1]
    for j in range(p - 2, -1, -1):
        values[j] = min(max(values[j + 1], low[j]), high[j])


@entry_point("void(f8[:, ::1], f8[::1], f8[::1], f8, f8, f8)")
def fused_lasso(
    columns: np.ndarray, y: np.ndarray, coefs: np.ndarray, lasso: float, fusion: float, step: float
) -> None:
    """Move coefs to the minimum of ``RSS / 2n + lasso |b|_1 + fusion |diff(b)|_1``.

    Accelerated proximal gradients, restarted when they overshoot. `step` is at most the reciprocal
    of the largest eigenvalue of X'X / n.
    """
    (p, n) = columns.shape
    ahead = coefs.copy()
    run = 0
    for _ in range(MAX_ITERATIONS):
        residual = ahead @ columns
        for i in range(n):
            residual[i] = (y[i] - residual[i]) * step / n
        moved = columns @ residual
        for j in range(p):
            moved[j] += ahead[j]
        # Fusing and then shrinking is the joint proximal map (Friedman et al. 2007).
        _fuse(moved, step * fusion)
        largest = overshoot = 0.0
        for j in range(p):
            moved[j] -= min(max(moved[j], -step * lasso), step * lasso)
            largest = max(largest, abs(moved[j] - ahead[j]))
            overshoot += (ahead[j] - moved[j]) * (moved[j] - coefs[j])
        run = 0 if overshoot > 0 else run + 1
        for j in range(p):
            ahead[j] = moved[j] + run / (run + 3) * (moved[j] - coefs[j])
            coefs[j] = moved[j]
        if largest < TOLERANCE * step:
            return
