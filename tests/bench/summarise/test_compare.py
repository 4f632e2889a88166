import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bench.compose.schema import Paper
from bench.summarise.compare import Ours, compare, judge
from bench.summarise.distances import Printed
from tests.bench.summarise.frames import of_methods

SHAPES = {
    "normal": lambda rng, size: rng.normal(1, 0.1, size),
    "error": lambda rng, size: 1 + rng.chisquare(6, size) / 50,
    "fdr": lambda rng, size: 1 - 3 / (3 + rng.geometric(0.6, size) - 1),
    "psr": lambda rng, size: rng.binomial(5, 0.9, size) / 5,
}


def verdicts_on_ten(shape, shift=0.0, runs=1000):
    rng = np.random.default_rng(1)
    for _ in range(runs):
        theirs = SHAPES[shape](rng, 200).mean() + shift
        yield judge(Ours(SHAPES[shape](rng, 10)), Printed(f"{theirs:.3f}", "mean", 200))


@pytest.mark.parametrize("shape", SHAPES)
def test_ten_replicates_rarely_differ_by_chance_and_show_a_gross_difference(shape):
    assert np.mean([verdict == "differs" for _, verdict, _ in verdicts_on_ten(shape)]) < 0.012
    assert (
        np.mean([verdict == "differs" for _, verdict, _ in verdicts_on_ten(shape, -0.6, 50)]) > 0.8
    )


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


def test_a_gap_that_a_long_tail_could_explain_is_inconclusive():
    values = stats.lognorm(1).ppf((np.arange(100) + 0.5) / 100)
    verdicts = [
        judge(Ours(values), Printed(text, "mean", 100))[1] for text in ("2.2", "2.7", "5.0")
    ]
    assert verdicts == ["agrees", "inconclusive", "differs"]


def test_nothing_agrees_with_a_mean_that_one_replicate_makes():
    values = np.append(np.linspace(1, 2, 99), 1000)
    assert judge(Ours(values), Printed("1.50", "mean", 100))[1] == "inconclusive"


@pytest.mark.parametrize(
    ("statistic", "ratio", "value", "verdict", "reason"),
    [
        ("mean", "of_estimates", "0.40", "agrees", ""),
        ("mean", "per_replicate", "0.44", "agrees", ""),
        ("median", "per_replicate", "0.40", "agrees", ""),
        ("median", "of_estimates", "0.40", "agrees", ""),
        ("median", "per_replicate", "0.60", "differs", ""),
        ("median", "per_replicate", "40.0", "differs", "percentage"),
    ],
)
def test_a_printed_ratio_is_set_beside_that_ratio(statistic, ratio, value, verdict, reason):
    rng = np.random.default_rng(0)
    b = rng.chisquare(8, 200)
    a = 0.4 * b * rng.lognormal(0, 0.3, 200)
    printed = {"setting": "only", "method": "A", "metric": "error", "statistic": statistic}
    printed |= {"value": value, "spread": "", "replicates": "", "note": ""}
    printed = pd.DataFrame([printed | {"relative_to": "B", "ratio": ratio}])
    rows = [{"setting": "only", "method": m, "reason": "", "axes": {}} for m in "AB"]
    [row] = compare(printed, of_methods(A=a, B=b), rows, Paper(), set()).itertuples()
    of = getattr(np, statistic)
    assert row.estimate == pytest.approx(of(a / b) if ratio == "per_replicate" else of(a) / of(b))
    assert row.verdict == verdict and reason in row.reason and bool(reason) == bool(row.reason)
    for values in (of_methods(A=a, B=0 * b), of_methods(A=a)):
        assert compare(printed, values, rows, Paper(), set())["verdict"][0] == "not comparable"
