"""Find columns that explain the response together, though none of them does alone.

A start and an end time are such a pair, when their difference matters, and a total and its parts
are such a set. Screening, greedy search and penalised paths all pass them by. Here close pairs and
nearly collinear sets are tried, and if there are fewer columns than rows, so is backward
elimination from all of them. All use least squares on the working response of the present model,
so their result is a proposal for an exact fit to judge.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dpotrf, dpstrf, dtrtri

from methods.core.criteria import size_penalty
from methods.core.data import FitData
from methods.core.scaling import Standardized
from methods.core.unpenalized import Refits
from methods.kernels.collinear import explaining_sets, remainder_gains
from methods.kernels.neighbours import BITS, nearest_columns
from methods.kernels.tolerances import DEPENDENT

# So many of the most promising pairs are tried, and as many sets, of up to so many parts.
TRIED = 5
MOST_PARTS = 20
# The search for sets, and backward elimination from all columns, cost n p^2.
MOST_COLUMNS = 1000
# Elimination needs a few residual degrees of freedom.
LEAST_FREEDOM = 3
# A column is nearly collinear with a model that explains this share of its variance.
COLLINEAR = 0.8
LARGE_INFLATION = 1 / (1 - COLLINEAR)
# A fit has a far better EBIC if it gains this many times what EBIC asks of a first column. More is
# asked of columns that are not collinear, since there are more ways to pick them.
HIDDEN_SURPLUS = 0.5
OVERLOOKED_SURPLUS = 2.0
# A column's merit is its squared t statistic over what EBIC asks. Elimination ends once all have
# the first of these, and drops several at a time of those below the second.
ENOUGH_MERIT = 0.5
NO_MERIT = 0.15
# A model fits exactly if its mean squared residual is below this.
EXACT = 1e-10
# Keeps a divisor above 0.
TINY = 1e-300


def joint_additions(
    data: FitData, support: np.ndarray, collinear_only: bool = False, quick: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Columns that each lower EBIC beside `support` and the rest, and which are collinear.

    A caller that wants `collinear_only` is spared the search where there can be none.
    A `quick` search leaves out the sets, which would take as long as a quick method's whole fit.
    """
    n, p = data.X.shape
    nothing = (np.arange(0), np.zeros(0, bool))
    pairs = _close_pairs(data.X)
    # With rows to spare, elimination finds the sets.
    sets = pairs[:0]
    if n / 2 < p <= MOST_COLUMNS and not quick:
        sets = _collinear_sets(data)
    try_all = p <= min(MOST_COLUMNS, n - 1 - LEAST_FREEDOM) and len(support) < p
    if try_all and collinear_only:
        try_all = _has_collinear_columns(data.X)
    if not (pairs.size or sets.size or try_all) or len(support) > n - 2 - LEAST_FREEDOM:
        return nothing
    model = WorkingModel(data, support)
    if model.is_exact:
        return nothing
    pool = np.setdiff1d(np.union1d(model.best_sets(pairs), model.best_sets(sets)), support)
    if try_all:
        survivors, _ = model.eliminate(np.setdiff1d(np.arange(p), support))
        pool = np.union1d(pool, survivors)
    return model.eliminate(pool) if pool.size else nothing


def hidden_columns(data: FitData, support: np.ndarray, quick: bool = False) -> np.ndarray:
    """The collinear ones of `joint_additions`, if an exact fit with them has a far better EBIC."""
    added, collinear = joint_additions(data, support, collinear_only=True, quick=quick)
    hidden = added[collinear]
    if hidden.size and _surplus(data, np.append(support, added), hidden) > HIDDEN_SURPLUS:
        return hidden
    return hidden[:0]


def overlooked_columns(data: FitData, support: np.ndarray, pool: np.ndarray) -> np.ndarray:
    """Columns of the pool that each lower EBIC beside the rest, and together lower it by far."""
    pool = np.setdiff1d(pool, support)
    if not pool.size:
        return pool
    model = WorkingModel(data, support)
    if model.is_exact:
        return pool[:0]
    added, _ = model.eliminate(pool)
    if added.size and _surplus(data, np.append(support, added), added) > OVERLOOKED_SURPLUS:
        return added
    return pool[:0]


def _surplus(data: FitData, columns: np.ndarray, hidden: np.ndarray) -> float:
    """What the hidden ones of these columns gain in EBIC, in units of a first column's charge."""
    refits = Refits(data.with_columns(columns).standardized(), data.y, data.family, collinear=True)
    masks = np.array([~np.isin(columns, hidden), np.ones(len(columns), bool)])
    _, (before, after) = refits.fit(masks)
    n = data.count
    gain = before - after
    freedom = max(n - 1 - len(columns), 1)
    if data.family.name == "gaussian":
        gain = freedom * np.log(before / max(after, 1e-12 * before))
    elif data.family.name == "poisson":
        gain /= max(after / freedom, 1)
    count = len(hidden) if data.effects is None else data.effects[hidden].sum()
    # EBIC asks less of each column as the model grows.
    sizes = np.array([len(columns) - len(hidden), len(columns)])
    rows = max(n, len(data.y))
    [asked] = np.diff(size_penalty("ebic", sizes, rows, data.X.shape[1])) / len(hidden)
    return float(gain - count * max(asked, np.log(rows))) / _charge(data)


def _charge(data: FitData) -> float:
    """What EBIC asks of a first column."""
    return float(np.log(max(data.count, len(data.y))) + 2 * np.log(data.X.shape[1]))


class WorkingModel:
    """The weighted least-squares problem of one Newton step from the fit on `support`."""

    def __init__(self, data: FitData, support: np.ndarray) -> None:
        self.data = data
        family = data.family
        refits = Refits(data.with_columns(support).standardized(), data.y, family)
        eta = refits.full_link()
        residuals, curvatures = family.derivatives(refits.y, eta)
        self.root = np.sqrt(curvatures.clip(1e-12 * curvatures.mean() + TINY))
        self.basis = np.linalg.qr((refits.design * self.root).T)[0]
        pearson = residuals / self.root
        self.has_unit_variance = family.name in ("binomial", "cox")
        if self.has_unit_variance:
            # A very unlikely outcome gains far less than the square of its residual. Unclipped, it
            # would let in all the columns that can fit its row.
            weights = 1 if family.weights is None else family.weights
            most = np.sqrt(_charge(data) * weights)
            pearson = pearson.clip(-most, most)
        self.response = self._outside_model(pearson[None])[0]
        self.freedom = max(data.count, len(eta)) - 1 - len(support)
        self.is_exact = residuals @ residuals < EXACT * data.count
        self.charges = np.full(data.X.shape[1], _charge(data))
        if data.effects is not None:
            self.charges *= data.effects

    def best_sets(self, sets: np.ndarray) -> np.ndarray:
        """The members of the sets whose remainders are most related to the residuals."""
        members = np.unique(sets[sets >= 0])
        places = np.where(sets >= 0, np.searchsorted(members, sets), -1)
        columns = Standardized(self.data.X[:, members]).columns
        gains = remainder_gains(columns, places, self.root * self.response)
        taken = {-1}
        count = 0
        # A set is found from several of its members.
        for found in sets[np.argsort(-gains, kind="stable")]:
            count += not taken.issuperset(found)
            if count > TRIED:
                break
            taken.update(found)
        return np.array(sorted(taken - {-1}), dtype=np.int64)

    def eliminate(self, pool: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Drop the weakest columns until each has enough merit. Also says which are collinear."""
        whole = Standardized(self.data.X[:, pool]).columns * self.root
        whole /= np.sqrt(np.einsum("ji,ji->j", whole, whole).clip(TINY))[:, None]
        columns = self._outside_model(whole)
        gram = columns @ columns.T
        products = columns @ self.response
        root, pivots, rank, _ = dpstrf(gram, tol=DEPENDENT)
        kept = pivots[:rank] - 1
        root = np.triu(root[:rank, :rank])
        while kept.size:
            inverse = dtrtri(root)[0]
            rotated = products[kept] @ inverse
            inflations = np.einsum("ij,ij->i", inverse, inverse)
            freedom = max(self.freedom - len(kept), 1)
            variance = 1.0
            if not self.has_unit_variance:
                variance = max(self.response @ self.response - rotated @ rotated, TINY) / freedom
            squared_t = (inverse @ rotated) ** 2 / inflations / variance
            merits = squared_t / self.charges[pool[kept]]
            # The fewer degrees of freedom are left, the less a t statistic says.
            is_reliable = freedom > len(kept)
            needed = ENOUGH_MERIT if is_reliable else 1
            if merits.min() > needed:
                return pool[kept], inflations > LARGE_INFLATION
            if merits.max() < ENOUGH_MERIT and is_reliable:
                break
            drop = int(min(len(kept) // 3, freedom, np.sum(merits < NO_MERIT)))
            kept = kept[np.argsort(-merits, kind="stable")[: -max(drop, 1)]]
            if not kept.size:
                break
            root, failed = dpotrf(gram[np.ix_(kept, kept)], clean=True)
            if failed:
                break
        return pool[:0], np.zeros(0, bool)

    def _outside_model(self, vectors: np.ndarray) -> np.ndarray:
        return vectors - vectors @ self.basis @ self.basis.T


def _has_collinear_columns(X: np.ndarray) -> bool:
    data = Standardized(X)
    gram = data.columns @ data.columns.T
    np.fill_diagonal(gram, data.n)
    root, failed = dpotrf(gram, clean=True)
    if failed:
        return True
    inflations = np.sum(dtrtri(root)[0] ** 2, axis=1) * data.n
    return bool(inflations.max() > LARGE_INFLATION)


def _close_pairs(X: np.ndarray) -> np.ndarray:
    """Pairs of columns that are probably correlated by 0.8 or more, a row for each."""
    rows = _compared_rows(len(X))
    if not X.flags.c_contiguous:
        X = np.ascontiguousarray(X[rows.ravel()])
        rows = np.arange(rows.size).reshape(rows.shape)
    nearest = nearest_columns(X, rows)
    later = np.flatnonzero(nearest >= 0)
    return np.column_stack([nearest[later], later])


def _collinear_sets(data: FitData) -> np.ndarray:
    """Sets of columns whose last is nearly collinear with the others, padded with -1."""
    n, p = data.X.shape
    columns = Standardized(data.X).columns.astype(np.float32) / np.float32(np.sqrt(n))
    n = int(max(n / data.typical_effect, 5))
    # The best of p unrelated columns explains about this share of another.
    chance = 2 * np.log(p) / n
    return explaining_sets(columns @ columns.T, min(MOST_PARTS, n // 5), chance, 1 - COLLINEAR)


@lru_cache(maxsize=8)
def _compared_rows(n: int) -> np.ndarray:
    """Pairs of different rows. They are the same in every fit, so that no result is random."""
    rng = np.random.default_rng(0)
    first = rng.integers(n, size=BITS)
    return np.column_stack([first, (first + rng.integers(1, n, size=BITS)) % n])
