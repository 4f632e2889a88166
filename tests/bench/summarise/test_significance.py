import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bench.summarise.significance import holm, paired_tests, permutation_tests, quantile_test

rng = np.random.default_rng(0)


def test_paired_test_is_the_t_test():
    a, b = rng.normal(size=(2, 12))
    assert paired_tests(np.array([[*a, 0], [*b, np.nan]])).p_value[0, 1] == pytest.approx(
        stats.ttest_rel(a, b).pvalue
    )


def test_the_permutation_test_is_scipys():
    old, new = rng.lognormal(size=(3, 9)), rng.lognormal(0.7, size=(3, 5))

    def welch(a, b, axis):
        return stats.ttest_ind(a, b, axis=axis, equal_var=False).statistic

    exact = stats.permutation_test((new, old), welch, axis=1).pvalue
    assert permutation_tests(old, new) == pytest.approx(exact, rel=0.1, abs=0.005)


def test_a_clear_change_gets_as_small_a_p_value_as_many_results_need():
    old = rng.normal(size=(1, 15))
    assert permutation_tests(old, old + 10, least_p=2e-5) < 2e-5
    assert permutation_tests(np.ones((1, 5)), np.ones((1, 7))) == 1


def test_the_test_of_medians_is_moods():
    old, new = rng.normal(size=21), rng.normal(1, size=15)
    expected = stats.fisher_exact(stats.median_test(old, new).table).pvalue
    assert quantile_test(old, new, "median") == pytest.approx(expected)


def test_holms_rule_stops_at_the_first_test_that_it_keeps():
    p_values = pd.Series([0.03, np.nan, 0.001, 0.04, 0.016])
    assert holm(p_values).tolist() == [False, False, True, False, True]
