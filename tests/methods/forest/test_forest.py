import numpy as np
import pytest
from scipy.special import softmax
from sklearn.tree import DecisionTreeRegressor

from methods import ForestImportance, SOILTree
from methods.forest.regression import regression_forest
from methods.forest.trees import _resample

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


@pytest.mark.parametrize("data", ["plain", "tied"])
@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_error_leaves_and_importances_are_those_of_both_r_packages(reference, family, data):
    X, y = reference("x.csv").iloc[:, :12], reference("y.csv")[family]
    ours = []
    for seed in range(60):
        forest = ForestImportance(family, "raw_permutation", n_trees=100, random_state=seed)
        held_out = forest.fit(X.round() if data == "tied" else X, y).oob_prediction_
        error = np.mean(((held_out > 0.5 if family == "binomial" else held_out) - y) ** 2)
        rises, falls = forest.importances_, forest.set_params(measure="impurity").importances_
        ours.append([error, forest.n_leaves_.mean(), *rises, *falls])
    for peer in ("randomForest", "ranger"):
        theirs = reference("forest_peers.json")[f"{peer} {family} {data}"]
        z = (np.mean(ours, axis=0) - theirs["mean"]) / theirs["sd"] / np.sqrt(2 / 60)
        assert np.abs(z).max() < 4 and np.mean(z**2) < 2.5, peer
        assert np.mean(np.std(ours, axis=0, ddof=1) / theirs["sd"]) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("n", "node_size"), [(40, 1), (300, 5), (9000, 20)])
def test_a_tree_that_tries_every_column_is_scikit_learns(n, node_size):
    rng = np.random.default_rng(n)
    X = rng.integers(-2 * n, 2 * n, (n, 3)) // [1, 1, n // 2]
    y = np.sin(X[:, 0] / n) + X[:, 2] + rng.standard_normal(n)
    forest = ForestImportance(n_trees=2, max_features=3, node_size=node_size, random_state=0)
    forest.fit(X, y).weights_ = np.array([0.0, 1.0])
    bag = np.repeat(np.arange(n), _resample(np.arange(n), 2, np.random.default_rng(0))[1])
    tree = DecisionTreeRegressor(min_samples_split=node_size + 1).fit(X[bag], y[bag])
    assert forest.n_leaves_[1] == tree.get_n_leaves()
    assert forest.predict(X[bag]) == pytest.approx(tree.predict(X[bag]))


def test_whole_subjects_are_left_out_of_the_bag():
    rng = np.random.default_rng(2)
    subjects = rng.permutation(np.repeat(np.arange(60), 5))
    X, noise = rng.standard_normal((60, 4))[subjects], rng.standard_normal(60)[subjects]
    forest = ForestImportance(measure="raw_permutation", n_trees=100, random_state=0)
    assert np.corrcoef(forest.fit(X, noise).oob_prediction_, noise)[0, 1] > 0.9
    leaked = forest.importances_.mean()
    forest.fit(X, noise, groups=[f"subject {s}" for s in subjects])
    assert np.corrcoef(forest.oob_prediction_, noise)[0, 1] < 0.4
    assert forest.importances_.mean() < leaked / 4


@pytest.mark.parametrize("method", [ForestImportance, SOILTree])
def test_groups_of_one_row_change_nothing(method):
    forest = method(n_trees=30, random_state=0)
    plain = forest.fit(X, y).importances_
    assert forest.fit(X, y, groups=np.arange(80)).importances_ == pytest.approx(plain)
    with pytest.raises(ValueError, match="group"):
        forest.fit(X, y, groups=np.zeros(80))


def test_without_a_measure_the_same_forest_only_predicts():
    bare = ForestImportance(measure=None, n_trees=30, random_state=0).fit(X, y)
    full = ForestImportance(n_trees=30, random_state=0).fit(X, y)
    np.testing.assert_array_equal(bare.predict(X), full.predict(X))
    assert not hasattr(bare, "get_support") and not hasattr(bare, "importances_")
    with pytest.raises(ValueError, match="needs a new fit"):
        bare.set_params(measure="permutation").get_support()


def test_copies_of_a_column_share_its_credit():
    forest = ForestImportance(measure="impurity", max_features=3, normalize="sum", random_state=0)
    shares = forest.fit(X[:, [1, 1, 1]] * [1, -1, 3], y).importances_
    assert shares == pytest.approx([1 / 3] * 3, abs=0.05)


def test_the_studies_forest_takes_the_arguments_of_scikit_learns():
    ours, theirs = regression_forest(20, 0.5), regression_forest(20, 0.5, min_samples_leaf=3)
    assert (ours.n_trees, ours.max_features, ours.measure) == (20, 0.5, None)
    assert (theirs.n_estimators, theirs.max_features, theirs.min_samples_leaf) == (20, 0.5, 3)


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_published_tree_weights_follow_the_cost_complexity_of_the_leaves(family):
    # Rows with equal values of X share a leaf, so that trees have few leaves and some impurity.
    coarse = X[:, [1, 4]] > 0
    response = y / 5 if family == "gaussian" else 1.0 * (y > 2)
    options = {"n_trees": 6, "max_features": 2, "node_size": 1, "random_state": 0}
    model = SOILTree(family, 0.5, **options, as_published=True).fit(coarse, response)
    costs = []
    for counts, leaves in zip(
        _resample(np.arange(80), 6, np.random.default_rng(0)), model.n_leaves_, strict=True
    ):
        cells, drawn = (coarse @ [1, 2]).repeat(counts), response.repeat(counts)
        rss = sum(np.sum(cells == cell) * drawn[cells == cell].var() for cell in set(cells))
        costs.append((rss if family == "gaussian" else 2 * rss) + 0.5 * leaves)
    assert model.weights_ == pytest.approx(softmax(-np.array(costs) / 2))
    assert SOILTree(family, **options, as_published=True).fit(X, response).order_[0] == 1
