import numpy as np
import pytest
from sklearn.linear_model import LinearRegression

from dgps import Dataset, GuidedSimulation
from methods import LMG, ForestImportance

rng = np.random.default_rng(0)
X = rng.standard_normal((80, 5)) * [1, 10, 1, 0.1, 1] + 3
y = 0.2 * X[:, 1] - 10 * X[:, 3] + rng.standard_normal(80)
NUMBERS = Dataset(X, y, list("abcde"))
CLASSES = Dataset(X, np.where(y > np.median(y), 2.0, 1.0), list("abcde"))


def responses(generator):
    rng = np.random.default_rng(1)
    return np.array([generator.draw(rng).y for _ in range(2000)])


def test_gaussian_responses_follow_least_squares_on_the_top_columns():
    generator = GuidedSimulation(NUMBERS, LMG(), size=2)
    design = np.column_stack([np.ones(80), X[:, [1, 3]]])
    coef, (rss,), *_ = np.linalg.lstsq(design, y)
    assert generator.truth.coef == pytest.approx([0, coef[1], 0, coef[2], 0])
    noise = responses(generator) - design @ coef
    assert abs(noise.mean(axis=0)).max() < 0.1
    assert noise.var() == pytest.approx(rss / 77, rel=0.015)


def test_binomial_probabilities_solve_the_likelihood_equations():
    generator = GuidedSimulation(CLASSES, LMG(), size=2, family="binomial")
    assert X[:, [1, 3]].T @ (CLASSES.y - 1 - generator.mean) == pytest.approx(0, abs=1e-3)
    assert responses(generator).mean(axis=0) == pytest.approx(generator.mean, abs=0.05)


def test_a_forest_gives_its_out_of_bag_votes():
    forest = ForestImportance("binomial", n_trees=30)
    generator = GuidedSimulation(CLASSES, forest, 2, "binomial", model=forest, seed=4)
    assert not hasattr(forest, "oob_prediction_")
    forest.set_params(random_state=4).fit(X[:, generator.columns], CLASSES.y)
    assert np.array_equal(generator.mean, forest.oob_prediction_)
    assert set(np.flatnonzero(generator.truth.support)) == set(generator.columns)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"size": 6}, "size is 6"),
        ({"base": "LMG"}, "base must be an estimator"),
        ({"base": LinearRegression()}, "importances_"),
        ({"family": "binomial"}, "has 80 values"),
        ({"family": "cox"}, "family must"),
    ],
)
def test_a_bad_argument_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        GuidedSimulation(**{"data": NUMBERS, "base": LMG(), "size": 2, **changes})
