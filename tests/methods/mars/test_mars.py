import numpy as np
import pytest

from methods import MARS
from methods.core.scaling import Standardized
from methods.mars.search import Hinge, KnotSearch, evaluate


def rss(terms, columns, y):
    design = evaluate(terms, columns).T
    return np.sum((y - design @ np.linalg.lstsq(design, y, rcond=1e-10)[0]) ** 2)


def test_is_close_to_earth(reference):
    expected = reference("mars.json")
    X, y = reference("x.csv").iloc[:, expected["columns"]], reference("y.csv")["gaussian"]
    model = MARS(normalize="max").fit(X, y)
    top = expected["ranked_columns"][:4]
    assert model.order_[:4].tolist() == top
    assert model.gcv_ == pytest.approx(expected["gcv"], rel=0.1)
    assert 100 * model.importances_[top] == pytest.approx(expected["gcv_importance"][:4], rel=0.1)
    assert model.score(X, y) == pytest.approx(model.r_squared_)


@pytest.mark.parametrize("degree", [1, 2])
def test_each_step_is_the_best_of_all_refits(degree):
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.standard_normal((60, 2)), rng.integers(3, size=60)])
    y = np.abs(X[:, 0]) * (1 + X[:, 1]) + X[:, 2] + rng.standard_normal(60) / 3
    data = Standardized(X)
    search = KnotSearch(data, y, degree)
    for _ in range(5):
        pairs = [
            [(*children.parent, Hinge(column, knot, sign)) for sign in (1, -1)]
            for children in search.children
            for column, knots in zip(children.columns, children.knots.T, strict=True)
            for knot in knots
        ]
        least = min(rss(search.terms + pair, data.columns, y) for pair in pairs)
        gain, terms = search.best_step()
        assert search.rss - gain == pytest.approx(least)
        search.add(terms)
        assert search.rss == pytest.approx(least)


def test_products_need_degree_two():
    rng = np.random.default_rng(0)
    X = rng.uniform(-1, 1, (800, 4)) * [1, 100, 1, 1] + [0, 50, 0, 0]
    y = np.maximum(X[:, 0], 0) * (X[:, 1] - 50) + rng.standard_normal(800)
    additive, products = (MARS(degree).fit(X[:400], y[:400]) for degree in (1, 2))
    assert additive.score(X[400:], y[400:]) < 0.6 < 0.98 < products.score(X[400:], y[400:])
    assert set(products.order_[:2]) == {0, 1}


def test_a_two_valued_column_enters_as_a_line_and_its_copy_not_at_all():
    rng = np.random.default_rng(0)
    x = rng.integers(2, size=50)
    model = MARS().fit(np.column_stack([np.ones(50), x, 3 * x]), 5 + 2 * x)
    assert model.get_support(indices=True).tolist() == [1]
    assert model.term_coef_ == pytest.approx([5, 2])


def test_published_mars_adds_terms_however_little_they_gain():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((60, 2))
    y = 100 * X[:, 0] + np.abs(X[:, 1]) + rng.standard_normal(60) / 10
    columns, terms = X.T, [()]
    # Friedman's equations 43 and 45 give a margin of 8 rows and a gap of 4.
    knots = np.sort(columns)[:, ::-1][:, 9:52:4]
    for _ in range(2):
        pairs = [[(Hinge(j, t, 1),), (Hinge(j, t, -1),)] for j in range(2) for t in knots[j]]
        terms += min(pairs, key=lambda pair: rss(terms + pair, columns, y))
    model = MARS(max_terms=5, as_published=True).fit(X, y)
    assert np.sum((y - model.predict(X)) ** 2) == pytest.approx(rss(terms, columns, y), rel=0.05)
    assert model.get_support().all()
    assert MARS(max_terms=5).fit(X, y).get_support().tolist() == [True, False]
