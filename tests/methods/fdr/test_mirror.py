from itertools import product

import numpy as np
import pytest

from methods import DataWarning, MirrorSplit, knockoff_threshold
from methods.fdr.mirror import mirror_statistics


def test_the_frozen_mirror_statistics(reference):
    case, X = reference("knockoff.json")["mirror"], reference("x.csv").to_numpy()
    X, y = (X - X.mean(axis=0)) / X.std(axis=0), reference("y.csv")["gaussian"].to_numpy()
    lasso = np.zeros(X.shape[1])
    lasso[case["support"]] = case["lasso"]
    mirror = mirror_statistics(lasso, X[60:], y[60:])
    np.testing.assert_allclose(mirror[case["support"]], case["mirror"], atol=1e-7)
    for answer in case["answers"]:
        cut = knockoff_threshold(mirror, answer["q"], answer["offset"])
        assert np.flatnonzero(mirror >= cut).tolist() == answer["selected"]


def test_a_lasso_larger_than_the_other_half_is_cut():
    rng = np.random.default_rng(0)
    mirror = mirror_statistics(np.arange(20.0), rng.standard_normal((10, 20)), rng.random(10))
    assert np.flatnonzero(mirror).tolist() == list(range(12, 20))


@pytest.mark.parametrize(
    ("n_splits", "k", "power"), [(1, 10, 0.7), (8, 10, 0.8), (1, 0, 0), (8, 0, 0)]
)
def test_the_fdr_is_controlled(simulation, assert_controls, n_splits, k, power):
    assert_controls(MirrorSplit(0.2, n_splits), simulation(k=k), power)


@pytest.mark.parametrize("n_splits", [1, 5])
def test_q_is_read_off_one_fit(simulation, n_splits):
    sample = simulation().draw(np.random.default_rng(0))
    with pytest.warns(DataWarning, match="at least 1/q = 50"):
        fit = MirrorSplit(0.02, n_splits, random_state=0).fit(sample.X, sample.y)
    refit = MirrorSplit(0.3, n_splits, random_state=0).fit(sample.X, sample.y)
    assert refit.get_support().any()
    np.testing.assert_array_equal(fit.set_params(q=0.3).get_support(), refit.get_support())


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_repeated_rows_of_noise_select_nothing_when_grouped():
    subjects = np.arange(200) // 5
    table = np.random.default_rng(0).standard_normal((40, 61))[subjects]
    fit = MirrorSplit(n_splits=10, random_state=0).fit
    assert fit(table[:, 1:], table[:, 0]).get_support().any()
    assert not fit(table[:, 1:], table[:, 0], groups=subjects).get_support().any()


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
def test_published_splitting_selects_the_rates_strictly_above_the_cut(simulation):
    sample = simulation().draw(np.random.default_rng(0))
    fit = MirrorSplit(n_splits=4, random_state=0, as_published=True)
    fit.fit(sample.X, sample.y)
    differs = []
    for q, offset in product((0.1, 0.15, 0.2, 0.3), (0, 1)):
        fit.set_params(q=q, offset=offset)
        rates = np.zeros(30)
        for m in fit.split_statistics_:
            cuts = [t for t in np.abs(m) if offset + np.sum(m < -t) <= q * max(np.sum(m > t), 1)]
            selected = m > min(cuts, default=np.inf)
            rates += selected / max(selected.sum(), 1) / 4
        rising = np.sort(rates)
        cut = max(rate for k, rate in enumerate(rising, 1) if rising[:k].sum() <= q + 1e-12)
        expected = rates > cut + 1e-12
        assert np.array_equal(fit.set_params(as_published=True).get_support(), expected)
        differs.append(fit.set_params(as_published=False).get_support().sum() > expected.sum())
    assert any(differs)


def test_a_published_fit_says_when_a_tie_drops_every_column():
    X = np.random.default_rng(0).standard_normal((100, 12))
    model = MirrorSplit(n_splits=3, random_state=0, as_published=True)
    with pytest.warns(DataWarning, match="tie at the cut"):
        model.fit(X, X.sum(axis=1) + np.random.default_rng(1).standard_normal(100))
    assert model.set_params(as_published=False).get_support().all()
