"""The sum of single effects (Wang, Sarkar, Carbonetto and Stephens 2020)."""

from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.parameters import Interval
from methods.core.scaling import Standardized
from methods.core.warnings import CHECKING, DataWarning, warn
from methods.kernels.susie import fit_effects

# Prior variances, as shares of the variance of y: where they start, and when an effect is off.
FIRST_PRIOR, LEAST_PRIOR = 0.2, 1e-9
# Probabilities are compared at this many decimals, so that rounding does not part copies.
DECIMALS = 9
# The most members of a set whose correlations are computed at a time.
PURITY_BLOCK = 500


class SuSiE(LinearSelector):
    """Find sets of correlated columns, each of which very probably holds a true one.

    This is the sum of single effects of Wang et al. (2020), for a Gaussian response. Each effect
    is one column's slope, with a posterior probability for which column that is. Its credible set
    is the fewest columns whose probabilities reach `coverage`. The method does not control the FDR.

    Parameters
    ----------
    n_effects : int, default=10
        The most effects. Spare ones switch themselves off.
    tol : float, default=1e-3
        The fit ends when a sweep over the effects raises the evidence lower bound by less.
    max_iter : int, default=100
        The most sweeps.
    coverage : float, default=0.95
    min_purity : float, default=0.5
        A set is dropped if two of its columns have a smaller absolute correlation.
    threshold : float, default=0.5
        Columns whose inclusion probability reaches this are selected. It is read after the fit.
    prior_variance : float, optional
        The variance of a standardised column's slope, as a share of that of y. By default it is
        estimated for each effect.
    noise_variance : float, optional
        In the units of y. By default it is estimated.
    random_state : int, optional
        Not used: the method is deterministic.
    as_published : bool, default=False
        Select by `pip_` alone. By default, spare effects do not count towards the selection
        of a column outside the credible sets, since with few columns they add up to `threshold`.

    Attributes
    ----------
    pip_, importances_ : ndarray of shape (p,)
        Posterior inclusion probabilities. A constant column has 0.
    credible_sets_ : list of ndarray
        The columns of each set, rising.
    purities_ : ndarray of shape (len(credible_sets_),)
    coef_ : ndarray of shape (p,)
    intercept_ : float
        Posterior means, which are nonzero for unselected columns too.
    noise_variance_ : float
    elbo_ : ndarray of shape (n_iter_,)
        The evidence lower bound after each sweep.
    explanation_ : str
        Why there is no credible set, or no selected column; empty if there are both.

    References
    ----------
    Wang, Sarkar, Carbonetto and Stephens (2020). A simple new approach to variable selection in
    regression, with application to genetic fine mapping. Journal of the Royal Statistical Society B
    82.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(200)
    >>> X[:, 4] = X[:, 3] + 0.01 * X[:, 4]
    >>> SuSiE().fit(X, y).credible_sets_
    [array([3, 4]), array([7])]
    """

    _parameter_constraints: ClassVar[dict] = {
        "n_effects": [Interval(Integral, 1, None, closed="left")],
        "tol": [Interval(Real, 0, None, closed="left")],
        "max_iter": [Interval(Integral, 1, None, closed="left")],
        "coverage": [Interval(Real, 0, 1, closed="neither")],
        "min_purity": [Interval(Real, 0, 1, closed="both")],
        "threshold": [Interval(Real, 0, 1, closed="right")],
        "prior_variance": [Interval(Real, 0, None, closed="neither"), None],
        "noise_variance": [Interval(Real, 0, None, closed="neither"), None],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
    }
    read_after_fit = ("threshold",)
    _support_scores: np.ndarray | None = None  # for pickles that lack it

    def __init__(
        self,
        n_effects: int = 10,
        *,
        tol: float = 1e-3,
        max_iter: int = 100,
        coverage: float = 0.95,
        min_purity: float = 0.5,
        threshold: float = 0.5,
        prior_variance: float | None = None,
        noise_variance: float | None = None,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.n_effects = n_effects
        self.tol = tol
        self.max_iter = max_iter
        self.coverage = coverage
        self.min_purity = min_purity
        self.threshold = threshold
        self.prior_variance = prior_variance
        self.noise_variance = noise_variance
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the effects, and find their credible sets."""
        given = self._read(X, y)
        X, y = given.X, given.y
        data = Standardized(X)
        response = Standardized(y)
        if not response.usable.size or not data.usable.size:
            constant = "every column of X" if response.usable.size else "y"
            raise ValueError(f"{constant} is constant, so there is no effect to find")
        # The priors are on the scale of standard deviations with divisor n - 1.
        shrink = np.sqrt(1 - 1 / data.n)
        used = data.usable
        columns = data.columns if len(used) == data.p else data.columns[used]
        columns *= shrink
        unit = response.scales[0] / shrink
        first_noise = 1.0
        if self.noise_variance is not None:
            first_noise = self.noise_variance / unit / unit
        alpha, slopes, priors, noise, elbos = fit_effects(
            columns,
            response.columns[0] * shrink,
            min(self.n_effects, len(used)),
            self.prior_variance or FIRST_PRIOR,
            self.prior_variance is None,
            first_noise,
            self.noise_variance is None,
            self.tol,
            self.max_iter,
        )
        self.coef_, self.pip_ = np.zeros((2, data.p))
        self.coef_[used], shift = data.unscale(slopes.sum(axis=0) * response.scales[0], used)
        self.intercept_ = float(response.means[0] + shift)
        self.noise_variance_ = float(noise) * float(unit) * float(unit)
        self.elbo_ = elbos - data.n * np.log(unit)
        self.n_iter_ = len(elbos)

        is_on = priors > LEAST_PRIOR
        alpha, slopes, priors = alpha[is_on], slopes[is_on], priors[is_on]
        self.pip_[used] = 1 - np.prod(1 - alpha, axis=0)
        self.importances_ = self.pip_
        self._n_found = len(alpha)
        sets = credible_sets(alpha, columns, self.coverage, self.min_purity)
        self.credible_sets_ = [used[list(members)] for members in sets]
        self.purities_ = np.array(list(sets.values()))

        # A spare effect gives about 1 / p to every column, and several add up to a large pip_.
        counted = alpha[~self._are_spare(alpha, slopes, priors, noise / (data.n - 1))]
        self._support_scores = np.zeros(data.p)
        self._support_scores[used] = 1 - np.prod(1 - counted, axis=0)
        for members in self.credible_sets_:
            self._support_scores[members] = self.pip_[members]
        self._warn_about_fit(len(used))
        self._warn_about_data(given)
        return self

    def _are_spare(
        self, alpha: np.ndarray, slopes: np.ndarray, priors: np.ndarray, sampling_variance: float
    ) -> np.ndarray:
        """Whether each effect has found nothing, given the variance of a slope's estimate."""
        if self.prior_variance is None:
            return priors <= sampling_variance
        return _log_bayes_factors(alpha, slopes, priors, sampling_variance) <= 0

    @property
    def explanation_(self) -> str:
        selects = self._get_support_mask().any()
        if not self._n_found:
            return "there is no credible set: no column explains y better than chance would"
        if not self.credible_sets_:
            return (
                "there is no credible set: the effects are too weak to be narrowed to columns "
                f"whose correlations reach min_purity = {self.min_purity:g}"
            )
        if not selects:
            return (
                f"no probability in a credible set reaches {self.threshold:g}, since correlated "
                "columns share it; see credible_sets_"
            )
        return ""

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "pip_")
        self._validate_params()
        scores = self._support_scores
        if self.as_published or scores is None:
            scores = self.pip_
        return scores.round(DECIMALS) >= self.threshold

    def _departures(self) -> list[str]:
        if self.prior_variance is None:
            spare = "whose prior variance is below the sampling variance of a slope"
        else:
            spare = "whose Bayes factor is below 1"
        return [
            f"Effects {spare} do not count towards the selection of a column outside the credible "
            "sets."
        ]

    def _warn_about_fit(self, p: int) -> None:
        if self.n_iter_ < 2 or self.elbo_[-1] - self.elbo_[-2] >= self.tol:
            problem = f"the fit did not converge in {self.max_iter} sweeps; raise max_iter"
            warn(ConvergenceWarning(problem))
        if CHECKING.get() and self.explanation_:
            warn(DataWarning(self.explanation_, code="nothing_selected"))
        if CHECKING.get() and len(self.credible_sets_) == self.n_effects < p:
            problem = "every effect has a credible set, so there may be more; raise `n_effects`"
            warn(DataWarning(problem, code="too_few_effects"))


def _log_bayes_factors(
    alpha: np.ndarray, slopes: np.ndarray, priors: np.ndarray, sampling_variance: float
) -> np.ndarray:
    """Each effect's evidence against no effect: any column's own, over p times its probability."""
    effects = np.arange(len(alpha))
    best = alpha.argmax(axis=1)
    probabilities = alpha[effects, best]
    means = slopes[effects, best] / probabilities
    variances = 1 / (1 / priors + 1 / sampling_variance)
    of_best = (means**2 / variances + np.log(variances / priors)) / 2
    return of_best - np.log(alpha.shape[1] * probabilities)


def credible_sets(
    alpha: np.ndarray, columns: np.ndarray, coverage: float, min_purity: float
) -> dict[tuple[int, ...], float]:
    """The distinct sets that are pure enough, with their purities. `alpha` has a row an effect."""
    sets = {}
    for probabilities in alpha:
        order = np.argsort(-probabilities.round(DECIMALS), kind="stable")
        size = np.searchsorted(np.cumsum(probabilities[order]), coverage) + 1
        members = order[:size]
        purity = _purity(columns, members, min_purity)
        if purity >= min_purity:
            sets[tuple(sorted(members.tolist()))] = purity
    return sets


def _purity(columns: np.ndarray, members: np.ndarray, least: float) -> float:
    """The smallest absolute correlation among the members, or any that is below `least`."""
    squared_length = columns.shape[1] - 1
    purity, start = 1.0, 1
    # Most large sets are impure, and show it among their first few members.
    while start < len(members) and purity >= least:
        end = start + min(4 * start, PURITY_BLOCK)
        products = columns[members[start:end]] @ columns[members[:end]].T
        purity = min(purity, np.abs(products).min() / squared_length)
        start = end
    return 1.0 if purity > 1 - 1e-12 else float(purity)
