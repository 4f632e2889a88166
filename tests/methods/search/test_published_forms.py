"""With `as_published`, none of our searches runs: each method equals a plain copy of its paper."""

from functools import partial
from itertools import combinations
from math import comb, log

import numpy as np
import pytest
from scipy.special import expit
from sklearn.linear_model import Lasso

from methods import (
    ISIS,
    SIS,
    AdaptiveLasso,
    BestSubset,
    DataWarning,
    ForwardSelection,
    LarsLasso,
    Penalized,
    RelaxedLasso,
    penalized_path,
)
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds, plain_folds

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def draw(n, p, seed, effects=3, family="gaussian"):
    """Standardised columns, of which the first few matter."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n, p)) + 0.4 * rng.standard_normal((n, 1))
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    eta = X[:, :effects] @ np.resize([1.0, -1.0], effects)
    if family == "binomial":
        return X, 1.0 * (rng.random(n) < expit(1.5 * eta))
    if family == "poisson":  # overdispersed
        return X, 1.0 * rng.poisson(np.exp(1 + eta / 2) * rng.gamma(2, 0.5, n))
    return X, eta + rng.standard_normal(n)


def ebic(y, eta, k, p, family="gaussian"):
    """Chen and Chen (2008), with their gamma at 1."""
    n, deviance = len(y), FAMILIES[family].deviance(y, eta)
    fit = n * log(deviance) if family == "gaussian" else deviance
    return fit + k * log(n) + 2 * log(comb(p, k))


def best_by_ebic(X, y, intercepts, coefs, p, family="gaussian"):
    scores = [
        ebic(y, intercept + X @ coef, np.count_nonzero(coef), p, family)
        for intercept, coef in zip(intercepts, coefs, strict=True)
    ]
    return coefs[np.argmin(np.round(scores, 6))]


def glm(X, y, family="gaussian"):
    """The maximum-likelihood intercept and slopes, by Newton's method."""
    design = np.column_stack([np.ones(len(y)), X])
    if family == "gaussian":
        return np.linalg.lstsq(design, y)[0]
    coef = np.zeros(design.shape[1])
    for _ in range(25):
        mean = expit(design @ coef) if family == "binomial" else np.exp(design @ coef)
        variance = mean * (1 - mean) if family == "binomial" else mean
        step = np.linalg.solve(design.T * variance @ design, design.T @ (y - mean))
        coef += step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-9:
            break
    return coef


def lassos(X, y, lambdas, weights=None):
    """scikit-learn's lasso at each lambda, on columns divided by their penalty weights."""
    factors = np.ones(X.shape[1]) if weights is None else 1 / weights
    lasso = Lasso(warm_start=True, tol=1e-9, max_iter=10**5)
    return np.array(
        [lasso.set_params(alpha=a).fit(X * factors, y).coef_ * factors for a in lambdas]
    )


@pytest.mark.parametrize("family", ["gaussian", "binomial", "poisson"])
def test_penalized_minimises_the_plain_ebic(family):
    differs = []
    for seed in range(2):
        X, y = draw(50, 1000, seed, effects=5, family=family)
        fit = Penalized(family, "mcp", "ebic", as_published=True).fit(X, y)
        path = penalized_path(X, y, family, "mcp", lambdas=fit.lambdas_)
        expected = best_by_ebic(X, y, path.intercepts, path.coefs, 1000, family)
        np.testing.assert_allclose(fit.coef_, expected, atol=1e-4)
        default = Penalized(family, "mcp", "ebic").fit(X, y)
        differs.append(np.any(default.get_support() != fit.get_support()))
    assert any(differs) or family == "binomial"


def test_the_plain_ebic_falls_again_beyond_half_of_the_columns():
    X, y = draw(100, 6, 0, effects=5)
    fit = Penalized(tune="ebic", as_published=True).fit(X, y)
    coefs = lassos(X, y, fit.lambdas_)[1:]
    expected = [ebic(y, y.mean() + X @ coef, np.count_nonzero(coef), 6) for coef in coefs]
    np.testing.assert_allclose(np.diff(fit.path_scores_[1:]), np.diff(expected), atol=1e-2)


def test_a_published_criterion_says_that_it_ignores_overdispersion():
    X, y = draw(200, 10, 0, family="poisson")
    with pytest.warns(DataWarning, match="`as_published` the criterion does not allow"):
        fit = Penalized("poisson", tune="bic", as_published=True).fit(X, y)
    plain = Penalized("poisson", tune="bic", dispersion=1).fit(X, y)
    assert fit.dispersion_ == 1
    np.testing.assert_array_equal(fit.path_scores_, plain.path_scores_)


def test_the_relaxed_lasso_blends_the_lasso_with_least_squares():
    X, y = draw(40, 300, 1)
    fit = RelaxedLasso(tune="ebic", gammas=[0.25], as_published=True).fit(X, y)
    coefs = lassos(X, y, fit.lambdas_ * (1 + 1e-9))
    for coef in coefs:
        coef[coef != 0] = 0.25 * coef[coef != 0] + 0.75 * glm(X[:, coef != 0], y)[1:]
    expected = best_by_ebic(X, y, np.full(len(coefs), y.mean()), coefs, 300)
    np.testing.assert_allclose(fit.coef_, expected, atol=1e-4)


@pytest.mark.parametrize(("effects", "power"), [(3, 1), (3, 2), (8, 1)])
def test_the_adaptive_lasso_is_two_lassos_in_a_row(effects, power):
    rng = np.random.default_rng(2)
    X = rng.standard_normal((100, 500))
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    y = X[:, :effects].sum(axis=1) + rng.standard_normal(100)
    fit = AdaptiveLasso(tune="ebic", power=power, as_published=True).fit(X, y)
    means = np.full(200, y.mean())

    pilots = lassos(X, y, fit.pilot_.lambdas_ * (1 + 1e-9))
    expected = pilot = best_by_ebic(X, y, means[: len(pilots)], pilots, 500)
    if pilot.any():
        with np.errstate(divide="ignore"):
            weights = (np.abs(pilot).max() / np.abs(pilot)) ** power
        coefs = lassos(X, y, fit.lambdas_ * (1 + 1e-9), weights)
        expected = best_by_ebic(X, y, means[: len(coefs)], coefs, 500)
    np.testing.assert_allclose(fit.coef_, expected, atol=1e-3)
    # With eight effects, the first lasso finds nothing unless it is helped.
    assert fit.get_support().sum() == (3 if effects == 3 else 0)
    assert AdaptiveLasso(tune="ebic").fit(X, y).get_support()[:effects].all()


def test_the_adaptive_lasso_cross_validates_with_the_weights_of_all_rows():
    X, y = draw(60, 30, 0)
    fit = AdaptiveLasso(n_folds=3, random_state=0, as_published=True).fit(X, y)
    with np.errstate(divide="ignore"):
        weights = fit.pilot_.importances_.max() / fit.pilot_.importances_
    folds = assign_folds(FAMILIES["gaussian"], y, 3, np.random.default_rng(0))
    errors = 0
    for fold in range(3):
        train = folds != fold
        scaled = (X - X[train].mean(axis=0)) / X[train].std(axis=0)
        coefs = lassos(scaled[train], y[train], fit.lambdas_, weights)
        errors += np.sum((y[~train] - y[train].mean() - coefs @ scaled[~train].T) ** 2, axis=1)
    np.testing.assert_allclose(fit.path_scores_, errors / 60, rtol=1e-3)


def marginal_sizes(X, y, family, model, rows=slice(None)):
    """The size of each other column's coefficient beside the model: (4), or (10)."""
    sizes = np.full(X.shape[1], -1.0)
    for j in np.setdiff1d(np.arange(X.shape[1]), model):
        sizes[j] = abs(glm(np.column_stack([X[:, model], X[rows, j]]), y, family)[-1])
    return sizes


def penalized_fit(X, y, family, penalty, columns):
    """The tuned maximiser of (8) or (12), as slopes of all columns."""
    path = penalized_path(X[:, columns], y, family, penalty)
    coef = np.zeros(X.shape[1])
    coef[columns] = best_by_ebic(X[:, columns], y, path.intercepts, path.coefs, len(coef), family)
    return coef


def plain_isis(X, y, family, penalty, d, recruit):
    """Algorithm 2 of Saldana and Feng (2018). `recruit(model, k)` gives the new columns."""
    model, k, models = np.arange(0), 2 * d // 3, []
    for _ in range(10):
        coef = penalized_fit(X, y, family, penalty, np.union1d(model, recruit(model, k)))
        model = np.flatnonzero(coef)
        models.append(model.tolist())
        if len(model) >= d or models[-1] in models[:-1]:
            break
        k = d - len(model)
    return coef, models


SCREENS = pytest.mark.parametrize(
    ("family", "penalty", "d"),
    [
        ("gaussian", "lasso", 21),
        ("gaussian", "scad", 21),
        ("binomial", "lasso", 5),
        ("poisson", "mcp", 10),
    ],
)


@SCREENS
def test_sis_is_algorithm_1(family, penalty, d):
    X, y = draw(100, 120, 0, family=family)
    fit = SIS(family, penalty, as_published=True).fit(X, y)
    screened = np.argsort(-marginal_sizes(X, y, family, []))[:d]
    np.testing.assert_array_equal(fit.screened_[0], screened)
    expected = penalized_fit(X, y, family, penalty, np.sort(screened))
    np.testing.assert_allclose(fit.coef_, expected, atol=1e-4)


@SCREENS
def test_isis_is_algorithm_2(family, penalty, d):
    X, y = draw(100, 120, 1, effects=4, family=family)
    fit = ISIS(family, penalty, as_published=True).fit(X, y)

    def largest(model, k):
        return np.argsort(-marginal_sizes(X, y, family, model))[:k]

    expected, models = plain_isis(X, y, family, penalty, d, largest)
    assert [model.tolist() for model in fit.selected_] == models
    np.testing.assert_allclose(fit.coef_, expected, atol=1e-4)


def test_permuted_isis_is_algorithm_3():
    X, y = draw(100, 120, 0)
    y += 2 * X.mean(axis=1) / X.mean(axis=1).std()  # so that many columns beat the threshold
    fit = ISIS(n_screen=9, permute=True, random_state=0, as_published=True).fit(X, y)
    rng = np.random.default_rng(0)

    def above_threshold(model, _):
        sizes = marginal_sizes(X, y, "gaussian", model)
        threshold = marginal_sizes(X, y, "gaussian", model, rng.permutation(len(y))).max()
        fewest = 0 if len(model) else 2
        return np.argsort(-sizes)[: max(np.sum(sizes >= threshold), fewest)]

    expected, models = plain_isis(X, y, "gaussian", "scad", 9, above_threshold)
    assert len(fit.screened_[0]) > 9
    assert [model.tolist() for model in fit.selected_] == models
    np.testing.assert_allclose(fit.coef_, expected, atol=1e-4)


def shared_by_halves(X, y, halves, conservative, model, k):
    """The recruits of Sections 3.1 and 3.2 of Saldana and Feng (2018)."""
    left, right = (
        np.argsort(-marginal_sizes(X[rows], y[rows], "gaussian", model))
        for rows in (halves == 0, halves == 1)
    )
    depth = k
    while conservative and len(np.intersect1d(left[:depth], right[:depth])) < k:
        depth += 1
    shared = np.intersect1d(left[:depth], right[:depth])
    # One step down both lists can reach two columns, of which the higher on average is kept.
    places = np.array([np.argsort(left)[shared], np.argsort(right)[shared]])
    return shared[np.lexsort((places.sum(axis=0), places.max(axis=0)))[:k]]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("variant", ["aggressive", "conservative"])
def test_split_isis_is_its_section_of_the_paper(variant, seed):
    X, y = draw(120, 130, seed, effects=6)
    fit = ISIS(n_screen=15, variant=variant, random_state=0, as_published=True).fit(X, y)
    halves = assign_folds(FAMILIES["gaussian"], y, 2, np.random.default_rng(0))
    recruit = partial(shared_by_halves, X, y, halves, variant == "conservative")
    expected, models = plain_isis(X, y, "gaussian", "scad", 15, recruit)
    assert [model.tolist() for model in fit.selected_] == models
    np.testing.assert_allclose(fit.coef_, expected, atol=1e-4)


@pytest.mark.parametrize("options", [{}, {"variant": "aggressive", "permute": True}])
def test_compat_follows_the_software_either_way(options):
    X, y = draw(60, 100, 0)
    one, other = (
        ISIS(compat=True, random_state=0, as_published=switch, **options).fit(X, y)
        for switch in (False, True)
    )
    assert one.departures() == []
    np.testing.assert_array_equal(one.coef_, other.coef_)


def least_squares_ebic(X, y, columns):
    coef = glm(X[:, columns], y)
    return ebic(y, coef[0] + X[:, columns] @ coef[1:], len(columns), X.shape[1])


@pytest.mark.parametrize("seed", range(3))
def test_best_subset_has_the_least_plain_ebic_of_all_subsets(seed):
    X, y = draw(30, 8, seed, effects=6)
    subsets = [list(each) for k in range(9) for each in combinations(range(8), k)]
    expected = min(subsets, key=lambda columns: least_squares_ebic(X, y, columns))
    fit = BestSubset(tune="ebic", as_published=True).fit(X, y)
    assert fit.get_support(indices=True).tolist() == expected


@pytest.mark.parametrize("tune", ["ebic", "cv"])
def test_best_subset_seeks_a_hidden_pair_only_by_default(tune):
    X, y = draw(100, 200, 0, effects=1)
    difference = X[:, 2].copy()
    X[:, 2] = X[:, 1] + 0.01 * difference
    y += 2 * difference
    for as_published in (False, True):
        fit = BestSubset(tune=tune, ridge=0, max_size=4, n_folds=3, random_state=0)
        found = fit.set_params(as_published=as_published).fit(X, y).get_support()[1:3].all()
        assert found != as_published


def test_forward_selection_stops_at_the_least_plain_ebic():
    X, y = draw(24, 150, 0)
    models = [[]]
    while len(models[-1]) < 12:
        larger = [[*models[-1], j] for j in range(150) if j not in models[-1]]
        models.append(min(larger, key=lambda columns: least_squares_ebic(X, y, columns)))
    expected = min(models, key=lambda columns: least_squares_ebic(X, y, columns))
    fit = ForwardSelection(as_published=True).fit(X, y)
    assert fit.get_support(indices=True).tolist() == sorted(expected)
    assert ForwardSelection().fit(X, y).get_support().sum() < len(expected)


def test_the_lars_lasso_cross_validates_its_whole_path():
    X, y = draw(120, 40, 0)
    fit = LarsLasso(3, random_state=0, as_published=True).fit(X, y)
    assert len(fit.lambdas_) > len(LarsLasso(3, random_state=0).fit(X, y).lambdas_)
    folds = plain_folds(120, 3, np.random.default_rng(0))
    errors = 0
    for fold in range(3):
        train = folds != fold
        scaled = (X - X[train].mean(axis=0)) / X[train].std(axis=0)
        coefs = lassos(scaled[train], y[train], fit.lambdas_)
        errors += np.sum((y[~train] - y[train].mean() - coefs @ scaled[~train].T) ** 2, axis=1)
    np.testing.assert_allclose(fit.path_scores_, errors / 120 / y.var(), rtol=1e-4)


@pytest.mark.parametrize(
    ("estimator", "words"),
    [
        (Penalized(), []),
        (Penalized(tune="ebic", compat=True), []),
        (Penalized("poisson", tune="ebic"), ["Chen and Chen", "dispersion"]),
        (Penalized("poisson", tune="bic", dispersion=2), []),
        (RelaxedLasso("cox"), ["not refitted"]),
        (AdaptiveLasso(tune="ebic"), ["Chen and Chen", "only together", "unpenalised fits"]),
        (AdaptiveLasso(fit_intercept=False), ["every fold"]),
        (SIS(tune="cv"), []),
        (
            SIS("binomial", tune="bic", stepwise=False),
            ["ranked", "n / 2", "unpenalised", "credited"],
        ),
        (ISIS(tune="cv", rank="deviance"), []),
        (ISIS(tune="cv", permute=True), ["ranked", "permutation"]),
        (ISIS(refit=False), ["ranked", "Chen and Chen", "n / 2", "any round", "Further rounds"]),
        (BestSubset(tune="bic", ridge=0.1), []),
        (BestSubset(), ["second search"]),
        (LarsLasso(stop_early=False), []),
    ],
    ids=str,
)
def test_only_the_steps_that_run_are_listed(estimator, words):
    for word, sentence in zip(words, estimator.departures(), strict=True):
        assert word in sentence
