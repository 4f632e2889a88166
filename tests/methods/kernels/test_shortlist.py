import numpy as np
import pytest
from numba import njit

from methods import ForestImportance
from methods.forest import trees
from methods.kernels.compiling import OPTIONS
from methods.kernels.shortlist import (
    FEW_ROWS,
    LANES,
    MAX_ROWS,
    MAX_WEIGHT,
    _sort_columns,
    make_space,
    shortlist,
)


@njit(**OPTIONS)
def sort_columns(values):
    keys, fours, _ = make_space(len(values), LANES)
    for i in range(len(values)):
        for j in range(LANES):
            keys[i, j] = values[i, j]
    _sort_columns(keys, len(values), LANES, fours)
    return keys[: len(values)]


@njit(**OPTIONS)
def kept_columns(ranks, terms):
    n, p = ranks.shape
    kept, size = np.empty(p, np.uint32), 0.0
    for term in terms:
        size += term.real
    count = shortlist(ranks, np.arange(p), np.arange(n), terms, size, make_space(n, p), kept)
    return kept[:count]


def test_the_network_sorts_every_number_of_rows():
    rng = np.random.default_rng(0)
    for size in range(FEW_ROWS + 1, MAX_ROWS + 1):
        values = rng.integers(2**32, size=(size, LANES), dtype=np.uint32)
        np.testing.assert_array_equal(sort_columns(values), np.sort(values, axis=0))


def best_scores(ranks, weights, residuals):
    left = ranks[:, :, None] <= np.arange(ranks.max())
    weight, total = np.tensordot(weights, left, 1), np.tensordot(weights * residuals, left, 1)
    balance = weight * (weights.sum() - weight)
    return np.divide(total**2, balance, out=np.zeros_like(total), where=balance > 0).max(axis=1)


@pytest.mark.parametrize("n", [FEW_ROWS + 1, 50, MAX_ROWS])
@pytest.mark.parametrize("levels", [3, 60])
def test_the_shortlist_is_short_and_holds_the_best_column(n, levels):
    rng, lengths = np.random.default_rng(n + levels), []
    for _ in range(10):
        ranks = rng.integers(levels, size=(n, 100), dtype=np.uint16)
        weights, y = rng.integers(1, MAX_WEIGHT + 1, n) * 1.0, rng.standard_t(3, n)
        residuals = y - np.average(y, weights=weights)
        scores = best_scores(ranks, weights, residuals)
        kept = kept_columns(ranks, weights + 1j * weights * residuals)
        assert set(np.flatnonzero(scores >= scores.max() * (1 - 1e-9))) <= set(kept)
        lengths.append(len(kept))
    assert np.median(lengths) < 15


def test_a_weight_that_no_key_holds_keeps_every_column():
    ranks = np.random.default_rng(0).integers(20, size=(20, 40), dtype=np.uint16)
    terms = 1 + 1j * np.linspace(-1, 1, 20)
    terms[3] += MAX_WEIGHT
    assert len(kept_columns(ranks, terms)) == 40


@pytest.mark.filterwarnings("ignore:most of the variance")
@pytest.mark.parametrize("kind", ["plain", "ties", "copies", "outlier", "classes", "tall"])
def test_shortlists_change_no_tree(monkeypatch, kind):
    rng = np.random.default_rng(1)
    X = rng.standard_normal((1000 if kind == "tall" else 150, 90))
    y = X[:, 0] + rng.standard_normal(len(X))
    if kind == "ties":
        X, y = X.round(), y.round()
    if kind == "copies":
        X[:, 45:] = X[:, :45] + 0.01 * rng.standard_normal((len(X), 45))
    if kind == "outlier":
        y[0] = 1e6
    family, y = ("binomial", y > 0) if kind == "classes" else ("gaussian", y)

    def grown():
        forest = ForestImportance(family=family, n_trees=30, max_features=40, random_state=0)
        return forest.fit(X, y)._nodes

    with_shortlists = grown()
    monkeypatch.setattr(trees, "MANY_TRIED", np.inf)
    for ours, plain in zip(with_shortlists, grown(), strict=True):
        np.testing.assert_array_equal(ours, plain)
