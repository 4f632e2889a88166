"""Forward selection."""

import numpy as np

from methods.core.greedy import forward_order
from methods.core.ranking import RankingSelector
from methods.core.scaling import Standardized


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
    as_published : bool, default=False
        Use Chen and Chen's EBIC, with no surcharge.

    Attributes
    ----------
    importances_ : ndarray of shape (p,)
        From 1 for the first column to enter, in equal steps, to 0 for those that never do.
    order_, coef_, intercept_, path_sizes_, path_scores_
        As for `RSM`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((200, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(200)
    >>> ForwardSelection().fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    def __init__(
        self,
        *,
        criterion: str = "ebic",
        min_size: int = 0,
        fit_intercept: bool = True,
        random_state: int | None = None,
        as_published: bool = False,
    ) -> None:
        self.criterion = criterion
        self.min_size = min_size
        self.fit_intercept = fit_intercept
        self.random_state = random_state
        self.as_published = as_published

    def _score_grouped(
        self, data: Standardized, y: np.ndarray, effects: np.ndarray | None
    ) -> np.ndarray:
        # The step that saturates the model is a tie between all columns, so it is not taken.
        stages = min(data.n - 1 - self.fit_intercept, len(data.usable))
        order = forward_order(data, y, stages, effects)
        scores = np.zeros(data.p)
        scores[order] = 1 - np.arange(len(order)) / max(stages, 1)
        return scores
