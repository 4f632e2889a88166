import numpy as np

from dgps import AR, Simulation
from methods import ForwardSelection


def draw(seed, n=40, p=60):
    return Simulation(n, AR(p, 0.6), {0: 2, 5: -1.5, 9: 1}).draw(np.random.default_rng(seed))


def test_forward_selection_takes_the_best_column_at_each_step():
    s, order = draw(0, 20, 30), []

    def rss(j):
        return np.linalg.lstsq(np.column_stack([np.ones(20), s.X[:, [*order, j]]]), s.y)[1][0]

    while len(order) < 18:
        order.append(min(set(range(30)) - set(order), key=rss))
    assert ForwardSelection().fit(s.X, s.y).order_[:18].tolist() == order


def test_forward_selection_passes_over_copies_and_constants():
    s = draw(1, 200, 20)
    model = ForwardSelection().fit(np.column_stack([s.X, 7 * s.X[:, 0], np.ones(200)]), s.y)
    assert model.get_support(indices=True).tolist() == [0, 5, 9]
    assert model.importances_[20:].tolist() == [0, 0]
