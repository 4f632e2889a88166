from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bench.compose.schema import Claim, Paper, Study
from bench.compute.estimates import quantile
from bench.summarise.claims import check_claims
from bench.summarise.compare import _judge, compare, z_score
from bench.summarise.paired import overall_standings, pair_methods
from bench.summarise.significance import paired_tests
from bench.summarise.summary import relative_values, summarize_ratios

rng = np.random.default_rng(0)


def test_the_medians_error_is_the_bootstraps():
    values = rng.lognormal(size=41)
    resampled = np.median(rng.choice(values, (40_000, 41)), axis=1)
    assert quantile(values, 0.5) == pytest.approx((np.median(values), resampled.std()), rel=0.03)


def test_paired_test_is_the_t_test():
    a, b = rng.normal(size=(2, 12))
    assert paired_tests(np.array([[*a, 0], [*b, np.nan]])).p_value[0, 1] == pytest.approx(
        stats.ttest_rel(a, b).pvalue
    )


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


SHAPES = {
    "normal": lambda rng, size: rng.normal(1, 0.1, size),
    "error": lambda rng, size: 1 + rng.chisquare(6, size) / 50,
    "fdr": lambda rng, size: 1 - 3 / (3 + rng.geometric(0.6, size) - 1),
    "psr": lambda rng, size: rng.binomial(5, 0.9, size) / 5,
}


def verdicts_on_ten(shape, shift=0.0, runs=3000):
    rng = np.random.default_rng(1)
    for _ in range(runs):
        theirs = SHAPES[shape](rng, 200).mean() + shift
        printed = SimpleNamespace(value=f"{theirs:.3f}", statistic="mean")
        yield _judge(SHAPES[shape](rng, 10), 0, printed, 200)


@pytest.mark.parametrize("shape", SHAPES)
def test_ten_replicates_rarely_differ_by_chance_and_show_a_gross_difference(shape):
    assert np.mean([verdict == "differs" for _, verdict, _ in verdicts_on_ten(shape)]) < 0.012
    assert all(verdict == "differs" for _, verdict, _ in verdicts_on_ten(shape, -0.6, 50))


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
    columns = ["setting", "method", "replicate", "metric", "value", "dgp.rho"]
    return pd.DataFrame(rows, columns=columns).assign(failed=False, lost=False)


def of_methods(metric="error", **values):
    """One setting, in which NaN is a failure."""
    frame = pd.DataFrame(values).melt(var_name="method", ignore_index=False)
    frame = frame.reset_index(names="replicate").assign(setting="only", metric=metric)
    return frame.assign(failed=frame["value"].isna(), lost=frame["value"].isna())


def judged(claim, values, complete=None):
    complete = values if complete is None else complete
    axes = ["dgp.rho"] * ("dgp.rho" in values)
    return check_claims(Study(claims=[claim]), {}, values, axes, complete, {"error": "lower"}).iloc[
        0
    ]


@pytest.mark.parametrize(
    ("relation", "than", "more", "verdict"),
    [
        ("below", {"method": ["B"]}, {}, "inconclusive"),
        ("above", {"method": ["B"]}, {}, "fails"),
        ("similar", {"method": ["B"]}, {"margin": 0.001, "where": {"rho": [1]}}, "inconclusive"),
        ("similar", {"method": ["C"]}, {"margin": 0.1}, "fails"),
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
    assert judged(claim, replicates).verdict == verdict


def test_a_claim_is_not_confirmed_by_a_short_or_partial_run():
    claim, complete = Claim("", {"method": ["A"]}, "below", {"method": ["B"]}), results()
    assert judged(claim, results(reps=5), complete).verdict == "inconclusive"
    assert judged(claim, complete[complete["dgp.rho"] == 0], complete).verdict == "not comparable"


def test_the_replicates_said_to_settle_a_claim_do_so():
    def verdict(reps):
        values = of_methods(A=np.resize([1.0, -1.0], reps) - 0.1, B=np.zeros(reps))
        return judged(Claim("", {"method": ["A"]}, "below", {"method": ["B"]}), values)

    needed = verdict(20).reps_needed
    assert 384 <= needed < 500  # (1.96 / 0.1)², and a little for the t distribution
    assert f"about {needed} replicates" in verdict(20).evidence
    assert [verdict(n).verdict for n in (300, int(needed))] == ["inconclusive", "holds"]


def test_a_true_claim_over_many_settings_rarely_fails():
    def draw():
        parts = [of_methods(A=a, B=b) for a, b in rng.normal(size=(12, 2, 10))]
        return pd.concat(p.assign(setting=str(k), **{"dgp.rho": k}) for k, p in enumerate(parts))

    claim = Claim("", {"method": ["A"]}, "similar", {"method": ["B"]})
    # Twelve tests at 5% would refute it in 46% of runs.
    assert sum(judged(claim, draw()).verdict == "fails" for _ in range(20)) <= 4


@pytest.mark.parametrize(
    ("this", "relation", "than", "verdict"),
    [
        ("quitter", "below", "steady", "inconclusive"),
        ("steady", "below", "quitter", "inconclusive"),
        ("quitter", "not_above", "steady", "inconclusive"),
        ("good", "below", "quitter", "holds"),
        ("quitter", "below", "good", "fails"),
    ],
)
def test_no_verdict_on_a_claim_flatters_the_survivors(this, relation, than, verdict):
    steady = rng.normal(10, 1, 30)
    quitter = np.where(np.arange(30) < 8, np.nan, steady - rng.uniform(1, 2, 30))
    values = of_methods(steady=steady, quitter=quitter, good=steady - 5)
    result = judged(Claim("", {"method": [this]}, relation, {"method": [than]}), values)
    assert result.verdict == verdict and "8" in result.evidence


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        (np.resize([0.0, 0.68], 8), "inconclusive"),
        (np.resize([0.0, 0.68], 10), "inconclusive"),
        (np.resize([0.33, 0.35], 10), "agrees"),
        (np.resize([0.0, 0.68], 100), "agrees"),
        (np.resize([0.8, 0.9], 10), "differs"),
        (np.resize([0.33, 0.35, np.nan], 99), "inconclusive"),
    ],
)
def test_a_printed_value_agrees_only_where_it_could_have_differed(values, verdict):
    printed = {"setting": "only", "method": "A", "metric": "error", "statistic": "mean"}
    printed |= {"value": "0.34", "spread": "", "replicates": "200", "note": ""}
    rows = [{"setting": "only", "method": "A", "reason": "", "axes": {}}]
    comparison = compare(pd.DataFrame([printed]), of_methods(A=values), rows, Paper(), set())
    assert comparison["verdict"][0] == verdict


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


def test_standings_use_shared_replicates():
    """B is always worse than A, but ran only on the easy replicates."""
    a = np.arange(40.0) + rng.normal(0, 0.01, 40)
    values = of_methods(A=a, B=np.arange(40) + 1.0).query("method == 'A' or replicate < 10")
    paired = pair_methods(values, {"error": "lower"})
    assert paired[["standing", "outcome", "reps"]].to_numpy().tolist() == [
        ["best", "win", 10],
        ["worse", "loss", 10],
    ]


def test_a_method_that_fails_more_often_is_never_best():
    a = rng.normal(size=20)
    survivor = np.where(np.arange(20) < 2, np.nan, a - rng.uniform(1, 2, 20))
    values = of_methods(survivor=survivor, A=a, dead=np.full(20, np.nan))
    paired = pair_methods(values, {"error": "lower"})
    standings = paired.groupby("method")["standing"].first().to_dict()
    assert standings == {"A": "best", "survivor": "unreliable", "dead": "unreliable"}
    # The outcome is the test's, with the failures beside it, and yet the survivor is not first.
    [pair] = paired.query("method == 'survivor' and versus == 'A'").itertuples()
    assert (pair.outcome, pair.failures, pair.versus_failures) == ("win", 2, 0)
    overall = overall_standings(paired).set_index("method")
    assert overall.loc[["A", "survivor"], ["wins", "losses", "rank"]].to_numpy().tolist() == [
        [0, 1, 1],
        [1, 0, 2],
    ]
    equal = pair_methods(of_methods(A=a, F=np.where(a > 1, np.nan, a)), {"error": "lower"})
    assert equal[["outcome", "standing"]].to_numpy().tolist() == [
        ["tie", "best"],
        ["tie", "unreliable"],
    ]


def test_the_error_of_a_ratio_is_the_bootstraps():
    reference = rng.lognormal(size=200)
    other = reference * rng.uniform(1, 2, 200)
    values = relative_values(of_methods(A=other, B=reference), "B", "mean")
    summary = summarize_ratios(values, "mean")
    picks = rng.integers(200, size=(5000, 200))
    resampled = other[picks].mean(axis=1) / reference[picks].mean(axis=1)
    assert summary["estimate"].tolist() == pytest.approx([other.mean() / reference.mean(), 1])
    assert summary["mcse"].tolist() == pytest.approx([resampled.std(), 0], rel=0.1, abs=1e-12)


def test_rounding_decides_nothing():
    a = rng.lognormal(size=30)
    values = of_methods(A=a, B=a * (1 + 1e-14))
    assert set(pair_methods(values, {"error": "lower"})["outcome"]) == {"tie"}
    assert (
        judged(Claim("", {"method": ["A"]}, "similar", {"method": ["B"]}), values).verdict
        == "holds"
    )


def test_the_evidence_is_one_sentence_however_many_comparisons_there_are():
    claim = Claim("", {"method": ["A"]}, "below", {"method": ["B"]})
    result = judged(claim, results(reps=3))
    assert len(result.comparisons) > 1 and result.evidence.count("only 3 of") == 1
    assert all("only 3 of" in evidence for *_, evidence in result.comparisons)
