import numpy as np
import pytest

from bench.compute.fitting import draw
from dgps import AR, Collider, Confuser, Missing, NormalSlopes, Simulation


def simulation(fixed_design, term=Confuser):
    slopes = NormalSlopes(2)
    return Simulation(9, AR(3, 0.5), slopes, n_test=4, terms=[term([1])], fixed_design=fixed_design)


def test_a_fixed_design_depends_on_the_seed_alone():
    first, later = draw(simulation(True), 0, 0), draw(simulation(True), 0, 7)
    assert (first.X == later.X).all()
    assert (first.y != later.y).all() and (first.X_test != later.X_test).all()
    assert (draw(simulation(True), 1, 0).X != first.X).all()
    assert (draw(Missing(simulation(True), 0), 1, 3).X == draw(simulation(True), 1, 0).X).all()
    by_hand = [simulation(True).draw(np.random.default_rng(seed)).X for seed in (1, 2)]
    assert (by_hand[0] == by_hand[1]).all()


def test_consecutive_replicates_share_a_design_and_the_user_is_told():
    with pytest.warns(UserWarning, match="Each X serves 3 replicates"):
        nested = simulation(3)
    corners = [draw(nested, 0, replicate).X[0, 0] for replicate in (5, 0, 3, 2, 6)]
    assert corners[0] == corners[2] and corners[1] == corners[3] and len(set(corners)) == 3


def test_what_cannot_be_fixed_is_refused():
    with pytest.raises(ValueError, match="collider cannot go with fixed_design"):
        simulation(True, Collider)
    with pytest.raises(ValueError, match="fixed_design must be true, false or a number"):
        simulation("yes")
