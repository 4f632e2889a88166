"""The guarantee of the knockoff filter, part by part and as a whole."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import toeplitz
from scipy.stats import ks_2samp
from sklearn.covariance import EmpiricalCovariance, ledoit_wolf
from sklearn.linear_model import Lasso, lasso_path
from sklearn.preprocessing import StandardScaler, scale

import dgps
from methods import DataWarning, Knockoffs, knockoff_s
from methods.core.families import FAMILIES
from methods.core.scaling import Standardized
from methods.fdr import construction
from methods.fdr.construction import FixedKnockoffs, Sampler
from methods.fdr.statistics import entry_lambdas, lasso_sizes, pair_scores

pytestmark = pytest.mark.filterwarnings("ignore::methods.DataWarning")

SIGMA = toeplitz(0.4 ** np.arange(30))


def joint(sigma, s):
    return np.block([[sigma, sigma - np.diag(s)], [sigma - np.diag(s), sigma]])


@pytest.fixture
def sample(simulation):
    return simulation().draw(np.random.default_rng(0))


@pytest.mark.parametrize("method", ["mvr", "sdp", "equi", "entropy"])
def test_model_x_knockoffs_have_the_joint_covariance(method):
    rng = np.random.default_rng(0)
    sigma = np.corrcoef(rng.standard_normal((5, 9)))
    X, sampler = dgps.Covariance(sigma).draw(100_000, rng), Sampler(sigma, method, "sigma")
    found = np.cov(np.hstack([X, sampler.draw(X, rng)]).T)
    np.testing.assert_allclose(found, joint(sigma, knockoff_s(sigma, method)), atol=0.02)


@pytest.mark.parametrize("method", ["mvr", "equi"])
def test_fixed_knockoffs_have_the_inner_products(sample, method):
    X, y = Standardized(sample.X).columns.T, sample.y - sample.y.mean()
    fixed, gram = FixedKnockoffs(X, y, method), X.T @ X / len(X)
    both, response = np.hstack([fixed.X, fixed.knockoffs]), fixed.response(np.random.default_rng(0))
    np.testing.assert_allclose(both.T @ both, joint(gram, fixed.sampler.s), atol=1e-10)
    np.testing.assert_allclose(response @ fixed.X, y @ X / len(X), atol=1e-10)
    np.testing.assert_allclose([*both.sum(axis=0), response.sum()], 0, atol=1e-10)


@pytest.mark.parametrize("n", [12, 7])
def test_a_null_column_and_its_fixed_knockoff_meet_y_alike(n):
    rng = np.random.default_rng(0)
    X, products = Standardized(dgps.AR(4, 0.6).draw(n, rng)).columns.T, []
    for noise in rng.standard_normal((1000, n)):
        fixed = FixedKnockoffs(X, 0.5 * X[:, 0] + noise - noise.mean(), "equi")
        products.append(fixed.response(rng) @ np.c_[fixed.X[:, 1], fixed.knockoffs[:, 1]])
    assert ks_2samp(*np.transpose(products)).pvalue > 0.01


@pytest.mark.parametrize("statistic", [*FAMILIES, "entry"])
def test_swapping_a_pair_swaps_its_scores_alone(simulation, statistic):
    rng = np.random.default_rng(0)
    sample = simulation(family=statistic.replace("entry", "gaussian")).draw(rng)
    X, knockoffs = sample.X, Sampler(SIGMA, "mvr", "sigma").draw(sample.X, rng)

    def scores(swaps):
        if statistic == "entry":
            return pair_scores(X, knockoffs, partial(entry_lambdas, y=sample.y), swaps)
        options = {"y": sample.y, "family": FAMILIES[statistic], "rng": np.random.default_rng(1)}
        return pair_scores(X, knockoffs, partial(lasso_sizes, **options), swaps)

    unswapped = scores(np.zeros(30, bool))
    assert np.count_nonzero(unswapped) > 10
    np.testing.assert_allclose(scores(rng.random(30) < 0.5), unswapped, atol=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_model_x_controls_the_fdr(simulation, assert_controls, family):
    estimator = Knockoffs(0.2, family=family, covariance=SIGMA)
    assert_controls(estimator, simulation(family=family), power=0.7)


@pytest.mark.parametrize(
    ("options", "n", "power"),
    [
        ({}, 200, 0.8),
        ({"kind": "fixed"}, 200, 0.7),
        ({"kind": "fixed"}, 55, 0.05),
        ({"n_draws": 4}, 200, 0.7),
    ],
    ids=str,
)
def test_the_variants_control_the_fdr(simulation, assert_controls, options, n, power):
    assert_controls(Knockoffs(0.2, **options), simulation(n), power)


@pytest.mark.parametrize("options", [{"covariance": SIGMA}, {"kind": "fixed"}], ids=list)
def test_the_global_null(simulation, assert_controls, options):
    assert_controls(Knockoffs(0.2, **options), simulation(70, k=0), power=0, reps=150)


@pytest.mark.parametrize("options", [{}, {"kind": "fixed"}, {"covariance": True}], ids=str)
def test_an_idle_near_copy_of_a_true_column_beats_its_knockoff_half_the_time(options):
    sigma = np.eye(60)
    sigma[:20, :20] = np.kron(np.eye(10), [[1, 0.995], [0.995, 1]])
    generator = dgps.Simulation(150, dgps.Covariance(sigma), [1, 0] * 10)
    options, signs = {"covariance": sigma} if "covariance" in options else options, []
    for seed in range(60):
        sample = generator.draw(np.random.default_rng(seed))
        fit = Knockoffs(**options, random_state=seed).fit(sample.X, sample.y)
        signs += np.sign(fit.statistics_[1:20:2]).tolist()
    assert abs(np.sum(signs)) < 3 * np.sqrt(np.count_nonzero(signs))


def test_knockoffs_that_equal_their_columns_favour_neither(sample):
    fits = [
        Knockoffs(covariance=SIGMA, s=np.full(30, 1e-14), random_state=seed).fit(sample.X, sample.y)
        for seed in range(20)
    ]
    signs = np.sign([fit.statistics_ for fit in fits])
    assert abs(signs.sum()) < 3 * np.sqrt(np.count_nonzero(signs))
    assert not Knockoffs(covariance=SIGMA, s=np.zeros(30)).fit(sample.X, sample.y).statistics_.any()


def test_a_covariance_in_other_units(sample):
    units = np.geomspace(1e-6, 1e6, 30)
    expected = Knockoffs(covariance=SIGMA, random_state=0).fit(sample.X, sample.y)
    fit = Knockoffs(covariance=SIGMA * np.outer(units, units), random_state=0)
    fit.fit((sample.X + 50) * units, 1e5 * sample.y)
    np.testing.assert_allclose(fit.statistics_, expected.statistics_, atol=1e-8)
    np.testing.assert_allclose(fit.s_, knockoff_s(SIGMA), rtol=1e-5)


def test_a_covariance_that_does_not_describe_the_data_is_noticed(sample, recwarn):
    Knockoffs(0.2, covariance=SIGMA, random_state=0).fit(sample.X, sample.y)
    assert not recwarn
    for wrong in (SIGMA * 4, toeplitz(0.8 ** np.arange(30))):
        with pytest.warns(DataWarning, match="covariance does not describe columns"):
            Knockoffs(covariance=wrong).fit(sample.X, sample.y)


@pytest.mark.parametrize(
    ("options", "n"),
    [({}, 200), ({"covariance": EmpiricalCovariance()}, 200), ({"kind": "fixed"}, 60)],
)
def test_an_approximate_guarantee_is_announced(sample, options, n):
    with pytest.warns(DataWarning, match="guarantee is approximate"):
        Knockoffs(**options).fit(sample.X[:n], sample.y[:n])


def test_s_is_solved_once_for_a_covariance(sample, monkeypatch):
    calls, solve = [], construction.solve_s
    monkeypatch.setattr(construction, "solve_s", lambda *given: calls.append(1) or solve(*given))
    construction.forget_samplers()
    matrix = SIGMA.copy()
    for covariance in (matrix, SIGMA.tolist(), matrix):
        Knockoffs(covariance=covariance).fit(sample.X, sample.y)
    assert len(calls) == 1
    matrix[0, 1] = matrix[1, 0] = 0.3
    Knockoffs(covariance=matrix).fit(sample.X, sample.y)
    Knockoffs(covariance=matrix, s="sdp").fit(sample.X, sample.y)
    assert len(calls) == 3


@pytest.mark.parametrize("n_draws", [1, 3])
def test_q_is_read_off_one_fit(sample, n_draws):
    fit, sizes = Knockoffs(n_draws=n_draws, random_state=0).fit(sample.X, sample.y), set()
    for q in (0.02, 0.2, 0.5):
        refit = Knockoffs(q, n_draws=n_draws, random_state=0).fit(sample.X, sample.y)
        np.testing.assert_array_equal(fit.set_params(q=q).get_support(), refit.get_support())
        sizes.add(refit.get_support().sum())
    assert len(sizes) > 1
    with pytest.raises(ValueError, match="'q'"):
        fit.set_params(q=10).get_support()


def test_too_few_effects_for_the_level_are_explained(simulation):
    sample = simulation(600, k=3).draw(np.random.default_rng(0))
    with pytest.warns(DataWarning, match="nothing is selected at q = 0.05.*at least 1/q = 20"):
        fit = Knockoffs(0.05, covariance=SIGMA, random_state=0).fit(sample.X, sample.y)
    assert fit.threshold_ == np.inf
    assert fit.set_params(q=0.4).explanation_ == ""


@pytest.mark.parametrize(
    ("options", "shape", "words"),
    [
        ({"kind": "fixed"}, (31, 30), r"p \+ 2 = 32 rows"),
        ({"kind": "fixed", "family": "poisson"}, (80, 30), "Gaussian response"),
        ({"covariance": np.ones((30, 30))}, (80, 30), "covariance is singular"),
        ({"covariance": EmpiricalCovariance()}, (20, 30), "estimated covariance is singular"),
        ({"covariance": SIGMA}, (80, 29), "but X has 29 columns"),
        ({"covariance": SIGMA, "s": np.ones(30)}, (80, 30), "s is too large"),
        ({"s": [0.5]}, (80, 30), "for each of the 30 columns"),
        ({}, (5, 6001), "at most 6000 columns"),
    ],
)
def test_refusals(options, shape, words):
    X = np.random.default_rng(0).standard_normal(shape)
    with pytest.raises(ValueError, match=words):
        Knockoffs(**options).fit(X, np.arange(len(X)))


def test_a_copy_is_named(sample):
    frame = pd.DataFrame(sample.X).add_prefix("x").assign(again=lambda table: -2 * table.x3)
    with pytest.raises(ValueError, match="column 'again' is a combination"):
        Knockoffs(kind="fixed").fit(frame, sample.y)
    with pytest.warns(DataWarning, match="stands in for column 'again'"):
        Knockoffs().fit(frame, sample.y)


def test_a_covariance_frame_must_name_the_columns_in_order(sample):
    frame = pd.DataFrame(sample.X).add_prefix("x").rename(columns={"x0": "fit"})
    covariance = pd.DataFrame(SIGMA, frame.columns, frame.columns)
    fit = Knockoffs(covariance=covariance).fit(frame, sample.y)
    np.testing.assert_allclose(fit.s_, knockoff_s(SIGMA), rtol=1e-5)
    with pytest.raises(ValueError, match="in the same order"):
        fit.fit(frame.iloc[:, ::-1], sample.y)


@pytest.fixture
def compared(monkeypatch):
    """The columns and the knockoffs that the last fit compared."""
    seen = []

    def spy(X, knockoffs, score, swaps):
        seen[:] = X, knockoffs
        return pair_scores(X, knockoffs, score, swaps)

    monkeypatch.setattr("methods.fdr.knockoffs.pair_scores", spy)
    return seen


def test_published_model_x_statistics_come_from_the_ten_fold_lasso(sample, compared, monkeypatch):
    folds = np.arange(len(sample.y)) % 10
    monkeypatch.setattr("methods.fdr.statistics.assign_folds", lambda _, y, k, rng: folds % k)
    fit = Knockoffs(random_state=0, as_published=True).fit(sample.X, sample.y)
    both, y = scale(np.hstack(compared)), scale(sample.y)
    lambdas = np.abs(both.T @ y).max() / len(y) * np.geomspace(1, 1e-4, 100)[:60]
    errors = 0
    for held in (folds == k for k in range(10)):
        scaler, level = StandardScaler().fit(both[~held]), y[~held].mean()
        coefs = lasso_path(scaler.transform(both[~held]), y[~held] - level, alphas=lambdas)[1]
        errors += np.sum(
            (level + scaler.transform(both[held]) @ coefs - y[held, None]) ** 2, axis=0
        )
    sizes = np.abs(Lasso(lambdas[np.argmin(errors)], tol=1e-10).fit(both, y).coef_)
    assert fit.statistics_ == pytest.approx(sizes[:30] - sizes[30:], abs=1e-4)
    assert fit.s_ == pytest.approx(knockoff_s(ledoit_wolf(scale(sample.X))[0]), rel=1e-4)


def test_published_fixed_x_statistics_follow_the_whole_path(sample, monkeypatch):
    whole = Knockoffs(kind="fixed", random_state=0).fit(sample.X, sample.y).statistics_
    monkeypatch.setattr("methods.fdr.statistics.LEAST_KNOTS", 1)
    assert not Knockoffs(kind="fixed", random_state=0).fit(sample.X, sample.y).statistics_.all()
    published = Knockoffs(kind="fixed", random_state=0, as_published=True).fit(sample.X, sample.y)
    assert whole.all()
    assert published.statistics_ == pytest.approx(whole)


@pytest.mark.parametrize("family", ["binomial", "poisson", "cox"])
def test_published_knockoffs_rank_the_true_columns_first(simulation, family):
    sample = simulation(p=12, k=3, family=family).draw(np.random.default_rng(0))
    fit = Knockoffs(family=family, random_state=0, as_published=True).fit(sample.X, sample.y)
    assert sample.truth.support[np.argsort(-fit.statistics_)[:3]].all()


def test_several_draws_need_twice_as_many_true_columns_as_one():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 60))
    y = X[:, :15].sum(axis=1) + rng.standard_normal(300)
    knockoffs = partial(Knockoffs, covariance=np.eye(60), random_state=0)
    assert knockoffs().fit(X, y).get_support()[:15].all()
    several = knockoffs(n_draws=5).fit(X, y)
    assert "about 2/q = 20 columns" in several.explanation_
    assert several.set_params(q=2 / 14).get_support()[:15].all()
