"""Where SOIL's paths end, and which of their models may get weight. None of it is the paper's."""

from collections.abc import Callable

import numpy as np

from methods.core.criteria import Criterion, chance_surcharge, crowded, size_penalty
from methods.core.extension import longer_grid
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.search.grow import grow
from methods.soil.weights import complexity, fitted_deviances

# With more than MANY_ROWS rows, a path first stops at FIRST_SIZE columns.
FIRST_SIZE, MANY_ROWS = 100, 250

# `solve_path`, with all but its `max_size` and its `lambdas` given.
Solve = Callable[..., PenalizedPath]


def shortened_path(solve: Solve, data: Standardized, family: str, psi: float) -> PenalizedPath:
    """A path that leaves out large models, unless they might get weight. That saves time."""

    def doubled(path: PenalizedPath, size: int) -> int | None:
        if size < len(data.usable) and _larger_may_get_weight(path, size, data, family, psi):
            return 2 * size
        return None

    first_size = FIRST_SIZE if data.n > MANY_ROWS else data.p
    return grow(lambda size: solve(max_size=size), first_size, doubled)


def _larger_may_get_weight(
    path: PenalizedPath, size: int, data: Standardized, family: str, psi: float
) -> bool:
    """Whether models of over `size` columns might get weight, even by the lenient AIC."""
    p = len(data.usable)
    aic = Criterion("aic", family, data.n, p, np.zeros(data.p, bool))
    scores = aic.along(path, path.deviances) + 2 * psi * complexity(path.sizes, p)
    best = int(np.argmin(scores))
    return 2 * path.sizes[best] > size or aic.may_improve(path.deviances, path.sizes, best)


def on_longer_grid(solve: Solve, path: PenalizedPath, data: Standardized) -> PenalizedPath:
    """A Gaussian path, continued to smaller lambdas until it is well past its best model."""
    p = len(data.usable)

    def fit(lambdas: np.ndarray | None) -> PenalizedPath:
        return path if lambdas is None else solve(lambdas=lambdas)

    def lengthened(last: PenalizedPath, _: np.ndarray | None) -> np.ndarray | None:
        deviances = fitted_deviances(last.deviances, data.n, "gaussian")
        return longer_grid(last, _best_by_ebic(deviances, last.sizes, data.n, p), data.n, p)

    return grow(fit, None, lengthened)


def up_to_separation(path: PenalizedPath, data: Standardized, y: np.ndarray) -> np.ndarray:
    """A mask of the path's models, up to the first that classifies every row correctly.

    From there on, a concave path only finds smaller sets that separate the classes by chance.
    """
    slopes = path.slopes * data.scales[path.columns]
    intercepts = path.intercepts + path.slopes @ data.means[path.columns]
    eta = slopes @ data.columns[path.columns] + intercepts[:, None]
    separates = ((eta > 0) == y).all(axis=1)
    earlier_separations = np.cumsum(separates) - separates
    return earlier_separations == 0


def without_overfitted(
    log_weights: np.ndarray, deviances: np.ndarray, sizes: np.ndarray, n: float, p: int
) -> np.ndarray:
    """The log weights, with no weight for models so large that they would win by fitting noise.

    Large models are left out unless EBIC prefers them too. If the best of the rest is still far
    larger than EBIC's, the criterion is only taking all that it is offered, and EBIC's size holds.
    """
    large = crowded(sizes, n, p) | (sizes > n / 2)
    if not large[log_weights.argmax()]:
        return log_weights
    ebic_size = sizes[_best_by_ebic(deviances, sizes, n, p)]
    limit = max(sizes[~large].max(initial=0), ebic_size)
    best_of_rest = np.where(sizes <= limit, log_weights, -np.inf).argmax()
    if sizes[best_of_rest] > (ebic_size + limit) / 2:
        limit = ebic_size
    return np.where(sizes <= limit, log_weights, -np.inf)


def _best_by_ebic(deviances: np.ndarray, sizes: np.ndarray, n: float, p: int) -> int:
    ebic = deviances + size_penalty("ebic", sizes, n, p)
    return int(np.argmin(ebic + chance_surcharge(sizes, n, p)))
