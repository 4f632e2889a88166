import numpy as np
import pytest
from scipy import stats

from dgps import (
    AR,
    Blocks,
    Confuser,
    Copula,
    Covariance,
    Equicorrelated,
    Factors,
    Gaussian,
    Genotypes,
    HeavyTailed,
    Heteroscedastic,
    Independent,
    Joined,
    Polynomials,
    SharedFactor,
    Simulation,
    Square,
    TaperedBlocks,
    true_covariance,
)

DESIGNS = {
    "uniform": Copula(AR(4, -0.7), "uniform"),
    "exponential": Copula(Equicorrelated(3, 0.6), "expon", {"scale": 2}),
    "counts": Copula(Blocks(4, 2, 0.8), "poisson", {"mu": 2}),
    "factors": Factors(SharedFactor(3, 0.5, {2: 0.9}), 3),
    "factors of two designs": Factors(Joined([TaperedBlocks(4, 4, 0.9), Independent(1)]), 2),
    "powers": Polynomials(Covariance([[1, 0.6], [0.6, 1]]), 2),
    "powers of a copula": Polynomials(Copula(AR(2, 0.5), "uniform"), 3),
    "side by side": Joined([AR(2, 0.5), Factors(AR(2, 0.5), 3), HeavyTailed(AR(2, 0.3), 12)]),
    "heavy tails on counts": HeavyTailed(Genotypes(3, min_frequency=0.4, standardize=False), 7),
    "heavy tails twice": HeavyTailed(Joined([HeavyTailed(Copula(AR(2, 0), "uniform"), 9)]), 9),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_the_stated_covariance_is_that_of_the_draws(name):
    design, rng = DESIGNS[name], np.random.default_rng(0)
    sigma, X = true_covariance(design), design.draw(60_000, rng)
    scales = np.sqrt(np.outer(sigma.diagonal(), sigma.diagonal()))
    assert np.cov(X.T) / scales == pytest.approx(sigma / scales, abs=0.05)
    weights = rng.standard_normal(design.p)
    assert design.variance(weights) == pytest.approx(weights @ sigma @ weights)


@pytest.mark.parametrize("rho", [-0.6, 0.3, 0.99])
def test_covariances_agree_with_their_closed_forms(rho):
    def covariance(kind, *arguments):
        return true_covariance(kind(AR(2, rho), *arguments))

    sheppard = np.arcsin(rho) / (2 * np.pi)
    assert covariance(Factors, 2)[0] == pytest.approx([1 / 4, sheppard], rel=1e-5)
    assert covariance(Copula, "bernoulli", {"p": 0.5})[0, 1] == pytest.approx(sheppard, rel=1e-5)
    spearman = 6 / np.pi * np.arcsin(rho / 2)
    assert 12 * covariance(Copula, "uniform")[0] == pytest.approx([1, spearman], rel=1e-5)
    lognormal = np.e * np.expm1(rho)
    assert covariance(Copula, "lognorm", {"s": 1})[0, 1] == pytest.approx(lognormal, rel=1e-5)
    assert covariance(Polynomials, 3)[2, 5] == pytest.approx(9 * rho + 6 * rho**3, rel=1e-5)


def test_a_copula_has_its_margin_and_the_ranks_of_its_design():
    normal = AR(2, 0.5).draw(5000, np.random.default_rng(0))
    X = Copula(AR(2, 0.5), "t", {"df": 3}).draw(5000, np.random.default_rng(0))
    assert pytest.approx(stats.t(3).ppf(stats.norm.cdf(normal))) == X


def test_levels_are_equally_likely_and_the_highest_has_no_column():
    normal = Independent(1).draw(20_000, np.random.default_rng(0))[:, 0]
    X = Factors(Independent(1), 4).draw(20_000, np.random.default_rng(0))
    assert X.mean(axis=0) == pytest.approx([0.25] * 3, abs=0.01)
    assert (X.sum(axis=1) == (normal < stats.norm.ppf(0.75))).all()


def test_groups_run_on_through_designs_and_derived_columns():
    design = Joined([Polynomials(AR(2, 0), 2), Independent(2), Factors(AR(1, 0), 3)])
    simulation = Simulation(9, design, [1], terms=[Confuser([1])])
    sample = simulation.draw(np.random.default_rng(0))
    assert sample.column_groups.tolist() == [0, 0, 1, 1, 2, 3, 4, 4, 5]
    assert sample.X[:, 3] == pytest.approx(sample.X[:, 2] ** 2)
    assert Simulation(9, Independent(2), [1]).column_groups is None
    named = Simulation(9, Independent(3), [1], column_groups=["a", "b", "a"])
    assert named.draw(np.random.default_rng(0)).column_groups.tolist() == ["a", "b", "a"]


def test_snr_holds_with_margins_and_derived_columns():
    design = Joined([Copula(AR(2, 0.5), "expon"), Factors(AR(2, 0.5), 3)])
    coef = [1, -2, 3, 0, 1, 2, 0.5]
    simulation = Simulation(60_000, design, coef, Gaussian(snr=3), terms=[Confuser([1, 0, 1])])
    sample = simulation.draw(np.random.default_rng(0))
    signal = sample.X @ coef
    assert signal.var() / (sample.y - signal).var() == pytest.approx(3, rel=0.05)


def test_a_margin_without_a_variance_has_no_model_error():
    design = Copula(AR(2, 0.5), "cauchy")
    assert Simulation(9, design, [1]).truth.design is None
    assert Copula(AR(2, 0), "t", {"df": 3}).variance(np.ones(2)) == pytest.approx(6, rel=1e-3)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Copula(AR(2, 0), "unifrom"), "margin must name a distribution"),
        (lambda: Copula(AR(2, 0), "ttest_ind"), "margin must name a distribution"),
        (lambda: Copula(AR(2, 0), "t"), "it needs df"),
        (lambda: Copula(AR(2, 0), "t", {"df": -1}), "it needs df"),
        (lambda: Copula(AR(2, 0), "t", {"df": [3, 4]}), "it needs df"),
        (lambda: Copula(HeavyTailed(AR(2, 0)), "expon"), "Copula needs .* not HeavyTailed"),
        (lambda: Factors(Covariance([[2]]), 3), "give Covariance correlations"),
        (lambda: Factors(AR(2, 0), 10**9), "levels must be at most"),
        (lambda: Polynomials(DESIGNS["factors"], 2), "Polynomials needs .* not Factors"),
        (lambda: Joined([AR(2, 0), 3]), r"designs\[1\] must be a design"),
        (lambda: Simulation(9, AR(2, 0), [1], column_groups=[1]), "each of the 2 columns"),
        (lambda: Simulation(9, DESIGNS["uniform"], [1], Heteroscedastic()), "Copula"),
        (
            lambda: Simulation(9, Copula(AR(2, 0), "t", {"df": 2}), [1], Gaussian(snr=1)),
            "has variance inf",
        ),
        (
            lambda: Simulation(9, DESIGNS["uniform"], [1], Gaussian(snr=1), terms=[Square(0)]),
            "products of columns that are not normal",
        ),
    ],
)
def test_what_cannot_work_is_refused_by_name(build, message):
    with pytest.raises(ValueError, match=message):
        build()
