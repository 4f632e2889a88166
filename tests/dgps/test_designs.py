import tracemalloc

import numpy as np
import pytest
from scipy.linalg import block_diag

from dgps import AR, Blocks, Covariance, Equicorrelated, Independent, SharedFactor, Simulation

LAGS = np.abs(np.subtract.outer(range(4), range(4)))
LOADINGS = np.array([0.5, 1, 0, 0.5])
SINGULAR = np.array([[4.0, 2, 0, 0], [2, 1, 0, 0], [0, 0, 1, -0.3], [0, 0, -0.3, 1]])


@pytest.mark.parametrize(
    ("design", "sigma"),
    [
        (Independent(4), np.eye(4)),
        (AR(4, -0.7), (-0.7) ** LAGS),
        (Equicorrelated(4, 0.6), np.where(LAGS, 0.6, 1)),
        (Equicorrelated(4, -0.3), np.where(LAGS, -0.3, 1)),
        (SharedFactor(4, 0.25, {1: 1, 2: 0}), np.where(LAGS, np.outer(LOADINGS, LOADINGS), 1)),
        (Covariance(SINGULAR), SINGULAR),
        (Blocks(4, 2, 0.7), np.kron(np.eye(2), [[1, 0.7], [0.7, 1]])),
        (Blocks(4, 3, -0.4), block_diag(1.4 * np.eye(3) - 0.4, 1)),
    ],
)
def test_draws_and_variance_follow_sigma(design, sigma):
    X = design.draw(100_000, np.random.default_rng(0))
    errors = np.sqrt((sigma**2 + np.outer(*[np.diag(sigma)] * 2)) / len(X))
    assert (np.abs(X.T @ X / len(X) - sigma) < 4.5 * errors).all()
    weights = np.array([1.0, -2, 0.5, 3])
    assert design.variance(weights) == pytest.approx(weights @ sigma @ weights)


@pytest.mark.parametrize(
    "kind", [AR, Equicorrelated, SharedFactor, lambda p, rho: Blocks(p, 10_000, rho)]
)
def test_structured_designs_need_no_square_matrix(kind):
    tracemalloc.start()
    X = kind(50_000, 0.5).draw(10, np.random.default_rng(0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * X.nbytes


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [([[1, 2], [2, 1]], "semi-definite"), ([[1, 0], [0.5, 1]], "symmetric"), ([1, 2], "square")],
)
def test_impossible_covariances_are_refused(matrix, cause):
    with pytest.raises(ValueError, match=cause):
        Covariance(matrix)


def test_held_out_parts_follow_the_truth_and_leave_the_training_part_alone():
    def draw(**parts):
        simulation = Simulation(50, AR(4, 0.5), {1: 2.0}, intercept=1, **parts)
        return simulation.draw(np.random.default_rng(0))

    sample = draw(n_val=10, n_test=20_000)
    np.testing.assert_array_equal(sample.y, draw().y)
    noise = sample.y_test - 1 - sample.X_test @ sample.truth.coef
    assert (noise.mean(), noise.std()) == pytest.approx((0, 1), abs=0.03)
    assert sample.X_val.shape == (10, 4)
