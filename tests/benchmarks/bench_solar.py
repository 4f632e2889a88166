"""Solar and bolasso against the scikit-learn loops that the paper's authors run.

Run it from the project's folder: python tests/benchmarks/bench_solar.py
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lars, LassoLarsCV, LinearRegression
from timing import report, seconds

from dgps import Equicorrelated, Simulation
from methods import Bolasso, Solar


def solar_by_scikit_learn(X, y):
    """Ten paths, each no longer than ours, and one regression for each distinct Q(c)."""
    rng, (n, p) = np.random.default_rng(0), X.shape
    training = 4 * n // 5
    size, q = 9 * training // 10, np.zeros(p)
    stages = min(size, p)
    for _ in range(10):
        rows = rng.permutation(training)[:size]
        lars = Lars(n_nonzero_coefs=min(size - 1, p)).fit(X[rows] / X[rows].std(axis=0), y[rows])
        q[lars.active_] += (1 - np.arange(len(lars.active_)) / stages) / 10
    order, errors = np.argsort(-q), []
    for k in {np.sum(q >= c) for c in np.linspace(1, 0.02, 50)} & set(range(1, training - 1)):
        model = LinearRegression().fit(X[:training, order[:k]], y[:training])
        errors.append(np.mean((model.predict(X[training:, order[:k]]) - y[training:]) ** 2))
    return min(errors)


def bolasso_by_scikit_learn(X, y, n_resamples):
    for rows in np.random.default_rng(0).integers(len(y), size=(n_resamples, len(y))):
        LassoLarsCV(cv=10).fit(X[rows], y[rows])


def race(p, n, repeats, ours_timed, theirs_timed):
    s = Simulation(n, Equicorrelated(p, 0.5), [2, 3, 4, 5, 6]).draw(np.random.default_rng(0))
    ours = seconds(lambda: Solar(random_state=0).fit(s.X, s.y), 3 * repeats)
    theirs = seconds(lambda: solar_by_scikit_learn(s.X, s.y), repeats)
    report(f"solar, p/n {p}/{n}", "10 Lars fits and the regressions", ours, theirs)

    # Resamples are independent and alike, so a few of them give the time of 256.
    theirs = seconds(lambda: bolasso_by_scikit_learn(s.X, s.y, theirs_timed), 1) / theirs_timed
    for compat in (True, False):
        bolasso = Bolasso(ours_timed, compat=compat, random_state=0)
        ours = seconds(lambda model=bolasso: model.fit(s.X, s.y), 1) / ours_timed
        peer = f"256 LassoLarsCV fits (scaled from {theirs_timed})"
        work = f"bolasso, compat={compat}, p/n {p}/{n} (scaled from {ours_timed})"
        report(work, peer, 256 * ours, 256 * theirs)


if __name__ == "__main__":
    warnings.simplefilter("ignore", ConvergenceWarning)
    race(100, 100, repeats=5, ours_timed=256, theirs_timed=12)
    race(1200, 600, repeats=1, ours_timed=6, theirs_timed=2)
