import re

import numpy as np
import pytest

from dgps import (
    AR,
    Binomial,
    Cauchy,
    Collider,
    Confuser,
    Copula,
    Factors,
    Gaussian,
    HeavyTailed,
    Heteroscedastic,
    Independent,
    Joined,
    NormalSlopes,
    Simulation,
)
from dgps.formulas import Formula
from dgps.sample import numbered_names

FRIEDMAN = "10*sin(pi*X1*X2) + 20*(X3 - 0.5)**2 + 10*X4 + 5*X5"
UNIFORM = Copula(Independent(10), "uniform")


def draw(simulation, seed=0):
    return simulation.draw(np.random.default_rng(seed))


def test_friedmans_function_is_that_of_scikit_learn():
    from sklearn.datasets import make_friedman1

    X, y = make_friedman1(50, random_state=0)
    assert Formula("mean", FRIEDMAN, numbered_names(10))(X) == pytest.approx(y)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(X1 > 0) + (X2 > 0)", [1, 2]),
        ("-(X1 < 0)", [-1, 0]),
        ("0 < X2 <= 2", [1, 0]),
        ("-X1**2 + 2**-1", [-0.5, -3.5]),
        ("max(X1, 0) *\n  abs(-X2)", [0, 6]),
        (3, [3, 3]),
    ],
)
def test_a_formula_is_evaluated_as_arithmetic(text, expected):
    X = np.array([[-1.0, 2.0], [2.0, 3.0]])
    assert Formula("mean", text, ["X1", "X2"])(X).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X1 + 2*X11", "mean, at character 8 ('X11'): there is no column X11"),
        ("X1 + X0", "no column X0"),
        ("X1^2", "character 3 ('^2'): a power is written with **"),
        ("X1 +", "not a formula"),
        ("", "not a formula"),
        ("X1 # + X2", "'#' has no meaning"),
        ("sine(X1)", "no function sine; try sin"),
        ("exp(X1, X2)", "exp takes one argument"),
        ("X1.real", "may hold only"),
        ("X1[0]", "may hold only"),
        ("'text'", "may hold only"),
        ("X1 > 0 and X2 > 0", "may hold only"),
        ("X1 in X2", "may hold only"),
        ("(lambda: 1)()", "may hold only"),
        ("print(X1)", "no function print"),
        ("X1 + 9**9**9**9", "not a finite number"),
        ("9" * 400, "not a finite number"),
        ("X1**100000", "not finite"),
        ("log(X1) > 0", "not finite, where X1 = -"),
        ("-" * 500 + "X1", "operations deep"),
        ("-" * 9000 + "X1", "operations deep"),
        ("(" * 500 + "X1" + ")" * 500, "not a formula"),
        ("X1+" * 5000 + "X1", "longer than 10,000"),
        (["X1"], "must be a formula"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_formula_is_refused_before_any_draw(text, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Simulation(10, Independent(10), mean=text)


def test_the_true_columns_are_those_of_the_mean_and_the_scale():
    simulation = Simulation(
        20_000, AR(6, 0.5), mean="X1*X2", scale="exp(X5)", n_test=5, intercept=2
    )
    sample = draw(simulation)
    X = sample.X
    assert np.flatnonzero(sample.truth.support).tolist() == [0, 1, 4]
    assert sample.truth.coef is None
    noise = (sample.y - 2 - X[:, 0] * X[:, 1]) / np.exp(X[:, 4])
    assert [noise.mean(), noise.std()] == pytest.approx([0, 1], abs=0.03)
    assert sample.eta_test == pytest.approx(2 + sample.X_test[:, 0] * sample.X_test[:, 1])


def test_slopes_stay_beside_a_scale():
    truth = draw(Simulation(9, Independent(3), [2.0], Cauchy(), scale="abs(X3)")).truth
    assert truth.coef.tolist() == [2, 0, 0] and truth.support.tolist() == [True, False, True]


def test_a_linear_formula_draws_what_its_slopes_do():
    formula = draw(Simulation(30, AR(4, 0.5), mean="2*X1 - X3", response=Binomial()))
    assert formula.y.tolist() == draw(Simulation(30, AR(4, 0.5), [2, 0, -1], Binomial())).y.tolist()


@pytest.mark.parametrize(
    ("design", "arguments", "signal"),
    [
        (UNIFORM, {"mean": FRIEDMAN}, 23.83),
        (AR(2000, 0.5), {"mean": "X1*X2"}, 1.25),
        (AR(3, 0.5), {"mean": "X1 + X2", "scale": "exp(X3/2)"}, 3),
        (AR(3, 0.5), {"coef": [1, 1], "scale": "2*X3"}, 3),
        (Independent(2), {"mean": "X3", "terms": [Confuser([1, 2])]}, 6),
        (HeavyTailed(AR(50, 0.5), 9), {"mean": "X49 - X50"}, 1),
        (Joined([AR(2, 0.5), Factors(AR(4, 0.5), 3)]), {"mean": "X2 + 3*X6"}, 3),
    ],
)
def test_snr_is_the_variance_of_the_mean_over_that_of_the_noise(design, arguments, signal):
    simulation = Simulation(9, design, response=Gaussian(snr=2), **arguments)
    assert simulation.truth.noise == pytest.approx(signal / 2, rel=0.02)
    if "scale" in arguments:
        sample = draw(Simulation(100_000, design, response=Gaussian(snr=2), **arguments))
        assert np.var(sample.y - sample.X[:, :2].sum(axis=1)) == pytest.approx(1.5, rel=0.05)


def test_snr_follows_random_slopes_under_a_scale():
    sample = draw(Simulation(9, Independent(3), NormalSlopes(2), Gaussian(snr=2), scale="X3"))
    assert sample.truth.noise == pytest.approx(sample.truth.coef @ sample.truth.coef / 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mean": "3/X3", "response": Gaussian(snr=1)}, "variance of mean, which does not settle"),
        ({"mean": "X1", "scale": "1/X2", "response": Gaussian(snr=1)}, "square of scale"),
        ({"mean": "0.1", "response": Gaussian(snr=1)}, "snr needs a signal"),
        ({"mean": "X1", "coef": [1]}, "either the slopes as coef or a formula"),
        ({}, "either the slopes as coef or a formula"),
        ({"mean": "X1", "scale": "X2", "response": Binomial()}, "Binomial has none"),
        ({"coef": [1], "scale": "X2", "response": Heteroscedastic()}, "with Heteroscedastic"),
        ({"mean": "X1", "terms": [Collider([1])]}, "collider cannot go with mean"),
    ],
)
def test_what_cannot_be_combined_is_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        Simulation(9, Independent(3), **arguments)
