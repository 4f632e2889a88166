import numpy as np
import pandas as pd
import pytest

import dgps
from methods import ISIS, SIS, marginal_coefficients
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds

SIX = [-1.514, 1.2799, -1.5307, 1.5164, -1.3019, 1.5833]
CASES = {
    "gaussian": (dgps.Independent(1000), SIX, dgps.Gaussian()),
    "binomial": (dgps.SharedFactor(1000, 0.5), SIX, dgps.Binomial()),
    "poisson": (dgps.SharedFactor(1000, 0.5, {3: 1}), [0.6, 0.6, 0.6, -1.2728], dgps.Poisson()),
    "cox": (dgps.SharedFactor(1000, 0.5, {3: 1, 4: 0}), [4, 4, 4, -8.4853, 4 / 3], dgps.Cox()),
}


def draw(family, n=400, seed=0):
    return dgps.Simulation(n, *CASES[family]).draw(np.random.default_rng(seed))


def ranking(X, y):
    """Columns by absolute correlation, best first, and those correlations."""
    correlations = np.abs(np.corrcoef(X.T, y)[-1, :-1])
    return np.argsort(-correlations), correlations


@pytest.mark.parametrize("case", range(20))
def test_compat_matches_the_r_package(reference, case):
    expected, X = reference("sis.json")[case], reference("x.csv")
    family, support = expected["response"], expected["support"]
    y = reference("y.csv")[["time", "event"] if family == "cox" else family]
    fit = (ISIS if expected["iterate"] else SIS)(family, expected["penalty"], compat=True).fit(X, y)
    assert list(fit.get_support(indices=True)) == support
    # R ran at its default tolerances.
    assert fit.coef_[support] == pytest.approx(expected["coef"], rel=0.005, abs=0.0005)


@pytest.mark.parametrize("family", CASES)
def test_the_default_finds_the_true_columns_and_few_others(family):
    missed, false = [], []
    for seed in range(7):
        sample = draw(family, seed=seed)
        chosen = ISIS(family).fit(sample.X, sample.y).get_support()
        missed.append(np.sum(sample.truth.support & ~chosen))
        false.append(np.sum(chosen & ~sample.truth.support))
    assert np.median(missed) == 0
    assert np.median(false) <= 1


def test_the_default_reports_least_squares_in_any_units_and_compat_does_not():
    sample = draw("gaussian")
    X, y = sample.X, sample.y
    expected = np.linalg.lstsq(np.column_stack([X[:, :6], np.ones(400)]), y)[0]
    for unit in (1e-100, 1, 1e100):
        fit = ISIS().fit(X, unit * y)
        assert np.append(fit.coef_[:6], fit.intercept_) / unit == pytest.approx(expected)
        assert not fit.coef_[6:].any()
    assert ISIS(compat=True).fit(X, 100 * y).get_support().sum() > 20


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"family": "gaussian"}, 66),
        ({"family": "poisson"}, 33),
        ({"family": "binomial"}, 16),
        ({"family": "cox"}, 16),
        ({"family": "cox", "variant": "aggressive"}, 66),
    ],
)
def test_default_sizes_follow_the_model(options, size):
    sample, isis = draw(options["family"]), ISIS(**options, max_rounds=1, random_state=0)
    assert isis.fit(sample.X, sample.y).n_screen_ == size
    assert isis.fit(sample.X[:, :20], sample.y).n_screen_ == 20


def test_each_round_recruits_the_largest_conditional_coefficients():
    sample = draw("poisson")
    fit = ISIS("poisson", rank="coefficient").fit(sample.X, sample.y)
    models = [[], *fit.selected_]
    assert len(fit.screened_) >= 2
    for model, recruits in zip(models, fit.screened_, strict=False):
        sizes = np.abs(marginal_coefficients(sample.X, sample.y, "poisson", model))
        best = np.argsort(-sizes * sample.X.std(axis=0))
        assert list(recruits) == list(best[: 33 - len(model) if len(model) else 22])
    assert list(fit.selected_[-1]) == list(fit.get_support(indices=True))
    every = ISIS("poisson", rank="coefficient", exhaustive=True).fit(sample.X, sample.y)
    assert every.coef_ == pytest.approx(fit.coef_)


def test_splitting_takes_what_the_halves_share():
    sample = draw("gaussian")
    halves = assign_folds(FAMILIES["gaussian"], sample.y, 2, np.random.default_rng(4))
    left, right = (ranking(sample.X[halves == h], sample.y[halves == h])[0] for h in (0, 1))

    def screened(variant):
        return set(ISIS(variant=variant, random_state=4).fit(sample.X, sample.y).screened_[0])

    assert screened("aggressive") == set(left[:44]) & set(right[:44])
    depths = np.maximum(np.argsort(left), np.argsort(right))
    conservative = list(screened("conservative"))
    assert len(conservative) == 44
    assert depths[conservative].max() == np.sort(depths)[43]


@pytest.mark.parametrize("quantile", [1.0, 0.98])
def test_the_threshold_is_a_quantile_of_permuted_scores(quantile):
    sample = draw("gaussian")
    shuffled = sample.X[np.random.default_rng(2).permutation(400)]
    threshold = np.quantile(ranking(shuffled, sample.y)[1], quantile)
    fit = ISIS(permute=True, quantile=quantile, random_state=2).fit(sample.X, sample.y)
    order, correlations = ranking(sample.X, sample.y)
    assert list(fit.screened_[0]) == list(order[: np.sum(correlations >= threshold)])


@pytest.mark.parametrize(("quantile", "count"), [(1.0, 2), (0.99, 10), (0.5, 44)])
def test_compat_permutes_nothing_in_the_first_round(quantile, count):
    sample = draw("gaussian")
    fit = ISIS(permute=True, quantile=quantile, compat=True, random_state=0).fit(sample.X, sample.y)
    assert list(fit.screened_[0]) == list(ranking(sample.X, sample.y)[0][:count])


@pytest.mark.parametrize("variant", ["vanilla", "aggressive", "conservative"])
@pytest.mark.parametrize("greedy", [1, 2])
def test_greedy_rounds_add_few_columns(variant, greedy):
    sample = draw("gaussian")
    fit = ISIS(variant=variant, permute=True, greedy=greedy, random_state=0)
    sizes = [len(recruits) for recruits in fit.fit(sample.X, sample.y).screened_]
    assert sizes[0] == 2
    assert max(sizes[1:]) == greedy
    assert fit.get_support()[:6].all()


@pytest.mark.parametrize("options", [{}, {"compat": True}, {"tune": "cv", "n_folds": 3}])
@pytest.mark.parametrize("method", [SIS, ISIS])
def test_kept_columns_are_in_every_model(method, options):
    sample = draw("binomial")
    X = pd.DataFrame(sample.X).add_prefix("g")
    fit = method("binomial", keep=["g500", 900], random_state=0, **options).fit(X, sample.y)
    assert all({500, 900} <= set(model) for model in fit.selected_)
    assert not {500, 900} & set(np.concatenate(fit.screened_))


def test_keeping_columns_uncovers_a_hidden_one():
    sample = draw("cox")
    assert 3 not in SIS("cox").fit(sample.X, sample.y).screened_[0]
    assert SIS("cox", keep=[0, 1, 2]).fit(sample.X, sample.y).screened_[0][0] == 3


def test_a_validation_set_tunes_the_screened_columns():
    train, held = draw("gaussian"), draw("gaussian", seed=1)
    fit = ISIS(tune="validation").fit(train.X, train.y, X_val=held.X, y_val=held.y)
    assert fit.path_scores_.min() == pytest.approx(np.mean((fit.predict(held.X) - held.y) ** 2))


@pytest.mark.parametrize("family", CASES)
def test_noise_selects_nothing(family):
    X, y = draw(family, seed=1).X, draw(family, seed=2).y
    y = np.random.default_rng(0).poisson(2, 400) if family == "poisson" else y
    assert not ISIS(family).fit(X, y).get_support().any()


@pytest.mark.parametrize("seed", [1000, 1009, 1011])
def test_looking_ahead_ends_on_no_noise_that_all_but_separates_the_classes(seed):
    """In these samples the search meets such a model, and it has the best EBIC."""
    design = dgps.Equicorrelated(800, 0.3)
    s = dgps.Simulation(300, design, [2, -2] * 5, dgps.Binomial()).draw(np.random.default_rng(seed))
    fit = ISIS("binomial").fit(s.X, s.y)
    assert abs(fit.coef_).max() < 10
    assert fit.get_support()[10:].sum() <= 3
