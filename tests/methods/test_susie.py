import numpy as np
import pytest
from scipy.stats import norm, zscore
from sklearn.exceptions import ConvergenceWarning

import dgps
from methods import DataWarning, SuSiE

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# All of susieR's frozen fits but the one that leaves the columns in their own units.
CASES = [
    "default", "converged", "single_effect_all_fixed", "one_sweep_all_fixed", "fixed_prior",
    "too_few_effects", "twins", "first_40_rows", "noise_columns",
]  # fmt: skip


def data_of(name, reference):
    X, y = reference("x.csv").to_numpy(), reference("y.csv")["gaussian"].to_numpy()
    if name == "twins":
        X = np.hstack([X, X[:, [0, 0, 3, 19]] + [0.08, -0.08, 0.15, 0] * X[:, 150:154]])
    return {"first_40_rows": (X[:40], y[:40]), "noise_columns": (X[:, 130:], y)}.get(name, (X, y))


@pytest.mark.parametrize("name", CASES)
def test_the_fits_of_susier(reference, name):
    (case,) = (case for case in reference("susie.json")["cases"] if case["name"] == name)
    given = case["arguments"]
    fit = SuSiE(
        given["L"],
        tol=given["tol"],
        max_iter=given["max_iter"],
        prior_variance=None if given["estimate_prior_variance"] else given["scaled_prior_variance"],
        noise_variance=given.get("residual_variance"),
    ).fit(*data_of(name, reference))
    np.testing.assert_allclose(fit.pip_, case["pip"], atol=1e-5)
    np.testing.assert_allclose(fit.coef_, case["posterior_mean"], atol=1e-5)
    assert fit.intercept_ == pytest.approx(case["intercept"], abs=1e-4)
    assert fit.noise_variance_ == pytest.approx(case["sigma2"], rel=1e-5)
    assert fit.elbo_[-1] == pytest.approx(case["elbo"], abs=1e-5)
    expected = {tuple(sorted(s["columns"])): s["min_abs_corr"] for s in case["credible_sets"]}
    found = dict(zip(map(tuple, fit.credible_sets_), fit.purities_, strict=True))
    assert found == pytest.approx(expected)


def test_the_elbo_never_falls_and_sets_hold_true_columns():
    slopes = dgps.Slopes(3, "random", value=0.4, random_signs=True)
    generator, holds = dgps.Simulation(200, dgps.AR(200, 0.95), slopes), []
    for seed in range(60):
        sample = generator.draw(np.random.default_rng(seed))
        fit = SuSiE().fit(sample.X, sample.y)
        assert np.diff(fit.elbo_).min() > -1e-8
        holds += [sample.truth.support[members].any() for members in fit.credible_sets_]
    assert len(holds) > 100 and np.mean(holds) > 0.9


def test_copies_share_one_set(reference):
    X, y = data_of("default", reference)
    with pytest.warns(DataWarning, match="correlated columns share it"):
        fit = SuSiE(1).fit(X[:, [0, 0, 0, 150]], y)
    assert [members.tolist() for members in fit.credible_sets_] == [[0, 1, 2]]
    np.testing.assert_allclose(fit.pip_, [1 / 3] * 3 + [0], atol=1e-6)
    assert fit.set_params(threshold=0.3).get_support().sum() == 3


@pytest.mark.parametrize(
    ("name", "options", "category", "words"),
    [
        ("noise_columns", {}, DataWarning, "there is no credible set"),
        ("default", {"n_effects": 2}, DataWarning, "raise `n_effects`"),
        ("default", {"max_iter": 2}, ConvergenceWarning, "raise max_iter"),
    ],
)
def test_a_doubtful_fit_says_why(reference, name, options, category, words):
    with pytest.warns(category, match=words):
        SuSiE(**options).fit(*data_of(name, reference))


@pytest.mark.parametrize(("p", "prior"), [(4, None), (6, None), (10, None), (13, None), (8, 0.1)])
def test_spare_effects_do_not_add_up_to_a_selection(p, prior):
    ours, published = [], []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        X = rng.standard_normal((60, p))
        fit = SuSiE(prior_variance=prior).fit(X, X[:, 0] + rng.standard_normal(60))
        assert fit.get_support()[0]
        ours.append(fit.get_support()[1:].sum())
        published.append(fit.set_params(as_published=True).get_support()[1:].sum())
        assert np.array_equal(fit.get_support(), fit.pip_ >= 0.5)
    assert np.mean(ours) < 0.25
    assert max(published) > p / 2


def test_effects_that_share_several_true_columns_are_not_spare():
    generator = dgps.Simulation(150, dgps.AR(30, 0.5), dgps.Slopes(10, "even", value=0.3))
    outside_sets = 0
    for seed in range(10):
        sample = generator.draw(np.random.default_rng(seed))
        fit = SuSiE().fit(sample.X, sample.y)
        assert np.array_equal(fit.get_support(), fit.pip_ >= 0.5)
        outside_sets += fit.get_support().sum() - len(fit.credible_sets_)
    assert outside_sets > 10


@pytest.mark.parametrize("seed", range(8))
def test_with_a_fixed_prior_an_effect_counts_if_its_bayes_factor_exceeds_one(seed):
    rng = np.random.default_rng(seed)
    X, y = zscore(rng.standard_normal((50, 6)), ddof=1), zscore(rng.standard_normal(50), ddof=1)
    fit = SuSiE(1, prior_variance=0.02, noise_variance=1.0, threshold=0.01).fit(X, y)
    slopes = X.T @ y / 49
    factors = norm.pdf(slopes, scale=np.sqrt(1 / 49 + 0.02)) / norm.pdf(slopes, scale=1 / 7)
    assert fit.get_support().any() == (factors.mean() > 1)
