"""Forward selection of columns for a linear model."""

import numpy as np

from methods.core.scaling import Standardized
from methods.kernels.tolerances import DEPENDENT, EXACT_FIT, TIED_STEPS


def forward_order(
    data: Standardized,
    y: np.ndarray,
    max_steps: int,
    costs: np.ndarray | None = None,
    least_share: float = 0.0,
) -> np.ndarray:
    """Add, at each step, the column that lowers the residual sum of squares most for its cost.

    The order ends before a column that would explain under `least_share` of what is left.
    """
    basis = np.empty((max_steps, data.n))
    order = []
    left = y @ y
    covariances = data.columns @ y
    unexplained = np.full(data.p, float(data.n))
    for rank in range(max_steps):
        free = unexplained > DEPENDENT * data.n
        gains = np.divide(covariances**2, unexplained, out=np.zeros(data.p), where=free)
        if gains.max() < max(EXACT_FIT * data.n, least_share * left):
            break
        merits = gains if costs is None else gains / costs
        order.append(np.argmax(merits >= merits.max() * (1 - TIED_STEPS)))
        direction = data.columns[order[-1]]
        left = left - gains[order[-1]]
        for _ in range(2):  # The second pass removes what rounding left of the first.
            direction = direction - basis[:rank] @ direction @ basis[:rank]
        basis[rank] = direction / np.linalg.norm(direction)
        shares = data.columns @ basis[rank]
        covariances -= shares * (basis[rank] @ y)
        unexplained -= shares**2
    return np.array(order, dtype=int)
