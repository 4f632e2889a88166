"""Every fit on every penalised path meets its optimality conditions, on random problems."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

from methods import penalized_path


def means_and_weights(family, y, eta):
    """Fitted means, and the curvature that each row adds to the loss."""
    if family == "gaussian":
        return eta, np.ones_like(eta)
    if family == "binomial":
        return expit(eta), expit(eta) * expit(-eta)
    if family == "poisson":
        return np.exp(eta), np.exp(eta)
    time, event = y.T
    risk, at_risk = np.exp(eta - eta.max()), time[:, None] >= time
    expected = risk * (at_risk @ (event / (risk @ at_risk)))
    return expected, expected


def slope(penalty, lam, size, curvature, unit):
    """The penalty's derivative. Concave ones follow each coordinate's curvature, as in ncvreg."""
    return {
        "lasso": lam + 0 * size,
        "enet": lam * (1 + size / unit) / 2,
        "scad": np.clip((3.7 * lam - curvature * size) / 2.7, 0, lam),
        "mcp": np.clip(lam - curvature * size / 3, 0, lam),
    }[penalty]


@pytest.mark.parametrize("penalty", ["lasso", "enet", "scad", "mcp"])
@settings(max_examples=6)
@given(seed=st.integers(0, 2**32), n=st.integers(40, 120), p=st.integers(8, 150))
def test_paths_are_optimal(family_case, penalty, seed, n, p):
    family = family_case.family
    X, y = family_case.data(n, p, seed)
    X = (X + 3) * np.geomspace(1e-3, 1e3, p)
    if family == "cox":
        y[:, 0] = y[:, 0].round(1)
    path = penalized_path(X, y, family, penalty, max_size=n // 8, tol=1e-9)
    assert path.converged.all() and path.sizes[0] == 0 < path.sizes[-1]

    Z, unit = (X - X.mean(axis=0)) / X.std(axis=0), y.std() if family == "gaussian" else 1
    for lam, coef, intercept in zip(path.lambdas, path.coefs, path.intercepts, strict=True):
        means, weights = means_and_weights(family, y, intercept + X @ coef)
        residuals = (y[:, 1] if family == "cox" else y) - means
        gradient, active = Z.T @ residuals / n, coef != 0
        bound = slope(penalty, lam, np.abs(coef) * X.std(axis=0), weights @ Z**2 / n, unit)
        assert abs(residuals.mean()) < 1e-6
        np.testing.assert_allclose(gradient[active], (np.sign(coef) * bound)[active], atol=1e-6)
        assert (np.abs(gradient) <= bound + 1e-6).all()
