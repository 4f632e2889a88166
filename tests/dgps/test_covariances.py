"""Designs with linkage, the true covariance of every design, and normal slopes."""

import numpy as np
import pytest

import dgps


class Doubled(dgps.AR):
    def draw(self, n, rng):
        return 2 * super().draw(n, rng)

    def variance(self, weights):
        return 4 * super().variance(weights)


DESIGNS = [
    dgps.Independent(6),
    dgps.AR(6, -0.6),
    dgps.Equicorrelated(6, 0.4),
    dgps.Blocks(7, 3, 0.5),
    dgps.SharedFactor(6, 0.5, {1: 1, 2: 0}),
    dgps.Covariance([[2, 1], [1, 3]]),
    dgps.TaperedBlocks(8, 4, 0.9),
    dgps.Genotypes(7, 0.8, size=4),
    dgps.Genotypes(7, 1, size=4, standardize=False),
    Doubled(4, 0.5),
]


@pytest.mark.parametrize("design", DESIGNS, ids=lambda design: type(design).__name__)
def test_the_true_covariance_is_that_of_the_draws(design):
    rng, sigma = np.random.default_rng(0), dgps.true_covariance(design)
    np.testing.assert_allclose(np.cov(design.draw(100_000, rng).T), sigma, atol=0.03 * sigma.max())
    weights = rng.standard_normal(design.p)
    assert design.variance(weights) == pytest.approx(weights @ sigma @ weights)


def test_the_correlation_in_tapered_blocks_falls_in_a_line():
    first = dgps.true_covariance(dgps.TaperedBlocks(8, 4, 0.9))[0]
    np.testing.assert_allclose(first, [1, 0.6, 0.3, 0, 0, 0, 0, 0])


def test_genotypes_are_in_hardy_weinberg_equilibrium():
    design = dgps.Genotypes(5, standardize=False)
    X, f = design.draw(50_000, np.random.default_rng(0)), design.frequencies
    shares = [np.mean(count == X, axis=0) for count in range(3)]
    np.testing.assert_allclose(shares, [(1 - f) ** 2, 2 * f * (1 - f), f**2], atol=0.01)
    assert (
        np.abs(dgps.Genotypes(5).draw(50_000, np.random.default_rng(0)).mean(axis=0)).max() < 0.02
    )


def test_normal_slopes_are_drawn_in_each_replicate():
    simulation = dgps.Simulation(2, dgps.Independent(4000), dgps.NormalSlopes(2000, "even", sd=3))
    first, second = (simulation.draw(np.random.default_rng(seed)).truth for seed in (0, 1))
    assert first.support.sum() == 2000 and not np.array_equal(first.coef, second.coef)
    assert first.coef[first.support].std() == pytest.approx(3, rel=0.06)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: dgps.Genotypes(5, 1.1), "linkage must be between 0 and 1"),
        (lambda: dgps.TaperedBlocks(10, 4, 0.5), "does not divide"),
        (lambda: dgps.NormalSlopes(3, sd=0), "sd must be above 0"),
        (lambda: dgps.true_covariance(dgps.AR(10**6, 0.5)), "may have 10000 columns"),
        (lambda: dgps.true_covariance(Doubled(2000, 0.5)), r"needs a method covariance\(\)"),
        (lambda: dgps.true_covariance("ar"), "must be a design"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(ValueError, match=words):
        make()
