import numpy as np
import pytest
from scipy.special import expit

import dgps


def test_responses_have_their_means():
    rng, eta = np.random.default_rng(0), np.full(100_000, 0.7)
    assert dgps.Binomial().draw(eta, rng).mean() == pytest.approx(expit(0.7), rel=0.01)
    assert dgps.Poisson().draw(eta, rng).mean() == pytest.approx(np.exp(0.7), rel=0.01)
    time, event = dgps.Cox(0.5, censoring_mean=2).draw(eta, rng).T
    hazard = 0.5 * np.exp(0.7)
    assert time.mean() == pytest.approx(1 / (hazard + 0.5), rel=0.01)
    assert event.mean() == pytest.approx(hazard / (hazard + 0.5), rel=0.01)
    assert dgps.Cox(censoring_mean=None).draw(eta, rng)[:, 1].all()


def test_case_4_has_the_printed_censoring_rate():
    design, coef = dgps.SharedFactor(5, 0.5, {3: 1, 4: 0}), [4, 4, 4, -6 * 2**0.5, 4 / 3]
    sample = dgps.Simulation(100_000, design, coef, dgps.Cox()).draw(np.random.default_rng(0))
    assert 1 - sample.y[:, 1].mean() == pytest.approx(0.335, abs=0.01)


def test_impossible_responses_are_refused():
    with pytest.raises(ValueError, match="baseline_hazard"):
        dgps.Cox(0)
    with pytest.raises(ValueError, match="too large"):
        dgps.Poisson().draw(np.array([50.0]), np.random.default_rng(0))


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
