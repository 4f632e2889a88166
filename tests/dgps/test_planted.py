import numpy as np
import pytest

from dgps import Dataset, Gaussian, PlantedSignal


@pytest.fixture
def table():
    X = np.random.default_rng(0).standard_normal((60, 4)).cumsum(axis=1) * [1, 1e6, 1e-6, 1] + 7
    X[:, 3] = 0.1
    return Dataset(X, np.full(60, np.nan), ["age", "Dose", "weight", "constant"])


def test_the_response_follows_the_standardised_columns(table):
    planted = PlantedSignal(table, {"dose": 2.0, 0: -1.0}, Gaussian(0), intercept=3)
    sample = planted.draw(np.random.default_rng(1))
    assert sample.truth.coef.tolist() == [-1, 2, 0, 0]
    np.testing.assert_allclose(sample.y, 3 + sample.X @ [-1, 2, 0, 0])
    np.testing.assert_allclose(sample.X.std(axis=0), [1, 1, 1, 0])
    np.testing.assert_allclose(np.corrcoef(sample.X.T[:3]), np.corrcoef(table.X.T[:3]))


def test_model_error_uses_the_tables_correlations(table):
    weights = np.array([1.0, -2.0, 0.5])
    design = PlantedSignal(table, [1.0]).draw(np.random.default_rng(0)).truth.design
    expected = weights @ np.corrcoef(table.X.T[:3]) @ weights
    assert design.variance(np.append(weights, 9.0)) == pytest.approx(expected)


def test_a_list_moves_among_the_columns_that_vary(table):
    planted = PlantedSignal(table, [2.0, -1.0])
    coefs = np.array([planted.draw(np.random.default_rng(seed)).truth.coef for seed in range(30)])
    assert (np.sort(coefs) == [-1, 0, 0, 2]).all()
    assert (coefs == 2).any(axis=0).tolist() == [True, True, True, False]


def test_parts_share_no_row_and_leave_the_training_part_alone(table):
    alone = PlantedSignal(table, [1.0], n=30).draw(np.random.default_rng(0))
    parts = PlantedSignal(table, [1.0], n_val=10, n_test=20).draw(np.random.default_rng(0))
    assert alone.X_val is None and alone.X_test is None
    np.testing.assert_array_equal(alone.y, parts.y)
    assert (len(parts.y_val), len(parts.y_test)) == (10, 20)
    assert len(np.unique(np.vstack([parts.X, parts.X_val, parts.X_test]), axis=0)) == 60


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"coef": {"wieght": 1}}, "try 'weight'"),
        ({"coef": {4: 1}}, "from 0 to 3"),
        ({"coef": {"constant": 1}}, "which is constant"),
        ({"coef": {"age": 1, 0: 2}}, "twice"),
        ({"coef": [1, 1, 1, 1]}, "only 3 columns vary"),
        ({"coef": 3}, "coef must be a list"),
        ({"coef": [1], "n": 50, "n_test": 11}, "the data have 60 rows"),
    ],
)
def test_refusals(table, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        PlantedSignal(table, **arguments)
