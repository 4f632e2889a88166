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
TRIED, MOST_PARTS = 5, 20
# The search for sets, and backward elimination from all columns, cost n p^2.
MOST_COLUMNS = 1000
# Elimination needs a few residual degrees of freedom.
LEAST_FREEDOM = 3
# A column is nearly collinear with a model that explains this share of its variance.
COLLINEAR = 0.8


def joint_additions(
    data: FitData, support: np.ndarray, collinear_only: bool = False, quick: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Columns that each pay beside `support` and the others, and a mask of the collinear ones.

    A caller that wants `collinear_only` is spared the search where there can be none.
    A `quick` search leaves out the sets, which would take as long as a quick method's whole fit.
    """
    (n, p) = data.X.shape
    nothing = (np.arange(0), np.zeros(0, bool))
    pairs = _close_pairs(data.X)
    # With rows to spare, elimination finds the sets.
    sets = _collinear_sets(data) if n / 2 < p <= MOST_COLUMNS and not quick else pairs[:0]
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
        pool = np.union1d(pool, model.eliminate(np.setdiff1d(np.arange(p), support))[0])
    return model.eliminate(pool) if pool.size else nothing


def hidden_columns(data: FitData, support: np.ndarray, quick: bool = False) -> np.ndarray:
    """The collinear ones of `joint_additions`, if an exact fit with them has a far better EBIC."""
    added, collinear = joint_additions(data, support, collinear_only=True, quick=quick)
    pays = collinear.any() and _surplus(data, np.append(support, added), added[collinear]) > 0.5
    return added[collinear] if pays else added[:0]


def overlooked_columns(data: FitData, support: np.ndarray, pool: np.ndarray) -> np.ndarray:
    """Columns of the pool that each pay beside the rest, and together give a far better EBIC."""
    pool = np.setdiff1d(pool, support)
    if not pool.size or (model := WorkingModel(data, support)).is_exact:
        return pool[:0]
    added = model.eliminate(pool)[0]
    return (
        added if added.size and _surplus(data, np.append(support, added), added) > 2 else pool[:0]
    )


def _surplus(data: FitData, columns: np.ndarray, hidden: np.ndarray) -> float:
    """What the hidden ones of these columns gain in EBIC, in units of a first column's charge."""
    refits = Refits(data.with_columns(columns).standardized(), data.y, data.family, collinear=True)
    masks = np.array([~np.isin(columns, hidden), np.ones(len(columns), bool)])
    (before, after) = refits.fit(masks)[1]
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
    [price] = np.diff(size_penalty("ebic", sizes, rows, data.X.shape[1])) / len(hidden)
    return float(gain - count * max(price, np.log(rows))) / _charge(data)


def _charge(data: FitData) -> float:
    """What EBIC asks of a first column."""
    return float(np.log(max(data.count, len(data.y))) + 2 * np.log(data.X.shape[1]))


class WorkingModel:
    """The weighted least-squares problem of one Newton step from the fit on `support`."""

    def __init__(self, data: FitData, support: np.ndarray) -> None:
        self.data, family = data, data.family
        refits = Refits(data.with_columns(support).standardized(), data.y, family)
        eta = refits.full_link()
        residuals, curvatures = family.derivatives(refits.y, eta)
        self.root = np.sqrt(curvatures.clip(1e-12 * curvatures.mean() + 1e-300))
        self.basis = np.linalg.qr((refits.design * self.root).T)[0]
        self.has_unit_variance, pearson = family.name in ("binomial", "cox"), residuals / self.root
        if self.has_unit_variance:
            # A very unlikely outcome gains far less than the square of its residual. Unclipped, it
            # would pay for all the columns that can fit its row.
            most = np.sqrt(_charge(data) * (1 if family.weights is None else family.weights))
            pearson = pearson.clip(-most, most)
        self.response = self._outside_model(pearson[None])[0]
        self.freedom = max(data.count, len(eta)) - 1 - len(support)
        self.is_exact = residuals @ residuals < 1e-10 * data.count
        self.bars = _charge(data) * (
            np.ones(data.X.shape[1]) if data.effects is None else data.effects
        )

    def best_sets(self, sets: np.ndarray) -> np.ndarray:
        """The members of the sets whose remainders are most related to the residuals."""
        members = np.unique(sets[sets >= 0])
        places = np.where(sets >= 0, np.searchsorted(members, sets), -1)
        columns = Standardized(self.data.X[:, members]).columns
        gains = remainder_gains(columns, places, self.root * self.response)
        taken, count = {-1}, 0
        # A set is found from several of its members.
        for found in sets[np.argsort(-gains, kind="stable")]:
            count += not taken.issuperset(found)
            if count > TRIED:
                break
            taken.update(found)
        return np.array(sorted(taken - {-1}), dtype=np.int64)

    def eliminate(self, pool: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Drop the weakest columns until each one pays. Also says which are collinear."""
        whole = Standardized(self.data.X[:, pool]).columns * self.root
        whole /= np.sqrt(np.einsum("ji,ji->j", whole, whole).clip(1e-300))[:, None]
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
            variance = max(self.response @ self.response - rotated @ rotated, 1e-300) / freedom
            if self.has_unit_variance:
                variance = 1.0
            # Each column's squared t statistic, as a share of what it needs.
            merits = (inverse @ rotated) ** 2 / inflations / variance / self.bars[pool[kept]]
            if merits.min() > 0.5 and (freedom > len(kept) or merits.min() > 1):
                return pool[kept], inflations > 1 / (1 - COLLINEAR)
            if merits.max() < 0.5 and freedom > len(kept):
                break
            # The fewer degrees of freedom are left, the less a small t says.
            drop = int(min(len(kept) // 3, freedom, np.sum(merits < 0.15)))
            kept = kept[np.argsort(-merits, kind="stable")[: -max(drop, 1)]]
            root, failed = dpotrf(gram[np.ix_(kept, kept)], clean=True) if kept.size else (root, 0)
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
    return bool(
        failed or np.max(np.sum(dtrtri(root)[0] ** 2, axis=1)) * data.n > 1 / (1 - COLLINEAR)
    )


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
