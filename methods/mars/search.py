"""The forward pass of MARS: the pair of hinges that lowers the residual sum of squares most."""

from typing import NamedTuple

import numpy as np

from methods.core.scaling import Standardized
from methods.kernels.tolerances import DEPENDENT_HINGE

# The chance of fitting a run of errors of one sign, in Friedman's equations 43 and 45.
ALPHA = 0.05
# Gains that differ by less than this share are tied.
TIED_GAINS = 1e-9


class Hinge(NamedTuple):
    """``max(sign * (x - knot), 0)`` of one column, or ``x - knot`` if the sign is 0."""

    column: int
    knot: float
    sign: int


Term = tuple[Hinge, ...]


def evaluate(terms: list[Term], columns: np.ndarray) -> np.ndarray:
    """The values of the terms, a row for each."""
    values = np.ones((len(terms), columns.shape[1]))
    for row, term in zip(values, terms, strict=True):
        for column, knot, sign in term:
            if sign:
                row *= np.maximum(sign * (columns[column] - knot), 0)
            else:
                row *= columns[column] - knot
    return values


class Children:
    """Every way to multiply one parent term by a column and by a hinge of that column.

    With the parent in the model, a mirrored pair of hinges spans the same as the column (the
    line) and one hinge. Arrays are knots x columns. They hold the products of lines and hinges
    with themselves, each other and y, from which `project_out` removes the model's part.
    Knots keep away from the ends of a column by so many of Friedman's `margins`.
    """

    def __init__(self, parent: Term, data: Standardized, y: np.ndarray, margins: int) -> None:
        self.parent = parent
        self.values = evaluate([parent], data.columns)[0]
        self.columns = np.setdiff1d(data.usable, [hinge.column for hinge in parent])
        rows = np.flatnonzero(self.values)
        x = data.columns[self.columns][:, rows].T
        # From the largest value down, so that sums over a hinge's rows are running sums.
        order = np.argsort(-x, axis=0, kind="stable")
        self.rows = rows[order]
        self.x = np.take_along_axis(x, order, axis=0)
        self.places = _knot_places(len(rows), len(data.usable), margins)
        self.knots = self.x[self.places]

        squares = self.values[self.rows] ** 2
        self.line_line, self.line_hinge = self._products(squares * self.x)
        self.hinge_hinge = self.line_hinge - self.knots * self._products(squares)[1]
        self.line_y, self.hinge_y = self._products((self.values * y)[self.rows])
        self.least_line = DEPENDENT_HINGE * self.line_line
        self.least_hinge = DEPENDENT_HINGE * (self.hinge_hinge + 1e-4 * self.line_line)

    def _products(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weighted sums of x, and of each hinge ``max(x - knot, 0)``."""
        moments = np.cumsum(weights * self.x, axis=0)
        totals = np.cumsum(weights, axis=0)
        return moments[-1], moments[self.places] - self.knots * totals[self.places]

    def project_out(self, direction: np.ndarray, effect: float) -> None:
        """Account for a new unit vector of the model, whose product with y is `effect`."""
        line, hinge = self._products((self.values * direction)[self.rows])
        self.line_line = self.line_line - line**2
        self.line_hinge -= line * hinge
        self.hinge_hinge -= hinge**2
        self.line_y = self.line_y - line * effect
        self.hinge_y -= hinge * effect

    def best(self) -> tuple[float, list[Term]]:
        """The largest fall in the residual sum of squares, and the terms that give it."""
        line_line = np.where(self.line_line > self.least_line, self.line_line, np.inf)
        slope = self.line_hinge / line_line
        length = self.hinge_hinge - slope * self.line_hinge
        length[length <= self.least_hinge] = np.inf
        # Row 0 stands for no knot at all.
        gains = np.zeros((len(self.places) + 1, len(self.columns)))
        gains[1:] = (self.hinge_y - slope * self.line_y) ** 2 / length
        gains += self.line_y**2 / line_line
        # The first of the near ties, so that rounding chooses neither a copy nor a needless knot.
        gain = gains.max()
        j, place = np.argwhere(gain * (1 - TIED_GAINS) <= gains.T)[0]
        column = int(self.columns[j])
        if place:
            hinges = [Hinge(column, self.knots[place - 1, j], sign) for sign in (1, -1)]
        else:
            hinges = [Hinge(column, self.x[-1, j], 0)]
        return gain, [(*self.parent, hinge) for hinge in hinges]


def _knot_places(n: int, p: int, margins: int) -> np.ndarray:
    """Ranks at which a knot may sit: evenly spaced, and away from both ends."""
    gap = max(int(-np.log2(-np.log1p(-ALPHA) / (p * n)) / 2.5), 1)
    margin = int(3 - np.log2(ALPHA / p)) * margins
    margin = max(min(margin, n // 2 - 1), 1)
    span = n - 1 - 2 * margin
    return np.arange(margin + span % gap // 2, n - margin, gap)


class KnotSearch:
    """A growing list of terms, with an orthonormal basis and the children of each.

    The knots of a product of hinges keep `product_margins` times as far from the ends as others.
    """

    def __init__(
        self, data: Standardized, y: np.ndarray, degree: int, product_margins: int = 2
    ) -> None:
        self.data, self.y = data, y
        self.degree = min(degree, len(data.usable))
        self.product_margins = product_margins
        self.terms: list[Term] = []
        self.children: list[Children] = []
        self.basis = np.empty((0, data.n))
        self.rss = y @ y
        self.add([()])

    def best_step(self) -> tuple[float, list[Term]]:
        return max((children.best() for children in self.children), key=lambda step: step[0])

    def add(self, terms: list[Term]) -> None:
        """Add those of the terms that the model does not span yet."""
        for term, values in zip(terms, evaluate(terms, self.data.columns), strict=True):
            direction = values - self.basis @ values @ self.basis
            direction -= self.basis @ direction @ self.basis
            if direction @ direction <= 1e-4 * DEPENDENT_HINGE * (values @ values):
                continue
            direction /= np.linalg.norm(direction)
            if len(term) < self.degree:
                margins = self.product_margins if term else 1
                self.children.append(Children(term, self.data, self.y, margins))
                for earlier in self.basis:
                    self.children[-1].project_out(earlier, earlier @ self.y)
            for children in self.children:
                children.project_out(direction, direction @ self.y)
            self.terms.append(term)
            self.basis = np.vstack([self.basis, direction])
            self.rss -= (direction @ self.y) ** 2
