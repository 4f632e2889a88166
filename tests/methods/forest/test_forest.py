import numpy as np
import pytest

from methods import ForestImportance, SOILTree

rng = np.random.default_rng(0)
X = rng.standard_normal((80, 6))
y = 3 * X[:, 1] + 2 * np.abs(X[:, 4]) + rng.standard_normal(80) / 2


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_agrees_in_distribution_with_r(reference, family):
    expected = reference("forest.json")
    X, y = reference("x.csv").iloc[:, :20], reference("y.csv")[family]
    forests = [ForestImportance(family, n_trees=100, random_state=s).fit(X, y) for s in range(25)]
    for measure, theirs in expected[family].items():
        ours = np.array([forest.set_params(measure=measure).importances_ for forest in forests])
        z = (ours.mean(axis=0) - theirs["mean"]) / theirs["sd"]
        z /= np.sqrt(1 / len(forests) + 1 / expected["forests"])
        assert np.abs(z).max() < 4 and np.mean(z**2) < 2.5, measure
        assert np.mean(ours.std(axis=0, ddof=1) / theirs["sd"]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("method", [ForestImportance, SOILTree])
def test_units_offsets_and_constant_columns_change_nothing(method):
    plain = method(n_trees=40, normalize="sum", random_state=0).fit(X, y)
    other = np.column_stack([X * [1e-12, 1e12, 1, 1, 1e-9, 1] + [0, 0, 1e6, 0, 0, 0], np.ones(80)])
    changed = method(n_trees=40, normalize="sum", random_state=0).fit(other, y * 1e-10)
    assert changed.importances_ == pytest.approx([*plain.importances_, 0], abs=1e-6)
    assert changed.predict(other) * 1e10 == pytest.approx(plain.predict(X), abs=1e-5)


def test_out_of_bag_predictions_do_not_see_their_own_rows():
    noise = np.random.default_rng(1).standard_normal(80)
    forest = ForestImportance(n_trees=100, random_state=0).fit(X, noise)
    assert np.corrcoef(forest.oob_prediction_, noise)[0, 1] < 0.3
    assert np.corrcoef(forest.predict(X), noise)[0, 1] > 0.8


def test_too_many_features_are_refused():
    with pytest.raises(ValueError, match="max_features is 7"):
        ForestImportance(max_features=7).fit(X, y)


def test_a_prohibitive_alpha_leaves_the_weight_to_the_smallest_trees():
    model = SOILTree(alpha=1e6, n_trees=50, random_state=0).fit(X, y)
    leaves = model.n_leaves_
    assert model.weights_[leaves == leaves.min()].sum() == pytest.approx(1)


def test_tree_weights_are_likelihoods_when_leaves_are_free():
    model = SOILTree(alpha=0, n_trees=20, random_state=0).fit(X, y)
    weights, errors = model.weights_, []
    assert model.order_[0] == 1
    for one_tree in np.eye(20):
        model.weights_ = one_tree
        errors.append(np.mean((y - model.predict(X)) ** 2))
    likelihoods = np.array(errors) ** -40.0
    assert weights == pytest.approx(likelihoods / likelihoods.sum(), rel=1e-3)
