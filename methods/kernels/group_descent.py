"""The group lasso's path, by block coordinate descent inside Newton steps.

Group g is rows ``edges[g]:edges[g + 1]`` of `basis`. They are orthogonal with mean square 1, or
zero. Its penalty is lambda times ``factors[g]`` times the length of its coefficients. Group 0 is
the intercept, with a factor of 0.
"""

from typing import NamedTuple

import numpy as np

from methods.kernels.anderson import History, extrapolate, forget, new_history
from methods.kernels.compiling import entry_point, helper
from methods.kernels.likelihood import BINOMIAL, GAUSSIAN
from methods.kernels.tolerances import ROUNDING_OF_LOSS, SHORTEST_STEP
from methods.kernels.vectors import add_multiple, copy, dot

MAX_NEWTON_STEPS = 100
MAX_SWEEPS = 1000
# A Newton step is solved for until this share of the breach of the optimality conditions is left.
INEXACTNESS = 0.05
# A row that is fitted perfectly has no curvature, and is given this much.
LEAST_CURVATURE = 1e-10
# exp() of more than this overflows once it is summed or squared.
LARGEST_LINK = 300.0


class Problem(NamedTuple):
    basis: np.ndarray
    edges: np.ndarray
    factors: np.ndarray
    y: np.ndarray
    family: int
    is_working: np.ndarray  # Only these groups may have coefficients other than 0.
    gradient_lengths: np.ndarray
    bounds: np.ndarray  # For each group, a bound on the loss's curvature.
    curvatures: np.ndarray  # For each row.
    scratch: np.ndarray


# A point is the coefficients followed by the residuals, so that both are extrapolated alike.


@helper
def _penalty(problem: Problem, point: np.ndarray) -> float:
    total = 0.0
    for g in range(len(problem.factors)):
        if problem.is_working[g]:
            coefs = point[problem.edges[g] : problem.edges[g + 1]]
            total += problem.factors[g] * np.sqrt(dot(coefs, coefs, len(coefs)))
    return total


@helper
def _evaluate(problem: Problem, point: np.ndarray) -> float:
    """Renew the residuals and curvatures. Return the mean loss, up to a constant."""
    m, n = problem.basis.shape
    residuals = point[m:]
    eta = problem.scratch
    for i in range(n):
        eta[i] = 0.0
    for j in range(m):
        if point[j]:
            add_multiple(eta, point[j], problem.basis[j], n)
    loss = 0.0
    for i in range(n):
        if problem.family == GAUSSIAN:
            mean = eta[i]
            curvature = 1.0
            loss += (problem.y[i] - mean) ** 2 / 2
        elif problem.family == BINOMIAL:
            odds = np.exp(-abs(eta[i]))
            mean = 1 / (1 + odds) if eta[i] > 0 else odds / (1 + odds)
            curvature = odds / (1 + odds) ** 2
            loss += max(eta[i], 0.0) + np.log1p(odds) - problem.y[i] * eta[i]
        else:
            mean = np.exp(min(eta[i], LARGEST_LINK))
            curvature = mean
            loss += mean - problem.y[i] * eta[i]
        residuals[i] = problem.y[i] - mean
        problem.curvatures[i] = max(curvature, LEAST_CURVATURE)
    return loss / n


@helper
def _breach(problem: Problem, point: np.ndarray, level: float, working: bool) -> float:
    """The largest breach of the optimality conditions in the working groups, or in the others."""
    m, n = problem.basis.shape
    residuals = point[m:]
    largest = 0.0
    for g in range(len(problem.factors)):
        if problem.is_working[g] != working:
            continue
        start = problem.edges[g]
        coefs = point[start : problem.edges[g + 1]]
        length = np.sqrt(dot(coefs, coefs, len(coefs)))
        threshold = level * problem.factors[g]
        pull = threshold / length if length else 0.0
        squares = 0.0
        unbalanced = 0.0
        for k in range(len(coefs)):
            gradient = dot(problem.basis[start + k], residuals, n) / n
            squares += gradient**2
            unbalanced += (gradient - pull * coefs[k]) ** 2
        problem.gradient_lengths[g] = np.sqrt(squares)
        breach = np.sqrt(unbalanced) if length else np.sqrt(squares) - threshold
        largest = max(largest, breach)
    return largest


@helper
def _bound_curvatures(problem: Problem) -> None:
    """Bound each working group's largest eigenvalue of X'WX / n (Wolkowicz and Styan 1980)."""
    n = len(problem.y)
    weighted = problem.scratch
    for g in range(len(problem.factors)):
        if not problem.is_working[g]:
            continue
        start = problem.edges[g]
        size = problem.edges[g + 1] - start
        trace = 0.0
        squares = 0.0
        for j in range(start, start + size):
            for i in range(n):
                weighted[i] = problem.curvatures[i] * problem.basis[j, i] / n
            for k in range(start, j):
                squares += 2 * dot(weighted, problem.basis[k], n) ** 2
            diagonal = dot(weighted, problem.basis[j], n)
            trace += diagonal
            squares += diagonal**2
        mean = trace / size
        problem.bounds[g] = mean + np.sqrt(max(squares / size - mean**2, 0.0) * (size - 1))


@helper
def _sweep(problem: Problem, point: np.ndarray, level: float) -> float:
    """Update each working group in the quadratic model. Return the largest gradient step."""
    m, n = problem.basis.shape
    residuals = point[m:]
    target = problem.scratch
    largest = 0.0
    for g in range(len(problem.factors)):
        if not problem.is_working[g]:
            continue
        start = problem.edges[g]
        size = problem.edges[g + 1] - start
        bound = problem.bounds[g]
        for k in range(size):
            target[k] = bound * point[start + k] + dot(problem.basis[start + k], residuals, n) / n
        length = np.sqrt(dot(target, target, size))
        threshold = level * problem.factors[g]
        kept = 0.0
        if length > threshold * (1 + ROUNDING_OF_LOSS):
            kept = (1 - threshold / length) / bound
        squares = 0.0
        for k in range(size):
            change = kept * target[k] - point[start + k]
            if not change:
                continue
            point[start + k] = kept * target[k]
            squares += change**2
            x = problem.basis[start + k]
            if problem.family == GAUSSIAN:
                add_multiple(residuals, -change, x, n)
            else:
                for i in range(n):
                    residuals[i] -= change * problem.curvatures[i] * x[i]
        largest = max(largest, bound * np.sqrt(squares))
    return largest


@helper
def _quadratic_gain(problem: Problem, old: np.ndarray, new: np.ndarray, level: float) -> float:
    """How much lower the penalised quadratic model is at the new point."""
    m, n = problem.basis.shape
    gain = 0.0
    for i in range(n):
        gain += (old[m + i] - new[m + i]) * (old[m + i] + new[m + i]) / problem.curvatures[i]
    return gain / (2 * n) + level * (_penalty(problem, old) - _penalty(problem, new))


@helper
def _minimize_quadratic(
    problem: Problem,
    point: np.ndarray,
    level: float,
    tol: float,
    history: History,
    step: np.ndarray,
    guess: np.ndarray,
) -> None:
    size = len(point)
    forget(history)
    for _ in range(MAX_SWEEPS):
        copy(step, point, size)
        if _sweep(problem, point, level) <= tol:
            return
        add_multiple(step, -1.0, point, size)
        has_guess = extrapolate(history, step, point, guess)
        if has_guess and _quadratic_gain(problem, point, guess, level) > 0:
            copy(point, guess, size)
    # A guess leaves rounding in groups that should be 0.
    _sweep(problem, point, level)


@helper
def _backtrack(
    problem: Problem, point: np.ndarray, start: np.ndarray, level: float, objective: float
) -> float:
    """Halve the step from `start` until it does not raise the objective. Return the loss."""
    allowed = objective + ROUNDING_OF_LOSS * (1 + abs(objective))
    share = 1.0
    loss = _evaluate(problem, point)
    while loss + level * _penalty(problem, point) > allowed and share > SHORTEST_STEP:
        share /= 2
        for j in range(len(problem.basis)):
            point[j] = (point[j] + start[j]) / 2
        loss = _evaluate(problem, point)
    return loss


@helper
def _admit(problem: Problem, point: np.ndarray, level: float) -> None:
    """Work on the groups that have coefficients, or whose gradient passes this level."""
    for g in range(len(problem.factors)):
        coefs = point[problem.edges[g] : problem.edges[g + 1]]
        passes = problem.gradient_lengths[g] > level * problem.factors[g]
        problem.is_working[g] = g == 0 or passes or dot(coefs, coefs, len(coefs)) > 0


@entry_point(
    "Tuple((f8[:, ::1], f8[::1], b1[::1]))"
    "(f8[:, ::1], i8[::1], f8[::1], i8[::1], f8[::1], i8, f8, f8[::1], i8, f8, f8)"
)
def trace_groups(
    basis: np.ndarray,
    edges: np.ndarray,
    factors: np.ndarray,
    sizes: np.ndarray,
    y: np.ndarray,
    family: int,
    intercept: float,
    lambdas: np.ndarray,
    max_size: int,
    max_gain: float,
    tol: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each lambda, the coefficients, the deviance gained, and whether the fit converged.

    The path starts from the `intercept` alone. It ends before the `sizes` of the selected groups
    sum to more than `max_size`, or once it has gained more than `max_gain`.
    """
    m, n = basis.shape
    n_groups = len(factors)
    problem = Problem(
        basis,
        edges,
        factors,
        y,
        family,
        np.zeros(n_groups, np.bool_),
        np.zeros(n_groups),
        np.ones(n_groups),
        np.ones(n),
        np.zeros(n),
    )
    history = new_history(m + n)
    point = np.zeros(m + n)
    start = np.zeros(m + n)
    step = np.zeros(m + n)
    guess = np.zeros(m + n)
    coefs = np.zeros((len(lambdas), m))
    gains = np.zeros(len(lambdas))
    converged = np.zeros(len(lambdas), np.bool_)

    point[0] = intercept
    null_loss = _evaluate(problem, point)
    loss = null_loss
    count = 0
    for level in lambdas:
        last = lambdas[max(count - 1, 0)]
        _admit(problem, point, max(2 * level - last, 0.0))  # the strong rule
        if count >= 2 and last < lambdas[count - 2]:
            # Go on in the direction that the path last took.
            objective = loss + level * _penalty(problem, point)
            copy(start, point, m)
            ratio = min((last - level) / (lambdas[count - 2] - last), 1.0)
            for j in range(m):
                if point[j]:
                    point[j] += ratio * (point[j] - coefs[count - 2, j])
            loss = _evaluate(problem, point)
            if loss + level * _penalty(problem, point) > objective:
                copy(point, start, m)
                loss = _evaluate(problem, point)

        for _ in range(MAX_NEWTON_STEPS):
            breach = _breach(problem, point, level, np.bool_(True))
            if breach <= tol:
                breach = _breach(problem, point, level, np.bool_(False))
                if breach <= tol:
                    converged[count] = True
                    break
                _admit(problem, point, level)
            inner_tol = tol / 2
            if family != GAUSSIAN:
                _bound_curvatures(problem)
                inner_tol = max(inner_tol, INEXACTNESS * breach)
            objective = loss + level * _penalty(problem, point)
            copy(start, point, m)
            _minimize_quadratic(problem, point, level, inner_tol, history, step, guess)
            loss = _backtrack(problem, point, start, level, objective)

        size = 0
        for g in range(1, n_groups):
            group = point[edges[g] : edges[g + 1]]
            if dot(group, group, len(group)):
                size += sizes[g]
        if size > max_size and count:
            break
        copy(coefs[count], point, m)
        gains[count] = 2 * n * (null_loss - loss)
        count += 1
        if gains[count - 1] > max_gain:
            break
    return coefs[:count], gains[:count], converged[:count]
