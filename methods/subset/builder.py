"""The best subsets of all sizes, as a path that tuning can choose from."""

from dataclasses import dataclass, field

import numpy as np

from methods.core.families import Family
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.subset.search import Model, best_subsets


@dataclass(frozen=True)
class SubsetBuilder:
    """A `PathBuilder` that fits every size with every ridge, the ridges varying fastest.

    A second search starts from any `hidden` columns, which matter only together.
    """

    ridges: np.ndarray
    max_size: int | None
    center: bool
    hidden: np.ndarray = field(default_factory=lambda: np.arange(0))
    weights: None = None

    def solve(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int | None
    ) -> PenalizedPath:
        found = self._search(scaled, y, family, scaled.p if max_size is None else max_size, [])
        return _as_path(found, max(map(len, found)), scaled, y, family)

    def solve_fold(
        self, scaled: Standardized, y: np.ndarray, family: Family, path: PenalizedPath
    ) -> PenalizedPath:
        n_sizes = len(path.lambdas) // len(self.ridges)
        found = self._search(scaled, y, family, n_sizes - 1, path.columns.tolist())
        return _as_path(found, n_sizes, scaled, y, family)

    def _search(
        self, scaled: Standardized, y: np.ndarray, family: Family, max_size: int, likely: list[int]
    ) -> list[list[Model]]:
        y = family.rescale(y, scaled.centered)[0]
        max_size = min(max_size, scaled.p, scaled.n - scaled.centered)
        return best_subsets(scaled, y, family, self.ridges, max_size, likely, self.hidden.tolist())


def _as_path(
    found: list[list[Model]], n_sizes: int, scaled: Standardized, y: np.ndarray, family: Family
) -> PenalizedPath:
    """Each ridge's models in the caller's units. A search that ended early repeats its last."""
    y, mean, unit = family.rescale(y, scaled.centered)
    models = [each[min(size, len(each) - 1)] for size in range(n_sizes) for each in found]
    objectives, members, slopes, intercepts, settled = zip(*models, strict=True)

    columns, places = np.unique(np.concatenate(members), return_inverse=True)
    owners = np.arange(len(models)).repeat(list(map(len, members)))
    coefs = np.zeros((len(models), len(columns)))
    coefs[owners, places] = np.hstack(slopes)
    eta = coefs @ scaled.columns[columns] + np.array(intercepts)[:, None]
    unscaled, shifts = scaled.unscale(coefs * unit, columns)
    with np.errstate(over="ignore"):
        lambdas = _least_gains(np.reshape(objectives, (n_sizes, -1))) * unit * unit / scaled.n
    return PenalizedPath(
        scaled.p,
        columns,
        unscaled,
        intercepts=mean + shifts + intercepts,
        lambdas=lambdas.ravel(),
        deviances=family.deviance(y, eta),
        converged=np.array(settled),
        saturated=False,
    )


def _least_gains(objectives: np.ndarray) -> np.ndarray:
    """Half the least fall of the objective so far, down each column; size 0 has that of size 1."""
    gains = -np.diff(objectives, axis=0).clip(None, 0) / 2
    first = gains[:1] if len(gains) else np.zeros_like(objectives)
    return np.minimum.accumulate(np.vstack([first, gains]))
