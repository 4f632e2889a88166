import numpy as np
import pytest

from methods import knockoff_s


def awkward_correlation(seed):
    """Few rows for the columns, a common factor, and one pair that is all but equal."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((45, 40)) + rng.standard_normal((45, 1)) * rng.uniform(-2, 2, 40)
    X[:, 1] = X[:, 0] + 10.0**-seed * rng.standard_normal(45)
    return np.corrcoef(X.T)


def test_the_frozen_optima(reference):
    for case in reference("knockoff.json")["s"]:
        sigma = np.array(case["sigma"])
        np.testing.assert_allclose(knockoff_s(sigma, "equi"), case["equi"], rtol=1e-7)
        np.testing.assert_allclose(knockoff_s(sigma, "mvr"), case["mvr"], rtol=1e-5)
        assert knockoff_s(sigma, "sdp").sum() == pytest.approx(case["sdp_sum"], rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_optimality_on_awkward_matrices(seed):
    sigma = awkward_correlation(seed)
    found = {method: knockoff_s(sigma, method) for method in ("mvr", "entropy", "sdp", "equi")}
    for s in found.values():
        assert s.min() > 0 and np.linalg.eigvalsh(2 * sigma - np.diag(s))[0] > -1e-12
        assert s.clip(max=1).sum() <= found["sdp"].sum()
    for method, power in [("mvr", 2), ("entropy", 1)]:
        inverse = np.linalg.inv(2 * sigma - np.diag(found[method]))
        slopes = np.linalg.matrix_power(inverse, power).diagonal()
        np.testing.assert_allclose(slopes * found[method] ** power, 1, rtol=1e-3)


@pytest.mark.parametrize("method", ["mvr", "entropy", "sdp", "equi"])
@pytest.mark.parametrize("p", [1, 5])
def test_independent_columns_have_independent_knockoffs(method, p):
    np.testing.assert_allclose(knockoff_s(np.eye(p), method), 1, rtol=1e-4)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (np.ones((3, 3)), "singular.*column 1"),
        ([[1, 1.2], [1.2, 1]], "not positive definite"),
        ([[1, 1 - 1e-13], [1 - 1e-13, 1]], "singular"),
        ([[1, 0.5], [0.2, 1]], "symmetric"),
        ([[4, 1], [1, 1]], "ones on its diagonal"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
        (np.ones((2, 3)), "square"),
        (np.broadcast_to(1.0, (50_000, 50_000)), "at most 6000 columns"),
    ],
)
def test_unusable_matrices_are_refused(matrix, words):
    with pytest.raises(ValueError, match=words):
        knockoff_s(matrix)
