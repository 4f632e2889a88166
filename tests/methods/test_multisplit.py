"""MultiSplit against the paper's formulas, and its family-wise error rate."""

import numpy as np
import pytest

from methods import OLS, MultiSplit
from methods.multisplit import merge_p_values


@pytest.mark.parametrize("n_splits", [1, 7, 50])
def test_merging_is_the_least_quantile_over_its_level(n_splits):
    p_values = np.random.default_rng(0).random((n_splits, 30)) ** np.linspace(1, 9, 30)
    gammas = np.linspace(0.05, 1, 20_000)
    quantiles = np.quantile(p_values, gammas, axis=0, method="inverted_cdf")
    expected = np.minimum((1 - np.log(0.05)) * (quantiles / gammas[:, None]).min(axis=0), 1)
    np.testing.assert_allclose(merge_p_values(p_values), expected, rtol=2e-3)


def test_a_split_tests_on_its_other_rows_and_adjusts_for_its_size():
    rng = np.random.default_rng(1)
    X = rng.standard_normal((40, 3))
    y = X.sum(axis=1) + rng.standard_normal(40)
    [p_values] = MultiSplit(1, random_state=0).fit(X, y).split_p_values_
    testing = np.random.default_rng(0).permutation(40)[19:]
    np.testing.assert_allclose(p_values, 3 * OLS().fit(X[testing], y[testing]).p_values_)


def test_true_columns_are_found_and_false_ones_seldom():
    supports = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((60, 70)) + 0.5 * rng.standard_normal((60, 1))
        y = 2 * X[:, 0] - 2 * X[:, 1] + rng.standard_normal(60)
        supports.append(MultiSplit(8, random_state=seed).fit(X, y).get_support())
    assert np.mean(np.array(supports)[:, :2]) > 0.9
    assert np.array(supports)[:, 2:].any(axis=1).sum() <= 3


def test_too_large_a_design_is_refused():
    with pytest.raises(ValueError, match="at most 10,000,000 cells"):
        MultiSplit().fit(np.zeros((1001, 10_000)), np.arange(1001))
