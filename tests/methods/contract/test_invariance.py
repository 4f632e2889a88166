"""What must not matter: units, offsets and the order of the columns."""

import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

# These draw columns by position, so another order is another draw.
DRAW_COLUMNS = ("RSM", "ForestImportance", "SOILTree", "Knockoffs", "SpikeSlab")
# These fit all columns at once, and need more rows.
TALL_ONLY = ("OLS", "BH")


@pytest.fixture(params=[(100, 9, 1), (90, 110, 2)], ids=["tall", "wide"])
def problem(request, case):
    n, p, seed = request.param
    X, y = case.data(3 * n if case.estimator in TALL_ONLY else n, p, seed)
    return X, y, case.fit(X, y), np.random.default_rng(seed)


def test_units_and_offsets_of_the_columns(case, problem, assert_same):
    X, y, expected, rng = problem
    units = 10 ** rng.uniform(-12, 12, X.shape[1])
    moved = (X + rng.uniform(-1e6, 1e6, X.shape[1])) * units
    fit = case.fit(moved, y)
    assert_same(fit, expected, tolerance=1e-5)
    if hasattr(fit, "coef_"):
        np.testing.assert_allclose(fit.coef_ * units, expected.coef_, atol=1e-4)
    if hasattr(fit, "predict") and case.family != "cox":  # a risk score has no origin
        np.testing.assert_allclose(fit.predict(moved), expected.predict(X), rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(("n", "p"), [(100, 9), (90, 110)])
def test_units_and_offset_of_a_gaussian_response(gaussian_case, n, p, assert_same):
    X, y = gaussian_case.data(3 * n if gaussian_case.estimator in TALL_ONLY else n, p, seed=3)
    expected = gaussian_case.fit(X, y)
    for changed in (1e-12 * y, 1e12 * (y + 1e6)):
        assert_same(gaussian_case.fit(X, changed), expected, tolerance=1e-5)


def test_survival_times_count_by_rank_alone(cox_case, assert_same):
    X, y = cox_case.data()
    changed = np.column_stack([1e-12 * y[:, 0] ** 2, y[:, 1]])
    assert_same(cox_case.fit(X, changed), cox_case.fit(X, y), tolerance=0)


def test_order_of_the_columns(case, problem, assert_same):
    X, y, expected, rng = problem
    order = rng.permutation(X.shape[1])
    fit = case.fit(X[:, order], y)
    if case.estimator in DRAW_COLUMNS or (case.estimator == "LMG" and X.shape[1] > fit.max_exact):
        assert fit.get_support()[order == 1] and expected.get_support()[1]
    else:
        assert_same(fit, expected, order, tolerance=1e-5)
