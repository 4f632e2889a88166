import numpy as np
import pytest
from scipy.optimize import minimize
from sklearn.linear_model import LinearRegression

from dgps import AR, Confuser, Equicorrelated, Gaussian, Independent, SharedFactor, Simulation
from methods import Solar, lars_order
from methods.core.scaling import Standardized
from methods.kernels.fused import fused_lasso


def draw(n, p, seed=0, **parts):
    simulation = Simulation(n, Equicorrelated(p, 0.5), [2, 3, 4, 5, 6], **parts)
    return simulation.draw(np.random.default_rng(seed))


@pytest.mark.parametrize("compat", [False, True])
@pytest.mark.parametrize("p", [20, 90])
def test_solar_is_algorithms_1_and_2_written_plainly(p, compat):
    s = draw(50, p, n_val=15)
    subsamples = np.random.default_rng(1).permuted(np.tile(np.arange(50) < 45, (10, 1)), axis=1)
    stages, q = p if compat else min(45, p), np.zeros(p)
    for rows in subsamples:
        for stage, column in enumerate(lars_order(s.X[rows], s.y[rows]), 1):
            q[column] += (stages + 1 - stage) / stages / 10
    grid = np.arange(q.max(), 0.1, -0.02) if compat else np.linspace(1, 0, 51)
    sets = [Q for c in grid if 0 < (Q := (q > c - 1e-9) & (q > 0)).sum() < 49]
    fits = [LinearRegression().fit(s.X[:, Q], s.y) for Q in sets]
    best = np.argmax([fit.score(s.X_val[:, Q], s.y_val) for fit, Q in zip(fits, sets, strict=True)])

    solar = Solar(compat=compat, random_state=1).fit(s.X, s.y, s.X_val, s.y_val)
    assert solar.importances_ == pytest.approx(q)
    assert np.array_equal(solar.get_support(), sets[best])
    assert np.array_equal(solar.get_support(), q >= solar.threshold_)
    assert solar.predict(s.X) == pytest.approx(fits[best].predict(s.X[:, sets[best]]))


def test_the_final_fit_uses_the_rows_held_out_too():
    s = draw(100, 100)
    solar = Solar(random_state=0).fit(s.X, s.y)
    assert solar.get_support()[:5].all()
    expected = LinearRegression().fit(solar.transform(s.X), s.y).coef_
    assert solar.coef_[solar.get_support()] == pytest.approx(expected)


def test_coordinate_descent_ranks_like_least_angles():
    s = draw(150, 40)
    lars, cd = (Solar(solver=name, random_state=0).fit(s.X, s.y) for name in ("lars", "cd"))
    assert np.abs(lars.importances_ - cd.importances_).max() < 0.05


@pytest.mark.parametrize("penalty", ["enet", "fused"])
def test_penalties_that_are_all_lasso_give_algorithm_3(penalty):
    s = draw(80, 12)
    plain = Solar(3, "cd", random_state=0).fit(s.X, s.y)
    variant = Solar(3, penalty=penalty, l1_ratio=1, random_state=0).fit(s.X, s.y)
    assert variant.importances_ == pytest.approx(plain.importances_, abs=0.03)


VARIANTS = [
    {},
    {"compat": True},
    {"solver": "cd"},
    {"penalty": "enet"},
    {"penalty": "fused"},
    {"adaptive": True},
    {"groups": np.arange(12) // 2},
]


@pytest.mark.parametrize("options", VARIANTS)
def test_units_and_constant_columns_do_not_matter(options):
    s = draw(40, 12)
    s.X[:, 5] = 3
    solar = Solar(3, random_state=0, **options)
    scores, support = solar.fit(s.X, s.y).importances_, solar.get_support()
    solar.fit(s.X * np.geomspace(1e-9, 1e9, 12), s.y * 1e-12)
    assert solar.importances_ == pytest.approx(scores)
    assert np.array_equal(solar.get_support(), support)
    assert scores[5] == 0 and not support[5]
    assert not solar.fit(s.X, np.ones(40)).get_support().any()


def test_an_exact_fit_selects_no_residue():
    s = Simulation(60, AR(9, 0), [1, 1], Gaussian(0), terms=[Confuser([1, 1], 0.3)])
    s = s.draw(np.random.default_rng(0))
    solar = Solar(random_state=0).fit(s.X, s.y)
    assert solar.order_[0] == 9
    assert solar.get_support(indices=True).tolist() == [0, 1]


def test_groups_need_a_label_for_each_column():
    s = draw(30, 8)
    with pytest.raises(ValueError, match="one label for each"):
        Solar(groups=[0, 0, 1]).fit(s.X, s.y)


def test_groups_are_never_split():
    s, groups = draw(60, 40), np.array(list("abcdefghij") * 4)
    support = Solar(groups=groups, random_state=0).fit(s.X, s.y).get_support()
    assert support[:5].all()
    assert np.array_equal(support, np.isin(groups, groups[support]))


# Each variant on the design that it is made for.
CONTESTS = {
    "weak members of strong groups": (
        Simulation(100, Independent(100), [2, 0.1, 0.1, 0.1, 0.1] * 2),
        {"groups": np.arange(100) // 5},
    ),
    "confusers that enter first": (
        Simulation(200, Independent(50), [2] * 4, terms=[Confuser([1] * 4, 0.7)] * 3),
        {"adaptive": True},
    ),
    "near copies that all matter": (
        Simulation(60, SharedFactor(60, 0, [0.99] * 8), [0.4] * 8),
        {"penalty": "enet", "l1_ratio": 0.1},
    ),
    "a run of equal neighbours": (
        Simulation(60, Independent(60), dict.fromkeys(range(20, 35), 0.5)),
        {"penalty": "fused", "l1_ratio": 0.3},
    ),
}


@pytest.mark.parametrize("design", CONTESTS)
def test_each_variant_beats_plain_solar_on_its_design(design):
    simulation, options = CONTESTS[design]
    gains = []
    for seed in range(60):
        s = simulation.draw(np.random.default_rng(seed))
        plain, variant = (
            np.sum(Solar(5, random_state=seed, **o).fit(s.X, s.y).get_support() != s.truth.support)
            for o in ({}, options)
        )
        gains.append(plain - variant)
    assert np.mean(gains) > 3 * np.std(gains, ddof=1) / np.sqrt(60)


@pytest.mark.parametrize(("lasso", "fusion"), [(0.05, 0.05), (0.01, 0.2), (0.1, 0)])
def test_the_fused_lasso_solves_its_dual(lasso, fusion):
    s = draw(30, 10)
    X, y = Standardized(s.X).columns, Standardized(s.y).columns[0]
    gram, coefs = X @ X.T / 30, np.zeros(10)
    fused_lasso(X, y, coefs, lasso, fusion, 1 / np.linalg.norm(gram, 2))

    penalty = np.vstack([lasso * np.eye(10), fusion * np.diff(np.eye(10), axis=0)])

    def primal(u):
        return np.linalg.solve(gram, X @ y / 30 - u @ penalty)

    def dual(u):
        return primal(u) @ gram @ primal(u) / 2, -penalty @ primal(u)

    solution = minimize(dual, np.zeros(19), jac=True, bounds=[(-1, 1)] * 19, tol=1e-15)
    assert coefs == pytest.approx(primal(solution.x), abs=2e-4)


@pytest.mark.parametrize(("p", "slope", "seed"), [(20, 0.6, 0), (90, 1, 1), (22, 3, 2), (3, 2, 3)])
def test_published_solar_tries_every_set_of_algorithm_2_and_no_other(p, slope, seed):
    rng = np.random.default_rng(seed)
    X, X_val = rng.standard_normal((2, 24, p))
    y = slope * X.sum(axis=1) + 9 * X[:, 0] + rng.standard_normal(24)
    # The empty model predicts the first of these best, and the full model the second.
    for y_val in (np.full(24, y.mean()), slope * X_val.sum(axis=1) + 9 * X_val[:, 0]):
        solar = Solar(2, random_state=1, as_published=True).fit(X, y, X_val, y_val)
        q = np.zeros(p)
        for rows in np.random.default_rng(1).permuted(np.tile(np.arange(24) < 12, (2, 1)), axis=1):
            for stage, column in enumerate(lars_order(X[rows], y[rows]), 1):
                q[column] += (min(12, p) + 1 - stage) / min(12, p) / 2
        sets = [Q for c in np.linspace(1, 0, 51) if (Q := q > c - 1e-9).sum() < 24]
        errors = []
        for Q in sets:
            coef = np.linalg.lstsq(np.column_stack([np.ones(24), X[:, Q]]), y)[0]
            errors.append(np.sum((y_val - coef[0] - X_val[:, Q] @ coef[1:]) ** 2))
        assert solar.importances_ == pytest.approx(q)
        assert np.array_equal(solar.get_support(), sets[np.argmin(errors)])
