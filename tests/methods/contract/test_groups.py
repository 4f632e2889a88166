"""Rows that belong together, and the checks that end every fit."""

import numpy as np
import pytest
from sklearn import config_context
from sklearn.model_selection import GroupKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import has_fit_parameter

import methods
from methods.core.design_effects import design_effect
from methods.core.families import FAMILIES
from methods.core.folds import assign_folds, bootstrap, plain_folds, read_groups

WITHOUT_GROUPS = {"OLS", "LMG", "MARS", "IndependenceRule", "BH", "Knockoffs", "SuSiE"}
WITHOUT_GROUPS |= {"Screen", "DebiasedLasso", "MultiSplit", "SpikeSlab"}
SUBJECTS = np.arange(150) // 5


def repeated_noise(seed):
    rng = np.random.default_rng(seed)
    table = rng.standard_normal((30, 101))[SUBJECTS] + 0.1 * rng.standard_normal((150, 101))
    return table[:, 1:], table[:, 0]


def test_the_spelling_of_groups_changes_nothing(main_case, assert_same):
    X, y = main_case.data(60)
    if not has_fit_parameter(main_case.make(), "groups"):
        assert main_case.estimator in WITHOUT_GROUPS
        return
    pairs = np.arange(60) // 2
    spellings = pairs, [f"subject {-i}" for i in pairs]
    assert_same(*(main_case.make().fit(X, y, groups=groups) for groups in spellings))


def test_every_fit_checks_its_data(main_case):
    X, y = main_case.data(60)
    X[7, 2] = 999
    with pytest.warns(methods.DataWarning, match="column 2 comes from row 7") as caught:
        main_case.fit(X, y)
    assert [getattr(each.message, "code", "") for each in caught].count("outliers") == 1


@pytest.mark.filterwarnings("ignore::methods.DataWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        methods.Penalized(n_folds=5),
        methods.Penalized(tune="ebic"),
        methods.LarsLasso(5),
        methods.ISIS(),
        methods.ForwardSelection(),
        methods.SOIL(splits=10),
        methods.SOIL(weighting="bic"),
        methods.Solar(),
        methods.Bolasso(8, n_folds=3),
        methods.BootstrapSolar(),
        methods.StabilitySelection(20),
    ],
    ids=repr,
)
def test_repeated_visits_select_less_noise_when_grouped(estimator):
    estimator.set_params(random_state=0)
    singly, grouped = (
        [
            estimator.fit(*repeated_noise(seed), groups=groups).get_support().sum()
            for seed in range(3)
        ]
        for groups in (None, SUBJECTS)
    )
    assert np.median(grouped) <= np.median(singly) / 3


def test_folds_and_resamples_hold_whole_groups():
    rng = np.random.default_rng(0)
    groups = read_groups(rng.integers(25, size=120), 120)
    y = 1.0 * (groups < 4)
    stratified = assign_folds(FAMILIES["binomial"], y, 4, rng, groups)
    assert sorted(set(stratified[y == 1])) == [0, 1, 2, 3]
    draws = np.bincount(bootstrap(120, rng, groups), minlength=120)
    for values in (stratified, plain_folds(120, 4, rng, groups), draws):
        assert len({*zip(groups, values, strict=True)}) == groups.max() + 1


def test_exact_copies_of_a_row_are_worth_one_row():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((30, 9))[SUBJECTS], rng.exponential(size=30)[SUBJECTS]
    assert design_effect(X, y, FAMILIES["gaussian"], SUBJECTS) == pytest.approx(5)
    survival = np.column_stack([y, SUBJECTS % 3 > 0])
    assert design_effect(X, survival, FAMILIES["cox"], SUBJECTS) == pytest.approx(5)
    assert design_effect(rng.standard_normal((150, 200)), y, FAMILIES["gaussian"], SUBJECTS) < 1.1


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        (SUBJECTS[1:], "one label for each of the 150 rows"),
        (np.where(SUBJECTS == 1, np.nan, SUBJECTS), "no label for row 5"),
        (np.zeros(150), "all rows in one group"),
        (SUBJECTS % 4, "only 4 groups"),
    ],
)
def test_unusable_groups_are_refused(groups, words):
    with pytest.raises(ValueError, match=words):
        methods.Penalized().fit(*repeated_noise(0), groups=groups)


@pytest.mark.parametrize("estimator", [methods.BootstrapSolar(), methods.DataSplitTest()], ids=repr)
def test_too_few_groups_to_resample_are_refused(estimator):
    with pytest.raises(ValueError, match="only 3 groups"):
        estimator.fit(*repeated_noise(0), groups=SUBJECTS % 3)


def test_groups_are_routed_as_metadata():
    X, y = repeated_noise(0)
    with config_context(enable_metadata_routing=True):
        lasso = methods.Penalized(n_folds=5, random_state=0).set_fit_request(groups=True)
        pipeline, params = make_pipeline(StandardScaler(), lasso), {"groups": SUBJECTS}
        fits = cross_validate(
            pipeline, X, y, cv=GroupKFold(2), params=params, return_estimator=True
        )
    assert np.isfinite(fits["test_score"]).all()
    train = next(GroupKFold(2).split(X, y, SUBJECTS))[0]
    expected = lasso.fit(X[train], y[train], groups=SUBJECTS[train]).path_scores_
    np.testing.assert_allclose(fits["estimator"][0][-1].path_scores_, expected, rtol=1e-4)


def two_levels(seed, n_group_columns, slope):
    """Column 0 matters. The last columns vary only between 20 groups, which differ by chance."""
    rng, groups = np.random.default_rng(seed), np.arange(300) // 15
    X = rng.standard_normal((300, 50))
    X[:, -n_group_columns:] = rng.standard_normal((20, n_group_columns))[groups]
    return X, slope * X[:, 0] + rng.standard_normal(20)[groups] + rng.standard_normal(300), groups


@pytest.mark.parametrize(("n_group_columns", "slope"), [(10, 0.6), (40, 0.6), (10, 6)])
@pytest.mark.parametrize(
    "estimator",
    [
        methods.ISIS(),
        methods.ISIS("binomial"),
        methods.Penalized(tune="ebic"),
        methods.SOIL(splits=10),
        methods.SOIL(weighting="bic"),
        methods.ForwardSelection(),
        methods.Univariate(),
    ],
    ids=repr,
)
def test_a_column_is_judged_at_the_level_at_which_it_varies(estimator, n_group_columns, slope):
    supports = []
    for seed in range(6):
        X, y, groups = two_levels(seed, n_group_columns, slope)
        y = y > 0 if estimator.family == "binomial" else y
        supports.append(estimator.set_params(random_state=0).fit(X, y, groups=groups).get_support())
    assert np.sum(supports, axis=0)[0] >= 5
    assert np.any(np.array(supports)[:, -n_group_columns:], axis=1).sum() <= 1


def test_a_clear_effect_between_groups_is_still_found():
    X, y, groups = two_levels(0, 10, 0.6)
    fit = methods.ISIS().fit(X, y + 3 * X[:, 45], groups=groups)
    assert fit.get_support(indices=True).tolist() == [0, 45]


def test_p_values_and_permutations_allow_for_groups():
    """Taken as independent, these rows give p-values under 0.05 about half of the time."""
    p_values, recruits = [], []
    for seed in range(25):
        X, y, groups = two_levels(seed, 40, 0)
        test = methods.DataSplitTest(methods.OLS(), random_state=seed)
        p_values.append(test.fit(X[:, -3:], y, groups=groups).round_p_values_)
        isis = methods.ISIS(permute=True, n_screen=20, tune="cv", n_folds=2, max_rounds=1)
        recruits.append(
            len(isis.set_params(random_state=seed).fit(X, y, groups=groups).screened_[0])
        )
    assert np.mean(np.array(p_values) < 0.05) < 0.1
    assert np.mean(np.array(p_values) < 0.5) > 0.25
    assert np.median(recruits) == 2


def test_a_random_state_of_the_old_kind_serves(main_case, assert_same):
    X, y = main_case.data(60)
    assert_same(*(main_case.fit(X, y, random_state=np.random.RandomState(0)) for _ in range(2)))
