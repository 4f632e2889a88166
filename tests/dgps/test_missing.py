import numpy as np
import pytest

from dgps import AR, Missing, Simulation

COMPLETE = Simulation(20_000, AR(3, 0.5), [1.0], n_test=5000)


def draw(generator):
    return generator.draw(np.random.default_rng(0))


@pytest.mark.parametrize("depends_on", [None, "X2", 1])
def test_the_cells_that_stay_are_those_of_the_complete_data(depends_on):
    complete, sample = draw(COMPLETE), draw(Missing(COMPLETE, 0.3, depends_on))
    assert (sample.y == complete.y).all()
    for X, whole in ((sample.X, complete.X), (sample.X_test, complete.X_test)):
        gaps = np.isnan(X)
        assert (X[~gaps] == whole[~gaps]).all()
        shares = [0.3, 0.3 if depends_on is None else 0, 0.3]
        assert gaps.mean(axis=0) == pytest.approx(shares, abs=0.025)


def test_the_log_odds_of_a_gap_depend_on_the_named_column_alone():
    from sklearn.linear_model import LogisticRegression

    gaps = np.isnan(draw(Missing(COMPLETE, 0.3, "X2")).X[:, 0])
    slopes = LogisticRegression().fit(draw(COMPLETE).X, gaps).coef_[0]
    assert slopes == pytest.approx([0, 1, 0], abs=0.08)


def test_a_share_of_zero_leaves_the_data_whole():
    assert (draw(Missing(COMPLETE, 0, "X1")).X == draw(COMPLETE).X).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((COMPLETE, 30), "share must be at least 0 and below 1"),
        ((COMPLETE, 0.1, "X4"), "'X4', which is not a column"),
        ((AR(3, 0), 0.1), "dgp must be a generator"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        Missing(*arguments)
