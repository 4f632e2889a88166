"""Going on past the end of the usual grid of lambdas.

That grid ends at a fixed share of the lambda at which the first column enters. One large slope
makes that lambda large, and the path then ends before the other columns have had their turn.
"""

import numpy as np

from methods.core.path import PenalizedPath

# Lambdas that are added at a time, as shares of the last.
DECADE = np.geomspace(1, 0.1, 26)[1:]
# Below this share of the first lambda, the solver's tolerance decides what enters.
DEEPEST = 1e-5
# A path has gone far enough once it holds this many columns more than its best model.
SPARE_COLUMNS = 10
# The fit is still improving if a step leaves less than this share of the deviance.
IMPROVING = 0.999
# A grid goes on until n lambda^2 is this share of the residual variance, well into the noise,
NOISE_LEVEL = 0.1
# or until the model has this many columns for each row.
NEARLY_SATURATED = 0.8


def longer_grid(path: PenalizedPath, model: int, n: float, p: int) -> np.ndarray | None:
    """The path's lambdas and a decade more, if a model better than `model` may lie there."""
    deviances = path.deviances
    is_at_the_end = len(deviances) > 1 and model >= len(deviances) - 2
    if is_at_the_end and deviances[-1] < IMPROVING * deviances[-2] and _can_go_on(path, n):
        return np.append(path.lambdas, path.lambdas[-1] * DECADE)
    return grid_reaching(path, min(path.sizes[model] + SPARE_COLUMNS, p, n // 2), n)


def grid_reaching(path: PenalizedPath, size: float, n: float) -> np.ndarray | None:
    """The same, if the path ends short of this size while more than noise may be left to enter."""
    lambdas, deviances = path.lambdas, path.deviances
    if path.sizes[-1] >= size or not _can_go_on(path, n):
        return None
    # Noise enters where lambda is about the residuals' spread over the root of n.
    above_noise = n * (lambdas[-1] / lambdas[0]) ** 2 * deviances[0] > NOISE_LEVEL * deviances[-1]
    return np.append(lambdas, lambdas[-1] * DECADE) if above_noise else None


def _can_go_on(path: PenalizedPath, n: float) -> bool:
    lambdas = path.lambdas
    if len(lambdas) < 2 or lambdas[-1] <= DEEPEST * lambdas[0]:
        return False
    return path.sizes[-1] < NEARLY_SATURATED * n
