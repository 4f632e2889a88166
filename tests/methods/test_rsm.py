from math import comb

import numpy as np
import pytest

from dgps import AR, AddQuadraticTerms, Simulation
from methods import RSM, Univariate


def draw(n=40, p=60, rho=0.6, seed=0):
    simulation = Simulation(n, AR(p, rho), {0: 2.0, 4: -1.5}, n_val=n, intercept=3)
    return simulation.draw(np.random.default_rng(seed))


def least_squares(X, y, columns, intercept=True):
    design = np.column_stack([X[:, columns], *[np.ones(len(y))] * intercept])
    lengths = np.linalg.norm(design, axis=0)
    coef = np.linalg.lstsq(design / lengths, y)[0] / lengths
    return coef, np.sum((y - design @ coef) ** 2)


def plain_scores(X, y, subspaces, intercept=True):
    """One regression at a time; a column that depends on earlier ones scores 0."""
    totals, draws = np.zeros((2, X.shape[1]))
    for subspace in subspaces:
        kept = []
        for j in subspace:
            if least_squares(X, X[:, j], kept, intercept)[1] > 1e-14 * len(y) * X[:, j].var():
                kept.append(j)
        rss = least_squares(X, y, kept, intercept)[1]
        for j in kept:
            totals[j] += least_squares(X, y, [k for k in kept if k != j], intercept)[1] / rss - 1
        draws[subspace] += 1
    return totals / np.maximum(draws, 1)


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize(("p", "weighted"), [(60, False), (60, True), (2000, False)])
def test_scores_equal_plain_regressions(p, weighted, intercept):
    sample = draw(p=p)
    rsm = RSM(15, 12, weighted, fit_intercept=intercept, random_state=0).fit(sample.X, sample.y)
    expected = plain_scores(sample.X, sample.y, rsm.subspaces_, intercept)
    np.testing.assert_allclose(rsm.importances_, expected, rtol=1e-8, atol=1e-10)


def test_collinear_subspaces():
    sample = draw(p=10)
    X = np.column_stack([sample.X, sample.X[:, 0] * 3, sample.X[:, 1] + sample.X[:, 4]])
    rsm = RSM(30, 9, random_state=0).fit(X, sample.y)
    np.testing.assert_allclose(
        rsm.importances_, plain_scores(X, sample.y, rsm.subspaces_), atol=1e-8
    )


@pytest.mark.parametrize("name", ["ozone", "mtp2"])
def test_real_data_with_nearly_dependent_columns(real_data, name):
    data = real_data(name)
    data = AddQuadraticTerms()(data, None) if name == "ozone" else data
    X, y = data.X[:100], data.y[:100]
    rsm = RSM(6, 27, random_state=0).fit(X, y)
    np.testing.assert_allclose(rsm.importances_, plain_scores(X, y, rsm.subspaces_), atol=1e-8)


@pytest.mark.parametrize("method", [RSM(100, random_state=0), Univariate()])
def test_the_final_model_is_the_nested_model_with_least_validation_error(method):
    sample = draw()
    method.fit(sample.X, sample.y, X_val=sample.X_val, y_val=sample.y_val)
    errors = []
    for size in range(30):
        columns = list(method.order_[:size])
        coef = least_squares(sample.X, sample.y, columns)[0]
        errors.append(
            np.mean((sample.X_val[:, columns] @ coef[:-1] + coef[-1] - sample.y_val) ** 2)
        )
    np.testing.assert_allclose(method.path_scores_[:30], errors, rtol=1e-8)
    assert set(method.get_support(indices=True)) == set(method.order_[: np.argmin(errors)])
    assert np.mean((method.predict(sample.X_val) - sample.y_val) ** 2) == pytest.approx(min(errors))


def test_without_a_validation_set_the_criterion_decides():
    sample = draw(p=10)
    method = Univariate(criterion="bic").fit(sample.X, sample.y)
    rss = [least_squares(sample.X, sample.y, list(method.order_[:k]))[1] for k in range(11)]
    assert method.get_support().sum() == np.argmin(40 * np.log(rss) + np.arange(11) * np.log(40))


def test_subspaces_are_drawn_uniformly_or_by_squared_t():
    sample = draw(p=8)
    r = np.corrcoef(sample.X.T, sample.y)[-1, :-1]
    for weighted, chances in [(False, np.ones(8)), (True, r**2 / (1 - r**2))]:
        drawn = RSM(4000, 1, weighted, random_state=0).fit(sample.X, sample.y).subspaces_
        shares = np.bincount(drawn.ravel(), minlength=8) / 4000
        np.testing.assert_allclose(shares, chances / chances.sum(), atol=4 * 0.5 / np.sqrt(4000))


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize("method", [RSM, Univariate])
@pytest.mark.parametrize("signal", [0, 1])
def test_the_published_list_of_models_starts_at_one_column(method, signal):
    s, noise = draw(n=16), np.random.default_rng(1).standard_normal(16)
    y = signal * s.y + noise
    y_val = signal * s.y_val + (1 - signal) * y.mean()
    fit = method(random_state=0, as_published=True).fit(s.X, y, s.X_val, y_val)
    errors, ebic = {}, {}
    for k in range(1, 16):
        coef, rss = least_squares(s.X, y, fit.order_[:k])
        errors[k] = np.sum((y_val - s.X_val[:, fit.order_[:k]] @ coef[:-1] - coef[-1]) ** 2)
        ebic[k] = 16 * np.log(rss / 16) + k * np.log(16) + 2 * np.log(float(comb(60, k)))
    assert fit.get_support().sum() == min(errors, key=errors.get)
    assert method(random_state=0).fit(s.X, y, s.X_val, y_val).get_support().any() == signal

    fit.fit(s.X, y)
    assert np.diff(fit.path_scores_[1:]) == pytest.approx(
        np.diff(list(ebic.values())[:8]), abs=1e-5
    )
    assert fit.get_support().sum() == min(range(1, 9), key=ebic.get)
