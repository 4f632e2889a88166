import numpy as np
import pytest
from scipy.stats import zscore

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


def test_other_rows_change_only_the_units_of_the_training_part(table):
    def draw(table):
        planted = PlantedSignal(table, {"age": 1.0}, n_test=20)
        return planted.draw(np.random.default_rng(0))

    before, X = draw(table), table.X.copy()
    # Standardising keeps the order of the values, which tells the test rows' places in the table.
    places = np.argsort(X[:, 0])[
        np.argsort(np.argsort(np.append(before.X[:, 0], before.X_test[:, 0])))
    ]
    X[places[40:], :3] *= 10
    after = draw(Dataset(X, table.y, table.names))
    assert not np.allclose(after.X, before.X)
    np.testing.assert_allclose(zscore(after.X[:, :3]), zscore(before.X[:, :3]), atol=1e-6)
    np.testing.assert_allclose(after.y - after.X[:, 0], before.y - before.X[:, 0])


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
