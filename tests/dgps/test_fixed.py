import numpy as np
import pytest

from dgps import AR, Dataset, DropRows, Simulation, WholeDataset

SOURCE = Simulation(n=30, design=AR(p=4, rho=0.5), coef=[1.0], n_test=7)


def test_whole_dataset_survives_a_method_that_writes_to_it():
    X = np.arange(12.0).reshape(6, 2)
    generator = WholeDataset(Dataset(X.copy(), X[:, 0].copy(), ["a", "b"]))
    generator.draw(np.random.default_rng(0)).X[:] = 0
    sample = generator.draw(np.random.default_rng(1))
    assert np.array_equal(sample.X, X) and sample.names == ["a", "b"] and sample.truth is None


def test_drop_rows_takes_different_rows_of_one_sample():
    whole = SOURCE.draw(np.random.default_rng(3))
    generator = DropRows(SOURCE, drop=10, seed=3)
    kept = []
    for seed in range(2):
        sample = generator.draw(np.random.default_rng(seed))
        kept.append(np.isin(whole.y, sample.y))
        assert np.array_equal(sample.X, whole.X[kept[-1]])
        assert np.array_equal(sample.X_test, whole.X_test)
    assert kept[0].sum() == generator.n == 20 and generator.n_test == 7
    assert not np.array_equal(*kept)


@pytest.mark.parametrize(
    ("source", "drop", "message"),
    [(SOURCE, 29, "drop is 29"), (SOURCE, -1, "drop must"), (AR(4, 0.5), 1, "source must")],
)
def test_drop_rows_names_a_bad_argument(source, drop, message):
    with pytest.raises(ValueError, match=message):
        DropRows(source, drop)
