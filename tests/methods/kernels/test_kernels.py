import os
import subprocess
import sys
import warnings

import numpy as np
import pytest
from numba import njit

from methods import SOIL, penalized_path
from methods.core.joint import _close_pairs
from methods.core.least_angle import LeastAngle
from methods.kernels import compiling, triangular
from methods.kernels.candidates import logistic_fits
from methods.kernels.collinear import explaining_sets, remainder_gains
from methods.kernels.compiling import entry_point
from methods.kernels.locks import KernelBusy, locked, waiting
from methods.kernels.sampling import weighted_subsets
from methods.kernels.simd import padded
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


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Makes one small kernel anew, as another process would, with its cache in `tmp_path`."""
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    compiling._say_once.cache_clear()

    def make():
        def twice(x):
            return 2 * x

        twice.__module__, twice.__qualname__ = "methods.kernels.tolerances", "twice"
        return entry_point("f8(f8)")(twice)

    return make


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("size", [0, 40])
def test_a_damaged_cache_is_written_again(fresh, tmp_path, capsys, suffix, size):
    fresh()(1)
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[:size])
    assert fresh()(2) == fresh()(2) == 4
    assert capsys.readouterr().err.count("Compiling") == 2


@pytest.mark.parametrize("step", ["_CacheLocator.ensure_cache_path", "IndexDataCacheFile.save"])
def test_kernels_run_where_no_cache_can_be_written(fresh, monkeypatch, capsys, step):
    def refuse(*_):
        raise OSError("read-only file system, or no space left")

    monkeypatch.setattr(f"numba.core.caching.{step}", refuse)
    assert fresh()(2) == fresh()(2) == 4
    assert capsys.readouterr().err.count("NUMBA_CACHE_DIR") == 1


def test_kernels_compile_without_numbas_private_classes():
    code = """
import sys, numba.core.codegen
del numba.core.codegen.JITCodeLibrary
from methods.kernels.compiling import helper
from numba import njit
half = helper(lambda x: x / 2)
assert njit(lambda x: half(x))(3.0) == 1.5 and "methods.kernels.inlining" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)


FITS = """
import numpy as np, methods
rng = np.random.default_rng(0)
X = rng.standard_normal((40, 60))
y = 2 * X[:, 0] - X[:, 3] + rng.standard_normal(40)
print(*methods.penalized_path(X, y, lambdas=[1, 0.3]).coefs.ravel())
print(*methods.penalized_path(X, y > 0, family="binomial", lambdas=[0.1]).coefs.ravel())
print(*methods.ForestImportance(n_trees=2, random_state=0).fit(X, y).importances_)
print(*methods.RSM(n_subspaces=5, random_state=0).fit(X, y).importances_)
print(*methods.BestSubset(random_state=0).fit(X, y).coef_)
"""


def test_kernels_give_the_same_answers_without_the_compiler(capsys):
    exec(FITS, {})
    compiled = np.array(capsys.readouterr().out.split(), float)
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    output = subprocess.check_output([sys.executable, "-c", FITS], env=environment, text=True)
    assert np.array(output.split(), float) == pytest.approx(compiled, abs=1e-6)


def test_a_kernel_is_compiled_once_at_its_first_call_and_never_beside_another_process(
    fresh, tmp_path, capsys
):
    kernel = fresh()
    assert not list(tmp_path.iterdir())
    assert kernel(2) == 4 and capsys.readouterr().err.count("Compiling") == 1
    [lock] = tmp_path.rglob("*.lock")
    with locked(lock), waiting(False):
        assert fresh()(3) == 6 and capsys.readouterr().err == ""
        for index in tmp_path.rglob("*.nbi"):
            index.unlink()
        with pytest.raises(KernelBusy):
            fresh()(3)


@njit
def factor_and_solve(upper, size, vector, inverse):
    sound = triangular.factorize(upper, size, size, np.zeros(size))
    triangular.invert(upper, size, inverse)
    triangular.solve_transposed(upper, vector, size, np.int64(0))
    triangular.solve(upper, vector, size)
    return sound


def test_cholesky_steps_match_numpy_at_every_ragged_size():
    rng = np.random.default_rng(0)
    for size in range(1, 27):
        X, vector = rng.standard_normal((40, size)), rng.standard_normal(size)
        upper, inverse = np.full((2, padded(size), padded(size)), np.nan)
        cells, solved = np.triu_indices(size), vector.copy()
        upper[cells] = (X.T @ X)[cells]
        assert factor_and_solve(upper, size, solved, inverse)
        lower = np.linalg.cholesky(X.T @ X)
        assert upper[cells] == pytest.approx(lower.T[cells])
        assert inverse[:size, :size] == pytest.approx(np.linalg.inv(lower))
        assert solved == pytest.approx(np.linalg.solve(X.T @ X, vector))


@pytest.mark.parametrize(("n", "p", "copies"), [(150, 700, 0), (90, 900, 0), (120, 500, 30)])
def test_a_long_lasso_path_stays_optimal_in_any_working_space(monkeypatch, n, p, copies):
    """These are large enough to make rows ahead of need, and the least space forces rebuilding."""
    rng = np.random.default_rng(n)
    X = rng.standard_normal((n, p)) + rng.standard_normal((n, 1))
    X[:, p - copies :] = X[:, :copies] + 1e-4 * rng.standard_normal((n, copies))
    sample = LeastAngle(X, X[:, :5].sum(axis=1) + rng.standard_normal(n))
    level, rows = sample.largest_lambda * 1e-3, np.arange(n)
    ample, workspaces = sample.lasso_knots(20 * n), sample._workspaces
    monkeypatch.setattr(sample, "_workspaces", lambda weights, _: workspaces(weights, n))
    actions, knots = sample.lasso_knots(20 * n)
    assert len(actions) > n + 2 and actions.tolist() == ample[0].tolist()
    assert knots == pytest.approx(ample[1], rel=1e-5)
    coefs = sample.cross_validate(rows, rows % 2, np.array([level]))[1]
    scores = (sample.y - sample.X @ coefs) @ sample.X / n
    assert abs(scores).max() < level * (1 + 1e-6)
    assert scores[coefs != 0] == pytest.approx(level * np.sign(coefs[coefs != 0]), rel=1e-6)


@pytest.mark.parametrize(("n", "p", "signal"), [(24, 30, 5), (60, 80, 1), (60, 10, 20)])
def test_unfinished_logistic_fits_change_no_weight(monkeypatch, n, p, signal):
    rng = np.random.default_rng(p)
    X = rng.standard_normal((n, p))
    y = signal * X[:, :3].sum(axis=1) + rng.logistic(size=n) > 0
    soil = SOIL(family="binomial", splits=30, random_state=0)

    def finish_all(*arguments):
        return logistic_fits(*arguments[:-1], np.full_like(arguments[-1], np.inf))

    with warnings.catch_warnings(action="ignore"):
        weights = soil.fit(X, y).weights_
        monkeypatch.setattr("methods.soil.candidates.logistic_fits", finish_all)
        np.testing.assert_allclose(weights, soil.fit(X, y).weights_, rtol=1e-8)


@pytest.mark.parametrize(("p", "size", "spread"), [(1, 1, 1), (7, 7, 30), (300, 75, 3)])
def test_weighted_subsets_are_numpys(p, size, spread):
    chances = np.exp(spread * np.random.default_rng(1).standard_normal(p))
    chances /= chances.sum()
    rng = np.random.default_rng(0)
    expected = [rng.choice(p, size, replace=False, p=chances) for _ in range(50)]
    drawn = weighted_subsets(chances, 50, size, np.random.default_rng(0))
    np.testing.assert_array_equal(drawn, expected)


@pytest.mark.parametrize("order", "CF")
def test_hashing_finds_close_pairs_of_either_sign_in_any_units(order):
    rng = np.random.default_rng(0)
    X, signs = rng.standard_normal((100, 3000)), rng.choice([-1, 1], 100)
    X[:, -100:] = signs * 0.985 * X[:, :100] + np.sqrt(1 - 0.985**2) * X[:, -100:]
    earlier, later = _close_pairs(np.array(X * rng.lognormal(size=3000) + 5, order=order)).T
    assert np.sum(later - earlier == 2900) >= 97 and len(later) < 120


def test_forward_selection_on_correlations_finds_a_total_and_what_its_parts_leave():
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal((150, 400)), rng.standard_normal(150)
    X[:, 9] = X[:, 3:9].sum(axis=1) + 0.1 * X[:, 9]
    X -= X.mean(axis=0)
    sets = explaining_sets(np.corrcoef(X.T).astype(np.float32), 20, 0.1, 0.2)
    assert len(sets) and all(set(members) >= set(range(3, 10)) for members in sets)
    gains = remainder_gains(X.T.copy(), sets, y)
    for (*parts, last), gain in zip((each[each >= 0] for each in sets), gains, strict=True):
        rest = X[:, last] - X[:, parts] @ np.linalg.lstsq(X[:, parts], X[:, last])[0]
        assert gain == pytest.approx((rest @ y) ** 2 / (rest @ rest))
