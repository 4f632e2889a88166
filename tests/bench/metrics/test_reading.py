"""How the metrics read other people's estimators."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from sklearn.decomposition import PCA
from sklearn.dummy import DummyRegressor
from sklearn.feature_selection import RFE, SelectKBest, f_regression
from sklearn.linear_model import Lasso, LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import (
    MaxAbsScaler,
    MinMaxScaler,
    PowerTransformer,
    RobustScaler,
    StandardScaler,
)

from bench.errors import UserCodeError
from bench.metrics.base import if_it_applies
from bench.metrics.prediction import prediction_error, r2
from bench.metrics.reading import read_answer
from dgps import AR, Binomial, Sample, Simulation

RNG = np.random.default_rng(0)
X = RNG.standard_normal((60, 6)) * [1, 10, 0.1, 3, 1, 50] + [0, 5, 1, -2, 0, 9]
Y = X @ [0, 0.3, 0, -1, 0, 0] + RNG.standard_normal(60)
SAMPLE = Sample(X, Y, X_test=X, y_test=Y)
CLASSES = Simulation(80, AR(6, 0.3), {1: 1.5}, Binomial(), n_test=200).draw(RNG)


def support(estimator, sample):
    return if_it_applies(lambda answer: answer.get_support(), read_answer(estimator, sample))


def coefficients(estimator, sample):
    return if_it_applies(lambda answer: answer.coef_, read_answer(estimator, sample))


def best(k):
    return SelectKBest(f_regression, k=k)


def test_a_mask_in_support_is_a_selection_but_the_rows_of_a_support_vector_machine_are_not():
    mask = np.arange(6) % 2 == 1
    assert support(SimpleNamespace(support_=mask), SAMPLE).tolist() == mask.tolist()
    assert support(SimpleNamespace(support_=np.arange(6)), SAMPLE) is None


class Ranked(SelectKBest):
    """Passes its columns on in reverse."""

    def transform(self, X):
        return super().transform(X)[:, ::-1]


@pytest.mark.parametrize(
    "wrapped",
    [
        make_pipeline(StandardScaler(), Lasso(0.3)),
        make_pipeline(MinMaxScaler(), best(4), RobustScaler(), Lasso(0.3)),
        make_pipeline(make_pipeline(MaxAbsScaler(), best(3)), "passthrough", LinearRegression()),
        make_pipeline(Ranked(f_regression, k=2), LinearRegression()),
        make_pipeline(StandardScaler(), RFE(LinearRegression(), n_features_to_select=2)),
        make_pipeline(RFE(LinearRegression(), n_features_to_select=4), Lasso(0.3)),
        make_pipeline(StandardScaler(), GridSearchCV(Lasso(), {"alpha": [0.3, 1]}, cv=2)),
        GridSearchCV(make_pipeline(StandardScaler(), Lasso()), {"lasso__alpha": [0.3, 1]}, cv=2),
    ],
)
def test_a_wrapped_model_has_the_slopes_of_its_predictions(wrapped):
    wrapped.fit(X, Y)
    slopes = wrapped.predict(np.eye(6)) - wrapped.predict(np.zeros((1, 6)))
    assert coefficients(wrapped, SAMPLE) == pytest.approx(slopes, abs=1e-9)
    assert support(wrapped, SAMPLE).tolist() == (abs(slopes) > 1e-9).tolist()


@pytest.mark.parametrize(
    ("steps", "chosen"),
    [
        ([PCA(6), Lasso(0.1)], None),
        ([StandardScaler(), KNeighborsRegressor()], None),
        ([PowerTransformer(), Lasso(0.5)], [1, 3]),
        ([best(2), KNeighborsRegressor()], [1, 3]),
        ([StandardScaler(), best(2)], [1, 3]),
    ],
)
def test_slopes_that_a_pipeline_hides_are_not_guessed(steps, chosen):
    fitted = Pipeline([(str(k), step) for k, step in enumerate(steps)]).fit(X, Y)
    mask = support(fitted, SAMPLE)
    assert coefficients(fitted, SAMPLE) is None
    assert chosen == (mask if mask is None else np.flatnonzero(mask).tolist())


MASK = np.array([False, True, False, True, False, False])


@pytest.mark.parametrize(
    "given",
    [MASK[:, None], MASK * 1.0, np.where(MASK), {3, 1}, [3.0, 1.0], ["X2", "X4"], pd.Series(MASK)],
)
def test_harmless_forms_of_a_support(given):
    assert support(SimpleNamespace(get_support=lambda: given), SAMPLE).tolist() == MASK.tolist()


@pytest.mark.parametrize(
    "given",
    [
        *(MASK * 0.9, MASK[1:], MASK[1:] * 1, MASK * 7, MASK * np.nan, np.eye(6)),
        *([6], [-1], [1.5], ["age"], None, {"a": 1}),
    ],
)
def test_a_support_that_is_neither_mask_nor_indices_is_refused(given):
    with pytest.raises(UserCodeError, match="get_support"):
        support(SimpleNamespace(get_support=lambda: given), SAMPLE)


@pytest.mark.parametrize("given", [np.ones(7), np.ones(2), np.ones((2, 3)), {0: 1.0}, "none", len])
def test_slopes_of_the_wrong_shape_are_refused(given):
    with pytest.raises(UserCodeError, match="coef_"):
        coefficients(SimpleNamespace(coef_=given), SAMPLE)


@pytest.mark.parametrize("given", [0.0, np.ones((60, 2)), np.ones(59), None])
def test_predictions_of_the_wrong_shape_are_refused(given):
    with pytest.raises(UserCodeError, match="predict"):
        prediction_error(SimpleNamespace(predict=lambda X: given), SAMPLE)


def test_two_classes_have_one_loss_whatever_the_method_gives():
    rule = LogisticRegression().fit(CLASSES.X, CLASSES.y)
    wrong = 1 - rule.score(CLASSES.X_test, CLASSES.y_test)
    slopes = SimpleNamespace(coef_=rule.coef_, intercept_=rule.intercept_)
    chances = SimpleNamespace(predict=lambda X: rule.predict_proba(X)[:, 1:])
    brier = np.mean((rule.predict_proba(CLASSES.X)[:, 1] - CLASSES.y) ** 2)
    for method in (rule, slopes, chances):
        assert prediction_error(method, CLASSES) == pytest.approx(wrong)
        assert r2(method, CLASSES) == pytest.approx(1 - brier / CLASSES.y.var())
    constant = DummyRegressor().fit(CLASSES.X, CLASSES.y)
    majority = CLASSES.y.mean() > 0.5
    assert prediction_error(constant, CLASSES) == np.mean(CLASSES.y_test != majority)


@pytest.mark.parametrize("sample", [SAMPLE, CLASSES])
def test_one_undefined_prediction_leaves_the_loss_undefined(sample):
    method = SimpleNamespace(predict=lambda X: np.append(np.nan, np.ones(len(X) - 1)), classes_=[0])
    method.classes_ = None if sample is SAMPLE else [0, 1]
    assert np.isnan(prediction_error(method, sample))


def test_numbered_classes_are_known_by_their_family_or_their_classifier():
    y = np.arange(60) % 3
    rule = LogisticRegression().fit(X[:, :1], y)
    parts = {"X": X[:, :1], "y": y, "X_test": X[:, :1], "y_test": y}
    with pytest.raises(UserCodeError, match="the response is poisson"):
        prediction_error(rule, Sample(**parts, family="poisson"))
    error = prediction_error(rule, Sample(**parts, family="multinomial"))
    assert error == prediction_error(rule, Sample(**parts))
    assert error == pytest.approx(1 - rule.score(X[:, :1], y))
