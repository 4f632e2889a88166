import shutil

import numpy as np
import pytest
from sklearn.linear_model import Lasso

from methods import RFunction

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

X = np.random.default_rng(0).standard_normal((60, 5))
y = 2 * X[:, 1] - X[:, 3] + 1


@pytest.fixture
def r_method(tmp_path):
    def make(source, **arguments):
        (tmp_path / "it's a file.R").write_text(source)
        return RFunction(str(tmp_path / "it's a file.R"), "method", **arguments)

    return make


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


def test_the_seed_is_set_and_the_time_is_rs_own(r_method):
    source = (
        "method <- function(X, y) list(coef = runif(5))\nsystem.time <- function(x) {x; c(7, 1)}"
    )
    first, second = (r_method(source, random_state=2**32 - 1).fit(X, y) for _ in range(2))
    np.testing.assert_array_equal(first.coef_, second.coef_)
    assert first.runtime_ == 8


def test_an_error_in_r_is_passed_on(r_method):
    with pytest.raises(RuntimeError, match="singular fit"):
        r_method('method <- function(X, y) stop("singular fit")').fit(X, y)
