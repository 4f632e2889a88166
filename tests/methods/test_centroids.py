import numpy as np
import pytest
from sklearn.neighbors import NearestCentroid

from methods import IndependenceRule, ShrunkenCentroids
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds, make_rng


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((90, 200)), np.arange(90) % 3 == 0
    X[y, :4] += 1.5
    return X * rng.uniform(0.1, 10, 200) + 3, y


def test_shrunken_centroids_follow_the_discriminant_scores(data):
    X, y = data
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    shrunk = NearestCentroid(shrink_threshold=0.8).fit(Z, y)
    spreads = shrunk.within_class_std_dev_ + np.median(shrunk.within_class_std_dev_)
    first, second = (np.sum(((Z - c) / spreads) ** 2, axis=1) for c in shrunk.centroids_)
    fit = ShrunkenCentroids(0.8).fit(X, y)
    assert fit.decision_function(X) == pytest.approx((first - second) / 2 + np.log(1 / 2))
    assert list(fit.get_support()) == list(shrunk.deviations_[0] != 0)


def test_cross_validation_keeps_the_informative_columns(data):
    fit = ShrunkenCentroids(random_state=0).fit(*data)
    assert set(np.argsort(-fit.importances_)[:4]) == {0, 1, 2, 3}
    assert 4 <= fit.get_support().sum() < 100


def test_the_independence_rule_is_diagonal_discriminant_analysis(data):
    X, y = data
    first, second = X[~y].mean(axis=0), X[y].mean(axis=0)
    variances = (60 * X[~y].var(axis=0) + 30 * X[y].var(axis=0)) / 88
    expected = (X - (first + second) / 2) @ ((second - first) / variances)
    assert IndependenceRule().fit(X, y).decision_function(X) == pytest.approx(expected)


def test_published_centroids_are_shrunken_in_the_units_of_the_columns(data):
    X, y = data
    classes = X[~y], X[y]
    s = np.sqrt(sum(len(rows) * rows.var(axis=0) for rows in classes) / 88)
    s += np.median(s)
    scores = []
    for rows in classes:
        m = np.sqrt(1 / len(rows) - 1 / 90)
        d = (rows.mean(axis=0) - X.mean(axis=0)) / (m * s)
        d = np.sign(d) * np.maximum(np.abs(d) - 0.8, 0)
        centroid = X.mean(axis=0) + m * s * d
        scores.append(np.sum(((X - centroid) / s) ** 2, axis=1) - 2 * np.log(len(rows) / 90))
    fit = ShrunkenCentroids(0.8, as_published=True).fit(X, y)
    assert fit.decision_function(X) == pytest.approx((scores[0] - scores[1]) / 2)
    assert fit.importances_ == pytest.approx(np.abs(d))


def test_with_compat_every_fold_has_the_whole_samples_scale_and_prior(data):
    X, y = data
    fit = ShrunkenCentroids(n_folds=2, compat=True, random_state=0).fit(X, y)
    scale = np.sqrt(1 / y.sum() + 1 / (~y).sum())

    def scores(X, y):
        gap = X[y].mean(axis=0) - X[~y].mean(axis=0)
        squares = y.sum() * X[y].var(axis=0) + (~y).sum() * X[~y].var(axis=0)
        spreads = np.sqrt(squares / (len(y) - 2))
        spreads += np.median(spreads)
        return np.abs(gap) / (scale * spreads), spreads

    thresholds = np.linspace(scores(X, y)[0].max(), 0, 30)
    folds = assign_folds(FAMILIES["binomial"], 1.0 * y, 2, make_rng(0))
    errors = np.zeros(30)
    for fold in range(2):
        rows, classes = X[folds != fold], y[folds != fold]
        t, spreads = scores(rows, classes)
        middle = rows.mean(axis=0)
        for k, threshold in enumerate(thresholds):
            share = np.maximum(1 - threshold / t, 0)
            losses = []
            for label in (False, True):
                centroid = middle + share * (rows[classes == label].mean(axis=0) - middle)
                distance = np.sum(((X[folds == fold] - centroid) / spreads) ** 2, axis=1)
                losses.append(distance - 2 * np.log(np.mean(y == label)))
            errors[k] += np.sum((losses[1] < losses[0]) != y[folds == fold])
    assert fit.threshold_ == pytest.approx(thresholds[errors.argmin()])
    published = ShrunkenCentroids(n_folds=2, as_published=True, random_state=0).fit(X, y)
    assert fit.threshold_ > published.threshold_
