import numpy as np
import pytest
from sklearn.linear_model import Lasso

from dgps import AR, Simulation
from methods import ScreeningRule
from methods.lars import LarsLasso


def draw(seed, n=40, p=60):
    return Simulation(n, AR(p, 0.6), {0: 2, 5: -1.5, 9: 1}).draw(np.random.default_rng(seed))


@pytest.mark.parametrize("fraction", [0.3, 0.6, 0.8, 0.95])
def test_rules_are_equations_3_4_and_3_5(fraction):
    for s in map(draw, range(5)):
        X, y = (s.X - s.X.mean(axis=0)) / s.X.std(axis=0), s.y - s.y.mean()
        inner = np.abs(X.T @ y)
        top, level = inner.max(), fraction * inner.max()
        safe = inner >= level - np.sqrt(40) * np.linalg.norm(y) * (top - level) / top
        strong = inner >= 2 * level - top
        lasso = Lasso(level / 40, tol=1e-12).fit(X, y).coef_ != 0
        model = ScreeningRule("safe", fraction).fit(s.X, s.y)
        assert np.array_equal(model.get_support(), lasso), "the safe rule never errs"
        assert np.array_equal(model.set_params(rule="strong").get_support(), lasso & strong)
        assert np.array_equal(model.set_params(post_lasso=False).get_support(), strong)
        assert np.array_equal(model.set_params(rule="safe").get_support(), safe)


def test_by_default_the_rule_acts_at_the_cross_validated_lambda():
    s = draw(0)
    rule, lasso = (method(random_state=0).fit(s.X, s.y) for method in (ScreeningRule, LarsLasso))
    assert rule.fraction_ == pytest.approx(lasso.lambda_ / lasso.lambdas_[0])
    assert np.array_equal(rule.get_support(), lasso.get_support())


def test_the_published_rule_acts_at_the_best_lambda_of_the_whole_path():
    s = draw(0)
    rule = ScreeningRule(random_state=0, as_published=True).fit(s.X, s.y)
    lasso = LarsLasso(stop_early=False, random_state=0).fit(s.X, s.y)
    assert rule.fraction_ == pytest.approx(lasso.lambda_ / lasso.lambdas_[0])
    assert np.array_equal(rule.lasso_support_, lasso.get_support())
