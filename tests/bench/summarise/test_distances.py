import numpy as np
import pytest
from scipy import stats

from bench.compute.estimates import estimate
from bench.summarise.distances import Printed, distance

rng = np.random.default_rng(0)


DRAWS = {
    "normal": lambda rng, *shape: rng.normal(5, 1, shape),
    "skewed": lambda rng, *shape: rng.gamma(2, size=shape),
}


def z_score(values, text, statistic, reps):
    return distance(values, Printed(text, statistic, reps)).z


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


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("statistic", ["sd", "q05", "q90"])
def test_a_printed_spread_or_quantile_differs_only_if_it_is_wrong(draw, statistic):
    ours, theirs = draw(np.random.default_rng(0), 2, 200, 100)

    def differing(times):
        printed = (f"{estimate(statistic, sample * times)[0]:.3f}" for sample in theirs)
        pairs = zip(ours, printed, strict=True)
        return np.mean([abs(z_score(own, text, statistic, 100)) > 3 for own, text in pairs])

    assert differing(1) <= 0.015 and differing(4) > 0.8
    assert differing(-9) > 0.8 or statistic == "sd"


@pytest.mark.parametrize(("ours", "theirs"), [(99, 94), (94, 99), (100, 88), (0, 12), (50, 75)])
def test_a_rate_gets_fishers_exact_test(ours, theirs):
    side = "greater" if ours > theirs else "less"
    expected = stats.fisher_exact([[ours, 100 - ours], [theirs, 100 - theirs]], side).pvalue
    z = z_score(1.0 * (np.arange(100) < ours), f"{theirs / 100:.2f}", "mean", 100)
    assert stats.norm.sf(abs(z)) == pytest.approx(expected) and (z > 0) == (ours > theirs)
