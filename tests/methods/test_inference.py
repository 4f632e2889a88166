from unittest.mock import patch

import numpy as np
import pytest
from scipy import stats
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import Lasso

from dgps import Equicorrelated, Simulation
from methods import OLS, DataSplitTest, ForwardSelection, Solar


def test_ols_matches_the_textbook_formulas():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((25, 4)) * [1, 10, 0.1, 1] + [0, 5, 1, -2]
    y = 1 + X[:, 0] + rng.standard_normal(25)
    design = np.column_stack([np.ones(25), X])
    coef, rss = np.linalg.lstsq(design, y)[:2]
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * rss / 20)
    model = OLS().fit(np.column_stack([X, X[:, 0] - X[:, 3], np.ones(25)]), y)
    assert [model.intercept_, *model.coef_] == pytest.approx([*coef, 0, 0])
    expected = 2 * stats.t.sf(np.abs(coef / errors), 20)
    assert [model.intercept_p_value_, *model.p_values_] == pytest.approx([*expected, 1, 1])


def test_ols_gives_table_4_of_ye_yang_and_yang(real_data):
    data = real_data("bgs_boys")
    p_values = dict(zip(data.names, OLS().fit(data.X, data.y).p_values_, strict=True))
    printed = {"WT2": 0.112, "HT2": 0.105, "WT9": 0.773, "LG9": 0.246, "ST18": 0.258}
    assert {name: p_values[name] for name in printed} == pytest.approx(printed, abs=5e-4)
    assert p_values["HT9"] == pytest.approx(4.93e-16, rel=2e-3, abs=0)


def test_ols_refuses_a_saturated_model():
    X = np.random.default_rng(0).standard_normal((6, 9))
    with pytest.raises(ValueError, match="no residual"):
        OLS().fit(X[:, 1:], X[:, 0])


class Recorder:
    """Selects columns 0 and 2, and notes the responses that it saw."""

    seen = ()

    def fit(self, X, y):
        Recorder.seen += (y,)

    def get_support(self):
        return np.array([True, False, True])


def test_each_round_tests_on_the_rows_that_did_not_select():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((31, 3))
    y = X[:, 0] + rng.standard_normal(31)
    test = DataSplitTest(Recorder(), random_state=0).fit(X, y)
    assert sorted(np.concatenate(Recorder.seen)) == sorted(y)
    for seen, p_values in zip(Recorder.seen, test.round_p_values_, strict=True):
        rest = ~np.isin(y, seen)
        assert p_values == pytest.approx(
            np.insert(OLS().fit(X[rest][:, ::2], y[rest]).p_values_, 1, 1)
        )
    mean = test.round_p_values_.mean(axis=0)
    assert test.p_values_ == pytest.approx(np.minimum(2 * mean, 1))
    assert test.set_params(combine="mean").p_values_ == pytest.approx(mean)


@pytest.mark.parametrize("selector", [None, Lasso(0.05), OLS()])
@pytest.mark.parametrize("coef", [[], [2, 3]])
def test_null_p_values_hold_their_level(selector, coef):
    simulation, rng = Simulation(60, Equicorrelated(15, 0.5), coef), np.random.default_rng(0)
    tests = [
        DataSplitTest(selector, random_state=seed).fit(s.X, s.y)
        for seed, s in enumerate(map(simulation.draw, [rng] * 100))
    ]
    combined = np.array([test.p_values_[len(coef) :] for test in tests])
    rounds = np.array([test.round_p_values_[:, len(coef) :] for test in tests])
    for level in (0.01, 0.05, 0.2, 0.5):
        assert np.mean(combined <= level) <= level
    # Among the null columns that were selected, and so tested, the p-values are uniform.
    assert np.mean(rounds[rounds < 1] <= 0.2) == pytest.approx(0.2, abs=0.06)
    assert np.mean([test.get_support()[: len(coef)].all() for test in tests]) > 0.9


def test_a_selection_too_large_to_test_is_no_evidence():
    X = np.random.default_rng(0).standard_normal((12, 30))
    test = DataSplitTest(Lasso(1e-4, max_iter=100_000), random_state=0)
    assert (test.fit(X[:, 1:], X[:, 0]).p_values_ == 1).all()


def test_the_selector_is_left_unfitted():
    X, selector = np.random.default_rng(0).standard_normal((40, 5)), ForwardSelection()
    assert DataSplitTest(selector).fit(X, X[:, 1]).get_support(indices=True).tolist() == [1]
    assert not hasattr(selector, "coef_") and selector.random_state is None


@pytest.mark.parametrize(
    "selector", [None, Solar(), SelectFromModel(Solar(random_state=0), threshold=1e-9)]
)
def test_the_published_test_takes_the_mean_and_runs_its_selector_as_published(selector):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((60, 8))
    y = X[:, 0] + rng.standard_normal(60)
    seen, fit = [], Solar.fit

    def spy(solar, X, y):
        seen.append(solar.as_published)
        return fit(solar, X, y)

    with patch.object(Solar, "fit", spy):
        test = DataSplitTest(selector, random_state=0, as_published=True).fit(X, y)
    assert seen == [True, True]
    assert test.p_values_ == pytest.approx(test.round_p_values_.mean(axis=0))
    assert DataSplitTest(selector, combine="mean").departures() == Solar().departures()
