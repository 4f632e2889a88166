import numpy as np
import pytest

from dgps import Independent, NormalSlopes


def test_slopes_have_their_least_size_and_their_chance_to_be_positive():
    pattern = NormalSlopes(50_000, "leading", sd=2, least=1.5, positive=0.6)
    coef = pattern.draw(Independent(50_000), np.random.default_rng(0))
    assert abs(coef).min() == pytest.approx(1.5, abs=0.001)
    assert abs(coef).mean() == pytest.approx(1.5 + 2 * np.sqrt(2 / np.pi), abs=0.02)
    assert np.mean(coef > 0) == pytest.approx(0.6, abs=0.007)


def test_by_default_the_slopes_are_the_normal_numbers_themselves():
    coef = NormalSlopes(4, "leading", sd=2).draw(Independent(4), np.random.default_rng(0))
    assert coef.tolist() == np.random.default_rng(0).normal(0, 2, 4).tolist()
