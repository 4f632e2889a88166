"""A study passes weights, offsets, strata and entry times to its methods and its metrics."""

from dataclasses import replace

import numpy as np
import pytest

import bench
import dgps
from bench.compute.fitting import fit
from bench.metrics.prediction import prediction_error, r2, train_error
from bench.metrics.reading import read_answer
from bench.plan.instantiate import Method
from methods import ISIS
from methods.core.concordance import concordance, general_concordance

RNG = np.random.default_rng(0)
X, OFFSET, WEIGHTS = RNG.standard_normal((200, 4)), RNG.normal(1, 1, 200), RNG.integers(1, 4, 200)
DATA = dgps.Dataset(X, 1.0 * RNG.poisson(np.exp(OFFSET + X[:, 0] / 2)), list("abcd"))
DATA = replace(DATA, offset=OFFSET, sample_weight=WEIGHTS)
POISSON = {"_target_": "methods.ISIS", "family": "poisson"}


@pytest.mark.parametrize("pooled", [False, True])
def test_fits_and_predictions_get_them(pooled):
    sample = dgps.RandomSplit(DATA, 100, 40).draw(np.random.default_rng(0))
    estimator, seen, _ = fit(Method(POISSON | {"_pooled_": pooled}), sample, 0, 0)
    rows = np.isin(X[:, 0], seen.X[:, 0])
    assert rows.sum() == 100 + 40 * pooled
    expected = ISIS("poisson").fit(
        X[rows], DATA.y[rows], sample_weight=WEIGHTS[rows], offset=OFFSET[rows]
    )
    np.testing.assert_allclose(estimator.coef_, expected.coef_)

    answer = read_answer(estimator, seen)
    means = np.exp(sample.X_test @ expected.coef_ + expected.intercept_ + sample.offset_test)
    error = np.average((sample.y_test - means) ** 2, weights=sample.sample_weight_test)
    assert prediction_error(answer, seen) == pytest.approx(error)
    variance = DATA.y[rows].repeat(WEIGHTS[rows]).var()
    assert r2(answer, seen) == pytest.approx(1 - train_error(answer, seen) / variance)


def test_a_study_on_a_file_fails_the_methods_that_cannot_take_them(
    tmp_path, no_workers, no_figures
):
    table = np.column_stack([X, np.exp(OFFSET), DATA.y])
    np.savetxt(tmp_path / "d.csv", table, delimiter=",", header="a,b,c,d,years,y", comments="")
    (tmp_path / "study.yaml").write_text(f"""
reps: 2
dgp:
  _target_: dgps.RandomSplit
  n: 150
  data: {{_target_: dgps.read_dataset, file: {tmp_path}/d.csv, response: y, exposure: years}}
methods:
  isis: {POISSON}
  other: {{_target_: sklearn.linear_model.PoissonRegressor}}
metrics: [prediction_error]
""")
    results = bench.run(tmp_path / "study.yaml", [f"out={tmp_path}/out", f"cache={tmp_path}/cache"])
    assert set(results.failures["method"]) == {"other"}
    assert "PoissonRegressor takes no offset" in str(results.failures.to_numpy())
    # Poisson counts vary by their mean, and by far more if the exposure is left out.
    assert results.replicates.query("method == 'isis'")["value"].mean() < 2 * DATA.y.mean()


def test_concordance_counts_weighted_pairs_that_are_at_risk_together():
    risk, time, event = X[:, 0].round(), RNG.integers(1, 20, 200), RNG.random(200) < 0.7
    copies = [values.repeat(WEIGHTS) for values in (risk, time, event)]
    assert general_concordance(risk, time, event, WEIGHTS) == pytest.approx(concordance(*copies))
    # The second event has the only pair in the wrong order.
    four = np.array([2.0, 0, 1, 1]), np.array([1, 2, 3, 3]), np.array([1, 1, 0, 0])
    assert general_concordance(*four, strata=np.array([0, 1, 0, 2])) == 1
    assert general_concordance(*four, entry=np.array([0, 0, 2, 0])) == 2 / 3
