import numpy as np
import pytest

from bench.summarise.summary import relative_values, summarize, summarize_ratios
from tests.bench.summarise.frames import frame, of_methods

rng = np.random.default_rng(0)


def test_the_error_of_a_ratio_is_the_bootstraps():
    reference = rng.lognormal(size=200)
    other = reference * rng.uniform(1, 2, 200)
    values = relative_values(of_methods(A=other, B=reference), "B", "mean")
    summary = summarize_ratios(values, "mean")
    picks = rng.integers(200, size=(5000, 200))
    resampled = other[picks].mean(axis=1) / reference[picks].mean(axis=1)
    assert summary["estimate"].tolist() == pytest.approx([other.mean() / reference.mean(), 1])
    assert summary["mcse"].tolist() == pytest.approx([resampled.std(), 0], rel=0.1, abs=1e-12)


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


def test_a_ratio_that_does_not_exist_is_counted_and_is_no_failure():
    values = relative_values(of_methods(A=[1.0, 2, 6], B=[0.0, 1, 2]), "B", None)
    summary = summarize_ratios(values, "mean", per_replicate=True)
    assert summary.loc[0, ["estimate", "reps", "undefined", "failures"]].tolist() == [2.5, 2, 1, 0]
