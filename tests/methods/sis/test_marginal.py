import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import ConvergenceWarning

import dgps
from methods import marginal_coefficients
from methods.core.families import FAMILIES
from methods.core.marginal import MarginalFits
from methods.core.scaling import Standardized

COLUMNS = {"cox": ["time", "event"], "cox_tied": ["tied_time", "event"]}
SIGNALS = {
    "binomial": (dgps.Binomial(), [-1.5, 1.3, -1.5, 1.5, -1.3, 1.6]),
    "poisson": (dgps.Poisson(), [0.6, 0.6, 0.6, -1.27]),
    "cox": (dgps.Cox(), [4, 4, 4, -8.5, 1.3]),
}


@pytest.mark.parametrize("case", range(10))
def test_coefficients_match_glm_and_coxph(reference, case):
    expected = reference("marginal.json")[case]
    name, given = expected["response"], expected["given"]
    y = reference("y.csv")[COLUMNS.get(name, name)]
    coef = marginal_coefficients(reference("x.csv"), y, name.removesuffix("_tied"), given)
    assert coef[expected["columns"]] == pytest.approx(expected["coef"], abs=1e-5)
    assert list(np.flatnonzero(np.isnan(coef))) == given


def assert_shortcut_is_exhaustive(X, y, family, given):
    """Returns the fewest columns that the shortcut fitted."""
    columns, fitted = Standardized(X).columns, []
    for rank in ("coefficient", "deviance"):
        arguments = columns, y, FAMILIES[family], np.array(given, dtype=int), rank
        every = MarginalFits(*arguments)
        every.refine(np.arange(len(columns)))
        for count in (1, 30):
            fits = MarginalFits(*arguments)
            assert set(fits.top(count)) == set(np.argsort(-every.scores)[:count])
            fitted.append(fits.exact.sum())
    return min(fitted)


@pytest.mark.parametrize("given", [[], [0, 1, 2], range(6)])
@pytest.mark.parametrize("family", SIGNALS)
def test_the_shortcut_picks_the_exhaustive_set_from_few_fits(family, given):
    response, coef = SIGNALS[family]
    design = dgps.SharedFactor(800, 0.5, {} if family == "binomial" else {3: 1})
    sample = dgps.Simulation(300, design, coef, response).draw(np.random.default_rng(0))
    assert assert_shortcut_is_exhaustive(sample.X, sample.y, family, given) < 100


@pytest.mark.parametrize("kind", ["rare", "heavy", "few rows"])
@pytest.mark.parametrize("family", SIGNALS)
def test_the_shortcut_survives_awkward_columns(family, kind):
    rng, (response, coef) = np.random.default_rng(1), SIGNALS[family]
    X = {
        "rare": 1.0 * (rng.random((150, 400)) < rng.uniform(0.02, 0.5, 400)),
        "heavy": rng.standard_t(3, (150, 400)) / 2,
        "few rows": rng.standard_normal((30, 400)),
    }[kind]
    y = response.draw((X[:, : len(coef)] @ coef).clip(-8, 4), rng)
    assert_shortcut_is_exhaustive(X, y, family, [0, 1, 2])


def test_the_shortcut_on_genes(real_data):
    data = real_data("dlbcl_survival")
    assert_shortcut_is_exhaustive(data.X, data.y, "cox", [10, 20])


@pytest.mark.parametrize("family", ["gaussian", "poisson"])
def test_constant_and_dependent_columns_get_zero(family):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.standard_normal((50, 3)), columns=list("abc"))
    y = rng.poisson(np.exp(X.a))
    expected = marginal_coefficients(X, y, family, ["a", "b"])[2]
    X = X.assign(copy=2 * X.a, total=X.a + X.b, constant=7.0)
    coef = marginal_coefficients(X, y, family, ["a", "b", "copy"])
    assert coef[2] == pytest.approx(expected)
    assert list(coef[4:]) == [0, 0]


def test_separation_gives_a_finite_slope_and_a_warning():
    X = np.random.default_rng(0).standard_normal((60, 5))
    with pytest.warns(ConvergenceWarning, match="1 columns.*column 2"):
        coef = marginal_coefficients(X, X[:, 2] > 0, "binomial")
    assert 10 < coef[2] < 1e4


@pytest.mark.parametrize("given", [[5], [-1], ["z"], [0.5], [True], 3])
def test_unknown_given_columns_are_refused(given):
    with pytest.raises(ValueError, match="given"):
        marginal_coefficients(np.eye(5), np.arange(5), given=given)


@pytest.mark.parametrize(("family", "n"), [("binomial", 150), ("binomial", 16), ("poisson", 60)])
def test_fitting_side_by_side_equals_fitting_one_by_one(family, n):
    response, coef = SIGNALS[family]
    simulation = dgps.Simulation(n, dgps.SharedFactor(200, 0.5), coef, response)
    sample = simulation.draw(np.random.default_rng(0))
    arguments = Standardized(sample.X).columns, sample.y, FAMILIES[family], np.arange(4), "deviance"
    together, apart = MarginalFits(*arguments), MarginalFits(*arguments)
    together.refine(np.arange(200))
    for column in np.arange(200)[:, None]:
        apart.refine(column)
    assert together.slopes == pytest.approx(apart.slopes, rel=1e-3, abs=1e-4)
    assert together.scores == pytest.approx(apart.scores, abs=1e-5)


@pytest.mark.parametrize("rank", ["coefficient", "deviance"])
@pytest.mark.parametrize("family", SIGNALS)
def test_a_column_that_was_given_up_is_taken_up_again_for_a_longer_list(family, rank):
    response, coef = SIGNALS[family]
    simulation = dgps.Simulation(300, dgps.SharedFactor(600, 0.5, {3: 1}), coef, response)
    sample = simulation.draw(np.random.default_rng(1))
    arguments = Standardized(sample.X).columns, sample.y, FAMILIES[family], np.arange(3), rank
    every, fits = MarginalFits(*arguments), MarginalFits(*arguments)
    every.refine(np.arange(600))
    for count in (10, 20, 200):
        best = fits.top(count)
        assert list(best) == list(np.argsort(-every.scores)[:count])
        assert fits.slopes[best] == pytest.approx(every.slopes[best], abs=1e-6)
