"""The group lasso's path on checked data, with each group of columns made orthonormal."""

from dataclasses import dataclass

import numpy as np

from methods.core.builder import PenalizedBuilder
from methods.core.data import FitData
from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.risk import full_least_squares
from methods.core.scaling import Standardized
from methods.core.solver import GRID_SIZE
from methods.kernels.group_descent import trace_groups
from methods.kernels.tolerances import DEPENDENT

# As in grpreg: the last lambda over the first, with more rows than columns and otherwise,
TALL_GRID_END = 1e-4
WIDE_GRID_END = 0.05
# and the share of the deviance explained at which a logistic path ends.
SATURATION = 0.99


class GroupBasis:
    """An orthonormal basis for each group of columns, after a first group for the intercept.

    Group g is rows ``edges[g]:edges[g + 1]`` of `basis`. It has `sizes[g]` columns that vary, of
    rank `ranks[g]`. Where the columns depend on each other, the spare rows are 0.
    """

    def __init__(self, scaled: Standardized, labels: np.ndarray) -> None:
        usable = scaled.usable
        by_group = usable[np.argsort(labels[usable], kind="stable")]
        group_sizes = np.bincount(labels[usable], minlength=labels.max() + 1)
        # Groups of one size are decomposed in one call.
        self._batches = []
        bases = [np.ones((1, scaled.n))]
        widths = [1]
        sizes = [0]
        ranks = [0]
        for size in np.unique(group_sizes[group_sizes > 0]):
            members = by_group[group_sizes[labels[by_group]] == size].reshape(-1, size)
            blocks = scaled.columns[members]
            variances, axes = _principal_axes(blocks)
            is_spanned = variances > DEPENDENT
            stretch = is_spanned / np.sqrt(np.where(is_spanned, variances, 1))
            to_slopes = stretch[:, :, None] * axes
            bases.append((to_slopes @ blocks).reshape(-1, scaled.n))
            self._batches.append((members, to_slopes))
            widths += [variances.shape[1]] * len(members)
            sizes += [size] * len(members)
            ranks += is_spanned.sum(axis=1).tolist()
        self.p = scaled.p
        self.basis = np.ascontiguousarray(np.concatenate(bases))
        self.edges = np.append(0, np.cumsum(widths))
        self.sizes = np.array(sizes)
        self.ranks = np.array(ranks)

    def lengths(self, values: np.ndarray) -> np.ndarray:
        """Each group's length, for values along the last axis that match the rows of `basis`."""
        return np.sqrt(np.add.reduceat(values**2, self.edges[:-1], axis=-1))

    def slopes(self, coefs: np.ndarray) -> np.ndarray:
        """The standardised columns' slopes that give the same fits, a row for each fit."""
        slopes = np.zeros((len(coefs), self.p))
        start = 1
        for members, to_slopes in self._batches:
            count, width, _ = to_slopes.shape
            batch = coefs[:, start : start + count * width].reshape(-1, count, width)
            slopes[:, members] = (batch.transpose(1, 0, 2) @ to_slopes).transpose(1, 0, 2)
            start += count * width
        return slopes


def _principal_axes(blocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each block of centred columns, the variances along at most n axes, and a row for each."""
    _, size, n = blocks.shape
    if size > n:
        _, lengths, axes = np.linalg.svd(blocks.transpose(0, 2, 1), full_matrices=False)
        return lengths**2 / n, axes
    # For a small group this is several times as fast.
    variances, axes = np.linalg.eigh(blocks @ blocks.transpose(0, 2, 1) / n)
    return variances, axes.transpose(0, 2, 1)


@dataclass(frozen=True, kw_only=True)
class GroupBuilder(PenalizedBuilder):
    """Group lasso fits with an intercept. `labels` number the columns' groups from 0."""

    labels: np.ndarray

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        groups = GroupBasis(scaled, self.labels)
        y, mean, unit = family.rescale(y)
        intercept = family.null_intercept(y)
        residuals = family.null_residuals(y)
        tol = self.tol * np.sqrt(np.mean(residuals**2))
        lambdas = self.lambdas
        if lambdas is None:
            lambdas = unit * _grid(groups, residuals, tol)
        null_deviance = float(family.deviance(y, np.full(scaled.n, intercept)))
        max_gain = SATURATION * null_deviance if family.can_separate else np.inf

        coefs, gains, converged = trace_groups(
            groups.basis,
            groups.edges,
            np.sqrt(groups.ranks),
            groups.sizes,
            np.ascontiguousarray(y),
            family.code,
            intercept,
            lambdas / unit,
            scaled.p if max_size is None else max_size,
            max_gain,
            max(tol, np.finfo(float).eps),
        )
        standardized = groups.slopes(coefs * unit)
        used = np.flatnonzero(standardized.any(axis=0))
        slopes, shifts = scaled.unscale(standardized[:, used], used)
        return PenalizedPath(
            scaled.p,
            used,
            slopes,
            mean + coefs[:, 0] * unit + shifts,
            lambdas=lambdas[: len(coefs)],
            deviances=(null_deviance - gains).clip(0),
            converged=converged,
            saturated=bool(gains[-1] > max_gain),
        )

    def degrees_of_freedom(self, path: PenalizedPath, data: FitData, rule: str) -> np.ndarray:
        """The approximation of Yuan and Lin (2006).

        A selected group of rank K counts 1, and K - 1 times the length of its contribution over
        that in least squares.
        """
        scaled = data.standardized()
        unit = data.family.rescale(data.y)[2]
        slopes = path.coefs * scaled.scales / unit
        full = full_least_squares(data, scaled)[0]
        freedom = np.zeros(len(slopes))
        for label in np.unique(self.labels[path.columns]):
            members = self.labels == label
            columns = scaled.columns[members]
            rank = np.linalg.matrix_rank(columns, tol=np.sqrt(DEPENDENT * scaled.n))
            lengths = np.linalg.norm(slopes[:, members] @ columns, axis=1)
            full_length = np.linalg.norm(full[members] @ columns) or np.inf
            freedom += (lengths > 0) + (rank - 1) * lengths / full_length
        return freedom


def _grid(groups: GroupBasis, residuals: np.ndarray, tol: float) -> np.ndarray:
    """Lambdas from the least that selects nothing."""
    n = len(residuals)
    gradients = groups.lengths(groups.basis @ residuals / n)
    largest = np.max(gradients[1:] / np.sqrt(groups.ranks[1:]), initial=0)
    if largest <= tol:
        return np.zeros(1)
    end = TALL_GRID_END if n > groups.ranks.sum() else WIDE_GRID_END
    return largest * np.geomspace(1, end, GRID_SIZE)
