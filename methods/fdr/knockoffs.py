"""The knockoff filter (Barber and Candès 2015; Candès, Fan, Janson and Lv 2018)."""

import math
from functools import partial
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from methods.core.base import refuses_row_keywords
from methods.core.families import FAMILIES
from methods.core.folds import make_rng
from methods.core.parameters import HasMethods, Interval, StrOptions
from methods.core.scaling import Standardized
from methods.core.warnings import CHECKING, DataWarning, warn
from methods.fdr.base import LevelSelector, why_no_threshold
from methods.fdr.construction import FixedKnockoffs, Sampler, known_sampler
from methods.fdr.covariance import copies, estimate_correlation, shrunken_correlation
from methods.fdr.s_matrix import METHODS, as_correlation, check_size
from methods.fdr.statistics import (
    KNOCKOFF_FOLDS,
    LEAST_KNOTS,
    cross_validated_sizes,
    entry_lambdas,
    lasso_sizes,
    pair_scores,
)
from methods.fdr.thresholds import OFFSET, SLACK, e_value_threshold, knockoff_e_values, threshold

# Below this s, a knockoff is all but a copy of its column.
SMALL_S = 0.02


class Knockoffs(LevelSelector):
    """Select the columns that the lasso clearly prefers to their knockoffs.

    A knockoff is a made-up column that has the correlations of a real one, but no effect. The
    knockoffs that beat their columns tell how many idle columns beat their knockoffs by chance.
    It takes at most 6000 columns, and fits no model.

    Parameters
    ----------
    q : float, default=0.1
        The level of the FDR.
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    kind : {"model-x", "fixed"}, default="model-x"
        Model-X knockoffs (Candès et al. 2018) take the rows of X as independent and normal, and
        compare the lasso's slopes at a penalty chosen by cross-validation, which for a Gaussian y
        is generalised. Fixed-X ones (Barber and Candès 2015) take y as linear in X with normal
        noise, and compare where columns enter the lasso's path. They need more than p + 1 rows,
        and more than 2p for an exact guarantee.
    s : {"mvr", "sdp", "equi", "entropy"} or array-like of shape (p,), default="mvr"
        A method of `knockoff_s`, or its result.
    covariance : array-like of shape (p, p) or estimator, optional
        The true covariance of the rows, for model-X. S is then solved once in each process. Without
        it the guarantee is approximate: the covariance is estimated by shrinkage, or by the given
        estimator, such as ``sklearn.covariance.GraphicalLasso()``, on standardised columns.
    offset : {1, 0}, default=1
        As in `knockoff_threshold`. With 1, the filter selects at least 1/q columns or none.
    n_draws : int, default=1
        Several draws of knockoffs are merged by their e-values at level q/2 (Ren and Barber 2024).
        The selection then depends less on the seed, but needs about 2/q true columns.
    random_state : int, optional
    as_published : bool, default=False
        Compute the papers' statistics without the short cuts that `departures` lists, and
        estimate an unknown covariance by plain shrinkage (Ledoit and Wolf 2004).

    Attributes
    ----------
    draw_statistics_ : ndarray of shape (n_draws, p)
        The statistics W, which are positive where a column beats its knockoff.
    importances_ : ndarray of shape (p,)
        Their means.
    s_ : ndarray of shape (p,)
        One minus the correlation of each column with its knockoff.
    statistics_ : ndarray of shape (p,)
        W for one draw, and the mean e-values for several.
    threshold_ : float
        Columns with ``statistics_ >= threshold_`` are selected. It is infinite if none is.
    explanation_ : str
        Why nothing is selected. The last three follow `q` and `offset` after the fit.

    References
    ----------
    Barber and Candès (2015). Controlling the false discovery rate via knockoffs. Annals of
    Statistics 43.

    Candès, Fan, Janson and Lv (2018). Panning for gold: model-X knockoffs for high dimensional
    controlled variable selection. Journal of the Royal Statistical Society B 80.

    Spector and Janson (2022). Powerful knockoffs via minimizing reconstructability. Annals of
    Statistics 50.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((400, 40))
    >>> y = X[:, :12].sum(axis=1) + rng.standard_normal(400)
    >>> fit = Knockoffs(q=0.1, covariance=np.eye(40), random_state=0).fit(X, y)
    >>> fit.get_support(indices=True)
    array([ 0,  1,  2,  3,  4,  5,  6,  7,  8,  9, 10, 11, 22, 37])
    """

    _parameter_constraints: ClassVar[dict] = {
        **LevelSelector._parameter_constraints,
        "family": [StrOptions(set(FAMILIES))],
        "kind": [StrOptions({"model-x", "fixed"})],
        "s": [StrOptions(METHODS), "array-like"],
        "covariance": ["array-like", HasMethods(["fit"]), None],
        "offset": [OFFSET],
        "n_draws": [Interval(Integral, 1, None, closed="left")],
        "as_published": ["boolean"],
    }
    read_after_fit = ("q", "offset")

    def __init__(
        self,
        q: float = 0.1,
        *,
        family: str = "gaussian",
        kind: str = "model-x",
        s: str | ArrayLike = "mvr",
        covariance: Any = None,
        offset: int = 1,
        n_draws: int = 1,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.q = q
        self.family = family
        self.kind = kind
        self.s = s
        self.covariance = covariance
        self.offset = offset
        self.n_draws = n_draws
        self.random_state = random_state
        self.as_published = as_published

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Draw knockoffs, and compare each column with its own."""
        given = self._read(X, y)
        X, y = given.X, given.y
        # A new stream: the seed's own may have made X, and would then make it again as noise.
        rng = np.random.default_rng(make_rng(self.random_state).integers(2**63))
        data = Standardized(X)
        response = self._family.rescale(y)[0]
        self.s_ = np.zeros(data.p)
        self.draw_statistics_ = np.zeros((self.n_draws, data.p))
        if data.usable.size:
            compare = self._compare_fixed if self.kind == "fixed" else self._compare_model_x
            compare(data, response, rng)
        self.draw_statistics_[:, self.s_ == 0] = 0.0
        self.importances_ = self.draw_statistics_.mean(axis=0)
        self._warn_if_empty()
        self._warn_about_data(given)
        return self

    def _departures(self) -> list[str]:
        if self.kind == "fixed":
            return [
                f"The lasso's path is followed for p steps, or {LEAST_KNOTS} if that is more, and "
                "columns that enter later count as never entering."
            ]
        if self.family == "gaussian":
            sentences = ["The lasso is tuned by generalised cross-validation in place of folds."]
        else:
            sentences = [
                f"The lasso is tuned by {KNOCKOFF_FOLDS} folds on a coarse grid of lambdas, which "
                "ends once the deviance rises."
            ]
        if self.covariance is None:
            sentences.append(
                "The covariance of the columns is estimated by a shrinkage that spares strongly "
                "correlated pairs."
            )
        return sentences

    def _compare_model_x(self, data: Standardized, y: np.ndarray, rng: np.random.Generator) -> None:
        """The lasso coefficient difference of Candès et al. (2018)."""
        if self._is_known:
            used, X, sampler = self._known_model(data)
        else:
            used, X, sampler = self._estimate_model(data)
        self.s_[used] = sampler.s
        sizes = cross_validated_sizes if self.as_published else lasso_sizes
        score = partial(sizes, y=y, family=self._family, rng=rng)
        for w in self.draw_statistics_:
            knockoffs = sampler.draw(X, rng)
            swaps = rng.random(len(used)) < 0.5
            real, fake = pair_scores(X, knockoffs, score, swaps)
            w[used] = real - fake

    def _compare_fixed(self, data: Standardized, y: np.ndarray, rng: np.random.Generator) -> None:
        """The lasso signed maximum of Barber and Candès (2015)."""
        used = data.usable
        labels = used if self._names is None else self._names[used]
        fixed = FixedKnockoffs(data.columns[used].T, y, self._s_of(used), labels)
        if data.n <= 2 * len(used):
            self._warn(
                "approximate_guarantee",
                "with at most 2p rows, fixed-X knockoffs add made-up rows, so the guarantee is "
                "approximate",
            )
        self.s_[used] = fixed.sampler.s
        for w in self.draw_statistics_:
            score = partial(entry_lambdas, y=fixed.response(rng), whole_path=self.as_published)
            swaps = rng.random(len(used)) < 0.5
            real, fake = pair_scores(fixed.X, fixed.knockoffs, score, swaps)
            w[used] = np.sign(real - fake) * np.maximum(real, fake)

    def _known_model(self, data: Standardized) -> tuple[np.ndarray, np.ndarray, Sampler]:
        """The columns to use, their standardised values, and their sampler."""
        used = np.arange(data.p)
        labels = getattr(self.covariance, "columns", None)
        if labels is not None and self._names is not None and list(labels) != list(self._names):
            raise ValueError("covariance must have the columns of X, in the same order")
        sampler, scales = known_sampler(np.asarray(self.covariance), self._s_of(used))
        # The lasso has an intercept, so the sample's means serve as well as the true ones.
        X = np.multiply(data.columns.T, data.scales / scales, order="C")
        misfits = sampler.misfits(X) if CHECKING.get() else used[:0]
        if misfits.size:
            self._warn(
                "wrong_covariance",
                "covariance does not describe {columns}: the variance, alone or given the other "
                "columns, is far from what it says, so the FDR may exceed q. It must have the "
                "units and the order of X",
                misfits,
            )
        return used, X, sampler

    def _estimate_model(self, data: Standardized) -> tuple[np.ndarray, np.ndarray, Sampler]:
        X = data.columns[data.usable].T
        correlation = X.T @ X / data.n
        repeats = copies(correlation)
        if repeats.any():
            self._warn(
                "copied_columns",
                "no data can tell a column from its copy, so the earlier one stands in for "
                "{columns}",
                data.usable[repeats],
            )
            X = X[:, ~repeats]
            correlation = correlation[np.ix_(~repeats, ~repeats)]
        if self.covariance is not None:
            estimate = clone(self.covariance, safe=False).fit(X).covariance_
        elif self.as_published:
            estimate = shrunken_correlation(X)
        else:
            estimate = estimate_correlation(X, correlation)
        del correlation
        used = data.usable[~repeats]
        name = "the estimated covariance"
        estimate, scales = as_correlation(estimate, name)
        sampler = Sampler(estimate, self._s_of(used), name, used)
        self._warn(
            "approximate_guarantee",
            "the covariance of the columns is estimated, so the guarantee is approximate. If it is "
            "known, give it as `covariance`",
        )
        return used, np.divide(X, scales, order="C"), sampler

    @property
    def _is_known(self) -> bool:
        return self.covariance is not None and not callable(getattr(self.covariance, "fit", None))

    def _s_of(self, used: np.ndarray) -> str | np.ndarray:
        return self.s if isinstance(self.s, str) else np.asarray(self.s, dtype=float)[used]

    def _warn(self, code: str, message: str, columns: ArrayLike = ()) -> None:
        listed = np.asarray(columns).tolist()
        warn(DataWarning(message, listed, names=self._names, code=code))

    @property
    def statistics_(self) -> np.ndarray:
        check_is_fitted(self, "draw_statistics_")
        self._validate_params()
        draws = self.draw_statistics_
        if len(draws) == 1:
            return draws[0]
        return np.mean([knockoff_e_values(w, self.q / 2, self.offset) for w in draws], axis=0)

    @property
    def threshold_(self) -> float:
        statistics = self.statistics_
        if len(self.draw_statistics_) > 1:
            return e_value_threshold(statistics, self.q)
        return threshold(statistics, self.q, self.offset)

    def _get_support_mask(self) -> np.ndarray:
        return self.statistics_ >= self.threshold_

    def _why_empty(self) -> str:
        draws = self.draw_statistics_
        found = np.isfinite([threshold(w, self.q, self.offset) for w in draws])
        if found.any():
            # Each draw is cut at q / 2, where an offset of 1 asks for 2 / q columns.
            needed = math.ceil((1 + self.offset) / (self.q * SLACK))
            reason = (
                f"{found.sum()} of the {len(draws)} draws select alone, but merging them needs "
                f"about {1 + self.offset}/q = {needed} columns on which they agree"
            )
        else:
            reason = why_no_threshold(draws[0], self.q, self.offset)
        if 0 < np.median(self.s_) < SMALL_S:
            reason += (
                f". Most knockoffs are nearly copies of their columns (s is below {SMALL_S}), "
                "since the columns are nearly collinear"
            )
        return reason

    def _check_shape(self, n: int, p: int) -> None:
        check_size(p)
        if self.kind == "fixed" and self.family != "gaussian":
            raise ValueError(f'kind="fixed" needs a Gaussian response, not a {self.family} one')
        if self.kind == "fixed" and n < p + 2:
            raise ValueError(
                f"fixed-X knockoffs need p + 2 = {p + 2} rows, and 2p + 1 = {2 * p + 1} for an "
                f'exact guarantee, but n_samples = {n}; kind="model-x" takes fewer'
            )
        if self._is_known and np.shape(self.covariance) != (p, p):
            shape = np.shape(self.covariance)
            raise ValueError(f"covariance has shape {shape}, but X has {p} columns")
        if not isinstance(self.s, str):
            s = np.asarray(self.s, dtype=float)
            if s.shape != (p,) or not np.all((s >= 0) & (s <= 2)):
                raise ValueError(f"s must hold a number from 0 to 2 for each of the {p} columns")

    def _unused(self, validation: bool) -> dict[str, str]:
        return {"covariance": "for fixed-X knockoffs"} if self.kind == "fixed" else {}
