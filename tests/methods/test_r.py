import os
import shutil
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from sklearn.linear_model import Lasso

from bench.compute.clocks import TimeLimitExceeded, time_limit
from methods import RFunction
from methods.r import session

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

X = np.random.default_rng(0).standard_normal((60, 5))
y = 2 * X[:, 1] - X[:, 3] + 1


@pytest.fixture
def r_method(tmp_path):
    def make(source, **arguments):
        (tmp_path / "it's a file.R").write_text(source)
        return RFunction(str(tmp_path / "it's a file.R"), "method", **arguments)

    yield make
    session.close_sessions()


def test_glmnet_gives_scikit_learns_lasso(r_method):
    source = """
        library(glmnet)
        method <- function(X, y, lambda) {
          fit <- glmnet(X, y, lambda = lambda, standardize = FALSE, thresh = 1e-14)
          list(coef = fit$beta, intercept = fit$a0)
        }"""
    try:
        fit = r_method(source, args={"lambda": 0.1}).fit(X, y)
    except RuntimeError as error:
        if "no package called" not in str(error):
            raise
        pytest.skip("glmnet is not installed")
    expected = Lasso(0.1, tol=1e-12).fit(X, y)
    np.testing.assert_allclose(
        [*fit.coef_, fit.intercept_], [*expected.coef_, expected.intercept_], atol=1e-6
    )
    assert list(fit.get_support(indices=True)) == [1, 3]


def test_arguments_stay_data_and_indices_count_from_one(r_method):
    source = "method <- function(X, y, text, at) c(nchar(text), as.integer(at[2]))"
    fit = r_method(source, args={"text": "'); q", "at": [9, 1]}).fit(X, y)
    assert list(fit.get_support(indices=True)) == [0, 4]


def test_the_seed_is_rs_own_and_the_time_leaves_out_the_file(r_method):
    source = """
        start <- proc.time()[1]
        while (proc.time()[1] < start + 0.3) NULL
        method <- function(X, y) list(coef = runif(5))"""
    fit = r_method(source, random_state=2**31).fit(X, y)
    assert fit.coef_[:2] == pytest.approx([0.2655087, 0.3721239])  # set.seed(1); runif(2)
    assert fit.runtime_ < 0.3


def test_an_error_or_a_warning_in_r_is_passed_on(r_method):
    source = """method <- function(X, y, fails) {
        if (fails) stop("singular fit") else warning("nearly singular")
        1L }"""
    method = r_method(source, args={"fails": True})
    with pytest.raises(RuntimeError, match="singular fit"):
        method.fit(X, y)
    with pytest.warns(UserWarning, match="nearly singular") as caught:
        method.set_params(args={"fails": False}).fit(X, y)
    assert "singular fit" not in str(caught[0].message)


def test_intervals_and_p_values_need_no_selection(r_method):
    source = """method <- function(X, y) {
        list(lower = colMeans(X) - 1, upper = colMeans(X) + 1, p_values = c(NA, 1:4 / 10)) }"""
    fit = r_method(source).fit(X, y)
    np.testing.assert_allclose(fit.intervals_, X.mean(axis=0)[:, None] + [-1, 1])
    np.testing.assert_allclose(fit.p_values_, [np.nan, 0.1, 0.2, 0.3, 0.4])
    assert not hasattr(fit, "get_support")
    with pytest.raises(ValueError, match="both of lower and upper"):
        r_method("method <- function(X, y) list(lower = 1:5)").fit(X, y)


@pytest.mark.parametrize("can_fork", [session.CAN_FORK, False])
def test_each_fit_starts_from_the_state_that_the_file_left(r_method, monkeypatch, can_fork):
    monkeypatch.setattr(session, "CAN_FORK", can_fork)
    source = """
        calls <- 0
        started <- Sys.getpid()
        method <- function(X, y) {
          calls <<- calls + 1
          before <- c(getOption("mine", 0), length(dir(tempdir())), "splines" %in% .packages())
          options(mine = 1); file.create(tempfile()); library(splines); closeAllConnections()
          c(started, calls, before)
        }"""
    method = r_method(source)
    first, second = (method.fit(X, y).coef_ for _ in range(2))
    assert first[1:].tolist() == second[1:].tolist() == [1, 0, 0, 0]
    assert (first[0] == second[0]) == can_fork


def test_r_starts_again_when_a_file_that_it_read_has_changed(r_method, tmp_path):
    method = r_method('source("helper.R"); method <- function(X, y) column')
    (tmp_path / "helper.R").write_text('column <- scan("column.txt", 1L, quiet = TRUE)')
    for column in ("1", "+2"):
        (tmp_path / "column.txt").write_text(column)
        assert method.fit(X, y).get_support(indices=True).tolist() == [int(column) - 1]


def processes_of(folder):
    """Those that run an R file of this folder, once any that were killed have had time to go."""
    for _ in range(100):
        found = [
            each
            for each in psutil.process_iter(["cmdline"])
            if any(word.startswith(str(folder)) for word in each.info["cmdline"] or [])
        ]
        if not found:
            break
        time.sleep(0.1)
    return found


@pytest.mark.parametrize("ending", ["quit()", "tools::pskill(Sys.getpid(), 9)"])
def test_a_crash_fails_only_its_own_fit(r_method, tmp_path, ending):
    method = r_method(f"method <- function(X, y, ends) if (ends) {ending} else 1L")
    with pytest.raises(RuntimeError, match="quit or crashed"):
        method.set_params(args={"ends": True}).fit(X, y)
    assert not processes_of(tmp_path)
    assert method.set_params(args={"ends": False}).fit(X, y).get_support()[0]


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_a_time_limit_ends_an_endless_loop(r_method, tmp_path):
    with pytest.raises(TimeLimitExceeded), time_limit(1):
        r_method("method <- function(X, y) repeat NULL").fit(X, y)
    assert not processes_of(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_r_does_not_outlive_a_process_that_is_killed(r_method, tmp_path):
    source = "method <- function(X, y) {tools::pskill(parent, 9); repeat NULL}"
    source += '\nparent <- as.integer(Sys.getenv("PARENT"))'
    code = f"""
import os, methods
os.environ["PARENT"] = str(os.getpid())
methods.RFunction({r_method(source).file!r}, "method").fit([[1.0]], [1.0])
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == -9
    assert not processes_of(tmp_path)
