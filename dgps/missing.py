"""Cells of X that go missing."""

from copy import copy
from typing import Any

import numpy as np
from scipy.special import expit

from dgps.chances import logistic_intercept
from dgps.checks import share_below_one
from dgps.sample import Sample, draw_replicate, numbered_names

# What a generator may say about its samples, and what missing cells leave as it is.
DECLARED = ("n", "n_val", "n_test", "names", "truth", "response")


class Missing:
    """The data of another generator, in which cells of X go missing independently of each other.

    The response is drawn from the complete X. Cells of the validation and test rows go missing too.

    Parameters
    ----------
    dgp : generator
        Such as `Simulation`.
    share : float
        The expected share of missing cells, in each column that can have any. It is below 1.
    depends_on : str or int, optional
        A column by its name, or by its index from 0, which stays whole. The log odds that a cell is
        missing rise by 1 with each standard deviation of that column, so cells are missing at
        random. By default they are missing completely at random.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> complete = Simulation(10_000, Independent(3), [1.0])
    >>> X = Missing(complete, share=0.2, depends_on="X1").draw(np.random.default_rng(0)).X
    >>> np.isnan(X).mean(axis=0).round(1).tolist()
    [0.0, 0.2, 0.2]
    """

    missing_values = True

    def __init__(self, dgp: Any, share: float, depends_on: str | int | None = None) -> None:
        if not hasattr(dgp, "draw") or hasattr(dgp, "variance"):
            raise ValueError(f"dgp must be a generator such as dgps.Simulation, not {dgp!r}")
        self.dgp = dgp
        self.share = share_below_one("share", share)
        self.depends_on = depends_on
        vars(self).update({name: getattr(dgp, name) for name in DECLARED if hasattr(dgp, name)})
        if depends_on is not None and getattr(dgp, "names", None) is not None:
            self._column(list(dgp.names))

    def draw(self, rng: np.random.Generator, *, replicate_id: tuple[int, int] = (0, 0)) -> Sample:
        # A stream of its own, so that the cells that stay are those of the complete data.
        [own_rng] = rng.spawn(1)
        complete = draw_replicate(self.dgp, rng, replicate_id)
        sample = copy(complete)
        for part in ("X", "X_val", "X_test"):
            X = getattr(complete, part)
            if X is not None:
                is_missing = own_rng.random(X.shape) < self._chances(X, complete)
                vars(sample)[part] = np.where(is_missing, np.nan, X)
        return sample

    def _chances(self, X: np.ndarray, sample: Sample) -> np.ndarray | float:
        """The chance that each cell is missing, by a model that is set on the training rows."""
        if self.depends_on is None:
            return self.share
        names = numbered_names(X.shape[1]) if sample.names is None else list(sample.names)
        column = self._column(names)
        training = sample.X[:, column]
        if np.isnan(training).any() or np.isnan(X[:, column]).any():
            raise ValueError(f"depends_on is {self.depends_on!r}, which has missing cells itself")
        centre = training.mean()
        deviation = training.std() or 1.0
        intercept = logistic_intercept((training - centre) / deviation, self.share)
        by_row = expit(intercept + (X[:, column] - centre) / deviation)
        return np.outer(by_row, np.arange(X.shape[1]) != column)

    def _column(self, names: list[str]) -> int:
        if self.depends_on in names:
            return names.index(str(self.depends_on))
        if type(self.depends_on) is int and 0 <= self.depends_on < len(names):
            return self.depends_on
        raise ValueError(
            f"depends_on is {self.depends_on!r}, which is not a column: give a name from "
            f"{names[0]} to {names[-1]}, or an index from 0 to {len(names) - 1}"
        )
