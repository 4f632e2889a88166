"""Metrics of rankings, groups, test rows and formulas, where the answer is known."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn import metrics
from sklearn.linear_model import LinearRegression, LogisticRegression

from bench.metrics import packaged_metrics
from dgps import AR, Binomial, Cox, Independent, Sample, Simulation, Truth


def measure(name, fit, sample, *argument):
    return packaged_metrics()[name](fit, sample, *argument)


def draw(*arguments, **named):
    return Simulation(*arguments, **named).draw(np.random.default_rng(0))


def with_support(*support, n=20, **parts):
    truth = Truth(support=np.array(support, bool))
    return Sample(np.zeros((n, len(support))), np.arange(n), truth=truth, **parts)


@pytest.mark.parametrize(
    ("scores", "size"), [([5, 4, 3, 2], 2), ([5, 3, 3, 2], 3), ([1, 0, 0, 0], 4), ([1, 3, 4, 0], 3)]
)
def test_ties_never_favour_the_first_columns(scores, size):
    for order in (slice(None), slice(None, None, -1)):
        sample = with_support(*[1, 1, 0, 0][order])
        fit = SimpleNamespace(importances_=scores[order])
        assert measure("min_model_size", fit, sample) == size
        assert [measure("screened", fit, sample, str(d)) for d in (size - 1, size)] == [0, 1]


def test_screening_keeps_n_over_log_n_columns_rounded_up():
    fit = SimpleNamespace(importances_=-np.arange(30.0))
    for rank, is_kept in ((26, 1), (27, 0)):  # 125 / log 125 = 25.9
        assert measure("screened", fit, with_support(*np.arange(1, 31) == rank, n=125)) == is_kept


def test_a_group_counts_if_any_of_its_columns_does():
    sample = with_support(1, 0, 0, 0, 1, 0, column_groups=list("abacde"))
    fit = SimpleNamespace(coef_=[0, 1, 1, 1, 0, 0])
    values = [measure(name, fit, sample) for name in ("group_size", "group_psr", "group_fdr")]
    assert values == [3, 1 / 2, 2 / 3]
    empty = SimpleNamespace(coef_=np.zeros(6))
    assert measure("group_fdr", empty, sample) == measure("fwer", empty, sample) == 0
    assert measure("fwer", fit, sample) == 1
    assert measure("group_size", fit, replace(sample, column_groups=None)) is None


def test_the_bias_of_a_method_with_stored_estimates_is_theirs():
    sample = draw(20, Independent(4), [2, 0, -1])
    fit = SimpleNamespace(estimates_=[2.5, np.nan, -1, 0.25], stored_attributes=["estimates_"])
    assert measure("bias", fit, sample, "true,false") == {"true": 0.25, "false": 0.25}


def test_true_and_false_stand_for_their_columns():
    sample = draw(20, Independent(4), [2, 0, -1])
    fit = SimpleNamespace(coef_=[1, 0.5, 1, 0], importances_=[4, 3, 2, 1])
    assert measure("bias", fit, sample, "true,false") == {"true": 0.5, "false": 0.25}
    assert measure("max_error", fit, sample) == 2
    assert measure("selected", fit, sample, "false") == {"false": 0.5}
    assert measure("max_importance", fit, sample, "false") == {"X2": 3, "X4": 1}
    assert [measure("outranks", fit, sample, w) for w in ("true,X2", "X1,false")] == [0, 1]
    assert measure("coef", fit, draw(20, Independent(4), []), "true") is None
    named = replace(sample, names=["a", "true", "b", "c"])
    assert measure("coef", fit, named, "true") == {"true": 0.5}


@pytest.mark.parametrize("is_weighted", [False, True])
def test_scores_on_the_test_rows_are_those_of_scikit_learn(is_weighted):
    sample = draw(60, AR(3, 0.5), [1], Binomial(), n_test=60)
    weights = np.random.default_rng(0).random(60) if is_weighted else None
    X_test = sample.X_test.round()  # for ties
    sample = replace(sample, X_test=X_test, sample_weight=weights, sample_weight_test=weights)
    fit = LogisticRegression().fit(sample.X, sample.y)
    pair = sample.y_test, fit.predict_proba(X_test)[:, 1]
    scores = metrics.roc_auc_score, metrics.brier_score_loss, metrics.r2_score
    for name, score in zip(("test_auc", "brier", "test_r2"), scores, strict=True):
        assert measure(name, fit, sample) == pytest.approx(score(*pair, sample_weight=weights))


def test_the_censored_share_needs_survival_times():
    sample = draw(200, Independent(2), [1], Cox(censored=0.3))
    assert measure("censored", SimpleNamespace(), sample) == np.mean(sample.y[:, 1] == 0)
    assert measure("censored", SimpleNamespace(), draw(20, Independent(2), [1])) is None


def test_with_a_formula_the_model_error_is_the_distance_from_the_linear_predictor():
    sample = draw(5000, Independent(2), mean="X1 + X2**2", n_test=50_000)
    fit = LinearRegression().fit(sample.X, sample.y)
    assert measure("model_error", fit, sample) == pytest.approx(2, rel=0.05)
    for name in ("l1_error", "max_error", "bias", "relative_risk", "pve"):
        assert measure(name, fit, sample) is None
    shifted = SimpleNamespace(coef_=[1, 0], intercept_=1)
    for response, error in ((Binomial(), 9), (Cox(), 0)):
        sample = draw(9, Independent(2), mean="X1 - 2", response=response, n_test=9)
        assert measure("model_error", shifted, sample) == pytest.approx(error)
