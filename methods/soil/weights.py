"""The weights of SOIL's candidate models, as in Section 3.2 of Ye, Yang and Yang (2018).

A model has s columns out of p. Its *deviance* is -2 log-likelihood, up to a constant that all
models share, and is infinite if the model cannot be fitted.
"""

import numpy as np
from scipy.special import gammaln, softmax, xlogy

from methods.core.criteria import size_penalty
from methods.kernels.tolerances import EXACT_FIT


def complexity(sizes: np.ndarray, p: int) -> np.ndarray:
    """The paper's C: ``s log(e p / s) + 2 log(s + 2)``. A model's prior is ``exp(-psi C)``."""
    return sizes * (1 + np.log(p)) - xlogy(sizes, sizes) + 2 * np.log(sizes + 2)


def fitted_deviances(losses: np.ndarray, n: int, family: str) -> np.ndarray:
    """The deviances of fits to n rows: ``n log(RSS / n)``, or the binomial losses themselves."""
    if family == "gaussian":
        return n * np.log(np.maximum(losses / n, EXACT_FIT))
    return losses


def criterion_log_weights(
    criterion: str, deviances: np.ndarray, sizes: np.ndarray, n: float, p: int, psi: float
) -> np.ndarray:
    """Equation 3: ``-I / 2 - psi C``, where I is the BIC or the AIC."""
    information = deviances + size_penalty(criterion, sizes, n, p)
    return -information / 2 - psi * complexity(sizes, p)


def held_out_deviances(
    training_rss: np.ndarray, test_rss: np.ndarray, sizes: np.ndarray, n_train: np.ndarray, n: int
) -> np.ndarray:
    """Algorithm 1: the normal deviance of the test rows, with the training rows' variance."""
    freedom = np.maximum(n_train - sizes - 1, 1)
    variance = np.maximum(training_rss / freedom, EXACT_FIT)
    # An exact fit's test residuals are rounding, which must not decide between models.
    test_rss = np.maximum(test_rss, EXACT_FIT * n)
    # A model that cannot be fitted has an infinite variance, and inf / inf is not a number.
    test_rss[np.isinf(training_rss)] = 0
    return (n - n_train) * np.log(variance) + test_rss / variance


def arm_log_weights(held_out: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Algorithms 1 and 2: the test rows' likelihood times the prior, whose cost is ``psi C``.

    The `held_out` deviances have a row for each split.
    """
    return -held_out / 2 - costs


def fiducial_deviances(rss: np.ndarray, sizes: np.ndarray, n: int, unit: float) -> np.ndarray:
    """-2 log of ``Gamma((n - s) / 2) (pi RSS)^(-(n - s - 1) / 2)``, with y multiplied by `unit`."""
    log_rss = np.log(np.maximum(rss, EXACT_FIT * n)) + 2 * np.log(unit)
    freedom = np.maximum(n - sizes, 2)
    return -2 * (gammaln(freedom / 2) - (freedom - 1) / 2 * (np.log(np.pi) + log_rss))


def fiducial_log_weights(
    deviances: np.ndarray, sizes: np.ndarray, n: int, p: int, psi: float
) -> np.ndarray:
    """Part A of the supplement: ``exp(-deviance / 2) n^(-(s + 1) / 2) (p choose s)^-psi``."""
    left_out = np.maximum(p - sizes, 0)
    log_choices = gammaln(p + 1) - gammaln(sizes + 1) - gammaln(left_out + 1)
    return -deviances / 2 - (sizes + 1) / 2 * np.log(n) - psi * log_choices


def normalize(log_weights: np.ndarray) -> np.ndarray:
    """Weights that sum to 1 in each split, averaged over the splits that fit any model."""
    splits = np.atleast_2d(log_weights)
    splits = splits[np.isfinite(splits).any(axis=1)]
    if not len(splits):
        raise ValueError("every candidate is rank deficient, or has too many columns for the rows")
    return softmax(splits, axis=1).mean(axis=0)
