import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bench.compose.schema import Claim
from bench.compute.estimates import median
from bench.summarise.claims import check_claims
from bench.summarise.compare import z_score
from bench.summarise.summary import pair_methods, paired_test

rng = np.random.default_rng(0)


def test_the_medians_error_is_the_bootstraps():
    values = rng.lognormal(size=41)
    resampled = np.median(rng.choice(values, (40_000, 41)), axis=1)
    assert median(values) == pytest.approx((np.median(values), resampled.std()), rel=0.03)


def test_paired_test_is_the_t_test():
    a, b = rng.normal(size=(2, 12))
    assert paired_test(a - b)[2] == pytest.approx(stats.ttest_rel(a, b).pvalue)


def test_z_of_a_mean_by_hand():
    values = np.array([0.4, 0.6] * 50)
    expected = (0.1 - 0.005) / (values.std(ddof=1) * np.sqrt(1 / 100 + 1 / 200))
    assert z_score(values, "0.40", "mean", 200) == pytest.approx(expected)
    assert z_score(values, "0.60", "mean", 200) == pytest.approx(-expected)
    assert z_score(values + 0.04, "0.5", "mean", 200) == 0


def test_no_spread_has_a_floor():
    assert (
        abs(z_score(np.ones(200), "0.99", "mean", 200))
        < 3
        < z_score(np.ones(200), "0.90", "mean", 200)
    )
    assert z_score(np.full(10, 0.2354), "0.235", "value", 1) == 0
    assert z_score(np.full(10, 0.24), "0.235", "value", 1) > 3


def test_a_median_is_tested_on_ranks():
    limit = 0.5 + 3 * 0.5 * np.sqrt(2 / 100)  # 0.712
    for above, differs in [(71, False), (72, True)]:
        counts = np.array([1000] * above + [4] * (100 - above))
        assert (z_score(counts, "4", "median", 100) > 3) == differs == (above / 100 > limit)


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_a_rerun_of_the_same_experiment_rarely_differs(statistic):
    printed = getattr(np, statistic)(rng.exponential(size=(1000, 100)), axis=1)
    z = [z_score(rng.exponential(size=100), f"{value:.3f}", statistic, 100) for value in printed]
    assert np.mean(np.abs(z) > 3) < 0.015
    assert 0.85 < np.std(z) < 1.15


def results(reps=30):
    """A is 1 below B when rho is 0, level with it when rho is 1, and always 5 below C."""
    rows = []
    for rho in (0, 1):
        shared = rng.normal(10, 3, reps)
        noise = np.resize([0.1, -0.1], reps)
        for method, values in {
            "A": shared,
            "B": shared + 1 - rho + noise,
            "C": shared + 5 - noise,
        }.items():
            rows += [(f"rho={rho}", method, n, "error", v, rho) for n, v in enumerate(values)]
    return pd.DataFrame(
        rows, columns=["setting", "method", "replicate", "metric", "value", "dgp.rho"]
    )


@pytest.mark.parametrize(
    ("relation", "than", "more", "verdict"),
    [
        ("below", {"method": ["B"]}, {}, "fails"),
        ("below", {"method": ["B", "C"]}, {"where": {"rho": [0]}}, "holds"),
        ("not_above", {"method": ["B"]}, {}, "holds"),
        ("similar", {"method": ["B"]}, {}, "fails"),
        ("similar", {"method": ["B"]}, {"margin": 0.2}, "holds"),
        ("above", {"method": ["C"]}, {"times": 0.5}, "holds"),
        ("above", 5.0, {}, "holds"),
        ("not_below", 15.0, {}, "fails"),
        ("below", {"method": ["D"]}, {}, "not comparable"),
    ],
)
def test_claims(relation, than, more, verdict):
    replicates, claim = results(), Claim("", {"method": ["A"]}, relation, than, **more)
    assert check_claims([claim], replicates, ["dgp.rho"], replicates)["verdict"][0] == verdict


def test_a_claim_is_not_confirmed_by_a_short_or_partial_run():
    claim, complete = Claim("", {"method": ["A"]}, "below", {"method": ["B"]}), results()
    for run in (results(reps=5), complete[complete["dgp.rho"] == 0]):
        assert check_claims([claim], run, ["dgp.rho"], complete)["verdict"][0] == "not comparable"


def test_standings():
    standings = (
        pair_methods(results(), {"error": "lower"})
        .groupby(["setting", "method"])["standing"]
        .first()
    )
    assert standings["rho=0"].tolist() == ["best", "worse", "worse"]
    assert sorted(standings["rho=1"][["A", "B"]]) == ["best", "tied"]


def test_one_replicate_is_not_a_tie():
    replicates = results().query("setting == 'rho=0' and (method != 'C' or replicate == 0)")
    paired = pair_methods(replicates, {"error": "lower"})
    assert paired.groupby("method")["standing"].first().tolist() == ["best", "worse", "untested"]
