import warnings

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import chi2, false_discovery_control
from sklearn.feature_selection import SelectKBest

from methods import BH, OLS, DataSplitTest, DataWarning
from methods.core.families import FAMILIES


@pytest.mark.parametrize("dependent", [False, True])
def test_least_squares_tests_are_adjusted_as_scipy_does(simulation, dependent):
    sample = simulation().draw(np.random.default_rng(0))
    p_values = OLS().fit(sample.X, sample.y).p_values_
    expected = false_discovery_control(p_values, method="by" if dependent else "bh")
    fit = BH().fit(sample.X, sample.y).set_params(dependent=dependent, q=0.3)
    np.testing.assert_allclose(fit.adjusted_p_values_, expected)
    np.testing.assert_array_equal(fit.get_support(), expected <= 0.3)


@pytest.mark.parametrize("family", ["binomial", "cox"])
def test_likelihood_ratios_equal_those_of_a_general_optimiser(simulation, family):
    sample = simulation(100, 4, 2, family).draw(np.random.default_rng(0))

    def deviance(X):
        loss = FAMILIES[family].deviance
        return minimize(lambda b: loss(sample.y, b[0] + X @ b[1:]), np.zeros(X.shape[1] + 1)).fun

    rises = [deviance(np.delete(sample.X, j, axis=1)) - deviance(sample.X) for j in range(4)]
    fit = BH(family=family).fit(sample.X, sample.y)
    np.testing.assert_allclose(fit.p_values_, chi2.sf(rises, 1), rtol=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_fdr_is_controlled(simulation, assert_controls, family):
    assert_controls(BH(family=family), simulation(300, 20, 5, family), power=0.8)


def test_overdispersed_counts_do_not_make_noise_significant():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((400, 40)), rng.negative_binomial(2, 0.05, 400)
    with pytest.warns(DataWarning, match="smallest adjusted p-value"):
        assert np.mean(BH(family="poisson").fit(X, y).p_values_ < 0.05) < 0.2


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_too_few_rows_are_refused_or_warned_of(simulation):
    sample = simulation(120, 20, 2, "binomial").draw(np.random.default_rng(0))
    with pytest.warns(DataWarning, match="the FDR may exceed q"):
        BH(family="binomial").fit(sample.X, sample.y)
    with pytest.raises(ValueError, match=r"p \+ 2 = 22 rows"):
        BH().fit(sample.X[:21], sample.y[:21])
    with pytest.raises(ValueError, match="at most 500 columns"):
        BH(family="poisson").fit(np.eye(600, 501), np.arange(600))


@pytest.mark.parametrize(
    "method",
    [BH(), BH(family="binomial"), OLS(), DataSplitTest(SelectKBest(k="all"), random_state=0)],
)
def test_a_label_that_becomes_the_reference_is_named(method):
    rng = np.random.default_rng(0)
    labels = np.eye(4)[np.arange(120) % 4]
    X = np.column_stack([labels, np.ones(120), rng.standard_normal(120)])
    y = 1.0 * (2 * labels[:, 3] + rng.standard_normal(120) > 0.5)

    def named(X):
        with warnings.catch_warnings(record=True, action="always") as caught:
            method.fit(X, y)
        codes = [(getattr(w.message, "code", ""), w.message) for w in caught]
        return {j for code, w in codes if code == "dependent_columns" for j in w.columns}

    assert named(X) == {3}
    assert named(X[:, 1:]) == set()
