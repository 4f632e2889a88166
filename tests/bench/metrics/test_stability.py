import numpy as np
import pytest

from bench.compute.estimates import estimate
from bench.metrics.stability import COLUMNS, stability


def test_stability_is_that_of_its_formula_and_its_interval_covers():
    chances = np.array([0.9] * 4 + [0.5] * 3 + [0.1] * 23)
    true = 1 - np.mean(chances * (1 - chances)) / (chances.mean() * (1 - chances.mean()))
    covered = []
    for masks in np.random.default_rng(0).random((300, 60, 30)) < chances:
        selections = ({COLUMNS: 30} | dict.fromkeys(np.flatnonzero(mask), 1) for mask in masks)
        value, error = estimate(
            "mean", np.array([*stability.combine(dict(enumerate(selections))).values()])
        )
        assert value == pytest.approx(1 - masks.var(axis=0, ddof=1).mean() / masks.var())
        covered.append(abs(value - true) < 2 * error)
    assert 0.91 < np.mean(covered) < 0.985
    assert stability.combine({n: {COLUMNS: 30} for n in range(5)}) == {}


@pytest.mark.parametrize("selecting", [1, 5, 20])
def test_its_error_is_that_of_its_authors(selecting):
    masks = np.random.default_rng(0).random((20, 50)) < np.linspace(0, 0.6, 50)
    masks[selecting:] = False
    selections = ({COLUMNS: 50} | dict.fromkeys(np.flatnonzero(mask), 1) for mask in masks)
    values = np.array([*stability.combine(dict(enumerate(selections))).values()])
    # Theorem 7 of Nogueira, Sechidis and Brown (2018).
    shares, share = masks.mean(axis=1), masks.mean()
    chance = 2 * shares * share - shares - share + 1
    terms = masks @ masks.mean(axis=0) / 50 - shares * share + values.mean() / 2 * chance
    variance = 4 * np.var(terms / (share * (1 - share))) / 20
    assert estimate("mean", values)[1] == pytest.approx(np.sqrt(variance))
