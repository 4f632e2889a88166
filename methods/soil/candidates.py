"""SOIL's candidate models: where they come from, and their fits."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import xlogy

from methods.core.criteria import Criterion, chance_surcharge, crowded, size_penalty
from methods.core.extension import longer_grid
from methods.core.families import FAMILIES
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path
from methods.kernels.candidates import least_squares_fits, logistic_fits
from methods.kernels.tolerances import EXACT_FIT

PATHS = ("lasso", "adaptive_lasso", "scad", "mcp")
# With many rows, a path ends at this size unless going on may pay.
FIRST_SIZE = 100


def path_supports(
    name: str,
    data: Standardized,
    y: np.ndarray,
    family: str,
    extend: bool = False,
    weights: np.ndarray | None = None,
    psi: float = 0.0,
) -> np.ndarray:
    """The models on a penalised path, as a row of a mask each.

    `weights` multiply lambda, and `psi` is the strength of the prior against large models.
    """
    solve = partial(_solve, data, y, family, extend=extend, psi=psi)
    if name == "adaptive_lasso":
        name, weights = "lasso", _adaptive_factors(solve("lasso", weights), data, family)
    path = solve(name, weights)
    kept = path.converged
    if family == "binomial" and name in ("scad", "mcp"):
        # Once the classes separate, a concave path only hunts for smaller chance separations.
        standardized = path.slopes * data.scales[path.columns]
        intercepts = path.intercepts + path.slopes @ data.means[path.columns]
        eta = standardized @ data.columns[path.columns] + intercepts[:, None]
        separates = ((eta > 0) == y).all(axis=1)
        kept = kept & (np.cumsum(separates) - separates == 0)
    slopes = path.slopes[kept]
    masks = np.zeros((len(slopes), data.p), bool)
    masks[:, path.columns] = slopes != 0
    return masks


def _solve(
    data: Standardized,
    y: np.ndarray,
    family: str,
    penalty: str,
    weights: np.ndarray | None,
    extend: bool,
    psi: float,
) -> PenalizedPath:
    """Fit a path. With `extend` it ends, in size and in lambda, once it is well past its best."""
    solve = partial(solve_path, data, y, FAMILIES[family], Penalty(penalty), weights=weights)
    p = len(data.usable)
    size = FIRST_SIZE if extend and data.n > 2.5 * FIRST_SIZE else data.p
    path = solve(max_size=size)
    while size < p and _may_pay_to_grow(path, size, data, family, psi):
        path = solve(max_size=(size := 2 * size))
    while extend and family == "gaussian":
        best = _strict_best(lack_of_fit(path.deviances, data.n, family), path.sizes, data.n, p)
        if (lambdas := longer_grid(path, best, data.n, p)) is None:
            break
        path = solve(lambdas=lambdas)
    return path


def _may_pay_to_grow(
    path: PenalizedPath, size: int, data: Standardized, family: str, psi: float
) -> bool:
    """Whether models of over `size` columns might get weight, even by the lenient AIC."""
    p, sizes = len(data.usable), path.sizes
    criterion = Criterion("aic", family, data.n, p, np.zeros(data.p, bool))
    best = int(np.argmin(criterion.along(path, path.deviances) + 2 * psi * complexity(sizes, p)))
    return 2 * sizes[best] > size or criterion.may_improve(path.deviances, sizes, best)


def complexity(sizes: np.ndarray, p: int) -> np.ndarray:
    """The paper's C: ``s log(e p / s) + 2 log(s + 2)``."""
    return sizes * (1 + np.log(p)) - xlogy(sizes, sizes) + 2 * np.log(sizes + 2)


def lack_of_fit(losses: np.ndarray, n: int, family: str) -> np.ndarray:
    """-2 log-likelihood, up to a constant."""
    return n * np.log(np.maximum(losses / n, EXACT_FIT)) if family == "gaussian" else losses


def _strict_best(fits: np.ndarray, sizes: np.ndarray, n: float, p: int) -> int:
    return int(np.argmin(fits + size_penalty("ebic", sizes, n, p) + chance_surcharge(sizes, n, p)))


def credible_size(
    fits: np.ndarray, log_weights: np.ndarray, sizes: np.ndarray, n: float, p: int
) -> int:
    """The most columns that a candidate may have, so that none wins by fitting the noise.

    Large models are left out unless EBIC prefers them too. If the best of the rest is still far
    larger than EBIC's, the criterion is only taking all that it is offered, and EBIC's size holds.
    """
    large = crowded(sizes, n, p) | (sizes > n / 2)
    if not large[log_weights.argmax()]:
        return int(sizes.max())
    strict = sizes[_strict_best(fits, sizes, n, p)]
    limit = max(sizes[~large].max(initial=0), strict)
    winner = sizes[np.where(sizes <= limit, log_weights, -np.inf).argmax()]
    return int(strict if winner > (strict + limit) / 2 else limit)


def _adaptive_factors(path: PenalizedPath, data: Standardized, family: str) -> np.ndarray:
    """Zou's (2006) ``1 / |b|``, from the lasso of at most n / 2 columns with the least BIC."""
    losses = lack_of_fit(path.deviances, data.n, family)
    criterion = losses + size_penalty("bic", path.sizes, data.n, data.p)
    best = int(np.where(path.sizes <= data.n // 2, criterion, np.inf).argmin())
    sizes = np.abs(path.coef(best)) * data.scales
    return np.divide(1, sizes, out=np.full(data.p, np.inf), where=sizes > 0)


def all_subsets(data: Standardized) -> np.ndarray:
    count = len(data.usable)
    masks = np.zeros((2**count, data.p), bool)
    masks[:, data.usable] = np.arange(2**count)[:, None] >> np.arange(count) & 1
    return masks


def listed(models: Sequence[Sequence[int]], p: int) -> np.ndarray:
    masks = np.zeros((len(models), p), bool)
    for mask, model in zip(masks, models, strict=True):
        mask[np.asarray(model, int)] = True
    return masks


class Fits(NamedTuple):
    """One row or entry for each candidate. The loss is the RSS, or the binomial deviance."""

    slopes: np.ndarray
    intercepts: np.ndarray
    losses: np.ndarray


class Candidates:
    """Distinct models, in order of first appearance, on the `columns` that any of them uses."""

    def __init__(self, masks: np.ndarray, data: Standardized, y: np.ndarray, family: str) -> None:
        used = np.flatnonzero(masks.any(axis=0))
        first = {mask.tobytes(): k for k, mask in reversed(list(enumerate(masks[:, used])))}
        masks = masks[:, used][sorted(first.values())]
        # With the commonest columns first and the models in dictionary order, neighbours share
        # long runs of leading columns, and the kernels fit each such run once.
        commonest = np.argsort(-masks.sum(axis=0), kind="stable")
        self.columns, self.masks = used[commonest], masks[:, commonest]
        self.sizes = self.masks.sum(axis=1)
        self._members = [np.flatnonzero(mask).tolist() for mask in self.masks]
        self._order = np.array(sorted(range(len(masks)), key=self._members.__getitem__))
        self._values, self._y = data.columns[self.columns], y
        self._logistic = family == "binomial"

    def indices(self) -> list[list[int]]:
        return [sorted(self.columns[members].tolist()) for members in self._members]

    def fit(self, wanted: np.ndarray) -> Fits:
        """Fit the wanted models to all rows; the others, and singular ones, have infinite loss."""
        order, members, starts = self._layout(wanted)
        fits = Fits(np.zeros(self.masks.shape), np.zeros(len(wanted)), np.full(len(wanted), np.inf))
        rows = np.arange(len(self._y))
        slopes, fits.intercepts[order], (fits.losses[order], _) = self._kernel(
            (rows, len(rows), members, starts),
            np.zeros(len(order)),
            1.0,
            np.full(len(order), np.inf),
        )
        fits.slopes[np.repeat(order, self.sizes[order]), members] = slopes
        return fits

    def split_losses(
        self, wanted: np.ndarray, training: np.ndarray, costs: np.ndarray, scale: float
    ) -> np.ndarray:
        """Training and test losses, 2 x splits x models, given a mask of rows for each split.

        A model's weight in a split is to be proportional to ``exp(-test loss / scale - cost)``. A
        logistic fit is left unfinished where that is negligible beside its weight in another.
        """
        order, members, starts = self._layout(wanted)
        losses = np.full((2, len(training), len(wanted)), np.inf)
        orders = np.argsort(~training, axis=1, kind="stable")
        lags = np.full(len(order), np.inf)
        for split, (rows, n_train) in enumerate(zip(orders, training.sum(axis=1), strict=True)):
            fits = self._kernel((rows, n_train, members, starts), costs[order], scale, lags)
            losses[:, split, order] = fits[2]
        return losses

    def _kernel(self, models: tuple, *weighting: Any) -> tuple:
        fits = least_squares_fits(self._values, self._y, *models)
        if self._logistic:
            return logistic_fits(self._values, self._y, *models, fits, *weighting)
        return fits

    def _layout(self, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        order = self._order[wanted[self._order]]
        members = np.ascontiguousarray(np.nonzero(self.masks[order])[1])
        return order, members, np.append(0, np.cumsum(self.sizes[order]))
