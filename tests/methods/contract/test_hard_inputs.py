"""Ordinary inputs that have broken other libraries. NumPy's warnings are errors throughout."""

import warnings

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")

# These share a coefficient among copies by design: a ridge term, an average over models, or a
# solver that does not look for copies.
SHARING = (
    "Penalized-enet",
    "Penalized-ridge",
    "GroupLasso",
    "BestSubset-ridge",
    "SOIL-",
    "SuSiE",
    "SpikeSlab",
    "IndependenceRule",
    "ShrunkenCentroids",
)
# These report no maximum of a likelihood, so separated classes leave them nothing to warn of.
NO_LIKELIHOOD = (
    "ForestImportance",
    "SOILTree",
    "StabilitySelection",
    "Knockoffs",
    "IndependenceRule",
    "ShrunkenCentroids",
)
# All but the last look for effects of any shape, and that uses every column that it is given.
NEVER_EMPTY = ("ForestImportance", "SOILTree", "MARS", "Screen", "IndependenceRule")
# The estimators that refuse three rows, besides those with more folds, and the rows that they need.
LEAST_ROWS = {
    **{f"BH-{family}": 12 for family in ("gaussian", "binomial", "poisson", "cox")},
    "OLS-gaussian": 12,
    "MirrorSplit-gaussian": 8,
    "MultiSplit-gaussian": 7,
    "Knockoffs-binomial": 4,
    "DataSplitTest-gaussian": 6,
    "ISIS-conservative-binomial": 4,
    "SOIL-binomial": 4,
    "StabilitySelection-binomial": 4,
}


def assert_sound(fit, X):
    """The usual shapes, and nothing that is not finite."""
    n, p = X.shape
    assert fit.get_support().shape == fit.importances_.shape == (p,)
    assert fit.get_support().dtype == bool
    assert np.isfinite(fit.importances_).all()
    if hasattr(fit, "coef_"):
        assert fit.coef_.shape == (p,)
        assert np.isfinite([*fit.coef_, fit.intercept_]).all()
    if hasattr(fit, "predict"):
        assert fit.predict(X).shape == (n,)
        assert np.isfinite(fit.predict(X)).all()


def fit_or_refusal(case, X, y, refusal, **changes):
    """A sound fit; or, if the words of a `refusal` are given, None after that refusal."""
    if refusal:
        with pytest.raises(ValueError, match=refusal):
            case.fit(X, y, **changes)
        return None
    fit = case.fit(X, y, **changes)
    assert_sound(fit, X)
    return fit


def fit_and_warnings(case, X, y):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        fit = case.fit(X, y)
    assert_sound(fit, X)
    messages = [str(warning.message) for warning in caught]
    # Knockoffs say this of any data whose covariance they are not given.
    return fit, [message for message in messages if "guarantee is approximate" not in message]


def test_constant_columns(case):
    X, y = case.data()
    X = np.insert(X, [0, 0, 5], [0.0, 0.1, 1e9 / 3], axis=1)
    constant, strongest = [0, 1, 7], 3
    fit = case.fit(X, y)
    assert_sound(fit, X)
    assert not fit.get_support()[constant].any()
    assert not fit.importances_[constant].any()
    assert fit.get_support()[strongest]
    assert fit.importances_[strongest] == fit.importances_.max()


def test_only_constant_columns(case):
    X, y = case.data()
    refusal = "constant" if case.estimator == "SuSiE" else None
    fit = fit_or_refusal(case, np.full_like(X, 0.1), y, refusal)
    assert fit is None or not (fit.get_support().any() or fit.importances_.any())


def test_columns_with_one_nonzero_entry(case):
    X, y = case.data()
    X = np.hstack([np.eye(len(X), 3), X])
    fit = case.fit(X, y)
    assert_sound(fit, X)
    assert fit.get_support()[4]
    assert fit.importances_[:3].max() < fit.importances_[4]


def dependent(X):
    return np.column_stack([X, X[:, 1], -3 * X[:, 4], X[:, 4] + X[:, 7]])


def test_copies_multiples_and_sums(case, assert_same):
    X, y = case.data()
    X = dependent(X)
    fit = case.fit(X, y)
    assert_sound(fit, X)
    assert_same(case.fit(np.asfortranarray(X), y), fit)
    assert fit.get_support()[[1, 10]].any()
    if hasattr(fit, "coef_") and not str(case).startswith(SHARING):
        used = fit.coef_ != 0
        assert np.linalg.matrix_rank(X[:, used]) == used.sum()
        assert np.abs(fit.coef_[used]).min() > 1e-8


@pytest.mark.parametrize("seed", [0, 11])
def test_rounding_does_not_choose_among_copies(case, seed):
    X, y = case.data(seed=seed)
    X = dependent(X)
    expected = case.fit(X, y).get_support(indices=True)
    for units in (np.linspace(0.1, 7, 13), np.linspace(7, 0.1, 13)):
        np.testing.assert_array_equal(case.fit(X * units, y).get_support(indices=True), expected)


@pytest.mark.parametrize("kind", [np.float32, np.int32, np.uint8, bool])
def test_types_of_x(main_case, kind, assert_same):
    X, y = main_case.data()
    X = (X > 0 if kind is bool else 20 * X + 128).astype(kind)
    assert_same(main_case.fit(X, y), main_case.fit(X.astype(float), y), tolerance=0)


def test_layouts_and_read_only_arrays(case, assert_same):
    X, y = case.data()
    expected = case.fit(X.copy(), y.copy())
    for layout in (np.ascontiguousarray, np.asfortranarray, lambda a: np.repeat(a, 2, 0)[::2]):
        for writeable in (True, False):
            given = [layout(array.copy()) for array in (X, y)]
            for array in given:
                array.flags.writeable = writeable
            assert_same(case.fit(*given), expected)
            np.testing.assert_array_equal(given[0], X)
            np.testing.assert_array_equal(given[1], y)


@pytest.mark.parametrize(
    "labels",
    [["ALL", "AML"], [False, True], [-1, 1], [1, 2], pd.Categorical(["no", "yes"])],
    ids=str,
)
def test_class_labels(binomial_case, labels, assert_same):
    X, y = binomial_case.data()
    labels = labels if isinstance(labels, pd.Categorical) else np.array(labels)
    fit, expected = binomial_case.fit(X, labels[y.astype(int)]), binomial_case.fit(X, y)
    assert_same(fit, expected, tolerance=0)
    assert list(fit.classes_) == list(labels)
    if hasattr(fit, "predict"):
        assert list(fit.predict(X)) == list(labels[expected.predict(X).astype(int)])


@pytest.mark.parametrize("seed", range(3))
def test_a_class_with_2_of_66_rows(binomial_case, seed):
    X, _ = binomial_case.data(66, seed=seed)
    y = np.isin(range(66), [seed, seed + 1]).astype(int)
    fit_or_refusal(binomial_case, X, y, None, random_state=seed)


@pytest.mark.parametrize("seed", range(3))
def test_4_events_in_100_rows(cox_case, seed):
    X, y = cox_case.data(100, seed=seed)
    y[np.flatnonzero(y[:, 1])[4:], 1] = 0
    fit_or_refusal(cox_case, X, y, None, random_state=seed)


def test_a_column_that_separates_the_classes(binomial_case):
    X, _ = binomial_case.data()
    fit, messages = fit_and_warnings(binomial_case, X, X[:, 3] > 0)
    assert fit.get_support()[3]
    assert len(messages) == (binomial_case.estimator not in NO_LIKELIHOOD), messages


@pytest.mark.parametrize(("level", "slope"), [(25, 0.5), (5, 6)])
def test_very_large_counts(poisson_case, level, slope):
    X, _ = poisson_case.data()
    y = np.random.default_rng(0).poisson(np.exp(level + slope * X[:, 1]))
    assert y.max() > 1e8
    fit, messages = fit_and_warnings(poisson_case, X, y)
    assert fit.get_support()[1]
    assert len(messages) <= 1, messages


def test_tied_times_whatever_the_row_order(cox_case, assert_same):
    X, y = cox_case.data()
    y[:, 0] = np.floor(2 * y[:, 0])
    assert np.mean(y[:, 0] == 0) > 0.2
    fit = cox_case.fit(X, y)
    assert_sound(fit, X)
    assert fit.get_support()[1]
    # Row order decides the folds and halves, so only a fit that draws none can ignore it.
    seen = "path_scores_" if hasattr(fit, "path_scores_") else "importances_"
    if np.array_equal(getattr(fit, seen), getattr(cox_case.fit(X, y, random_state=1), seen)):
        assert_same(cox_case.fit(X[::-1], y[::-1]), fit, tolerance=1e-5)


def test_a_negative_time_is_refused(cox_case):
    X, y = cox_case.data()
    y[5, 0] = -1
    with pytest.raises(ValueError, match="negative"):
        cox_case.fit(X, y)


def test_a_record_array_of_survival(cox_case, assert_same):
    X, y = cox_case.data()
    records = np.rec.fromarrays([y[:, 1] == 1, y[:, 0]], names="status,days")
    assert_same(cox_case.fit(X, records), cox_case.fit(X, y), tolerance=0)


def test_one_column(case):
    X, y = case.data()
    fit = fit_or_refusal(case, X[:, [1]], y, None)
    assert fit.get_support()[0]


@pytest.mark.parametrize(("value", "selects"), [(0.1, True), (1e6, False)])
def test_one_lambda(path_case, value, selects):
    X, y = path_case.data()
    fit = path_case.fit(X, y, lambdas=[value])
    assert_sound(fit, X)
    assert fit.get_support().any() == (selects or fit.penalty == "ridge")


@pytest.mark.parametrize("seed", [0, 22])
def test_nothing_worth_selecting(case, seed):
    X, y = case.data(60, seed=seed)
    # Every row comes with its mirror image, so no column has any linear effect.
    X, y = np.vstack([X, -X]), np.concatenate([y, y])
    fit = case.fit(X, y)
    assert_sound(fit, X)
    if case.estimator not in NEVER_EMPTY:
        assert not fit.get_support().any()


def test_a_constant_response(case):
    X, y = case.data()
    value = 0.1 if case.family == "gaussian" else 1
    refuses = case.family == "binomial" or case.estimator == "SuSiE"
    fit = fit_or_refusal(case, X, np.full_like(y, value), "constant|one class" if refuses else None)
    assert fit is None or not (fit.get_support().any() or fit.importances_.any())


@pytest.mark.parametrize("n", [1, 3, 4, 7])
def test_few_rows_and_more_folds_than_rows(case, n):
    X, y = case.data(n)
    if case.family in ("binomial", "cox"):
        y.reshape(n, -1)[:, -1] = np.arange(1, n + 1) % 2
    folds = {"n_folds": 10} if "n_folds" in case.make().get_params() else {}
    folded = folds and case.make().get_params().get("tune", "cv") == "cv"
    least = 10 if folded else LEAST_ROWS.get(str(case), 3)
    fit_or_refusal(case, X, y, r"sample|\brows?\b|events" if n < least else None, **folds)


@pytest.mark.parametrize("value", [np.nan, np.inf, None, "high"])
def test_a_bad_cell_is_refused_by_column(main_case, value):
    X, y = main_case.data()
    cells = X.astype(float if isinstance(value, float) else object)
    cells[9, 6] = value
    with pytest.raises(ValueError, match="column 'gene 6'"):
        main_case.fit(pd.DataFrame(cells).add_prefix("gene "), y)
    with pytest.raises(ValueError, match="column 6"):
        main_case.fit(cells, y)


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_bad_response_is_refused(main_case, value):
    X, y = main_case.data()
    y[9] = value
    with pytest.raises(ValueError, match=r"\by\b.*(NaN|infinity)"):
        main_case.fit(X, y)
