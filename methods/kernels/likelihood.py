"""Each family's negative log-likelihood, with its gradient and Hessian in the linear predictor.

A response is (family code, y, order, deaths). For Cox, y is the event indicator and the last two
come from `families.risk_sets`. A state is a 3 x n array: residuals y - mu, weights W, and for
Cox each row's share of the risk of the rows up to it in `order`.
"""

import numpy as np

from methods.kernels.compiling import allocating_helper, helper
from methods.kernels.vectors import exp

GAUSSIAN, BINOMIAL, POISSON, COX = range(4)
RESIDUAL, WEIGHT, SHARE = range(3)
RESPONSE = "Tuple((i8, f8[::1], i8[::1], f8[::1]))"
Response = tuple[int, np.ndarray, np.ndarray, np.ndarray]


@helper
def evaluate(response: Response, eta: np.ndarray, state: np.ndarray) -> float:
    """Fill in the state at eta, and return the negative log-likelihood up to a constant."""
    family, y, _, _ = response
    residual, weight = state[RESIDUAL], state[WEIGHT]
    loss = 0.0
    if family == GAUSSIAN:
        for i in range(len(y)):
            residual[i], weight[i] = y[i] - eta[i], 1.0
            loss += 0.5 * residual[i] ** 2
    elif family == BINOMIAL:
        # Factors lie between 1 and 2, so 512 of them can share one logarithm.
        for start in range(0, len(y), 512):
            product = 1.0
            for offset in range(min(512, len(y) - start)):
                i = np.uint64(start + offset)  # type: ignore[assignment]
                odds, sign = exp(-abs(eta[i])), 2 * y[i] - 1
                likelier = 1 / (1 + odds)
                residual[i] = sign * likelier * (odds if sign * eta[i] > 0 else 1.0)
                weight[i] = odds * likelier**2
                loss += max(-sign * eta[i], 0.0)
                product *= 1 + odds
            loss += np.log(product)
    elif family == POISSON:
        for i in range(len(y)):
            weight[i] = exp(eta[i])
            residual[i] = y[i] - weight[i]
            loss += weight[i] - y[i] * eta[i]
    else:
        loss = _evaluate_cox(response, eta, state)
    return loss


@helper
def _evaluate_cox(response: Response, eta: np.ndarray, state: np.ndarray) -> float:
    _, events, order, deaths = response
    residual, weight, share = state[RESIDUAL], state[WEIGHT], state[SHARE]
    loss, at_risk, largest = 0.0, 0.0, -np.inf
    for i in range(len(eta)):
        largest = max(largest, eta[i])
    for i in range(len(eta)):
        weight[i] = exp(max(eta[i] - largest, -650.0))
    for position in range(len(eta)):
        i = order[position]
        at_risk += weight[i]
        share[position] = 1 / at_risk
        loss -= events[i] * (eta[i] - largest)
        if deaths[position]:
            loss += deaths[position] * np.log(at_risk)
    hazard = 0.0
    for position in range(len(eta) - 1, -1, -1):
        i = order[position]
        hazard += deaths[position] * share[position]
        share[position] *= weight[i]
        weight[i] *= hazard
        residual[i] = events[i] - weight[i]
    return loss


@helper
def least_loss(response: Response) -> float:
    """What `evaluate` returns for a perfect fit."""
    family, y, _, deaths = response
    loss = 0.0
    for i in range(len(y)):
        if family == POISSON and y[i] > 0:
            loss += y[i] * (1 - np.log(y[i]))
        elif family == COX and deaths[i] > 0:
            loss += deaths[i] * np.log(deaths[i])
    return loss


@allocating_helper
def hessian_root(response: Response, state: np.ndarray) -> np.ndarray:
    """A square root of the Hessian at this state, in the form that `whiten` reads."""
    family, y, order, _ = response
    root = np.zeros((2, len(y)))
    for position in range(len(y)):
        share = root[1, position] = state[SHARE, position] if family == COX else 0.0
        root[0, position] = np.sqrt(state[WEIGHT, order[position]] * max(1 - share, 0.0))
    return root


@helper
def whiten(response: Response, root: np.ndarray, x: np.ndarray, out: np.ndarray) -> None:
    """Transform a column so that inner products of such columns are entries of the Hessian.

    Cox's Hessian sums the covariances of nested risk sets. Welford's update writes each as a sum
    of squared distances from a running mean, so the full Hessian costs no more than a GLM's.
    """
    family, _, order, _ = response
    scale, share = root[0], root[1]
    if family == COX:
        mean = 0.0
        for position in range(len(out)):
            distance = x[np.uint64(order[position])] - mean
            out[position] = scale[position] * distance
            mean += share[position] * distance
    else:
        for i in range(len(out)):
            out[i] = scale[i] * x[i]
