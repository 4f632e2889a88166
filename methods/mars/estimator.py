"""Multivariate adaptive regression splines (Friedman 1991), and their GCV importance."""

from numbers import Integral, Real
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import qr, solve_triangular

from methods.core.base import refuses_row_keywords
from methods.core.importance import ImportanceSelector
from methods.core.parameters import Interval
from methods.core.predictor import Predictor
from methods.core.scaling import Standardized
from methods.kernels.tolerances import EXACT_FIT
from methods.mars.search import Hinge, KnotSearch, Term, evaluate

# A smaller gain in R² is rounding.
LEAST_GAIN = 1e-12
# Once GCV is so many times the empty model's, pruning will not return to a larger model.
HOPELESS_GCV = 11


class Subset(NamedTuple):
    """Some of the terms, and their least-squares fit."""

    terms: list[Term]
    coef: np.ndarray
    rss: float


class MARS(Predictor, ImportanceSelector):
    """Fit a sum of hinge functions, prune it by GCV, and credit the columns that lower the GCV.

    The defaults are those of R's earth.

    Parameters
    ----------
    degree : int, default=1
        Most hinges in a term; 1 gives an additive model.
    max_terms : int, optional
        Most terms before pruning, with the intercept. By default 2p + 1, between 21 and 201.
    penalty : float, optional
        GCV's charge for a knot. By default 2, or 3 if `degree` exceeds 1.
    tol : float, default=0.001
        Stop adding terms when R² gains less than this, or is this close to 1.
    normalize : {"sum", "max"}, optional
        Divide the importances by their sum or by the largest.
    threshold : float or "mean", default=0.0
        Select the columns whose importance exceeds this number, or reaches the mean.
    random_state : int, optional
        Not used: the method is deterministic.
    as_published : bool, default=False
        Add terms until `max_terms`, whatever `tol` is, and space the knots of products as
        those of single hinges. By default both are as in earth.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        Each subset of the pruning, up to the chosen one, credits its columns with its fall in
        GCV from the next smaller. This is the square root of a column's credit, as a share of
        the empty model's GCV; it is 0 for a column outside the model.
    order_ : ndarray of shape (p,)
        Column indices, best first.
    terms_ : list of tuples of (column, knot, sign)
        A term is the product of ``max(sign * (x - knot), 0)``, with ``x - knot`` for sign 0.
        The first term is the intercept, an empty product.
    term_coef_ : ndarray
        The terms' coefficients.
    gcv_, r_squared_ : float

    References
    ----------
    Friedman (1991). Multivariate adaptive regression splines. Annals of Statistics 19.

    Examples
    --------
    >>> X = np.random.default_rng(0).uniform(-1, 1, (200, 5))
    >>> MARS().fit(X, abs(X[:, 2])).get_support(indices=True)
    array([2])
    """

    _parameter_constraints: ClassVar[dict] = {
        **ImportanceSelector._parameter_constraints,
        "degree": [Interval(Integral, 1, None, closed="left")],
        "max_terms": [Interval(Integral, 3, None, closed="left"), None],
        "penalty": [Interval(Real, 0, None, closed="left"), None],
        "tol": [Interval(Real, 0, 1, closed="left")],
        "as_published": ["boolean"],
    }

    def __init__(
        self,
        degree: int = 1,
        *,
        max_terms: int | None = None,
        penalty: float | None = None,
        tol: float = 0.001,
        normalize: str | None = None,
        threshold: float | str = 0.0,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.degree = degree
        self.max_terms = max_terms
        self.penalty = penalty
        self.tol = tol
        self.normalize = normalize
        self.threshold = threshold
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Add terms, then prune them."""
        given = self._read(X, y)
        X, y = given.X, given.y
        data = Standardized(X)
        response = Standardized(y)
        scaled, unit = response.columns[0], response.scales[0]
        subsets = _prune(self._add_terms(data, scaled), data.columns, scaled)
        gcv = np.array([self._gcv(subset.rss, len(subset.terms), data.n) for subset in subsets])
        best = int(gcv.argmin())
        terms, coef, rss = subsets[best]

        credits = np.zeros(data.p)
        for size in range(1, best + 1):
            credits[_columns_in(subsets[size].terms)] += gcv[size - 1] - gcv[size]
        self._credits = np.maximum(credits, 0) / gcv[0]
        self.gcv_ = float(gcv[best] * unit**2)
        self.r_squared_ = float(1 - rss / subsets[0].rss)
        self.terms_ = [_in_units(term, data) for term in terms]
        term_units = [unit / data.scales[_columns_in([term])].prod() for term in terms]
        self.term_coef_ = coef * term_units
        self.term_coef_[0] += response.means[0]
        self._warn_about_data(given)
        return self

    def _departures(self) -> list[str]:
        sentences = [
            f"As in R's earth, no more terms are added once R squared gains at most {self.tol:g} "
            "or is that close to 1, or once GCV is far above the empty model's."
        ]
        if self.degree > 1:
            sentences.append(
                "As in R's earth, the knots of a product keep twice as far from a column's ends."
            )
        return sentences

    def _unused(self, validation: bool) -> dict[str, str]:
        return {"tol": "with as_published=True"} if self.as_published else {}

    def _mean(self, X: np.ndarray) -> np.ndarray:
        return self.term_coef_ @ evaluate(self.terms_, X.T)

    def _importances(self) -> np.ndarray:
        return np.sqrt(self._credits)

    def _gcv(self, rss: float, terms: int, n: int) -> float:
        penalty = self.penalty
        if penalty is None:
            penalty = 2 if self.degree == 1 else 3
        knots = (terms - 1) / 2
        parameters = terms + penalty * knots
        return rss / n / (1 - parameters / n) ** 2 if parameters < n else np.inf

    def _add_terms(self, data: Standardized, y: np.ndarray) -> list[Term]:
        if not len(data.usable):
            return [()]
        # Products of hinges rest on few rows, so earth doubles their margin.
        product_margins = 1 if self.as_published else 2
        search = KnotSearch(data, y, self.degree, product_margins)
        total = y @ y
        tol = 0.0 if self.as_published else self.tol
        max_terms = self.max_terms or min(200, max(20, 2 * len(data.usable))) + 1
        # A step counts as a pair of terms, even where one of the pair is redundant.
        for _ in range((max_terms - 1) // 2):
            gain, terms = search.best_step()
            if gain <= max(tol, LEAST_GAIN) * total:
                break
            search.add(terms)
            if self.as_published:
                continue
            gcv = self._gcv(search.rss, len(search.terms), data.n)
            if gcv > HOPELESS_GCV * total / data.n or search.rss <= tol * total:
                break
        return search.terms


def _in_units(term: Term, data: Standardized) -> Term:
    """A term of standardised columns, with its knots in the units of X."""
    return tuple(
        Hinge(j, float(data.means[j] + data.scales[j] * knot), sign) for j, knot, sign in term
    )


def _columns_in(terms: list[Term]) -> list[int]:
    return sorted({hinge.column for term in terms for hinge in term})


def _prune(terms: list[Term], columns: np.ndarray, y: np.ndarray) -> list[Subset]:
    """Drop the term that costs least, again and again; return the subsets, smallest first."""
    table = np.vstack([evaluate(terms, columns), y]).T
    subsets = []
    while terms:
        size = len(terms)
        table = qr(table, mode="r")[0][: size + 1]
        inverse = solve_triangular(table[:size, :size], np.eye(size))
        coef = inverse @ table[:size, size]
        rss = max(np.sum(table[size:, size] ** 2), EXACT_FIT * len(y))
        subsets.append(Subset(terms, coef, rss))
        rises = coef**2 / np.sum(inverse**2, axis=1)
        rises[0] = np.inf
        drop = int(rises.argmin())
        table = np.delete(table, drop, axis=1)
        terms = terms[:drop] + terms[drop + 1 :]
    return subsets[::-1]
