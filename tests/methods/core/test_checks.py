"""Each check speaks on the fault that it is for, and is silent on the nearest clean data."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning

from methods import (
    ISIS,
    OLS,
    SIS,
    Bolasso,
    BootstrapSolar,
    DataSplitTest,
    DataWarning,
    ForwardSelection,
    Penalized,
    StabilitySelection,
)
from methods.core.checks import unchecked
from methods.core.checks.context import spread


def draw(n=100, p=20, seed=0):
    rng = np.random.default_rng(seed)
    return rng, rng.standard_normal((n, p)), rng.standard_normal(n)


def data_warnings(estimator, X, y, **more):
    with warnings.catch_warnings(record=True, action="always") as caught:
        estimator.set_params(random_state=0).fit(X, y, **more)
    return [each.message for each in caught if each.category is DataWarning]


def the(code, found):
    (warning,) = [warning for warning in found if warning.code == code]
    return warning


def response(family, eta, rng):
    if family == "binomial":
        return 1.0 * (rng.random(len(eta)) < expit(eta))
    if family == "poisson":
        return 1.0 * rng.poisson(np.exp(1 + eta / 2))
    return np.column_stack([rng.exponential(np.exp(-eta)), rng.random(len(eta)) < 0.7])


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("n", [30, 31])
def test_spread_is_the_variance_and_kurtosis(order, n):
    X = np.array(np.exp(draw(n)[1]) + 1e6, order=order)
    X.flags.writeable = False
    centered = X - X.mean(axis=0)
    expected = X.var(axis=0), np.mean(centered**4, axis=0) / X.var(axis=0) ** 2
    np.testing.assert_allclose(spread(X), expected, rtol=1e-7)


def test_row_labels_in_another_order():
    _, X, e = draw()
    frame = pd.DataFrame(X, index=[f"s{i}" for i in range(100)])
    y = pd.Series(2 * X[:, 0] + e, index=frame.index)
    the("row_order", data_warnings(ISIS(), frame, y.sort_index()))
    groups = pd.Series(np.arange(100) // 2, index=frame.index)
    the("row_order", data_warnings(ISIS(), frame, y, groups=groups.sort_index()))
    assert not data_warnings(ISIS(), frame, y) + data_warnings(
        ISIS(), frame, y.reset_index(drop=True)
    )


def test_masked_cells_are_refused_as_missing():
    _, X, y = draw()
    fit = OLS().fit(np.ma.array(X), np.ma.array(y, mask=False))
    X[3, 5] = y[4] = -9999
    for call in (fit.predict, lambda X: OLS().fit(X, y)):
        with pytest.raises(ValueError, match=r"column 5 of X holds masked cells.* row 3"):
            call(np.ma.masked_equal(X, -9999))
    with pytest.raises(ValueError, match=r"y holds masked cells.* row 4"):
        OLS().fit(X, np.ma.masked_equal(y, -9999))


def test_unordered_category_codes_are_refused():
    _, X, y = draw(120)
    frame = pd.DataFrame({"x": X[:, 0], "site": pd.Categorical(np.tile([1, 2, 3], 40))})
    with pytest.raises(ValueError, match="'site' of X is categorical"):
        OLS().fit(frame, y)
    OLS().fit(frame.assign(site=frame.site.cat.as_ordered()), y)
    OLS().fit(frame.assign(site=pd.Categorical(np.tile([0, 1], 60))), y)


@pytest.mark.parametrize("rows", [[0], [7], [2, 50, 99]])
def test_outliers_are_named_by_column_and_row(rows):
    _, X, e = draw()
    y = 2 * X[:, 0] + 2 * X[:, 1] + e
    slipped, coded = X.copy(), 1.0 + (y > 0)
    slipped[rows, 0], coded[rows] = 999, -9
    frame = pd.DataFrame(slipped).add_prefix("x")
    warning = the("outliers", data_warnings(Penalized(), frame, y))
    assert (warning.columns, warning.rows) == ([0], rows) and "column 'x0'" in str(warning)
    assert the("response_outliers", data_warnings(ISIS(), X, coded)).rows == rows


def test_among_heavy_tails_only_an_outlier_that_hides_an_effect_is_named():
    _, X, e = draw(100, 500)
    X[:, 1:] = np.exp(1.5 * X[:, 1:])
    y = 2 * X[:, 0] + e
    assert not data_warnings(ISIS(), X, y)
    X[7, 0] = 999
    assert the("outliers", data_warnings(ISIS(), X, y)).columns == [0]


def test_a_rare_indicator_is_no_outlier():
    _, X, e = draw()
    X[:, 5] = np.arange(100) == 3
    assert not data_warnings(ISIS(), X, X[:, 0] + e)


@pytest.mark.parametrize("form", [np.log, np.negative, lambda y: np.round(3 * y)])
def test_a_copy_of_the_response(form):
    rng, X, e = draw()
    y = np.exp((X[:, 0] + e) / 3)
    X[:, 4] = form(y)
    assert the("copy_of_response", data_warnings(ISIS(), X, y)).columns == [4]
    survival = np.column_stack([y, rng.random(100) < 0.7])
    (warning,) = data_warnings(ISIS("cox"), X, survival)
    assert warning.code == "copy_of_response"


@pytest.mark.parametrize("repeats", [1, 2])
def test_an_identifier_of_sorted_rows(repeats):
    _, X, _ = draw(60)
    X[:, 2] = 1001 + np.arange(60) // repeats
    assert the("identifier", data_warnings(ISIS("binomial"), X, np.arange(60) > 29)).columns == [2]


def test_whole_numbers_are_an_identifier_only_under_such_a_name():
    rng, X, e = draw()
    years = rng.integers(2000, 2021, 100)
    for name, expected in [("year", 0), ("lipid", 0), ("patient_id", 1), ("MRN", 1)]:
        frame = pd.DataFrame({"a": X[:, 0], name: years})
        assert len(data_warnings(ISIS(), frame, years + e)) == expected


@pytest.mark.parametrize("family", ["binomial", "poisson", "cox"])
@pytest.mark.parametrize("columns", [[5], [5, 6]], ids=["own column", "reference level"])
def test_a_group_without_events_bounds_no_coefficient(family, columns):
    rng, X, _ = draw(200)
    level = rng.integers(3, size=200)
    X[:, columns] = level[:, None] == ([0] if len(columns) == 1 else [1, 2])
    y = response(family, X[:, 0] - 2 * (level == 0), rng)
    assert not data_warnings(ISIS(family), X, y)
    (y[:, 1] if family == "cox" else y)[level == 0] = 0
    assert sorted(the("unbounded", data_warnings(ISIS(family), X, y)).columns) == columns


def test_a_column_that_separates_the_classes_is_named_once():
    _, X, _ = draw()
    with pytest.warns(ConvergenceWarning, match="takes only column 3") as caught:
        ISIS("binomial").fit(X, X[:, 3] > 0)
    assert [isinstance(each.message, DataWarning) for each in caught] == [True]


@pytest.mark.parametrize("estimator", [ISIS(), Penalized(), StabilitySelection(20)], ids=repr)
@pytest.mark.parametrize("seed", range(3))
def test_random_walks_are_dependent_rows(estimator, seed):
    _, X, e = draw(200, 50, seed)
    the("dependent_neighbours", data_warnings(estimator, X.cumsum(axis=0), e.cumsum()))


def test_repeated_rows_are_dependent_until_they_are_grouped():
    rng, X, y = draw(30, 200)
    subject = np.arange(150) // 5
    X, y = X[subject] + 0.1 * rng.standard_normal((150, 200)), y[subject] + 0.1 * draw(150)[2]
    the("dependent_neighbours", data_warnings(ISIS(), X, y))
    assert not data_warnings(ISIS(), X, y, groups=subject)


def test_sorted_rows_are_not_dependent():
    _, X, e = draw(200)
    y = X[:, 0] + 2 * e
    for order in (np.argsort(y), np.argsort(X[:, 0]), np.lexsort((y, np.arange(200) % 8))):
        assert not data_warnings(ISIS(), X[order], y[order])


@pytest.mark.parametrize("seed", range(4))
def test_noise_selected_for_a_skewed_response_is_warned_of(seed):
    _, X, e = draw(200, 500, seed)
    _, wide, short = draw(100, 1000, seed)
    for columns, y in ((1.0 * (X > 2.3), np.exp(e)), (np.exp(1.5 * wide), np.exp(short))):
        fit = ISIS()
        found = [warning.code for warning in data_warnings(fit, columns, y)]
        assert {"skewed_response", "few_rows"} & set(found) or not fit.get_support().any()


def test_a_response_that_is_skewed_by_its_predictor_is_clean():
    _, X, e = draw(200)
    assert not data_warnings(ISIS(), np.exp(X), 2 * np.exp(X[:, 0]) + e)


def test_overdispersion_is_warned_of_unless_it_was_given():
    rng, X, _ = draw()
    y = response("poisson", X[:, 0], rng)
    assert not data_warnings(ISIS("poisson"), X, y) + data_warnings(
        ISIS("poisson", dispersion=10), X, 10 * y
    )
    for estimator, words in ((ISIS, "criterion allows"), (Penalized, "does not allow")):
        assert words in str(the("overdispersion", data_warnings(estimator("poisson"), X, 10 * y)))


@pytest.mark.parametrize(
    "estimator", [StabilitySelection(40), Bolasso(16), BootstrapSolar()], ids=repr
)
def test_probes_of_one_quantity_are_kept_or_named(estimator):
    missed = 0
    for seed in range(6):
        rng, X, _ = draw(200, 100, seed)
        X[:, :3] = rng.standard_normal((200, 1)) + 0.1 * X[:, :3]
        found = data_warnings(estimator, X, X[:, :3].mean(axis=1) + rng.standard_normal(200))
        if estimator.get_support()[:3].any():
            assert not found
        else:
            missed += 1
            assert {*the("split_votes", found).columns} <= {0, 1, 2}
    assert missed


def test_more_effects_than_stability_selection_has_places():
    _, X, e = draw(200, 6)
    y = X[:, :4].sum(axis=1) + e
    found = data_warnings(StabilitySelection(30, n_selected=2), X, y)
    assert the("too_few_places", found).columns == [0, 1, 2, 3]
    assert not data_warnings(default := StabilitySelection(30), X, y)
    assert default.get_support(indices=True).tolist() == [0, 1, 2, 3]


def test_columns_that_one_screening_cannot_see():
    _, X, e = draw(100, 200)
    y = 100 * X[:, 0] + X[:, 1] + X[:, 2] + e
    assert the("missed_by_screening", data_warnings(SIS(), X, y)).columns == [1, 2]
    assert not data_warnings(ISIS(), X, y)


def test_bic_among_many_columns():
    _, X, e = draw(100, 1000)
    the("lenient_criterion", data_warnings(ForwardSelection(criterion="bic"), X, e))
    assert not data_warnings(ForwardSelection(criterion="bic"), X[:, :10], e)


def test_inner_fits_do_not_repeat_the_checks():
    _, X, y = draw()
    X[7, 0] = 999
    assert len(data_warnings(DataSplitTest(ISIS()), X, y)) == 1
    with unchecked():
        assert not data_warnings(ISIS(), X, y)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("visits", "noise"), [(2, 0.1), (4, 0.3)])
def test_repeated_rows_are_noticed_wherever_they_stand(visits, noise, seed):
    rng, X, y = draw(40, 150, seed)
    subject = rng.permutation(40 * visits) % 40
    table = np.column_stack([y, X])[subject] + noise * rng.standard_normal((40 * visits, 151))
    the("dependent_copies", data_warnings(Penalized(), table[:, 1:], table[:, 0]))
    assert not data_warnings(Penalized(), table[:, 1:], table[:, 0], groups=subject)


@pytest.mark.parametrize("seed", range(4))
def test_like_rows_with_noise_of_their_own_are_independent(seed):
    rng, X, e = draw(160, 60, seed)
    replicated = X[rng.permutation(160) % 40]
    two_factors = X[:, :2] @ rng.standard_normal((2, 60)) + 0.05 * X
    for columns in (replicated, two_factors):
        assert not data_warnings(Penalized(), columns, columns[:, 5] + e)


@pytest.mark.parametrize("seed", range(4))
def test_survival_rows_sorted_by_status_are_not_dependent(seed):
    rng, X, _ = draw(200, 20, seed)
    y = np.column_stack([rng.exponential(size=200), np.arange(200) < 40])
    X[:40, 0] += 1
    assert not data_warnings(ISIS("cox"), X, y)


def test_bic_is_called_lenient_by_the_number_of_independent_rows():
    rng, X, y = draw(40, 150, 11)
    subject = np.arange(160) // 4
    table = np.column_stack([y, X])[subject] + 0.1 * rng.standard_normal((160, 151))
    bic = Penalized(penalty="scad", tune="bic")
    the("lenient_criterion", data_warnings(bic, table[:, 1:], table[:, 0], groups=subject))
    assert bic.get_support().sum() > 10


def test_a_subclass_is_checked_once_at_the_callers_line():
    class Mine(Penalized):
        def fit(self, X, y):
            return super().fit(X, y)

    _, X, e = draw()
    X[7, 0] = 999
    with pytest.warns(DataWarning) as caught:
        fit = Mine().fit(X, e)
    assert [(each.message.code, each.filename) for each in caught] == [("outliers", __file__)]
    assert not hasattr(fit, "_fit_data")


def test_a_lasso_that_separates_the_classes_is_bounded_by_its_penalty():
    _, X, _ = draw(60, 300)
    y = X[:, :3].sum(axis=1) > 0
    with warnings.catch_warnings(action="error"):
        fit = Penalized("binomial", lambdas=[0.01], n_folds=3).fit(X, y)
    assert fit.score(X, y) == 1


@pytest.mark.parametrize("coded", [pd.Categorical, pd.Series, lambda y: y.astype(str).tolist()])
def test_a_response_of_three_classes_is_refused(coded):
    _, X, _ = draw()
    y = coded(np.arange(100) % 3)
    y = y.astype("category") if coded is pd.Series else y
    with pytest.raises(ValueError, match="categorical or text, with 3 levels"):
        ISIS().fit(X, y)
    ISIS().fit(X, pd.Categorical(np.arange(100) % 3, ordered=True))
