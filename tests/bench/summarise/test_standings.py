import numpy as np
import pytest

from bench.summarise.paired import overall_standings, pair_methods
from bench.summarise.standings import LEADING
from tests.bench.summarise.frames import frame, of_methods, results

rng = np.random.default_rng(0)


def test_standings():
    standings = (
        pair_methods(results(), {"error": "lower"})
        .groupby(["setting", "method"])["standing"]
        .first()
    )
    assert standings["rho=0"].tolist() == ["best", "worse", "worse"]
    assert sorted(standings["rho=1"][["A", "B"]]) == ["best", "tied"]


@pytest.mark.parametrize("order", [["barely", "always", "never"], ["always", "barely", "never"]])
def test_the_order_of_two_equal_medians_does_not_decide_a_third_standing(order):
    series = {
        "barely": 1.0 * (np.arange(100) >= 52),
        "always": np.zeros(100),
        "never": np.ones(100),
    }
    values = of_methods(**{name: series[name] for name in order})
    paired = pair_methods(values, {"error": "lower"}, statistic="median")
    standings = paired.groupby("method")["standing"].first()
    assert standings["never"] == "worse"
    assert {standings["barely"], standings["always"]} == set(LEADING)


def test_a_best_method_with_few_replicates_shields_no_other():
    good = np.tile([1.0, 3.0], 50)
    few = np.array([-2.0, 3.5, 1.2])
    values = of_methods(few=np.resize(few, 100), good=good, bad=good + np.linspace(0.5, 1, 100))
    paired = pair_methods(values.query("method != 'few' or replicate < 3"), {"error": "lower"})
    standings = paired.groupby("method")["standing"].first().to_dict()
    assert standings == {"few": "best", "good": "tied", "bad": "worse"}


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


@pytest.mark.parametrize("count", [2, 9])
def test_equal_methods_are_seldom_told_apart_but_a_worse_one_is(count):
    values = np.random.default_rng(0).normal(size=(500, count, 50))

    def with_a_worse(values):
        paired = pair_methods(frame(values, range(count)), {"error": "lower"})
        return paired.loc[paired["standing"] == "worse", "setting"].nunique() / len(values)

    assert with_a_worse(values) < 0.07
    assert with_a_worse(values[:50] + np.eye(count)[0][:, None]) > 0.9


def standings(values, **keys):
    paired = pair_methods(values, {"error": "lower"}, **keys)
    return paired.groupby("method", sort=False)["standing"].first().to_dict()


def test_a_large_but_uncertain_loss_does_not_rank_above_a_small_and_certain_one():
    a = rng.lognormal(size=50)
    values = of_methods(A=a, B=1.1 * a, C=np.append(a[:-1], 1000))
    assert standings(values) == {"A": "best", "B": "worse", "C": "trailing"}


def test_the_statistic_decides_who_is_best():
    a = rng.normal(1, 0.1, 200)
    values = of_methods(A=a + 100 * (np.arange(200) < 20), B=a + 1)
    assert standings(values) == {"A": "worse", "B": "best"}
    assert standings(values, statistic="median") == {"A": "best", "B": "worse"}


def test_references_are_compared_but_never_ranked(in_process):
    added = "methods.truth=oracle", "methods.OLS._target_=methods.OLS", "reference=[OLS]"
    results = in_process(*added, "reps=12").results
    paired = results.paired.query("metric == 'model_error'")
    assert set(paired.query("standing == 'reference'")["method"]) == {"truth", "OLS"}
    assert set(paired.query("standing == 'best'")["method"]) == {"greedy"}
    assert set(results.standings["method"]) == {"greedy", "guess"}

    shown = results.analysis.summary("median", "OLS", "per_replicate")
    shown = shown.query("metric == 'model_error'")
    leading = np.isin(results.analysis.standings_of(shown), LEADING)
    assert shown.loc[leading, "method"].tolist() == ["greedy"] * 2
    alone = shown.query("method != 'guess'")
    assert not np.isin(results.analysis.standings_of(alone), LEADING).any()
