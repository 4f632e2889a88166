"""SuSiE's iterative Bayesian stepwise selection (Wang, Sarkar, Carbonetto and Stephens 2020).

Every column has squared length n - 1, so all slopes' estimates have one sampling variance.
"""

import numpy as np

from methods.kernels.compiling import entry_point, helper
from methods.kernels.products import add_rows
from methods.kernels.vectors import add_multiple, dot, exp

# The logarithm of a prior variance is sought between these, for a response of variance 1.
LOWEST, HIGHEST = -30.0, 15.0
PRECISION = 1e-7
GOLDEN = (3 - 5**0.5) / 2
# A column with a smaller probability adds only rounding error to an effect's fitted values.
NEGLIGIBLE = 1e-15
LEAST_RESIDUAL_VARIANCE = 1e-4


@helper
def _log_bayes_factor(evidence: np.ndarray, top: float, ratio: float) -> float:
    """Of one effect against none. `ratio` is the prior variance over the sampling variance.

    `evidence` is half of each column's squared z score, less the largest such, which is `top`.
    """
    share = ratio / (1 + ratio)
    total = 0.0
    for j in range(len(evidence)):
        total += exp(max(share * evidence[j], -100.0))
    return share * top + np.log(total / len(evidence)) - 0.5 * np.log1p(ratio)


@helper
def _best_prior(evidence: np.ndarray, top: float, sampling: float) -> float:
    """The prior variance with the largest Bayes factor, by the search of Brent (1973)."""
    low, high = LOWEST, HIGHEST
    best = second = third = low + GOLDEN * (high - low)
    at_best = at_second = at_third = _log_bayes_factor(evidence, top, np.exp(best) / sampling)
    step = earlier = 0.0
    while max(best - low, high - best) > 2 * PRECISION:
        # Go to the top of the parabola through the three points, while such steps keep shrinking.
        near = (best - second) * (at_best - at_third)
        far = (best - third) * (at_best - at_second)
        jump = ((best - third) * far - (best - second) * near) / (2 * (near - far))
        far_end = high if 2 * best < low + high else low
        wider = far_end - best
        if abs(earlier) > PRECISION and abs(jump) < abs(earlier) / 2 and low < best + jump < high:
            at_edge = min(best + jump - low, high - best - jump) < 2 * PRECISION
            earlier = step
            step = np.copysign(PRECISION, wider) if at_edge else jump
        else:
            earlier = wider
            step = GOLDEN * wider
        trial = best + np.copysign(max(abs(step), PRECISION), step)
        value = _log_bayes_factor(evidence, top, np.exp(trial) / sampling)
        if value >= at_best:
            low, high = (low, best) if trial < best else (best, high)
            third, at_third, second, at_second = second, at_second, best, at_best
            best, at_best = trial, value
        else:
            low, high = (trial, high) if trial < best else (low, trial)
            if value >= at_second or second == best:
                third, at_third, second, at_second = second, at_second, trial, value
            elif value >= at_third or (third - best) * (third - second) == 0:
                third, at_third = trial, value
    return np.exp(best)


@helper
def _single_effect(
    scores: np.ndarray,
    length: float,
    noise: float,
    prior: float,
    estimate: bool,
    alpha: np.ndarray,
    slopes: np.ndarray,
) -> tuple[float, float, float]:
    """Fit one effect to a residual r, given ``scores = X'r`` and the columns' squared length.

    Fills in each column's probability and posterior mean slope. Returns the prior variance, the
    log Bayes factor, and the expected squared length of the effect's fitted values.
    """
    p = len(scores)
    sampling = noise / length
    top = 0.0
    for j in range(p):
        top = max(top, scores[j] ** 2 / (2 * noise * length))
    for j in range(p):
        alpha[j] = scores[j] ** 2 / (2 * noise * length) - top
    factor = _log_bayes_factor(alpha, top, prior / sampling)
    if estimate:
        found = _best_prior(alpha, top, sampling)
        value = _log_bayes_factor(alpha, top, found / sampling)
        if value >= factor:
            prior, factor = found, value
        if factor <= 0:
            prior = factor = 0.0
    share = prior / (prior + sampling)
    total = 0.0
    squares = 0.0
    for j in range(p):
        alpha[j] = exp(max(share * alpha[j], -300.0))
        total += alpha[j]
    for j in range(p):
        alpha[j] /= total
        mean = share * scores[j] / length
        slopes[j] = alpha[j] * mean
        squares += slopes[j] * mean
    return prior, factor, length * (squares + share * sampling)


@entry_point(
    "Tuple((f8[:, ::1], f8[:, ::1], f8[::1], f8, f8[::1]))"
    "(f8[:, ::1], f8[::1], i8, f8, b1, f8, b1, f8, i8)"
)
def fit_effects(
    columns: np.ndarray,
    y: np.ndarray,
    n_effects: int,
    prior: float,
    estimate_prior: bool,
    noise: float,
    estimate_noise: bool,
    tol: float,
    max_iter: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float, np.ndarray]:
    """Refit each effect to the residual of the others, until the ELBO rises by less than `tol`.

    Returns each effect's probabilities, slopes and prior variance, the noise variance, and the
    ELBO after each sweep.
    """
    p, n = columns.shape
    alpha = np.zeros((n_effects, p))
    slopes = np.zeros((n_effects, p))
    priors = np.full(n_effects, prior)
    fitted = np.zeros((n_effects, n))
    elbos = [-np.inf]
    residual = y.copy()
    scores = np.zeros(p)
    current = False
    members = np.zeros(p, np.int64)
    shares = np.zeros(p)
    for _ in range(max_iter):
        divergence = spread = 0.0
        for k in range(n_effects):
            # An effect that is switched off leaves the residual, and so the scores, as they were.
            if not current or priors[k] > 0:
                add_multiple(residual, 1.0, fitted[k], n)
                np.dot(columns, residual, scores)
            priors[k], factor, squares = _single_effect(
                scores, n - 1.0, noise, priors[k], estimate_prior, alpha[k], slopes[k]
            )
            current = priors[k] == 0
            count = 0
            if not current:
                for j in range(p):
                    members[count], shares[count] = j, slopes[k, j]
                    count += alpha[k, j] > NEGLIGIBLE
            fitted[k].fill(0.0)
            add_rows(fitted[k], 1.0, shares[:count], columns, members, np.int64(0))
            add_multiple(residual, -1.0, fitted[k], n)
            divergence += (2 * dot(scores, slopes[k], p) - squares) / (2 * noise) - factor
            spread += squares - dot(fitted[k], fitted[k], n)
        rss = dot(residual, residual, n) + spread
        elbos.append(-n / 2 * np.log(2 * np.pi * noise) - rss / (2 * noise) - divergence)
        if elbos[-1] - elbos[-2] < tol:
            break
        if estimate_noise:
            noise = max(rss / n, LEAST_RESIDUAL_VARIANCE)
    return alpha, slopes, priors, noise, np.array(elbos)[1:]
