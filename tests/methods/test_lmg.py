from itertools import permutations

import numpy as np
import pytest

from methods import LMG


def by_definition(X, y):
    def r_squared(columns):
        design = np.column_stack([np.ones(len(y)), X[:, columns]])
        return 1 - np.var(y - design @ np.linalg.lstsq(design, y)[0]) / np.var(y)

    gains = []
    for order in map(list, permutations(range(X.shape[1]))):
        steps = np.diff([r_squared(order[:k]) for k in range(len(order) + 1)])
        gains.append(steps[np.argsort(order)])
    return np.mean(gains, axis=0)


def test_matches_relaimpo(reference):
    expected = reference("lmg.json")
    X, y = reference("x.csv").iloc[:, expected["columns"]], reference("y.csv")["gaussian"]
    assert LMG().fit(X, y).importances_ == pytest.approx(expected["lmg"], abs=1e-9)
    sampled = LMG(max_exact=11, random_state=0).fit(X, y)
    assert not sampled.exact_
    assert sampled.importances_ == pytest.approx(expected["lmg"], abs=0.005)
    assert sampled.r_squared_ == pytest.approx(sum(expected["lmg"]))


@pytest.mark.parametrize("n", [4, 30])
@pytest.mark.parametrize(("max_exact", "error"), [(25, 1e-9), (0, 0.02)])
def test_dependent_and_constant_columns_follow_the_definition(n, max_exact, error):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, 3))
    X = np.column_stack([X[:, 0] + X[:, 1], np.ones(n), X])
    y = X[:, 2] - X[:, 4] + rng.standard_normal(n)
    shares = LMG(max_exact=max_exact, random_state=0).fit(X, y).importances_
    assert shares == pytest.approx(by_definition(X, y), abs=error)
    assert shares[1] == 0


def test_scale_and_threshold_follow_their_parameters_after_fit():
    X = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    model = LMG().fit(X, X @ [2, 1] + [1, -1, -1, 1])
    assert model.importances_ == pytest.approx([4 / 6, 1 / 6])
    assert model.get_support().tolist() == [True, False]
    assert model.set_params(normalize="sum").importances_ == pytest.approx([0.8, 0.2])
    assert model.set_params(normalize="max").importances_ == pytest.approx([1, 0.25])
    assert model.set_params(threshold=0.2).get_support().all()


def test_berkeley_boys_give_the_published_row(real_data):
    data = real_data("bgs_boys")
    shares = LMG(normalize="sum").fit(data.X, data.y).importances_
    assert shares.round(2).tolist() == [0.06, 0.13, 0.08, 0.65, 0.05, 0.02]
