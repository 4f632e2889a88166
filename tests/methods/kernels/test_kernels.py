import numpy as np
import pytest
from numba import njit

from methods import penalized_path
from methods.kernels.compiling import entry_point
from methods.kernels.locks import KernelBusy, locked, waiting
from methods.kernels.vectors import exp


def test_exp_matches_numpy_and_saturates():
    exps = njit(lambda values: np.array([exp(x) for x in values]))
    x = np.append(np.linspace(-708, 709, 20001), np.linspace(-2, 2, 4001))
    assert np.all(abs(exps(x) / np.exp(x) - 1) < 4e-16 * (1 + abs(x)))
    assert exps(np.array([-np.inf, np.inf])) == pytest.approx(np.exp([-708, 709]), rel=1e-12)


def test_rounded_screening_misses_no_column_with_extreme_rows():
    """A column that is nonzero in one row has the largest entry that a standardised one can."""
    rng = np.random.default_rng(0)
    X = np.hstack([np.eye(300), rng.standard_normal((300, 300))])
    X = (X - X.mean(axis=0)) / X.std(axis=0)
    y = X[:, 0] + 1e-3 * rng.standard_normal(300)
    path = penalized_path(X, y, lambdas=np.geomspace(1, 1e-4, 30), tol=1e-9)
    scores = (y - path.predict(X)) @ X / 300
    assert path.sizes[-1] > 5
    assert np.all(abs(scores).max(axis=1) < path.lambdas + 1e-8)


def test_a_kernel_is_compiled_once_at_its_first_call_and_never_beside_another_process(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def fresh():
        def twice(x):
            return 2 * x

        twice.__module__, twice.__qualname__ = "methods.kernels.tolerances", "twice"
        return entry_point("f8(f8)")(twice)

    kernel = fresh()
    assert not list(tmp_path.iterdir())
    assert kernel(2) == 4 and capsys.readouterr().err.count("Compiling") == 1
    [lock] = tmp_path.rglob("*.lock")
    with locked(lock, wait=True), waiting(False):
        assert fresh()(3) == 6 and capsys.readouterr().err == ""
        for index in tmp_path.rglob("*.nbi"):
            index.unlink()
        with pytest.raises(KernelBusy):
            fresh()(3)
