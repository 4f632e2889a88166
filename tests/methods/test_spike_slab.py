"""SpikeSlab against the exact sum over all models, and on data drawn from its prior."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import betaln, logsumexp, softmax
from scipy.stats import zscore
from sklearn.exceptions import ConvergenceWarning

from methods import SpikeSlab, spike_slab


def sample(p=12, n=40):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p)) + 1.2 * rng.standard_normal((n, 1))
    y = X[:, :4] @ [1, -0.8, 0.5, 0.3] + rng.standard_normal(n)
    return (X + 2) * np.geomspace(0.1, 10, p), y


def all_models(X, y, inclusion, variance):
    """Every model's mask, log posterior up to a constant, and mean slopes."""
    n, p = X.shape
    Z, y = zscore(X), y - y.mean()
    masks = np.array(list(product([False, True], repeat=p)))
    sizes = masks.sum(axis=1)
    if inclusion is None:
        logs = betaln(1 + sizes, 2 + p / 10 + p - sizes)
    else:
        logs = sizes * np.log(inclusion / (1 - inclusion))
    slopes = np.zeros(masks.shape)
    for k, mask in enumerate(masks):
        matrix = np.eye(sizes[k]) + variance * Z[:, mask].T @ Z[:, mask]
        slopes[k, mask] = variance * np.linalg.solve(matrix, y @ Z[:, mask])
        rss = y @ (y - Z @ slopes[k])
        logs[k] -= np.linalg.slogdet(matrix)[1] / 2 + (n - 1) / 2 * np.log(rss)
    return masks, logs, slopes / X.std(axis=0)


@pytest.mark.parametrize(("inclusion", "variance"), [(0.2, 1.0), (0.7, 0.05), (None, 3.0)])
def test_the_posterior_is_the_sum_over_all_models(inclusion, variance):
    X, y = sample()
    masks, logs, slopes = all_models(X, y, inclusion, variance)
    fit = SpikeSlab(inclusion, variance, 50_000, random_state=0).fit(X, y)
    np.testing.assert_allclose(fit.pip_, softmax(logs) @ masks, atol=0.01)
    np.testing.assert_allclose((fit.coef_ - softmax(logs) @ slopes) * X.std(axis=0), 0, atol=0.02)
    assert fit.predict(X).mean() == pytest.approx(y.mean())


def test_the_estimated_variance_maximises_the_marginal_likelihood():
    X, y = sample(p=5, n=80)
    best = minimize_scalar(lambda v: -logsumexp(all_models(X, y, None, v)[1]), bounds=(0.05, 20))
    assert SpikeSlab(random_state=0).fit(X, y).slab_variance_ == pytest.approx(best.x, rel=0.15)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_probabilities_are_calibrated_on_data_from_the_prior():
    rng = np.random.default_rng(0)
    pips, truths = [], []
    for seed in range(150):
        X = zscore(rng.standard_normal((30, 40)) + rng.standard_normal((30, 1)))
        truth = rng.random(40) < 0.1
        y = X @ (truth * rng.normal(0, np.sqrt(2), 40)) + rng.standard_normal(30)
        pips.extend(SpikeSlab(0.1, 2.0, 500, random_state=seed).fit(X, y).pip_)
        truths.extend(truth)
    pips, truths = np.array(pips), np.array(truths)
    bins = np.digitize(pips, [0.05, 0.2, 0.5, 0.9])
    excess = np.bincount(bins, truths - pips)
    assert np.bincount(bins).min() > 50
    assert np.all(np.abs(excess) < 3.5 * np.sqrt(np.bincount(bins, pips * (1 - pips))))


def test_cross_products_on_demand_give_the_same_chains(monkeypatch):
    X, y = sample(p=60)
    expected = SpikeSlab(random_state=0).fit(X, y)
    monkeypatch.setattr(spike_slab, "MAX_GRAM_COLUMNS", 0)
    np.testing.assert_allclose(SpikeSlab(random_state=0).fit(X, y).pip_, expected.pip_)


def test_chains_that_disagree_are_reported_and_longer_ones_agree(monkeypatch, recwarn):
    monkeypatch.setattr(spike_slab, "BURN_IN_BLOCKS", 0)
    with pytest.warns(ConvergenceWarning, match="chains disagree"):
        SpikeSlab(n_steps=1, random_state=0).fit(*sample())
    SpikeSlab(random_state=0).fit(*sample())
    assert not [each for each in recwarn if each.category is ConvergenceWarning]


def test_copies_of_a_column_share_its_probability():
    X, y = sample()
    X[:, 9:] = X[:, [0]]
    pip = SpikeSlab(n_steps=10_000, random_state=0).fit(X, y).pip_
    np.testing.assert_allclose(pip[9:], pip[0], atol=0.04)


def test_reaching_the_largest_size_is_reported(monkeypatch):
    monkeypatch.setattr(spike_slab, "MAX_SIZE", 2)
    with pytest.warns(ConvergenceWarning, match="reached 2 columns"):
        SpikeSlab(random_state=0).fit(*sample())


def test_a_response_without_noise_gives_its_columns():
    X, _ = sample(p=60)
    fit = SpikeSlab(random_state=0).fit(X, X[:, 3] - X[:, 7])
    np.testing.assert_allclose(fit.coef_, np.eye(60)[3] - np.eye(60)[7], atol=1e-5)
    assert fit.get_support(indices=True).tolist() == [3, 7]


def test_a_prior_that_expects_too_large_a_model_is_refused():
    with pytest.raises(ValueError, match="expects 600 of the 1200 columns"):
        SpikeSlab(0.5).fit(*sample(p=1200))
