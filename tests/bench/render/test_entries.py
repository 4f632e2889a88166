"""What a table's entries hold: ratios, percentages, spreads, and the bold type."""

import numpy as np
import pytest
from scipy.stats import iqr

import bench
from bench.render.tables.latex import typeset

ONE_SETTING = {"rho": 0.5, "level": 1}
FAN_AND_LI = """
    reps: 20
    dgp:
      _target_: dgps.Simulation
      n: 40
      design: {_target_: dgps.AR, p: 8, rho: 0.5}
      coef: [3, 1.5, 0, 0, 2]
      response: {_target_: dgps.Gaussian, sigma: 3}
    methods:
      Greedy: {_target_: my_selectors.Greedy, k: 4}
      Guess: {_target_: my_guesses.Guess}
      OLS: {_target_: methods.OLS}
      Oracle: oracle
    metrics: [model_error, tn, fn]
    tables:
      - metrics: [model_error, tn, fn]
        where: {method: [Greedy, Guess, Oracle]}
        statistics: {model_error: median}
        relative_to: {model_error: OLS}
        ratio: per_replicate
        percent: [model_error]
        digits: {model_error: 1, tn: 2, fn: 2}
        errors: none
      - {name: zeros, metrics: [tn], relative_to: OLS, ratio: per_replicate}
"""


def by_method(results, metric):
    rows = results.replicates.query("metric == @metric")
    if "params.level" in rows:
        rows = rows.query("`dgp.design.rho` == 0.5 and `params.level` == 1")
    return rows.pivot(index="replicate", columns="method", values="value")


def test_median_relative_errors_stand_in_percent_beside_mean_counts(
    project, no_workers, no_figures
):
    project.write("study.yaml", FAN_AND_LI)
    assert project.run().status == 0
    results = bench.load("out")
    table, zeros = results.tables
    errors = by_method(results, "model_error")
    for (method,), entries in zip(table.rows, table.entries, strict=True):
        assert [entry.text for entry in entries] == [
            f"{100 * (errors[method] / errors['OLS']).median():.1f}",
            f"{by_method(results, 'tn')[method].mean():.2f}",
            f"{by_method(results, 'fn')[method].mean():.2f}",
        ]
    assert [row[0].bold for row in table.entries] == [True, False, False]
    assert not any(entry.bold for entry in table.entries[2])
    text = typeset(table)[0]
    assert r"Model error / OLS (\%)" in text and "Oracle is a reference" in text
    assert "Model error is relative to OLS within each replicate." in text

    # Least squares has no true negatives.
    assert {row[0].text for row in zeros.entries} == {"–"}
    assert "A ratio to 0 is undefined" in zeros.notes


@pytest.mark.parametrize(
    ("spread", "column", "measure"),
    [
        ("sd", "s.d.", lambda values: np.std(values, axis=0, ddof=1)),
        ("robust_sd", "robust s.d.", lambda values: iqr(values, axis=0) / 1.34),
    ],
)
def test_the_spread_of_the_replicates_can_replace_the_error(restyled, spread, column, measure):
    spec = {"metrics": ["size", "model_error"], "where": ONE_SETTING, "spread": spread, "digits": 3}
    results = restyled(tables=[spec | {"relative_to": {"model_error": "B"}, "percent": "size"}])
    table, frame = results.tables[0], results.table()
    sizes, errors = by_method(results, "size"), by_method(results, "model_error")
    assert [row[0].error for row in table.entries] == [f"{s:.3f}" for s in measure(100 * sizes)]
    np.testing.assert_allclose(frame["Size (%) s.e."], 100 * sizes.sem())
    np.testing.assert_allclose(
        frame[f"Model error / B {column}"], measure(errors / errors["B"].mean())
    )
    assert "deviations" in table.notes and "Monte Carlo" not in table.notes


@pytest.mark.parametrize("percent", [True, ["fdr", "selected"], {"fdr": True, "selected": True}])
def test_percent_can_be_given_for_all_metrics_or_for_some(finished, percent):
    frame = finished.table(metrics=["fdr", "selected[X1]"], where=ONE_SETTING, percent=percent)
    np.testing.assert_allclose(frame["FDR (%)"], 100 * by_method(finished, "fdr").mean())
    np.testing.assert_allclose(frame.iloc[:, 3], 100 * by_method(finished, "selected[X1]").mean())


@pytest.mark.parametrize("statistic", ["mean", "median"])
@pytest.mark.parametrize("methods", [["A", "B", "C"], ["A", "C"]])
def test_each_setting_has_a_bold_entry_and_none_worse_than_a_plain(restyled, statistic, methods):
    spec = {"metrics": "model_error", "columns": "method", "statistic": statistic}
    table = restyled(tables=[spec | {"where": {"method": methods}}]).tables[0]
    for row in table.entries:
        plain = [entry.numbers[0] for entry in row if not entry.bold]
        assert max(entry.numbers[0] for entry in row if entry.bold) <= min(plain, default=np.inf)
    assert not all(entry.bold for row in table.entries for entry in row)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"relative_to": {"fdr": "D"}}, "unknown method 'D' in relative_to"),
        ({"relative_to": {"frd": "A"}}, "unknown metric 'frd'"),
        ({"percent": ["frd"]}, "unknown metric 'frd'"),
        ({"digits": {"frd": 1}}, "unknown metric 'frd'"),
        ({"digits": {"fdr": -1}}, "must be at least 0"),
        ({"spread": "se"}, "unknown value 'se'"),
    ],
)
def test_a_key_for_each_metric_is_checked(finished, keys, message):
    with pytest.raises(bench.UsageError, match=message):
        finished.table(**keys)
