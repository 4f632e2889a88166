import numpy as np
import pytest

from dgps import AR, Collider, Confuser, Gaussian, Independent, Interaction, Simulation, Square

MIXED = [
    Confuser({0: 0.5, 3: 2}, sigma=0.3),
    Square(0),
    Interaction(1, 4),
    Confuser({5: 0.5, 2: -1}, name="echo"),
    Collider({1: 1, 6: 0.5}, response=-0.7, sigma=0.8),
    Collider({2: 1, 8: 0.3}, response=0.5),
]


@pytest.fixture(scope="module")
def large():
    coef = {0: 1, 4: 0.5, 5: -1, 6: 0.4}
    simulation = Simulation(400_000, AR(4, 0.6), coef, Gaussian(1.5), intercept=2, terms=MIXED)
    return simulation.draw(np.random.default_rng(0))


def test_columns_follow_their_formulas(large):
    X = large.X
    assert large.names[4:] == ["X5", "X1^2", "X2*X5", "echo", "X9", "X10"]
    assert np.array_equal(X[:, 5], X[:, 0] ** 2)
    assert np.array_equal(X[:, 6], X[:, 1] * X[:, 4])
    assert np.std(X[:, 4] - 0.5 * X[:, 0] - 2 * X[:, 3]) == pytest.approx(0.3, rel=0.01)
    assert np.std(X[:, 8] - X[:, 1] - 0.5 * X[:, 6] + 0.7 * large.y) == pytest.approx(0.8, rel=0.01)


def test_truth_is_the_regression_on_all_columns(large):
    fitted = np.linalg.lstsq(np.c_[large.X, np.ones(len(large.y))], large.y)[0]
    assert large.truth.coef == pytest.approx(fitted[:-1], abs=0.02)
    assert np.flatnonzero(~large.truth.support).tolist() == [3, 7]


def test_variance_is_that_of_the_draws(large):
    for weights in [*np.eye(10), *np.random.default_rng(1).standard_normal((10, 10))]:
        expected = np.var(large.X @ weights)
        assert large.truth.design.variance(weights) == pytest.approx(expected, rel=0.025)


def test_a_colliders_parent_is_true_though_uncorrelated_with_y():
    simulation = Simulation(20_000, Independent(3), {}, terms=[Collider({0: -1})])
    sample = simulation.draw(np.random.default_rng(0))
    assert sample.truth.coef.tolist() == [0.5, 0, 0, 0.5]
    assert abs(np.corrcoef(sample.X[:, 0], sample.y)[0, 1]) < 0.03


def test_a_cause_that_a_collider_cancels_leaves_the_support():
    simulation = Simulation(9, Independent(1), [0.3], terms=[Collider([0.1], response=3)])
    assert simulation.truth.support.tolist() == [False, True]


def test_covariance_is_unknown_for_products_of_products():
    assert Simulation(9, Independent(1), [1], terms=[Square(0), Square(1)]).truth.design is None


def test_held_out_parts_have_the_terms_and_leave_the_training_part_alone():
    plain, split = (
        Simulation(9, AR(4, 0.5), [1], terms=MIXED, **parts).draw(np.random.default_rng(0))
        for parts in ({}, {"n_val": 3, "n_test": 4})
    )
    assert np.array_equal(plain.X, split.X)
    assert (split.X_val.shape, split.X_test.shape) == ((3, 10), (4, 10))


class Coin:
    def draw(self, eta, rng):
        return rng.integers(2, size=len(eta))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"terms": [Square(3)]}, r"terms\[0\].*column 3"),
        ({"terms": [Square(0), Confuser({4: 1})]}, r"terms\[1\].*index 4"),
        ({"terms": [Square(0), Square(0)]}, "already a column"),
        ({"terms": ["square"]}, "must be a term"),
        ({"terms": Square(0)}, "must be a list"),
        ({"terms": [Collider([1]), Square(0)]}, "colliders last"),
        ({"terms": [Collider([1])], "response": Coin()}, "Gaussian"),
        ({"terms": [Collider([1])], "coef": {3: 1}}, "0 for a collider"),
    ],
)
def test_bad_terms_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Simulation(9, Independent(3), **{"coef": [1], **arguments})
