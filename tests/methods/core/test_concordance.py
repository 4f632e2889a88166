import numpy as np
import pytest

from methods.core.concordance import concordance, general_concordance


@pytest.mark.parametrize("distinct", [2, 7, 1000])
def test_concordance_counts_every_comparable_pair(distinct):
    rng = np.random.default_rng(distinct)
    (risk, time), event = rng.integers(distinct, size=(2, 90)), rng.integers(2, size=90)
    pairs = [
        (1 + np.sign(risk[i] - risk[j])) / 2
        for i in np.flatnonzero(event)
        for j in range(90)
        if time[j] > time[i] or (time[j] == time[i] and not event[j])
    ]
    assert concordance(risk, time, event) == pytest.approx(np.mean(pairs))


def test_a_pair_counts_by_the_product_of_its_weights():
    rng = np.random.default_rng(0)
    risk, time, event = rng.integers(9, size=(3, 60))
    given = risk, time, event % 2, rng.uniform(0, 3, 60)
    assert concordance(*given) == pytest.approx(general_concordance(*given))


def test_concordance_without_pairs_or_with_an_unknown_risk():
    assert concordance(np.arange(3), np.ones(3), np.ones(3)) is None
    assert np.isnan(concordance(np.array([1, np.nan]), np.arange(2), np.ones(2)))
