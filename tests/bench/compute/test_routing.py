"""Pipelines and searches get the groups and the validation rows, or say that they do not."""

import numpy as np
import pytest
from sklearn import get_config
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.feature_selection import RFE, RFECV, SelectFromModel, SelectKBest, f_regression
from sklearn.linear_model import Lars, Lasso, LassoCV, Ridge
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from bench.compute.routing import fit_call
from methods import Penalized

RNG = np.random.default_rng(0)
GROUPS = np.arange(40).repeat(3)
X = 5 + 3 * (RNG.normal(size=(40, 100))[GROUPS] + 0.1 * RNG.normal(size=(120, 100)))
NOISE = RNG.normal(size=40)[GROUPS] + 0.1 * RNG.normal(size=120)
WEIGHTS = 1.0 + GROUPS % 5
COLUMN_GROUPS = np.arange(100) // 4


def fitted(estimator, y=NOISE, **extras):
    fit_call(estimator, X.copy(), y, extras)()
    return estimator


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("tune", ["cv", "validation"])
def test_a_pipeline_selects_what_its_model_would_alone(tune):
    y, X_val = X[:, 0] / 3 + NOISE, 5 + 3 * RNG.normal(size=(50, 100))
    validation = {"X_val": X_val, "y_val": X_val[:, 0] / 3 + RNG.normal(size=50)}
    extras = {"groups": GROUPS} if tune == "cv" else validation
    alone = Penalized(tune=tune, random_state=0).fit(X, y, **extras)
    inner = make_pipeline("passthrough", Penalized(tune=tune, random_state=0))
    piped = fitted(make_pipeline(StandardScaler(), inner), y, **extras)
    assert 0 < alone.get_support().sum() < 30
    assert piped.predict(X_val) == pytest.approx(alone.predict(X_val), abs=1e-4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_folds_by_group_get_the_groups():
    def search():
        return GridSearchCV(Lasso(), {"alpha": [0.1, 3]}, cv=GroupKFold(3))

    expected = search().fit(X, NOISE, groups=GROUPS).cv_results_["mean_test_score"]
    assert fitted(search(), groups=GROUPS).cv_results_["mean_test_score"].tolist() == [*expected]
    assert not fitted(LassoCV(alphas=[0.1, 3], cv=GroupKFold(3)), groups=GROUPS).coef_.any()


class Spy(RegressorMixin, BaseEstimator):
    """Keeps what its fit was given."""

    def fit(self, X, y, groups=None, column_groups=None, X_val=None):
        self.coef_ = np.ones(X.shape[1])
        self.groups_, self.column_groups_ = groups, column_groups
        return self

    def predict(self, X):
        return X[:, 0]


class Plain:
    def __init__(self, inner):
        self.inner = inner

    def fit(self, X, y): ...


@pytest.mark.parametrize(
    ("wrap", "slopes"),
    [
        (lambda m: GridSearchCV(m, {"alpha": [0.1]}, cv=2), lambda w: w.best_estimator_.coef_),
        (
            lambda m: GridSearchCV(make_pipeline(m), {}, cv=2, scoring="neg_mean_absolute_error"),
            lambda w: w.best_estimator_[-1].coef_,
        ),
        (lambda m: RFE(m, n_features_to_select=100), lambda w: w.estimator_.coef_),
        (lambda m: RFECV(m, min_features_to_select=100, cv=2), lambda w: w.estimator_.coef_),
        (SelectFromModel, lambda w: w.estimator_.coef_),
        (lambda m: make_pipeline(SelectFromModel(m), Ridge()), lambda w: w[0].estimator_.coef_),
    ],
)
def test_weights_reach_the_model_in_a_wrapper(wrap, slopes):
    wrapper = fitted(wrap(Ridge(0.1)), sample_weight=WEIGHTS)
    assert slopes(wrapper) == pytest.approx(Ridge(0.1).fit(X, NOISE, WEIGHTS).coef_)
    assert not get_config()["enable_metadata_routing"]


@pytest.mark.parametrize("scoring", [None, "r2"])
def test_a_search_scores_with_the_weights(scoring):
    train, test = np.arange(60), np.arange(60, 120)
    search = GridSearchCV(Ridge(), {}, cv=[(train, test)], scoring=scoring)
    model = Ridge().fit(X[train], NOISE[train], WEIGHTS[train])
    expected = model.score(X[test], NOISE[test], WEIGHTS[test])
    assert fitted(search, sample_weight=WEIGHTS).best_score_ == pytest.approx(expected)


def test_the_part_that_takes_no_weights_is_named():
    with pytest.raises(ValueError, match="Lars takes no sample_weight"):
        fitted(SelectFromModel(Lars()), sample_weight=WEIGHTS)
    with pytest.raises(ValueError, match="neg_max_error takes no sample_weight"):
        fitted(GridSearchCV(Ridge(), {}, scoring="neg_max_error"), sample_weight=WEIGHTS)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_folds_inside_a_wrapper_get_the_groups_or_are_warned_of():
    def selector(cv):
        return SelectFromModel(LassoCV(alphas=[0.1, 3], cv=cv))

    assert not fitted(selector(GroupKFold(3)), groups=GROUPS).get_support().any()
    with pytest.warns(UserWarning, match="the folds of its LassoCV ignore the groups"):
        leaky = fitted(selector(KFold(shuffle=True, random_state=0)), groups=GROUPS)
    assert leaky.get_support().any()


@pytest.mark.filterwarnings("error")
def test_the_groups_of_rows_and_of_columns_reach_the_model_in_a_search():
    search = GridSearchCV(make_pipeline(StandardScaler(), Spy()), {}, cv=GroupKFold(2))
    spy = fitted(search, groups=GROUPS, column_groups=COLUMN_GROUPS).best_estimator_[-1]
    assert (spy.groups_ == GROUPS).all() and (spy.column_groups_ == COLUMN_GROUPS).all()


def test_a_selector_in_a_pipeline_cuts_the_groups_of_columns():
    pipeline = make_pipeline(SelectKBest(f_regression, k=5), Spy())
    selector, spy = fitted(pipeline, column_groups=COLUMN_GROUPS)
    assert spy.column_groups_.tolist() == COLUMN_GROUPS[selector.get_support()].tolist()


@pytest.mark.parametrize(
    ("estimator", "name", "values"),
    [
        (Plain(Spy()), "groups", GROUPS),
        (Plain(LassoCV(cv=GroupKFold())), "groups", GROUPS),
        (RFE(Spy(), step=50), "column_groups", COLUMN_GROUPS),
        (GridSearchCV(Spy(), {}, cv=2), "X_val", X),
    ],
)
def test_what_cannot_be_passed_on_is_named(estimator, name, values):
    with pytest.warns(UserWarning, match=f"cannot pass {name} on"):
        fitted(estimator, **{name: values})


@pytest.mark.parametrize("early_stopping", [False, "auto"])
def test_boosting_that_does_not_stop_early_runs_on_data_with_validation_rows(early_stopping):
    def boosting():
        return HistGradientBoostingRegressor(max_iter=2, early_stopping=early_stopping)

    given = fitted(boosting(), X_val=X[:9], y_val=NOISE[:9])
    assert given.predict(X).tolist() == boosting().fit(X, NOISE).predict(X).tolist()
