from types import SimpleNamespace

import numpy as np
import pytest
from sklearn import metrics as sk
from sklearn.linear_model import LogisticRegression

from bench.metrics import packaged_metrics
from dgps import AR, Binomial, Gaussian, Simulation, Slopes

METRICS = packaged_metrics()


def draw(p=200, s=12, response=None, seed=0):
    response = response or Gaussian(snr=2 if s else None)
    simulation = Simulation(30, AR(p, 0.5), Slopes(s, "random"), response, n_test=20)
    return simulation.draw(np.random.default_rng(seed))


def noisy(sample, seed):
    """A sparse estimate with many ties."""
    coef = sample.truth.coef + 0.5 * np.random.default_rng(seed).standard_normal(sample.X.shape[1])
    return SimpleNamespace(coef_=coef.round(), importances_=np.abs(coef.round()))


@pytest.mark.parametrize("seed", range(3))
def test_against_scikit_learn_and_the_formulas(seed):
    sample = draw(seed=seed)
    fit, true, beta = noisy(sample, seed), sample.truth.support, sample.truth.coef
    chosen, sigma = fit.coef_ != 0, 0.5 ** np.abs(np.subtract.outer(range(200), range(200)))
    risk, signal = (fit.coef_ - beta) @ sigma @ (fit.coef_ - beta), beta @ sigma @ beta
    # scikit-learn rescales a partial area so that chance has 1/2; this undoes that.
    limit = 50 / 188
    rescaled = sk.roc_auc_score(true, fit.importances_, max_fpr=limit)
    expected = {
        "f1": sk.f1_score(true, chosen),
        "mcc": sk.matthews_corrcoef(true, chosen),
        "ppv": sk.precision_score(true, chosen),
        "fpr": 1 - sk.recall_score(~true, ~chosen),
        "rmse": sk.root_mean_squared_error(sample.y_test, sample.X_test @ fit.coef_),
        "relative_risk": risk / signal,
        "relative_test_error": 1 + risk / (signal / 2),
        "pve": 1 - (risk + signal / 2) / (1.5 * signal),
        "auc": sk.roc_auc_score(true, fit.importances_),
        "partial_auc": limit / 2 + (2 * rescaled - 1) * (1 - limit / 2),
    }
    assert {name: METRICS[name](fit, sample) for name in expected} == pytest.approx(expected)


def test_the_empty_model_and_the_true_one():
    sample = draw(p=30)
    names = "ppv", "f1", "mcc", "fpr", "relative_risk", "pve", "auc", "partial_auc"
    for coef, expected in [
        (np.zeros(30), [0, 0, 0, 0, 1, 0, 0.5, 0.5]),
        (sample.truth.coef, [1, 1, 1, 0, 0, 2 / 3, 1, 1]),
    ]:
        fit = SimpleNamespace(coef_=coef)
        assert [METRICS[name](fit, sample) for name in names] == pytest.approx(expected)


def test_a_path_ranks_by_the_lambda_from_which_a_column_stays():
    sample = draw()
    fit = SimpleNamespace(stay_lambdas_=sample.truth.coef, importances_=-sample.truth.coef)
    assert METRICS["auc"](fit, sample) == 1


def test_what_is_not_defined_is_left_out():
    null, fit = draw(s=0), SimpleNamespace(coef_=np.zeros(200))
    assert [METRICS[name](fit, null) for name in ("relative_risk", "auc", "f1")] == [None, None, 1]
    classes = draw(response=Binomial())
    rule = LogisticRegression().fit(classes.X, classes.y)
    assert {METRICS[name](rule, classes) for name in ("rmse", "pve", "relative_test_error")} == {
        None
    }


def test_every_metric_says_what_it_is():
    assert [name for name, function in METRICS.items() if not function.__doc__] == []
