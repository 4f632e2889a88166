"""Each family's negative log-likelihood, with its gradient and Hessian in the linear predictor.

A response is (family code, y, order, deaths, row weights, offset, cover, tree). The weights and
the offset are empty if there are none. For Cox, y is the event indicator times the row's weight.
Nested risk sets are given by `order` and `deaths`, as from `risk_sets.nested`. Other risk sets
are given by `deaths` and `cover`, as from `risk_sets.intervals`, with `tree` as working space.

A state is a 3 x n array: residuals y - mu and curvatures W, both times the row's weight, and for
Cox each row's share of the risk of the rows up to it in `order`, or with a `cover` its risk.
"""

import numpy as np

from methods.kernels.compiling import allocating_helper, entry_point, helper
from methods.kernels.intervals import sum_by_row, sum_by_time
from methods.kernels.vectors import copy, exp

GAUSSIAN, BINOMIAL, POISSON, COX = range(4)
RESIDUAL, WEIGHT, SHARE = range(3)
RESPONSE = "Tuple((i8, f8[::1], i8[::1], f8[::1], f8[::1], f8[::1], i8[:, ::1], f8[::1]))"
# The factors of a logistic likelihood lie between 1 and 2, so this many can share one logarithm.
ROWS_PER_LOG = 512
# A Cox model's log relative risks are floored here, so that no risk set sums to 0.
LEAST_LOG_RISK = -650.0
Array = np.ndarray
Response = tuple[int, Array, Array, Array, Array, Array, Array, Array]


@helper
def evaluate(response: Response, eta: Array, state: Array) -> float:
    """Add the offset to eta, fill in the state there, and return the negative log-likelihood."""
    family, y, _, _, counts, offset, _, _ = response
    if family == GAUSSIAN:
        return evaluate_gaussian(response, eta, state)
    for i in range(len(offset)):
        eta[i] += offset[i]
    if family == COX:
        return _evaluate_cox(response, eta, state)
    residual, weight = state[RESIDUAL], state[WEIGHT]
    loss = 0.0
    if family == BINOMIAL:
        for start in range(0, len(y), ROWS_PER_LOG):
            product = 1.0
            for place in range(min(ROWS_PER_LOG, len(y) - start)):
                i = np.uint64(start + place)  # type: ignore[assignment]
                odds = exp(-abs(eta[i]))
                sign = 2 * y[i] - 1
                likelier = 1 / (1 + odds)
                odds_against = odds if sign * eta[i] > 0 else 1.0
                residual[i] = sign * likelier * odds_against
                weight[i] = odds * likelier**2
                loss += max(-sign * eta[i], 0.0)
                product *= 1 + odds
            loss += np.log(product)
    else:
        for i in range(len(y)):
            weight[i] = exp(eta[i])
            residual[i] = y[i] - weight[i]
            loss += weight[i] - y[i] * eta[i]
    return _weigh_rows(response, eta, state) if len(counts) else loss


@helper
def evaluate_gaussian(response: Response, eta: Array, state: Array) -> float:
    """`evaluate` for a Gaussian response, which can so be compiled without the other families."""
    _, y, _, _, counts, offset, _, _ = response
    residual, weight = state[RESIDUAL], state[WEIGHT]
    for i in range(len(offset)):
        eta[i] += offset[i]
    loss = 0.0
    for i in range(len(y)):
        error = y[i] - eta[i]
        count = counts[i] if len(counts) else 1.0
        residual[i] = count * error
        weight[i] = count
        loss += 0.5 * count * error * error
    return loss


@helper
def _weigh_rows(response: Response, eta: Array, state: Array) -> float:
    """Multiply a logistic or Poisson state by the rows' weights, and return the weighted loss."""
    family, y, _, _, counts, _, _, _ = response
    residual, weight, loss = state[RESIDUAL], state[WEIGHT], 0.0
    if family == BINOMIAL:
        for i in range(len(y)):
            likelier = max(abs(residual[i]), 1 - abs(residual[i]))
            loss += counts[i] * (max((1 - 2 * y[i]) * eta[i], 0.0) - np.log(likelier))
    else:
        for i in range(len(y)):
            loss += counts[i] * (weight[i] - y[i] * eta[i])
    for i in range(len(y)):
        residual[i] *= counts[i]
        weight[i] *= counts[i]
    return loss


@helper
def _evaluate_cox(response: Response, eta: Array, state: Array) -> float:
    _, events, order, deaths, counts, _, cover, tree = response
    residual, weight, share = state[RESIDUAL], state[WEIGHT], state[SHARE]
    loss, at_risk, largest = 0.0, 0.0, -np.inf
    for i in range(len(eta)):
        largest = max(largest, eta[i])
    for i in range(len(eta)):
        weight[i] = exp(max(eta[i] - largest, LEAST_LOG_RISK))
        loss -= events[i] * (eta[i] - largest)
    for i in range(len(counts)):
        weight[i] *= counts[i]
    if len(tree):
        copy(share, weight, len(eta))
        sum_by_time(cover, share, tree)
        leaves = tree[len(deaths) :]
        for time in range(len(deaths)):
            loss += deaths[time] * np.log(leaves[time])
            leaves[time] = deaths[time] / leaves[time]
        sum_by_row(cover, tree, weight)
        for i in range(len(eta)):
            weight[i] *= share[i]
            residual[i] = events[i] - weight[i]
        return loss
    for position in range(len(order)):
        at_risk += weight[order[position]]
        share[position] = 1 / at_risk
        if deaths[position]:
            loss += deaths[position] * np.log(at_risk)
    hazard = 0.0
    for position in range(len(order) - 1, -1, -1):
        i = order[position]
        hazard += deaths[position] * share[position]
        share[position] *= weight[i]
        weight[i] *= hazard
        residual[i] = events[i] - weight[i]
    return loss


@helper
def least_loss(response: Response) -> float:
    """What `evaluate` returns for a perfect fit."""
    family, y, _, deaths, counts, _, _, _ = response
    loss = 0.0
    if family == POISSON:
        for i in range(len(y)):
            if y[i] > 0:
                count = counts[i] if len(counts) else 1.0
                loss += y[i] * (1 - np.log(y[i])) * count
    for i in range(len(deaths)):
        if deaths[i] > 0:
            loss += deaths[i] * np.log(deaths[i])
    return loss


@entry_point(f"Tuple((f8[::1], f8[:, ::1]))({RESPONSE}, f8[:, ::1])")
def deviances_and_state(response: Response, etas: Array) -> tuple[Array, Array]:
    """The deviance of each row of linear predictors, which are overwritten, and the last state."""
    deviances = np.zeros(len(etas))
    state = np.zeros((3, etas.shape[1]))
    least = least_loss(response)
    for model in range(len(etas)):
        deviances[model] = 2 * (evaluate(response, etas[model], state) - least)
    return deviances, state


@allocating_helper
def hessian_root(response: Response, state: Array) -> Array:
    """A square root of the Hessian at this state, in the form that `whiten` reads."""
    family, y, order, deaths, _, _, cover, tree = response
    root = np.zeros((3, len(y)))
    if len(tree):
        sum_by_time(cover, state[SHARE], tree)
        for i in range(len(y)):
            root[0, i] = np.sqrt(state[WEIGHT, i])
            root[1, i] = state[SHARE, i]
        for time in range(len(deaths)):
            root[2, time] = 1 / tree[len(deaths) + time]
        return root
    for position in range(len(y)):
        share = root[1, position] = state[SHARE, position] if family == COX else 0.0
        root[0, position] = np.sqrt(state[WEIGHT, order[position]] * max(1 - share, 0.0))
    return root


@helper
def whiten(response: Response, root: Array, x: Array, out: Array) -> None:
    """Transform a column so that inner products of such columns are entries of the Hessian H.

    Cox's Hessian sums the covariances of nested risk sets. Welford's update writes each as a sum
    of squared distances from a running mean, so the full Hessian costs no more than a GLM's.
    Other risk sets have no such root. They get Hx over the root of W, whose inner products fall a
    little short, and which `hessian_entries` makes exact.
    """
    family, _, order, deaths, _, _, cover, tree = response
    scale, share = root[0], root[1]
    if len(tree):
        for i in range(len(out)):
            out[i] = share[i] * x[i]
        sum_by_time(cover, out, tree)
        for time in range(len(deaths)):
            tree[len(deaths) + time] *= root[2, time]
        # In a second loop, since the square of a reciprocal risk could overflow.
        for time in range(len(deaths)):
            tree[len(deaths) + time] *= deaths[time] * root[2, time]
        sum_by_row(cover, tree, out)
        for i in range(len(out)):
            out[i] = scale[i] * x[i] - share[i] * out[i] / max(scale[i], 1e-300)
    elif family == COX:
        mean = 0.0
        for position in range(len(out)):
            distance = x[np.uint64(order[position])] - mean
            out[position] = scale[position] * distance
            mean += share[position] * distance
    else:
        for i in range(len(out)):
            out[i] = scale[i] * x[i]


@helper
def whiten_each(response: Response, root: Array, x: Array, out: Array) -> None:
    """`whiten` each row of x. A loop in an allocating function would count references each time."""
    for j in range(len(x)):
        whiten(response, root, x[j], out[j])


@allocating_helper
def hessian_entries(
    response: Response, root: Array, x: Array, whitened: Array, first: int, last: int
) -> Array:
    """Rows `first` to `last` of the Hessian of the first `last` columns x, once `whitened`."""
    rows = whitened[first:last]
    _, _, _, _, _, _, _, tree = response
    if len(tree):
        rows = np.empty(rows.shape)
        for j in range(first, last):
            for i in range(x.shape[1]):
                rows[j - first, i] = root[0, i] * x[j, i]
    return np.dot(rows, whitened[:last].T)
