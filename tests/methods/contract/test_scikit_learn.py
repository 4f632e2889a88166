"""Every estimator is at home in scikit-learn."""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklearn
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import methods
from methods.core.families import Cox

# The checks that an estimator cannot pass, each with its reason. One that passes fails the test.
# The check shuffles the weighted rows, and so changes the folds; test_rows.py keeps their order.
FOLDS = {"check_sample_weight_equivalence_on_dense_data": "the folds follow the order of the rows"}
EXEMPT = {
    f"{name}-{family}": FOLDS
    for name in ("Penalized", "RelaxedLasso", "AdaptiveLasso")
    for family in ("gaussian", "binomial", "poisson", "cox")
    if (name, family) != ("RelaxedLasso", "binomial")  # which selects nothing there
}


def test_every_estimator_and_family_has_a_case(all_cases):
    offered = set()
    for name in methods.__all__:
        estimator = getattr(methods, name)
        # RFunction is whatever R code it is given, and the baselines do not select from the data.
        if hasattr(estimator, "fit") and name not in ("RFunction", "EmptyModel", "Oracle"):
            declared = estimator._parameter_constraints.get("family")
            families = declared[0].options if declared else [estimator.family]
            offered |= {(name, family) for family in families}
    assert {(case.estimator, case.family) for case in all_cases} == offered


def test_the_manual_names_the_waived_checks_and_the_estimators_without_a_score(all_cases):
    page = (Path(__file__).parents[3] / "docs/methods.md").read_text(encoding="utf-8")
    [named] = re.findall(r"`score`,\swhich (.*?)\slack", page, re.S)
    lacking = {case.estimator for case in all_cases if not hasattr(case.make(), "score")}
    assert set(re.findall(r"`(\w+)`", named)) == lacking
    assert set(re.findall(r"`(check_\w+_data)`", page)) == set().union(*EXEMPT.values())


@pytest.fixture
def plain_times(monkeypatch):
    """scikit-learn's checks make no survival data, so read their y as uncensored times."""
    read = Cox.read

    def read_times(self, y):
        y = np.asarray(y)
        if y.ndim == 1 or y.shape[1] == 1:
            y = np.column_stack([np.abs(y.astype(float)), np.ones(len(y))])
        return read(self, y)

    monkeypatch.setattr(Cox, "read", read_times)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_check_estimator(main_case, plain_times):
    results = check_estimator(main_case.make(), on_fail=None, on_skip=None)
    failed = {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}
    assert len(results) > 35
    differing = failed.keys() ^ EXEMPT.get(str(main_case), {}).keys()
    if sklearn.__version__.startswith("1.6.") and main_case.family == "binomial":
        # That release's check gives the weighted rows other classes than the repeated ones.
        differing -= FOLDS.keys()
    assert not differing, failed


def test_data_frames_keep_their_names(main_case, assert_same):
    X, y = main_case.data()
    frame = pd.DataFrame(X, index=np.arange(len(X))[::-1]).add_prefix("gene ")
    response = (pd.Series if y.ndim == 1 else pd.DataFrame)(y, index=frame.index)
    fit = main_case.fit(frame, response).set_output(transform="pandas")
    assert_same(fit, main_case.fit(X, y))
    assert "gene 1" in fit.get_feature_names_out()
    pd.testing.assert_frame_equal(fit.transform(frame), frame.loc[:, fit.get_support()])
    with pytest.raises(ValueError, match="feature names"):
        getattr(fit, "predict", fit.transform)(frame.iloc[:, ::-1])


def test_a_pickle_and_a_clone_give_the_same(main_case, assert_same):
    X, y = main_case.data()
    fit = main_case.fit(X, y)
    for copy in (pickle.loads(pickle.dumps(fit)), clone(fit).fit(X, y)):
        assert_same(copy, fit, tolerance=0)
        if hasattr(fit, "predict"):
            np.testing.assert_array_equal(copy.predict(X), fit.predict(X))


def test_pipeline_grid_search_and_cross_validation(main_case):
    X, y = main_case.data(240)
    chance = 0.6 if main_case.family in ("binomial", "cox") else 0.2
    model = methods.Penalized(main_case.family, tune="aic")
    selecting = make_pipeline(StandardScaler(), main_case.make(), model)
    seed = f"{selecting.steps[1][0]}__random_state"
    search = GridSearchCV(selecting, {seed: [1, 2]}, cv=2, error_score="raise").fit(X, y)
    assert search.best_score_ > chance
    assert search.best_estimator_[1].get_support()[1]
    if (main_case.estimator, main_case.family) == ("SOILTree", "gaussian"):
        chance = 0  # It predicts about as well as one tree.
    if hasattr(main_case.make(), "predict"):
        assert cross_val_score(main_case.make(), X, y, cv=2, error_score="raise").mean() > chance


def test_a_score_weights_a_row_as_so_many_copies(main_case):
    X, y = main_case.data()
    fit, weights = main_case.fit(X, y), np.arange(len(y)) % 3
    if hasattr(fit, "score"):
        expected = fit.score(X.repeat(weights, axis=0), y.repeat(weights, axis=0))
        assert fit.score(X, y, weights) == pytest.approx(expected)
    else:
        assert not hasattr(fit, "predict")
