import numpy as np
import pytest

from methods import knockoff_threshold
from methods.fdr import thresholds


def test_knockoff_thresholds_follow_the_definition(reference):
    for case in reference("knockoff.json")["thresholds"]:
        for answer in case["answers"]:
            found = knockoff_threshold(case["w"], answer["q"], answer["offset"])
            assert found == (answer["threshold"] or np.inf), (case["name"], answer)
            assert np.flatnonzero(np.array(case["w"]) >= found).tolist() == answer["selected"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, np.nan],), "finite"),
        (([[1.0]],), "each column"),
        (([1], 0), "'q'"),
        (([1], 0.1, 2), "'offset'"),
    ],
)
def test_bad_arguments_of_the_threshold_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        knockoff_threshold(*arguments)


def test_adjusted_p_values_equal_those_of_r(reference):
    for case in reference("knockoff.json")["bh"]:
        for rule in ("bh", "by"):
            adjusted = thresholds.adjusted_p_values(np.array(case["p"]), rule == "by")
            np.testing.assert_allclose(adjusted, case[f"{rule}_adjusted"], rtol=1e-8)


def test_splits_are_merged_by_their_inclusion_rates(reference):
    case = reference("knockoff.json")["mds"]
    masks = np.array([np.isin(range(case["p"]), chosen) for chosen in case["selections"]])
    rates = thresholds.inclusion_rates(masks)
    np.testing.assert_allclose(rates, case["inclusion_rate"], rtol=1e-8)
    for answer in case["answers"]:
        kept = np.flatnonzero(rates >= thresholds.inclusion_threshold(rates, answer["q"]))
        assert set(kept) >= set(answer["selected"])
        assert answer["tie_at_cut"] or kept.tolist() == answer["selected"]


def test_splits_that_agree_keep_their_selection_unless_most_are_empty():
    masks = np.tile(np.arange(30) < 20, (50, 1))
    for non_empty, size in [(50, 20), (6, 20), (5, 0)]:
        masks[non_empty:] = False
        rates = thresholds.inclusion_rates(masks)
        assert np.sum(rates >= thresholds.inclusion_threshold(rates, 0.1)) == size


def test_the_e_values_of_one_draw_select_as_the_filter_does():
    rng = np.random.default_rng(0)
    for _ in range(50):
        w = (rng.standard_normal(60) + 2.5 * (np.arange(60) < 15)).round(1)
        e_values = thresholds.knockoff_e_values(w, 0.2, 1)
        selected = e_values >= thresholds.e_value_threshold(e_values, 0.2)
        np.testing.assert_array_equal(selected, w >= knockoff_threshold(w, 0.2))


def test_null_e_values_average_at_most_one():
    signs = 1 - 2 * (np.arange(2**10)[:, None] >> np.arange(10) & 1)
    for q, offset in [(0.2, 1), (0.5, 1), (0.2, 0)]:
        e_values = [thresholds.knockoff_e_values(w, q, offset) for w in signs * np.arange(1, 11)]
        assert 0.3 < np.mean(e_values) <= 1
