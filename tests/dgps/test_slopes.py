import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from dgps import (
    AR,
    Blocks,
    Collider,
    Gaussian,
    Independent,
    Simulation,
    Slopes,
    Square,
    StudentT,
)


def draw(design, coef, response=None, seed=0, n=5, **more):
    return Simulation(n, design, coef, response, **more).draw(np.random.default_rng(seed))


@pytest.mark.parametrize(
    ("slopes", "expected"),
    [
        (Slopes(0), [0] * 10),
        (Slopes(2, value=3), [3, 3, 0, 0, 0, 0, 0, 0, 0, 0]),
        (Slopes(5, "even"), [1, 0, 1, 0, 0, 1, 0, 1, 0, 1]),
        (Slopes(3, value=10, last=0.5), [10, 5.25, 0.5, 0, 0, 0, 0, 0, 0, 0]),
        (Slopes(7, decay=0.5), [1] * 7 + [0.5, 0.25, 0.125]),
        (Slopes(5, per_block=2), [1, 1, 0, 0, 1, 1, 0, 0, 1, 0]),
        (Slopes(4, "even", per_block=2), [1, 0, 0, 1, 1, 0, 0, 1, 0, 0]),
    ],
)
def test_fixed_patterns(slopes, expected):
    np.testing.assert_array_equal(draw(Blocks(10, 4, 0.5), slopes).truth.coef, expected)


def test_decaying_slopes_all_stay_true():
    assert draw(Independent(3000), Slopes(5, decay=0.5)).truth.support.all()


def test_random_slopes_are_drawn_for_each_replicate_and_set_its_noise():
    design, slopes = Blocks(12, 4, 0.8), Slopes(4, "random", random_signs=True, per_block=2)
    truths = [draw(design, slopes, Gaussian(snr=2), seed).truth for seed in range(200)]
    coefs = np.array([truth.coef for truth in truths])
    assert (np.abs(coefs).reshape(-1, 3, 4).sum(axis=2) == [2, 2, 0]).all()
    assert np.abs(coefs[:, :8]).mean(axis=0) == pytest.approx(0.5, abs=0.15)
    assert coefs.mean(axis=0) == pytest.approx(0, abs=0.2)
    assert [design.variance(t.coef) / t.noise for t in truths] == pytest.approx([2] * 200)


@pytest.mark.parametrize("response", [Gaussian(snr=3), StudentT(8, snr=3)])
@pytest.mark.parametrize("terms", [[], [Square(0)]])
def test_snr_is_the_ratio_of_variances(response, terms):
    coef = [1, -2, 0, 1] + [1] * len(terms)
    sample = draw(AR(4, 0.6), coef, response, n=100_000, terms=terms)
    signal = sample.X @ sample.truth.coef
    assert signal.var() / (sample.y - signal).var() == pytest.approx(3, rel=0.04)
    assert sample.truth.noise == pytest.approx((sample.y - signal).var(), rel=0.03)


def test_the_noise_of_a_truth_with_a_collider_is_what_all_columns_leave():
    sample = draw(AR(3, 0.5), [2], Gaussian(snr=1), n=100_000, terms=[Collider({2: 1})])
    left = sample.y - sample.X @ sample.truth.coef
    assert sample.truth.noise == pytest.approx(0.8) == pytest.approx(left.var(), rel=0.03)


def test_heavy_tails_are_students():
    noise = StudentT(3, sigma=2).draw(np.zeros(20_000), np.random.default_rng(0))
    assert stats.kstest(noise, stats.t(3, scale=2 / np.sqrt(3)).cdf).pvalue > 0.01


def test_ar_columns_are_the_filtered_innovations():
    innovations = np.random.default_rng(0).standard_normal((5, 40))
    innovations[:, 1:] *= np.sqrt(1 - 0.7**2)
    expected = lfilter([1.0], [1.0, -0.7], innovations)
    np.testing.assert_allclose(draw(AR(40, 0.7), [1]).X, expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Gaussian(1.0, snr=2), "not both"),
        (lambda: Gaussian(snr=0), "above 0"),
        (lambda: Gaussian(snr=1).draw(np.ones(3), np.random.default_rng(0)), "give sigma"),
        (lambda: StudentT(2), "above 2"),
        (lambda: Blocks(5, 10, 0.5), "only p = 5"),
        (lambda: Blocks(20, 10, -0.5), "rho"),
        (lambda: Slopes(3, "first"), "positions"),
        (lambda: Slopes(3, last=0), "one sign"),
        (lambda: Slopes(3, "even", decay=0.5), "leading"),
        (lambda: Simulation(5, AR(4, 0), [], Gaussian(snr=1)), "needs a signal"),
        (lambda: Simulation(5, AR(4, 0), Slopes(5, "random")), "only p = 4"),
        (lambda: Simulation(5, AR(4, 0), Slopes(2, per_block=1)), "Blocks"),
        (lambda: Simulation(5, Blocks(8, 4, 0), Slopes(3, per_block=1)), "do not fit"),
        (lambda: Simulation(5, Blocks(8, 4, 0), Slopes(5, per_block=5)), "do not fit"),
    ],
)
def test_refusals(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
