from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, LogisticRegression

from bench.metrics import packaged_metrics
from dgps import AR, Sample, Simulation

METRICS = packaged_metrics()
SAMPLE = Simulation(30, AR(5, 0.5), {0: 2.0, 3: -1.0}, n_test=20).draw(np.random.default_rng(0))


def measure(name, estimator, *argument, sample=SAMPLE):
    return METRICS[name](estimator, sample, *argument)


def test_by_hand():
    fit = SimpleNamespace(coef_=np.array([1.0, 0.5, 0.25, 0, 0]))
    error = np.array([-1, 0.5, 0.25, 1, 0])
    sigma = 0.5 ** np.abs(np.subtract.outer(range(5), range(5)))
    expected = {
        **{"size": 3, "tp": 1, "fp": 2, "psr": 1 / 2, "fdr": 2 / 3},
        **{"correct_selection": 0, "correct_ordering": 0, "l1_error": 2.75},
        "squared_l2_error": error @ error,
        "model_error": error @ sigma @ error,
        "prediction_error": np.mean((SAMPLE.y_test - SAMPLE.X_test @ fit.coef_) ** 2),
    }
    assert {name: measure(name, fit) for name in expected} == pytest.approx(expected)


def test_an_empty_selection_has_no_false_discoveries_and_no_correct_order():
    empty = SimpleNamespace(coef_=np.zeros(5))
    assert [measure(name, empty) for name in ("fdr", "psr", "correct_ordering")] == [0, 0, 0]


@pytest.mark.parametrize("given", [[0, 3], [True, False, False, True, False], [1, 0, 0, 1, 0]])
def test_a_support_is_a_mask_or_indices(given):
    selector = SimpleNamespace(get_support=lambda: given)
    assert measure("correct_selection", selector) == 1
    assert measure("model_error", selector) is None


def test_columns_by_name_list_and_range():
    fit = SimpleNamespace(importances_=np.arange(5.0))
    assert measure("importance", fit, "X2:X3,X5") == {"X2": 1, "X3": 2, "X5": 4}
    assert measure("importance_share", fit, "X5") == {"X5": 0.4}
    assert measure("max_other_importance", fit) == {1: 1, 2: 2, 4: 4}
    assert [measure("outranks", fit, pair) for pair in ("X2,X1", "X1,X2")] == [1, 0]


def test_errors_agree_with_scikit_learns_scores():
    line = LinearRegression().fit(SAMPLE.X, SAMPLE.y)
    r2 = line.score(SAMPLE.X, SAMPLE.y)
    assert measure("adjusted_r2", line) == pytest.approx(1 - (1 - r2) * 29 / 24)
    classes = Sample(
        SAMPLE.X, np.sign(SAMPLE.y), X_test=SAMPLE.X_test, y_test=np.sign(SAMPLE.y_test)
    )
    rule = LogisticRegression().fit(classes.X, classes.y)
    accuracy = rule.score(classes.X_test, classes.y_test)
    assert measure("test_error", rule, sample=classes) == pytest.approx(1 - accuracy)


def test_survival_error_counts_the_discordant_pairs():
    # Of the five pairs whose earlier time is an event, one has the wrong order of risks.
    survival = Sample(np.array([[3.0], [1], [2], [0]]), np.array([[1, 1], [2, 1], [3, 0], [4, 1]]))
    assert measure("train_error", SimpleNamespace(coef_=[1]), sample=survival) == 1 / 5
