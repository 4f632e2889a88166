"""Each error covers, and each test holds its level, by simulation."""

import numpy as np
import pandas as pd
import pytest

from bench.compose.schema import Claim, Study
from bench.compute.estimates import estimate, paired_estimate
from bench.metrics.stability import COLUMNS, stability
from bench.summarise.changes import _paired, _unpaired
from bench.summarise.claims import check_claims
from bench.summarise.compare import z_score
from bench.summarise.control import COLUMNS as CONTROL
from bench.summarise.paired import pair_methods
from bench.summarise.summary import relative_values, summarize, summarize_ratios
from bench.summarise.variants import Variants

DRAWS = {
    "normal": lambda rng, *shape: rng.normal(5, 1, shape),
    "skewed": lambda rng, *shape: rng.gamma(2, size=shape),
}


def frame(values, methods):
    """From an array of settings by methods by replicates."""
    levels = [map(str, range(len(values))), [*methods], range(values.shape[2])]
    index = pd.MultiIndex.from_product(levels, names=["setting", "method", "replicate"])
    lines = pd.DataFrame({"value": values.ravel()}, index).reset_index()
    return lines.assign(metric="error", failed=False, lost=False)


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize("statistic", ["sd", "q05", "median", "q90", "q975"])
def test_an_error_is_the_spread_of_its_estimate(draw, statistic):
    samples = draw(np.random.default_rng(0), 600, 200)
    estimates, errors = np.array([estimate(statistic, sample) for sample in samples]).T
    # With only five values beyond a quantile, its error is on the large side.
    largest = 1.4 if statistic == "q975" else 1.25
    assert 0.9 < np.sqrt(np.mean(errors**2)) / estimates.std() < largest
    assert np.mean(abs(estimates - estimates.mean()) < 1.96 * errors) > 0.88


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


def test_the_error_of_a_ratio_of_medians_allows_for_both_sides_and_their_pairing():
    rng = np.random.default_rng(0)
    pairs = np.exp(rng.normal(size=(150, 1, 100)) + rng.normal(0, 0.5, (150, 2, 100)))
    values = frame(pairs, "AB")
    summary = summarize_ratios(relative_values(values, "B", "median"), "median")
    own, reference = (summary[summary["method"] == method] for method in "AB")
    # In large samples, two medians are as correlated as the signs of their values.
    true = np.sqrt(np.pi / 2 * 1.25 / 100 * 2 * (1 - 2 / np.pi * np.arcsin(0.8)))
    assert own["mcse"].mean() == pytest.approx(true, rel=0.15)
    assert np.mean(abs(own["estimate"] - 1) < 1.96 * own["mcse"]) > 0.92
    assert set(reference["estimate"]) == {1} and set(reference["mcse"]) == {0}
    within = summarize(relative_values(values, "B", None), ["median"]).query("method == 'A'")
    assert within["estimate"].tolist() == pytest.approx(
        np.median(pairs[:, 0] / pairs[:, 1], axis=1)
    )


@pytest.mark.parametrize("statistic", ["median", "sd", "q90"])
def test_a_paired_difference_of_any_statistic_holds_its_level(statistic):
    rng = np.random.default_rng(0)
    pairs = rng.normal(size=(200, 1, 60)) + rng.normal(size=(200, 2, 60))
    gaps, errors = np.array([paired_estimate(statistic, *pair, np.subtract) for pair in pairs]).T
    assert np.mean(abs(gaps) > 2 * errors) < 0.085


def test_a_claim_is_tested_on_the_statistic_that_it_names():
    rng = np.random.default_rng(0)
    rarely_huge = rng.normal(1, 0.1, 300) + 100 * (rng.random(300) < 0.1)
    values = frame(np.array([[rarely_huge, rng.normal(2, 0.1, 300)]]), "AB")
    claims = [
        Claim("", {"method": ["A"]}, "below", than, statistic=statistic)
        for statistic, than in [
            ("mean", {"method": ["B"]}),
            ("median", {"method": ["B"]}),
            ("sd", 5),
        ]
    ]
    judged = check_claims(Study(claims=claims), {}, values, [], values, {})
    assert judged["verdict"].tolist() == ["fails", "holds", "fails"]
    assert f"median {np.median(rarely_huge):.3g} against" in judged["evidence"][1]


@pytest.mark.parametrize("count", [2, 9])
def test_equal_methods_are_seldom_told_apart_but_a_worse_one_is(count):
    values = np.random.default_rng(0).normal(size=(500, count, 50))

    def with_a_worse(values):
        paired = pair_methods(frame(values, range(count)), {"error": "lower"})
        return paired.loc[paired["standing"] == "worse", "setting"].nunique() / len(values)

    assert with_a_worse(values) < 0.07
    assert with_a_worse(values[:50] + np.eye(count)[0][:, None]) > 0.9


def test_twenty_equal_variants_show_no_gain():
    noise = np.random.default_rng(0).normal(size=(100 * 20, 1, 40))
    labels = [
        (f"n={n} k={k}", {"dgp.n": n, "methods.A.k": k}) for n in range(100) for k in range(20)
    ]
    rows = [{"setting": label, "method": "A", "axes": axes} for label, axes in labels]
    values = frame(noise, "A").assign(setting=np.repeat([label for label, _ in labels], 40))
    best = Variants(rows, values, {"error": "lower"}, pd.DataFrame(columns=CONTROL), "error").best()
    assert noise.reshape(100, 20, 40).mean(axis=2).min(axis=1).mean() < -0.25
    assert abs(best["estimate"].mean()) < 3 * best["estimate"].sem()
    assert np.mean(abs(best["estimate"]) < 2.09 * best["mcse"]) > 0.88


@pytest.mark.parametrize("test", [_paired, _unpaired])
def test_a_comparison_of_equal_runs_holds_its_level(test):
    old, new = np.random.default_rng(0).normal(size=(2, 600, 30)) * [[[1]], [[3]]]
    p_values = np.array(
        [test(pd.Series(a), pd.Series(b))[4] for a, b in zip(old, new, strict=True)]
    )
    assert 0.025 < np.mean(p_values < 0.05) < 0.075


def test_stability_is_that_of_its_formula_and_its_interval_covers():
    chances = np.array([0.9] * 4 + [0.5] * 3 + [0.1] * 23)
    true = 1 - np.mean(chances * (1 - chances)) / (chances.mean() * (1 - chances.mean()))
    covered = []
    for masks in np.random.default_rng(0).random((300, 60, 30)) < chances:
        selections = ({COLUMNS: 30} | dict.fromkeys(np.flatnonzero(mask), 1) for mask in masks)
        value, error = estimate(
            "mean", np.array([*stability.combine(dict(enumerate(selections))).values()])
        )
        assert value == pytest.approx(1 - masks.var(axis=0, ddof=1).mean() / masks.var())
        covered.append(abs(value - true) < 2 * error)
    assert 0.91 < np.mean(covered) < 0.985
    assert stability.combine({n: {COLUMNS: 30} for n in range(5)}) == {}
