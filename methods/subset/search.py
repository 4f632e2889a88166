"""Local search for the best subset of each size: add a column, then swap while that gains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from methods.core.families import Family
from methods.core.marginal import ridges_for, with_intercept
from methods.core.scaling import Standardized
from methods.kernels import subsets
from methods.kernels.marginal import fit_subsets
from methods.kernels.tolerances import DEPENDENT_IN_TABLE, EXACT_PENALIZED_FIT

MAX_SWAPS = 200
# With so few columns it costs little to search down the sizes and up again.
FEW_COLUMNS = 50
# Classes count as separated once this share of the null deviance is left.
SEPARATED = 0.01
# Held-out tuning starts with this many sizes beyond those that clearly gain, and doubles their
# number while the loss still falls near the end.
SPARE_SIZES = 15
NEAR_THE_END = 0.75
# A logistic swap must gain this share of the null deviance, and a model found on the way back down
# this many times the least gain of a step. Less may be rounding.
LEAST_SWAP_GAIN = 1e-8
LEAST_RETURN_GAIN = 1e3


class Model(NamedTuple):
    """Standardised slopes. The objective is the deviance plus the ridge term."""

    objective: float
    members: np.ndarray
    slopes: np.ndarray
    intercept: float
    settled: bool


class Products(dict):
    """Each column's products with all columns, computed when it is first asked for."""

    def __init__(self, data: Standardized, likely: Sequence[int] = ()) -> None:
        # Many at once cost little more than one, since the time goes in reading X.
        super().__init__(zip(likely, data.columns[list(likely)] @ data.columns.T, strict=True))
        self.columns = data.columns

    def __missing__(self, column: int) -> np.ndarray:
        self[column] = self.columns @ self.columns[column]
        return self[column]


class Search:
    """A subset of standardised columns with its ridge regression; see `kernels.subsets`."""

    intercept = 0.0

    def __init__(
        self, data: Standardized, y: np.ndarray, ridge: float, capacity: int, products: Products
    ) -> None:
        self.products = products
        self.size = 0
        self.with_y = data.columns @ y
        self.members = np.zeros(capacity, np.int64)
        self.slopes = np.zeros(capacity)
        self.inverse = np.zeros((capacity, capacity))
        self.scores = self.with_y.copy()
        self.unexplained = (data.scales > 0) * data.n * (1.0 + ridge)
        shares = np.empty((capacity, data.p))
        self.table = self.members, self.inverse, shares, self.slopes, self.scores, self.unexplained
        self.least = EXACT_PENALIZED_FIT * data.n
        self.floor = DEPENDENT_IN_TABLE * data.n
        self.total = float(y @ y)

    def grow(self) -> bool:
        """Add the column that gains most, if any gains."""
        column = subsets.best_addition(self.scores, self.unexplained, self.least, self.floor)
        if column >= 0:
            self._add(column)
        return column >= 0

    def force(self, columns: Sequence[int]) -> None:
        """Add these columns, less any that depend on the members."""
        for column in columns:
            if self.unexplained[column] > self.floor:
                self._add(column)

    def shrink(self) -> None:
        """Drop the member that is missed least; of copies, the last."""
        k = self.size
        losses = (self.slopes[:k] ** 2 / self.inverse.diagonal()[:k]).astype(np.float32)
        self._drop(np.lexsort((-self.members[:k], losses))[0])

    def settle(self) -> Model:
        """Exchange a member for another column until no exchange gains."""
        settled = not self.size or any(not self._swap() for _ in range(MAX_SWAPS))
        members = self.members[: self.size].copy()
        slopes = self.slopes[: self.size].copy()
        return Model(self._objective(members, slopes), members, slopes, self.intercept, settled)

    def _objective(self, members: np.ndarray, slopes: np.ndarray) -> float:
        return self.total - slopes @ self.with_y[members]

    def _swap(self) -> bool:
        member, column = subsets.best_swap(*self.table, self.size, self.least, self.floor)
        if column >= 0:
            self._drop(member)
            self._add(column)
        return column >= 0

    def _add(self, column: int) -> None:
        subsets.add(*self.table, self.size, column, self.products[column])
        self.size += 1

    def _drop(self, member: int) -> None:
        subsets.drop(*self.table, self.size, member)
        self.size -= 1


class LogisticSearch(Search):
    """Moves are proposed as if all rows had one weight, and judged by the exact likelihood."""

    # A swap is tried even if it is expected to lose this much deviance.
    DOUBT = 1.0

    def __init__(
        self,
        data: Standardized,
        y: np.ndarray,
        ridge: float,
        capacity: int,
        products: Products,
        family: Family,
    ) -> None:
        super().__init__(data, y, ridge, capacity, products)
        self.columns = data.columns
        self.y = y
        self.family = family
        self.response = family.for_kernels(y)
        self.first = int(not data.centered)
        self.intercept = family.null_intercept(y) if data.centered else 0.0
        self.ridges = ridges_for(family, capacity)
        self.ridges[1:] += ridge * data.n * null_weight(y)
        self.null = self.objective = float(family.deviance(y, np.full(data.n, self.intercept)))
        self._take(self.objective, np.array([self.intercept]))

    def grow(self) -> bool:
        grown = self.objective > SEPARATED * self.null and super().grow()
        if grown:
            self._take(*self._fit(self.members[: self.size], self.slopes[: self.size]))
        return grown

    def force(self, columns: Sequence[int]) -> None:
        super().force(columns)
        self._take(*self._fit(self.members[: self.size], np.zeros(self.size)))

    def shrink(self) -> None:
        super().shrink()
        self._take(*self._fit(self.members[: self.size], np.zeros(self.size)))

    def _objective(self, members: np.ndarray, slopes: np.ndarray) -> float:
        return self.objective

    def _swap(self) -> bool:
        if self.objective <= SEPARATED * self.null:
            return False
        k = self.size
        member, column = subsets.best_swap(*self.table, k, -self.DOUBT / self.weight, self.floor)
        if column < 0:
            return False
        # In the order that the table will have: the last member fills the gap.
        members = self.members[:k].copy()
        start = self.slopes[:k].copy()
        members[member], start[member] = members[-1], start[-1]
        members[-1], start[-1] = column, 0.0
        objective, coefs = self._fit(members, start)
        gains = objective < self.objective - LEAST_SWAP_GAIN * self.null
        if gains:
            self._drop(member)
            self._add(column)
            self._take(objective, coefs)
        return gains

    def _fit(self, members: np.ndarray, start: np.ndarray) -> tuple[float, np.ndarray]:
        """The objective, and the intercept and slopes."""
        coefs = np.append(self.intercept, start)
        used = np.arange(self.first, len(members) + 1)
        design = with_intercept(self.columns[members])
        fitted = coefs[None, self.first :]
        return fit_subsets(design, self.response, self.ridges, used[None], fitted)[0][0], coefs

    def _take(self, objective: float, coefs: np.ndarray) -> None:
        """Put an exact fit in the table, in place of its linear one."""
        self.objective = objective
        self.intercept = coefs[0]
        self.slopes[: self.size] = coefs[1:]
        mean = self.family.mean(coefs[0] + coefs[1:] @ self.columns[self.members[: self.size]])
        self.weight = max(mean @ (1 - mean) / len(mean), SEPARATED * null_weight(self.y))
        self.scores[:] = self.columns @ ((self.y - mean) / self.weight)


def null_weight(y: np.ndarray) -> float:
    return y.mean() * (1 - y.mean())


def best_subsets(
    data: Standardized,
    y: np.ndarray,
    family: Family,
    ridges: np.ndarray,
    max_size: int,
    likely: Sequence[int] = (),
    hidden: Sequence[int] = (),
) -> list[list[Model]]:
    """For each ridge, the best model found of sizes 0, 1, ..., until no column gains.

    A second search starts from any `hidden` columns, which matter only together.
    """
    products = Products(data, likely)
    capacity = max_size + 1

    def start(ridge: float) -> Search:
        if family.name == "gaussian":
            return Search(data, y, ridge, capacity, products)
        return LogisticSearch(data, y, ridge, capacity, products, family)

    found = [_sweep(start(ridge), max_size, data.p <= FEW_COLUMNS) for ridge in ridges]
    if 0 < len(hidden) <= max_size:
        for ridge, best in zip(ridges, found, strict=True):
            search = start(ridge)
            search.force(hidden)
            _improve(best, search, max_size)
    return found


def _improve(best: list[Model], search: Search, max_size: int) -> None:
    """Go up the sizes from where the search stands, and replace the models that it beats."""
    while search.size < len(best):
        model = search.settle()
        if model.objective < best[search.size].objective:
            best[search.size] = model
        if search.size == max_size or not search.grow():
            break


def sizes_to_try(data: Standardized, y: np.ndarray, max_size: int) -> int:
    """A size well beyond the one at which a linear model has gained most over noise."""
    search = Search(
        data, Standardized(y, data.centered).columns[0], 0, max_size + 1, Products(data)
    )
    left = search.total
    gains = []
    excess = 0.0
    last_ahead = 0
    while search.size < min(_beyond(last_ahead), max_size) and search.grow():
        before = left
        left = max(search.settle().objective, search.least)
        gains.append(np.log(before / left) * (data.n - search.size))
        # The k-th best of p noise columns gains about 2 log(p / k). Effects that have yet to enter
        # count as noise, so a later step can make up for this one.
        excess += gains[-1] - 2 * np.log(data.p / (search.size - last_ahead))
        if excess > 0:
            excess = 0.0
            last_ahead = search.size
    # In very wide data, noise keeps the search going. It does not gain 2 log p at every step.
    best = np.cumsum([0, *(np.array(gains) - 2 * np.log(data.p))]).argmax()
    return min(_beyond(int(best)), max_size)


def _beyond(size: int) -> int:
    return round(size / NEAR_THE_END) + SPARE_SIZES


def _sweep(search: Search, max_size: int, both_ways: bool) -> list[Model]:
    best = [search.settle()]
    while search.size < max_size and search.grow():
        best.append(search.settle())
    both_ways = both_ways or _has_late_gain(best, search)
    while both_ways and search.size > 1:
        search.shrink()
        model = search.settle()
        if model.objective < best[search.size].objective - LEAST_RETURN_GAIN * search.least:
            best[search.size] = model
    return best


def _has_late_gain(models: list[Model], search: Search) -> bool:
    """Whether a step gained far more than an earlier one, as when it completes a pair.

    The smaller models then lack that pair.
    """
    p, n = search.products.columns.shape
    objectives = np.array([m.objective for m in models])
    gains = -np.diff(objectives)
    sizes = np.arange(1, len(models))
    chance = 4 * np.log(p)
    if not isinstance(search, LogisticSearch):
        variances = objectives[1:].clip(search.least) / (n - sizes).clip(1)
        chance = chance * variances
    is_late = gains > 2 * np.minimum.accumulate(gains) + chance
    return bool(is_late[sizes <= n // 2].any())
