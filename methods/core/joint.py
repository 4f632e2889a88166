"""Find columns that explain the response together, though none of them does alone.

A start and an end time are such a pair, when their difference matters. Screening, greedy search
and penalised paths all pass them by. Here every close pair of columns is tried, and if there are
fewer columns than rows, so is backward elimination from all of them. Both use least squares on
the working response of the present model, so their result is a proposal for an exact fit to judge.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dpotrf, dpstrf, dtrtri

from methods.core.criteria import size_penalty
from methods.core.data import FitData
from methods.core.scaling import Standardized
from methods.core.stepwise import Refits
from methods.kernels.neighbours import BITS, nearest_columns
from methods.kernels.tolerances import DEPENDENT

# So many of the most promising pairs are tried.
PAIRS = 5
# Backward elimination from all columns costs n p^2, and needs a few residual degrees of freedom.
MOST_COLUMNS, LEAST_FREEDOM = 1000, 3
# A column is nearly collinear with a model that explains this share of its variance.
COLLINEAR = 0.8


def joint_additions(
    data: FitData, support: np.ndarray, collinear_only: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Columns that each pay beside `support` and the others, and a mask of the collinear ones.

    A caller that wants `collinear_only` is spared the search where there can be none.
    """
    (n, p), nothing = data.X.shape, (np.arange(0), np.zeros(0, bool))
    pairs = _close_pairs(data.X)
    try_all = p <= min(MOST_COLUMNS, n - 1 - LEAST_FREEDOM) and len(support) < p
    if try_all and collinear_only:
        try_all = _has_collinear_columns(data.X)
    if not (pairs.size or try_all) or len(support) > n - 2 - LEAST_FREEDOM:
        return nothing
    model = WorkingModel(data, support)
    if model.is_exact:
        return nothing
    pool = np.setdiff1d(model.best_pairs(pairs), support)
    if try_all:
        pool = np.union1d(pool, model.eliminate(np.setdiff1d(np.arange(p), support))[0])
    return model.eliminate(pool) if pool.size else nothing


def hidden_columns(data: FitData, support: np.ndarray) -> np.ndarray:
    """The collinear ones of `joint_additions`, if an exact fit with them has a far better EBIC."""
    added, collinear = joint_additions(data, support, collinear_only=True)
    if not collinear.any():
        return added[:0]
    columns, hidden = np.append(support, added), added[collinear]
    refits = Refits(data.with_columns(columns).standardized(), data.y, data.family, collinear=True)
    masks = np.array([~np.isin(columns, hidden), np.ones(len(columns), bool)])
    (before, after), n = refits.fit(masks)[1], data.count
    gain, freedom = before - after, max(n - 1 - len(columns), 1)
    if data.family.name == "gaussian":
        gain = freedom * np.log(before / max(after, 1e-12 * before))
    elif data.family.name == "poisson":
        gain /= max(after / freedom, 1)
    count = len(hidden) if data.effects is None else data.effects[hidden].sum()
    # EBIC asks less of each column as the model grows.
    sizes, rows = np.array([len(columns) - len(hidden), len(columns)]), max(n, len(data.y))
    [price] = np.diff(size_penalty("ebic", sizes, rows, data.X.shape[1])) / len(hidden)
    return hidden if gain > count * max(price, np.log(rows)) + _charge(data) / 2 else added[:0]


def _charge(data: FitData) -> float:
    """What EBIC asks of a first column."""
    return float(np.log(max(data.count, len(data.y))) + 2 * np.log(data.X.shape[1]))


class WorkingModel:
    """The weighted least-squares problem of one Newton step from the fit on `support`."""

    def __init__(self, data: FitData, support: np.ndarray) -> None:
        self.data, family = data, data.family
        refits = Refits(data.with_columns(support).standardized(), data.y, family)
        eta = refits.fit(np.ones((1, len(support)), bool))[0][0] @ refits.design
        residuals, curvatures = family.derivatives(refits.y, eta)
        self.root = np.sqrt(curvatures.clip(1e-12 * curvatures.mean() + 1e-300))
        self.basis = np.linalg.qr((refits.design * self.root).T)[0]
        self.response = self._outside_model(residuals[None] / self.root)[0]
        self.freedom = max(data.count, len(eta)) - 1 - len(support)
        self.is_exact = residuals @ residuals < 1e-10 * data.count
        self.bars = _charge(data) * (
            np.ones(data.X.shape[1]) if data.effects is None else data.effects
        )

    def best_pairs(self, pairs: np.ndarray) -> np.ndarray:
        """The members of the pairs whose differences are most related to the residuals."""
        members, places = np.unique(pairs, return_inverse=True)
        columns = Standardized(self.data.X[:, members]).columns
        one, other = places.reshape(pairs.shape)
        correlations = np.einsum("ji,ji->j", columns[one], columns[other]) / len(self.root)
        scores, unshared = columns @ (self.root * self.response), 1 - correlations**2
        gains = (scores[one] - correlations * scores[other]) ** 2 / unshared.clip(DEPENDENT)
        return pairs[:, np.argsort(-gains * (unshared > DEPENDENT), kind="stable")[:PAIRS]]

    def eliminate(self, pool: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Drop the weakest columns until each one pays. Also says which are collinear."""
        whole = Standardized(self.data.X[:, pool]).columns * self.root
        whole /= np.sqrt(np.einsum("ji,ji->j", whole, whole).clip(1e-300))[:, None]
        columns = self._outside_model(whole)
        gram, products = columns @ columns.T, columns @ self.response
        root, pivots, rank, _ = dpstrf(gram, tol=DEPENDENT)
        kept, root = pivots[:rank] - 1, np.triu(root[:rank, :rank])
        while kept.size:
            inverse = dtrtri(root)[0]
            rotated, inflations = products[kept] @ inverse, np.einsum("ij,ij->i", inverse, inverse)
            freedom = max(self.freedom - len(kept), 1)
            variance = max(self.response @ self.response - rotated @ rotated, 1e-300) / freedom
            if self.data.family.name in ("binomial", "cox"):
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
    """Pairs of columns that are probably correlated by 0.8 or more, as a 2 x m array."""
    rows = _compared_rows(len(X))
    if not X.flags.c_contiguous:
        X, rows = np.ascontiguousarray(X[rows.ravel()]), np.arange(rows.size).reshape(rows.shape)
    nearest = nearest_columns(X, rows)
    later = np.flatnonzero(nearest >= 0)
    return np.array([later, nearest[later]])


@lru_cache(maxsize=8)
def _compared_rows(n: int) -> np.ndarray:
    """Pairs of different rows. They are the same in every fit, so that no result is random."""
    rng = np.random.default_rng(0)
    first = rng.integers(n, size=BITS)
    return np.column_stack([first, (first + rng.integers(1, n, size=BITS)) % n])
