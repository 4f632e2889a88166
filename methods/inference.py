"""Tests of regression coefficients: classical, and after selection."""

from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from methods.core.base import LinearSelector, Selector, refuses_row_keywords
from methods.core.checks import unchecked
from methods.core.folds import Groups, among, check_resampled_groups, make_rng, rows_of, units
from methods.core.parameters import HasMethods, Interval, StrOptions
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.core.warnings import CHECKING, DataWarning, warn
from methods.solar import Solar

# More groups than this are pooled for the jackknife, which costs little power and bounds the time.
MOST_GROUPS = 100


class OLS(LinearSelector):
    """Least squares on all columns, with the classical t tests and intervals.

    A column that is constant, or depends on earlier ones, gets coefficient 0, p-value 1 and an
    interval of NaN.

    Parameters
    ----------
    alpha : float, default=0.05
        The intervals have the level 1 - alpha.
    random_state : int, optional
        Not used: the method is deterministic.

    Attributes
    ----------
    coef_, p_values_ : ndarray of shape (p,)
        Slopes and their two-sided p-values.
    intervals_ : ndarray of shape (p, 2)
    intercept_, intercept_p_value_ : float
    importances_ : ndarray of shape (p,)
        Absolute t statistics.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 10))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> np.flatnonzero(OLS().fit(X, y).p_values_ < 0.001)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        "alpha": [Interval(Real, 0, 1, closed="neither")],
        "random_state": ["random_state", np.random.Generator],
    }
    alpha = 0.05  # for pickles that lack the argument

    def __init__(self, *, alpha: float = 0.05, random_state: int | None = None) -> None:
        self.alpha = alpha
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Regress y on an intercept and X."""
        given = self._read(X, y)
        X, y = given.X, given.y
        model = LeastSquares(X, y, np.arange(X.shape[1]))
        if not model.degrees_of_freedom:
            raise ValueError(
                f"least squares leaves no residual with n_samples = {len(X)} and n_features = "
                f"{X.shape[1]}; select columns first, as DataSplitTest does"
            )
        self.coef_, self.intercept_ = model.coef, model.intercept
        self.importances_ = np.abs(model.t)
        self.p_values_ = model.p_values(self.importances_)
        self.intervals_ = model.intervals(self.alpha)
        self.intercept_p_value_ = float(model.p_values(model.intercept_t))
        warn_of_untested(model, X, np.arange(X.shape[1]), self._names)
        self._warn_about_data(given)
        return self


class DataSplitTest(Selector):
    """Select on one half of the rows and test on the other, then swap the halves.

    This is Section 3.1 of Xu, Fisher and Hong. In each round, the selected columns get the
    p-values of least squares on the other half, and the rest get 1. The p-values are valid for
    normal errors if the selector keeps every true column, and are not adjusted for multiplicity.

    Parameters
    ----------
    selector : estimator, default=Solar()
        Anything with ``fit``, and ``get_support()`` or ``coef_``.
    alpha : float, default=0.05
        Columns with a p-value up to this are selected.
    combine : {"twice_mean", "mean"}, default="twice_mean"
        Twice the mean of the two rounds' p-values is a p-value however they depend on each other.
        The paper takes the mean, which has no such guarantee.
    random_state : int, optional
        Seed of the split, and of the selector unless it has its own.
    as_published : bool, default=False
        Take the mean of the p-values, whatever `combine` is, and run the selector as published.

    Attributes
    ----------
    round_p_values_ : ndarray of shape (2, p)
    p_values_ : ndarray of shape (p,)
        Follows `combine` after the fit, as the selection follows `alpha`.
    importances_ : ndarray of shape (p,)
        One minus the p-values.

    References
    ----------
    Wasserman and Roeder (2009). High-dimensional variable selection. Annals of Statistics 37.

    Examples
    --------
    >>> from methods import ISIS
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(200)
    >>> DataSplitTest(ISIS(), random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        "selector": [HasMethods(["fit"]), None],
        "alpha": [Interval(Real, 0, 1, closed="neither")],
        "combine": [StrOptions({"twice_mean", "mean"})],
        "random_state": ["random_state", np.random.Generator],
        "as_published": ["boolean"],
    }

    def __init__(
        self,
        selector: Any = None,
        *,
        alpha: float = 0.05,
        combine: str = "twice_mean",
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.selector = selector
        self.alpha = alpha
        self.combine = combine
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike, *, groups: ArrayLike | None = None) -> Self:
        """Run both rounds.

        Rows with one label in `groups` stay in one half, and the selector gets the labels if it
        takes them. The tests then take their standard errors from leaving out each group in turn.
        """
        given = self._read(X, y, groups=groups)
        X, y, groups = given.X, given.y, given.groups
        check_resampled_groups(groups)
        rng = make_rng(self.random_state)
        order = rng.permutation(units(len(y), groups)[1])
        halves = [rows_of(half, groups) for half in np.array_split(order, 2)]
        selections = [self._select(X[half], y[half], rng, among(groups, half)) for half in halves]
        rounds = []
        for selected, test in zip(self._tested(selections), halves[::-1], strict=True):
            model = LeastSquares(X[test], y[test], selected)
            warn_of_untested(model, X[test], selected, self._names)
            if groups is None:
                rounds.append(model.p_values(model.t))
            else:
                rounds.append(_grouped_p_values(model, X[test], y[test], groups[test]))
        self.round_p_values_ = np.array(rounds)
        self._warn_about_data(given)
        return self

    @property
    def p_values_(self) -> np.ndarray:
        check_is_fitted(self, "round_p_values_")
        factor = {"twice_mean": 2, "mean": 1}[self.combine]
        if self.as_published:
            factor = 1
        return np.minimum(factor * self.round_p_values_.mean(axis=0), 1)

    @property
    def importances_(self) -> np.ndarray:
        return 1 - self.p_values_

    def _get_support_mask(self) -> np.ndarray:
        return self.p_values_ <= self.alpha

    def _tested(self, selections: list[np.ndarray]) -> list[np.ndarray]:
        """The columns that each round tests, given those that its own half selected."""
        return selections

    def _departures(self) -> list[str]:
        sentences = []
        if self.combine == "twice_mean":
            sentences.append("A column's p-value is twice the mean of those of the two rounds.")
        for part in _parts(self._new_selector()):
            if hasattr(part, "as_published") and hasattr(part, "departures"):
                sentences.extend(part.departures())
        return list(dict.fromkeys(sentences))

    def _new_selector(self) -> Any:
        selector = Solar() if self.selector is None else clone(self.selector, safe=False)
        if self.as_published:
            for part in _parts(selector):
                if hasattr(part, "as_published"):
                    part.as_published = True
        return selector

    def _select(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        selector = self._new_selector()
        seed = int(rng.integers(2**32))
        if getattr(selector, "random_state", 0) is None:
            selector.random_state = seed
        keywords = {}
        if groups is not None and has_fit_parameter(selector, "groups"):
            keywords["groups"] = groups
        with unchecked():
            selector.fit(X, y, **keywords)
        if hasattr(selector, "get_support"):
            return np.arange(X.shape[1])[selector.get_support()]
        if hasattr(selector, "coef_"):
            return np.flatnonzero(selector.coef_)
        raise ValueError(f"selector {type(selector).__name__} has neither get_support() nor coef_")

    def _check_shape(self, n: int, p: int) -> None:
        if n < 6:
            raise ValueError(f"each half needs 3 rows, but there are only n_samples = {n}")


class NotebookSplitTest(DataSplitTest):
    """The test in the notebook of Xu, Fisher and Hong, which gave their Figure 3.

    Both rounds test the first seven columns and all that either half selected. So columns are
    tested on the rows that selected them, and the p-values are not valid.
    """

    ALWAYS_TESTED = 7

    def _tested(self, selections: list[np.ndarray]) -> list[np.ndarray]:
        always = np.arange(min(self.ALWAYS_TESTED, self.n_features_in_))
        union = np.union1d(always, np.concatenate(selections))
        return [union, union]


def warn_of_untested(model: LeastSquares, X: np.ndarray, wanted: np.ndarray, names: Any) -> None:
    """Name the `wanted` columns that the model has left out for depending on earlier ones."""
    if len(model.columns) == len(wanted) or not (CHECKING.get() and model.degrees_of_freedom):
        return
    left_out = np.setdiff1d(wanted, model.columns)
    dependent = left_out[Standardized(X[:, left_out]).usable]
    if dependent.size:
        problem = (
            "the tests leave out {columns}, which earlier columns determine exactly, as the other "
            "labels of a category do its last. Those are then tested against it, and may be "
            "selected for its effect. To choose the reference yourself, `drop` another of them"
        )
        warn(DataWarning(problem, dependent.tolist(), names=names, code="dependent_columns"))


def _parts(estimator: Any) -> list[Any]:
    """An estimator and its arguments at any depth, which include the estimators inside it."""
    if not hasattr(estimator, "get_params"):
        return [estimator]
    return [estimator, *estimator.get_params(deep=True).values()]


def _grouped_p_values(
    model: LeastSquares, X: np.ndarray, y: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """By the jackknife over groups (MacKinnon, Nielsen and Webb 2023), against t with G - 1."""
    groups = np.unique(groups, return_inverse=True)[1] % MOST_GROUPS
    labels = np.unique(groups)
    used = model.columns
    p_values = np.ones(X.shape[1])
    if not (model.degrees_of_freedom and used.size):
        return p_values
    X = X[:, used]
    changes = []
    for label in labels:
        rest = groups != label
        changes.append(LeastSquares(X[rest], y[rest], np.arange(len(used))).coef - model.coef[used])
    errors = np.linalg.norm(changes, axis=0) * np.sqrt(1 - 1 / len(labels))
    t = model.coef[used] / errors.clip(1e-300)
    p_values[used] = 2 * stdtr(len(labels) - 1, -np.abs(t))
    return p_values
