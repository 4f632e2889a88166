import numpy as np
import pytest

import dgps


def table(y):
    X = np.column_stack([np.arange(len(y)), np.ones(len(y))])
    return dgps.Dataset(X, np.asarray(y, float), ["row", "constant"])


@pytest.mark.parametrize("survival", [False, True])
def test_balanced_halves_share_out_each_class(survival):
    labels = np.repeat([0, 1], [47, 25])
    split = dgps.BalancedSplit(table(np.c_[np.arange(72), labels] if survival else labels))
    first, second = (split.draw(np.random.default_rng(seed)) for seed in (0, 1))
    train, test = first.X[:, 0].astype(int), first.X_test[:, 0].astype(int)
    assert sorted([*train, *test]) == list(range(72))
    assert list(np.bincount(labels[train])) == [23, 13]
    assert set(train) != set(second.X[:, 0])


def test_each_half_can_be_standardised_on_its_own():
    split = dgps.BalancedSplit(table(np.arange(40) % 2), standardize=True)
    sample = split.draw(np.random.default_rng(0))
    for X in (sample.X, sample.X_test):
        assert X.mean(axis=0) == pytest.approx([0, 0])
        assert X.std(axis=0, ddof=1) == pytest.approx([1, 0])


def test_a_continuous_response_cannot_be_balanced():
    with pytest.raises(ValueError, match="RandomSplit"):
        dgps.BalancedSplit(table(np.arange(10)))
