import tracemalloc

import numpy as np
import pytest
from sklearn.linear_model import Lasso

from methods import lars_order
from methods.core.least_angle import GRID, LeastAngle
from methods.lars import LarsLasso


def scaled(X):
    return (X - X.mean(axis=0)) / X.std(axis=0)


def correlated(n, p, seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p)) + rng.standard_normal((n, 1))
    return X, X[:, :3] @ [3, -2, 1] + rng.standard_normal(n), rng


def textbook_order(X, y):
    """Equations 2.4 to 2.13 of Efron et al. (2004), solving afresh at every step."""
    X, residual = scaled(X), y - y.mean()
    active = [np.abs(X.T @ residual).argmax()]
    while len(active) < min(len(X) - 1, X.shape[1]):
        c = X.T @ residual
        u = X[:, active] @ np.linalg.solve(X[:, active].T @ X[:, active], np.sign(c[active]))
        rest, top = np.setdiff1d(range(X.shape[1]), active), np.abs(c).max()
        a = X[:, rest].T @ u
        steps = np.array([(top - c[rest]) / (1 - a), (top + c[rest]) / (1 + a)])
        steps = np.where(steps > 0, steps, np.inf).min(axis=0)
        residual = residual - steps.min() * u
        active.append(rest[steps.argmin()])
    return active


def lasso_at(sample, level):
    nothing = np.empty(0, dtype=int)
    return sample.cross_validate(nothing, nothing, np.array([level]))[1]


def test_entry_order_and_lasso_knots_are_those_of_r(reference):
    X, y = reference("x.csv").to_numpy(), reference("y.csv")["gaussian"].to_numpy()
    expected = reference("lars.json")
    assert lars_order(X, y, max_steps=80).tolist() == expected["entry_order"]
    for shared in (True, False):
        actions, knots = LeastAngle(X, y, shared=shared).lasso_knots(120)
        assert actions.tolist() == expected["lasso_actions"]
        assert knots == pytest.approx(expected["lasso_knots"], rel=1e-8)


@pytest.mark.parametrize("shape", [(40, 15), (30, 30), (25, 200)])
def test_the_whole_order_is_the_textbooks(shape):
    X, y, _ = correlated(*shape, seed=0)
    assert lars_order(X, y).tolist() == textbook_order(X, y)


@pytest.mark.parametrize("shared", [True, False])
def test_weights_mean_repeated_rows(shared):
    X, y, rng = correlated(60, 50, seed=1)
    counts, weights = rng.integers(1, 4, size=60), rng.integers(3, size=60)
    rows = np.repeat(np.arange(60), weights)
    order = LeastAngle(X, y, counts, shared).order(weights.astype(float), 30)
    assert order.tolist() == lars_order(X[rows], y[rows], 30).tolist()


@pytest.mark.parametrize("kind", ["normal", "binary", "dependent"])
def test_the_lasso_is_optimal_down_to_saturation(kind):
    for seed in range(20):
        X, y, rng = correlated(20, 60, seed)
        if kind == "binary":  # Many exact ties.
            X, y = (rng.random(X.shape) < 0.15).astype(float), rng.integers(2, size=20) * 1.0
        if kind == "dependent":
            X[:, 30:] = X[:, :30] @ rng.choice([-1, 0, 1], (30, 30), p=[0.03, 0.94, 0.03])
        sample = LeastAngle(X, y)
        for level in sample.largest_lambda * np.geomspace(1, 1e-5, 11):
            coefs = lasso_at(sample, level)
            pulls = sample.X.T @ (sample.y - sample.X @ coefs) / 20 / level
            assert np.abs(pulls).max() < 1 + 1e-5
            assert pulls[coefs != 0] == pytest.approx(np.sign(coefs[coefs != 0]), abs=1e-5)


def test_constant_and_dependent_columns_never_enter():
    X, y, _ = correlated(40, 8, seed=2)
    padded = np.column_stack([X, np.full(40, 0.1), -3 * X[:, 0] + 100, X[:, 1]])
    assert lars_order(padded, y).tolist() == lars_order(X, y).tolist()
    assert len(lars_order(np.column_stack([X, X[:, 0] + X[:, 1]]), y)) == 8


def test_tied_columns_enter_by_index_and_an_exact_fit_ends_the_path():
    X = np.kron(np.eye(6), [[1], [-1]])
    assert lars_order(X, X[:, [4, 1, 3]].sum(axis=1)).tolist() == [1, 3, 4]
    assert lars_order(X, np.ones(12)).size == lars_order(X, X[:, 0], max_steps=0).size == 0


def test_wide_data_need_no_square_matrix():
    X, y, _ = correlated(10, 20_000, seed=3)
    tracemalloc.start()
    LarsLasso(n_folds=3).fit(X, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * X.nbytes


def test_cross_validated_errors_are_those_of_separate_lassos():
    X, y, rng = correlated(40, 25, seed=4)
    counts = rng.integers(1, 3, size=40)
    rows = rng.permutation(np.repeat(np.arange(40), counts))
    sample, folds, lambdas = LeastAngle(X, y, counts), np.arange(len(rows)) % 4, GRID[:50:7].copy()
    errors, _ = sample.cross_validate(rows, folds, lambdas, stop_early=False)
    expected = np.zeros(len(lambdas))
    for k in range(4):
        train, test = rows[folds != k], rows[folds == k]
        Z = (X - X[train].mean(axis=0)) / X[train].std(axis=0)
        for i, level in enumerate(lambdas):
            lasso = Lasso(level, tol=1e-12, max_iter=100_000).fit(Z[train], sample.y[train])
            expected[i] += np.sum((lasso.predict(Z[test]) - sample.y[test]) ** 2) / len(rows)
    assert errors == pytest.approx(expected, rel=1e-6)


def test_lars_lasso_reports_in_the_callers_units():
    X, y, _ = correlated(80, 120, seed=5)
    X = X * np.geomspace(0.01, 100, 120) + 5
    model = LarsLasso(random_state=0).fit(X, y)
    peer = Lasso(model.lambda_, tol=1e-12, max_iter=100_000).fit(scaled(X), y)
    assert len(model.lambdas_) < len(GRID)
    assert model.predict(X) == pytest.approx(peer.predict(scaled(X)), abs=1e-6)
