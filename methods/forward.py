"""Forward selection."""

import numpy as np

from methods.core.ranking import RankingSelector
from methods.core.scaling import Standardized
from methods.kernels.tolerances import DEPENDENT, EXACT_FIT, TIED_STEPS


def forward_order(data: Standardized, y: np.ndarray, max_steps: int) -> np.ndarray:
    """Add, at each step, the column that lowers the residual sum of squares most."""
    basis, order = np.empty((max_steps, data.n)), []
    covariances, unexplained = data.columns @ y, np.full(data.p, float(data.n))
    for rank in range(max_steps):
        free = unexplained > DEPENDENT * data.n
        gains = np.divide(covariances**2, unexplained, out=np.zeros(data.p), where=free)
        if gains.max() < EXACT_FIT * data.n:
            break
        order.append(np.argmax(gains >= gains.max() * (1 - TIED_STEPS)))
        direction = data.columns[order[-1]]
        for _ in range(2):  # The second pass removes what rounding left of the first.
            direction = direction - basis[:rank] @ direction @ basis[:rank]
        basis[rank] = direction / np.linalg.norm(direction)
        shares = data.columns @ basis[rank]
        covariances -= shares * (basis[rank] @ y)
        unexplained -= shares**2
    return np.array(order, dtype=int)


class ForwardSelection(RankingSelector):
    """Add the column that lowers the residual sum of squares most, again and again.

    Parameters
    ----------
    criterion : {"ebic", "bic", "aic"}, default="ebic"
        Chooses the number of columns when `fit` gets no validation set.
    min_size : int, default=0
        Fewest columns to keep.
    fit_intercept : bool, default=True
        Whether every regression has an intercept.
    random_state : int, optional
        Not used: the method is deterministic.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        From 1 for the first column to enter, in equal steps, to 0 for those that never do.
    order_, coef_, intercept_, path_sizes_, path_scores_
        As for `RSM`.
    """

    def __init__(
        self,
        *,
        criterion: str = "ebic",
        min_size: int = 0,
        fit_intercept: bool = True,
        random_state: int | None = None,
    ) -> None:
        self.criterion = criterion
        self.min_size = min_size
        self.fit_intercept = fit_intercept
        self.random_state = random_state

    def _score(self, data: Standardized, y: np.ndarray) -> np.ndarray:
        # The step that saturates the model is a tie between all columns, so it is not taken.
        stages = min(data.n - 1 - self.fit_intercept, len(data.usable))
        order, scores = forward_order(data, y, stages), np.zeros(data.p)
        scores[order] = 1 - np.arange(len(order)) / max(stages, 1)
        return scores
