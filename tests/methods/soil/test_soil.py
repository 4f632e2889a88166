import warnings
from math import comb, lgamma, log, pi

import numpy as np
import pytest
from scipy.special import expit, softmax
from scipy.stats import norm
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression, LogisticRegression

from methods import SOIL, penalized_path

rng = np.random.default_rng(0)
X = rng.standard_normal((61, 6)) * [1, 5, 1, 0.2, 1, 1] + 2
y = 0.6 * X[:, 0] - 0.1 * X[:, 1] + rng.standard_normal(61)
classes = (rng.random(61) < expit(X[:, 0] - 2)).astype(int)
SPLITS = [rng.permutation(61)[:size].tolist() for size in (31, 31, 40)]


def complexity(size, p=6):
    return (size * log(np.e * p / size) if size else 0) + 2 * log(size + 2)


def refit(family, model, rows):
    """Means of all rows from scikit-learn's fit to some."""
    design = X[:, model] if model else np.zeros((61, 1))
    if family == "gaussian":
        return LinearRegression().fit(design[rows], y[rows]).predict(design)
    fit = LogisticRegression(C=1e12, tol=1e-12, max_iter=1000).fit(design[rows], classes[rows])
    return fit.predict_proba(design)[:, 1]


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
@pytest.mark.parametrize("weighting", ["bic", "arm"])
def test_weights_match_the_r_package(reference, family, weighting):
    expected = reference("soil.json")[family]
    given = {"candidates": expected["candidates"], "splits": expected["arm_training_rows"]}
    model = SOIL(family, weighting, psi=expected["psi"], compat=True, **given)
    model.fit(reference("x.csv"), reference("y.csv")[family])
    assert model.candidates_ == expected["candidates"]
    assert model.weights_ == pytest.approx(expected[f"{weighting}_weights"], abs=1e-7)


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_arm_and_averaging_equal_one_plain_fit_for_each_candidate_and_split(family):
    response = y if family == "gaussian" else classes
    soil = SOIL(family, candidates="all", splits=SPLITS, psi=0.3).fit(X, response)
    scores = np.empty((3, 64))
    for s, rows in enumerate(SPLITS):
        for k, model in enumerate(soil.candidates_):
            mean = refit(family, model, rows)
            if family == "gaussian":
                variance = np.sum((y - mean)[rows] ** 2) / (len(rows) - len(model) - 1)
                logs = norm.logpdf(y, mean, np.sqrt(variance))
            else:
                logs = np.log(np.maximum(np.where(classes, mean, 1 - mean), 1e-300))
            scores[s, k] = np.delete(logs, rows).sum() - 0.3 * complexity(len(model))
    weights = softmax(scores, axis=1).mean(axis=0)
    assert soil.weights_ == pytest.approx(weights, abs=1e-5)
    holds = [[j in model for j in range(6)] for model in soil.candidates_]
    assert soil.importances_ == pytest.approx(weights @ holds, abs=1e-5)
    mean = weights @ [refit(family, model, slice(None)) for model in soil.candidates_]
    ours = soil.predict(X) if family == "gaussian" else soil.predict_proba(X)[:, 1]
    assert ours == pytest.approx(mean, abs=1e-4)


def test_aic_and_fiducial_weights_follow_their_formulas():
    models, aic, fiducial = [[], [0], [1, 4], [0, 1], [0, 1, 2]], [], []
    for model in models:
        rss, s = np.sum((y - refit("gaussian", model, slice(None))) ** 2), len(model)
        aic.append(-61 / 2 * log(rss) - s - complexity(s))
        fiducial.append(
            lgamma((61 - s) / 2)
            - (60 - s) / 2 * log(pi * rss)
            - (s + 1) / 2 * log(61)
            - log(comb(6, s))
        )
    for weighting, expected in {"aic": aic, "fiducial": fiducial}.items():
        soil = SOIL(weighting=weighting, psi=1, candidates=models, compat=True).fit(X, y)
        assert soil.weights_ == pytest.approx(softmax(expected))


@pytest.mark.parametrize("weighting", ["arm", "bic", "aic", "fiducial"])
def test_units_and_constant_columns_change_nothing(weighting):
    soil = SOIL(weighting=weighting, random_state=0)
    expected = [0, *soil.fit(X, y).importances_]
    soil.fit(np.column_stack([np.ones(61), X * 1e-9]), y * 1e12 + 1e15)
    assert soil.importances_ == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("weighting", ["arm", "bic", "fiducial"])
def test_an_exact_fit_is_found_without_extra_columns(weighting):
    soil = SOIL(weighting=weighting, candidates="all", random_state=0).fit(X, X[:, 1] - X[:, 4])
    assert soil.get_support(indices=True).tolist() == [1, 4]
    assert soil.coef_ == pytest.approx([0, 1, 0, 0, -1, 0], abs=1e-9)


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_a_candidate_has_no_weight_in_a_split_where_it_is_singular(family):
    wide = np.column_stack([X[:, :2], X[:, 0] - X[:, 1], np.arange(61) == 60])
    soil = SOIL(family, candidates=[[0], [0, 1, 2], [0, 3], [0, 1]], splits=[range(30)])
    weights = soil.fit(wide, classes).weights_
    assert (weights > 0).tolist() == [True, False, False, True]
    with pytest.raises(ValueError, match="rank deficient"):
        soil.set_params(candidates=[[0, 1, 2]]).fit(wide, classes)


def test_arm_needs_fewer_columns_than_half_the_rows_less_two():
    soil = SOIL(candidates=[[0, 1], [0, 1, 2]], random_state=0)
    assert soil.fit(X[:10], y[:10]).weights_[1] == 0
    assert soil.fit(X[:11], y[:11]).weights_[1] > 0


@pytest.mark.parametrize("weighting", ["arm", "bic"])
def test_separation_gives_finite_results_and_one_warning(weighting):
    wide = np.column_stack([X, classes + X[:, 5] / 100])
    with pytest.warns(ConvergenceWarning, match="separate") as caught:
        soil = SOIL("binomial", weighting, random_state=0).fit(wide, classes)
    assert len(caught) == 1 and np.isfinite(soil.coef_).all()
    assert soil.get_support(indices=True).tolist() == [6] and soil.score(wide, classes) == 1


def test_a_light_separating_model_does_not_swamp_the_coefficients():
    wide = np.column_stack([X, classes + X[:, 5] / 100])
    alone = SOIL("binomial", "aic", candidates=[[0]]).fit(wide, classes)
    soil = SOIL("binomial", "aic", candidates=[[0], [0, 6]])
    for psi in range(1, 100):  # until the prior outweighs the perfect fit
        with warnings.catch_warnings(action="ignore"):
            if soil.set_params(psi=psi).fit(wide, classes).weights_[1] < 0.5:
                break
    assert soil.weights_[1] > 0.01
    assert soil.coef_ == pytest.approx(alone.coef_)


def test_only_compat_denies_the_empty_logistic_model_its_weight():
    soil = SOIL("binomial", random_state=0)
    assert soil.fit(X[:, 2:], classes).weights_[0] > 0.3 and soil.candidates_[0] == []
    assert soil.set_params(compat=True).fit(X[:, 2:], classes).weights_[0] == 0


def test_candidates_are_the_union_of_the_paths():
    wide = np.random.default_rng(1).standard_normal((40, 60))
    response = wide[:, 0] + y[:40]
    expected = {
        tuple(np.flatnonzero(coef))
        for penalty in ("lasso", "scad", "mcp")
        for coef in penalized_path(wide, response, penalty=penalty).coefs
    }
    found = SOIL(weighting="bic").fit(wide, response).candidates_
    assert sorted(map(tuple, found)) == sorted(expected)


def test_the_adaptive_lasso_admits_a_strong_column_before_its_confuser():
    confused = np.column_stack([X[:, [0, 2]], X[:, 0] + X[:, 2] + X[:, 4] / 2])
    response = 3 * X[:, 0] + 2 * X[:, 2] + X[:, 5] / 10
    found = {
        path: SOIL(weighting="bic", candidates=path).fit(confused, response).candidates_
        for path in ("lasso", "adaptive_lasso")
    }
    assert found["lasso"][1] == [2] and found["adaptive_lasso"][1:3] == [[0], [0, 1]]


def test_published_bic_importances(real_data):
    def importances(name, family="gaussian"):
        data = real_data(name)
        soil = SOIL(family, "bic").fit(data.X, data.y)
        return dict(zip(data.names, soil.importances_, strict=True))

    boys = [round(value, 2) for value in importances("bgs_boys").values()]
    assert boys == [0.01, 0, 0, 1, 0.63, 0.08]
    probes = {"28680": 0.999, "30141": 0.491, "21092": 0.278, "15863": 0.142, "17599": 0.121}
    bardet = importances("bardet")
    assert {probe: bardet[probe] for probe in probes} == pytest.approx(probes, abs=0.02)
    assert round(importances("lung_boston", "binomial")["ENO2"], 3) == 0.235


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"candidates": [[0], [6]]}, "column indices from 0 to 5"),
        ({"candidates": [0, 1]}, "column indices"),
        ({"candidates": []}, "column indices"),
        ({"candidates": ["lasso", "ridge"]}, "the paths are"),
        ({"splits": [[0, 61]]}, "row indices from 0 to 60"),
        ({"splits": [range(61)]}, "2 to 60 distinct rows"),
        ({"family": "binomial", "weighting": "fiducial"}, "needs family"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        SOIL(**settings).fit(X, classes)


def test_all_subsets_of_many_columns_are_refused():
    with pytest.raises(ValueError, match="n_features = 18"):
        SOIL(candidates="all").fit(np.tile(X, 3), y)


@pytest.mark.parametrize("n_true", [4, 130])
def test_ending_the_paths_early_changes_no_importance(monkeypatch, n_true):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((500, 200))
    y = X[:, :n_true].sum(axis=1) + rng.standard_normal(500)
    quick = SOIL(splits=3, random_state=0).fit(X, y)
    monkeypatch.setattr("methods.soil.safeguards.FIRST_SIZE", 1000)
    slow = SOIL(splits=3, random_state=0).fit(X, y)
    np.testing.assert_allclose(quick.importances_, slow.importances_, atol=1e-6)
    assert (len(quick.candidates_) < len(slow.candidates_)) == (n_true == 4)


def test_published_bic_weights_are_equation_3_on_every_model_of_the_paths():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((30, 200))
    y = X[:, 0] + rng.standard_normal(30)
    soil = SOIL(weighting="bic", psi=0.1, as_published=True).fit(X, y)
    scores = []
    for model in soil.candidates_:
        design = np.column_stack([np.ones(30), X[:, model]])
        rss = np.sum((y - design @ np.linalg.lstsq(design, y)[0]) ** 2)
        bic = 30 * log(rss / 30) + len(model) * log(30) if len(model) < 28 else np.inf
        scores.append(-bic / 2 - 0.1 * complexity(len(model), 200))
    assert soil.weights_ == pytest.approx(softmax(scores), abs=1e-6)
    for penalty in ("lasso", "scad", "mcp"):
        for coef in penalized_path(X, y, penalty=penalty).coefs:
            assert np.flatnonzero(coef).tolist() in soil.candidates_
    # The paper's weights go to a model that fits the noise, which the default leaves out.
    assert SOIL(weighting="bic", psi=0.1).fit(X, y).importances_.sum() < 5 < soil.importances_.sum()


def test_published_paths_go_on_past_separation_and_past_100_columns():
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 130))
    y = X[:, 0] + rng.standard_normal(300)
    lasso = {"weighting": "bic", "candidates": ["lasso"]}
    assert max(map(len, SOIL(**lasso).fit(X, y).candidates_)) <= 100
    assert max(map(len, SOIL(**lasso, as_published=True).fit(X, y).candidates_)) > 120

    X, classes = X[:40], y[:40] > 0
    path = penalized_path(X, classes, family="binomial", penalty="scad")
    supports = {tuple(np.flatnonzero(coef)) for coef in path.coefs}
    published = SOIL("binomial", "bic", candidates=["scad"], as_published=True).fit(X, classes)
    assert set(map(tuple, published.candidates_)) == supports
    assert len(SOIL("binomial", "bic", candidates=["scad"]).fit(X, classes).candidates_) < len(
        supports
    )


def test_published_arm_splits_ignore_the_classes():
    rng = np.random.default_rng(5)
    halves = [np.argsort(rng.random(61))[::2].tolist() for _ in range(3)]
    random = SOIL("binomial", splits=3, random_state=5, as_published=True).fit(X, classes)
    listed = SOIL("binomial", splits=halves, as_published=True).fit(X, classes)
    assert random.weights_ == pytest.approx(listed.weights_)
