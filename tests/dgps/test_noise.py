import numpy as np
import pytest
from scipy import stats

from dgps import AR, Cauchy, Contaminated, HeavyTailed, Heteroscedastic, Simulation


def draw(response=None, design=None):
    simulation = Simulation(100_000, design or AR(3, 0.5), [2, 1], response)
    sample = simulation.draw(np.random.default_rng(0))
    return sample, sample.y - sample.X @ sample.truth.coef


@pytest.mark.parametrize("kind", [Contaminated, Heteroscedastic])
def test_the_noise_has_the_variance_that_the_truth_and_the_snr_say(kind):
    sample, noise = draw(kind(snr=2))
    assert sample.truth.noise == pytest.approx(7 / 2) == pytest.approx(noise.var(), rel=0.05)


def test_each_noise_has_its_distribution():
    def mixture(x):
        return 0.8 * stats.norm.cdf(x / 2) + 0.2 * stats.norm.cdf(x / 10)

    assert stats.kstest(draw(Contaminated(0.2, 5, sigma=2))[1], mixture).pvalue > 0.001
    sample, noise = draw(Heteroscedastic(column=2, strength=0.5))
    assert stats.kstest(noise / np.sqrt(0.5 + 0.5 * sample.X[:, 2] ** 2), "norm").pvalue > 0.001
    sample, noise = draw(Cauchy(3))
    assert stats.kstest(noise / 3, "cauchy").pvalue > 0.001 and sample.truth.noise is None


def test_a_heavy_tailed_design_is_multivariate_t_with_the_same_covariance():
    sample, _ = draw(design=HeavyTailed(AR(3, 0.5), df=7))
    weights = np.array([1.0, -2, 1])
    standardised = sample.X @ weights / np.sqrt(sample.truth.design.variance(weights))
    assert stats.kstest(standardised * np.sqrt(7 / 5), "t", (7,)).pvalue > 0.001
