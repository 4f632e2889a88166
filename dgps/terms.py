"""Columns derived from other columns, or from the response, that a `Simulation` appends to X."""

from collections.abc import Mapping, Sequence

import numpy as np

from dgps.checks import ByColumn, number, per_column, whole


class Term:
    """One more column, computed from the columns before it."""

    name: str | None

    def parents(self, p: int) -> np.ndarray:
        """Indices of the columns it is made of, which must be among the p before it."""
        raise NotImplementedError

    def draw(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return the column. Only a `Collider` may read y: the others are drawn before it."""
        raise NotImplementedError

    def default_name(self, names: Sequence[str]) -> str:
        return f"X{len(names) + 1}"


class Confuser(Term):
    """A weighted sum of other columns, plus normal noise with the standard deviation sigma.

    Built from true columns, it correlates with y and yet is redundant. That is the confuser of
    Ye, Yang and Yang (2018), and the confounded sibling and the column that strains the
    irrepresentable condition in Examples 2b and 3 of Xu, Fisher and Hong.

    Parameters
    ----------
    weights : dict of int to float, or list of float
        Weights by column index, from 0, or those of the leading columns.
    sigma : float, default=1.0
        Standard deviation of the normal noise.
    name : str, optional
        Name of the column; by default it is numbered like the others.

    References
    ----------
    Ye, Yang and Yang (2018). Sparsity oriented importance learning for high-dimensional linear
    regression. Journal of the American Statistical Association 113.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> terms = [Confuser([0.5, 0.5], sigma=0.1, name="mix")]
    >>> sample = Simulation(50, Independent(2), [1, 1], terms=terms).draw(np.random.default_rng(0))
    >>> sample.names[2], sample.truth.support.tolist()
    ('mix', [True, True, False])
    """

    def __init__(self, weights: ByColumn, sigma: float = 1.0, name: str | None = None) -> None:
        self.weights = weights
        self.sigma = number("sigma", sigma, 0)
        self.name = _name(name)
        if not isinstance(weights, Mapping | Sequence | np.ndarray):
            raise ValueError(f"weights must be a list or map index to value, not {weights!r}")

    def loadings(self, p: int) -> np.ndarray:
        """The weights on all p earlier columns."""
        return per_column("weights", self.weights, p)

    def parents(self, p: int) -> np.ndarray:
        return np.flatnonzero(self.loadings(p))

    def draw(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return X @ self.loadings(X.shape[1]) + self.sigma * rng.standard_normal(len(X))


class Collider(Confuser):
    """A weighted sum of y and other columns, plus normal noise with the standard deviation sigma.

    Given the collider, its other parents inform about y even if they are independent of y. The
    simulation's `truth` is therefore the regression of y on all columns, not its `coef`. The
    response must be Gaussian, and colliders come after all other terms.

    Parameters
    ----------
    weights : dict of int to float, or list of float
        Weights by column index, from 0, or those of the leading columns.
    response : float, default=1.0
        Weight of y.
    sigma : float, default=1.0
        Standard deviation of the normal noise.
    name : str, optional
        Name of the column; by default it is numbered like the others.

    Examples
    --------
    X2 does not cause y, but it is true once the collider is among the columns.

    >>> from dgps import Independent, Simulation
    >>> simulation = Simulation(50, Independent(2), [1.0], terms=[Collider({1: 1.0})])
    >>> simulation.truth.coef.round(2).tolist()
    [0.5, -0.5, 0.5]
    """

    def __init__(
        self, weights: ByColumn, response: float = 1.0, sigma: float = 1.0, name: str | None = None
    ) -> None:
        super().__init__(weights, sigma, name)
        self.response = number("response", response)

    def draw(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return super().draw(X, y, rng) + self.response * y


class Interaction(Term):
    """The product of two columns, uncentred.

    Parameters
    ----------
    first, second : int
        Column indices, from 0.
    name : str, optional
        Name of the column; by default such as ``X1*X2``.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> Simulation(50, Independent(2), {2: 1.0}, terms=[Interaction(0, 1)]).names
    ['X1', 'X2', 'X1*X2']
    """

    def __init__(self, first: int, second: int, name: str | None = None) -> None:
        self.first = whole("first", first, 0)
        self.second = whole("second", second, 0)
        self.name = _name(name)

    def parents(self, p: int) -> np.ndarray:
        last = max(self.first, self.second)
        if last >= p:
            raise ValueError(f"it uses column {last}, but those before it run from 0 to {p - 1}")
        return np.array([self.first, self.second])

    def draw(self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return X[:, self.first] * X[:, self.second]

    def default_name(self, names: Sequence[str]) -> str:
        return f"{names[self.first]}*{names[self.second]}"


class Square(Interaction):
    """The square of a column, uncentred.

    Parameters
    ----------
    column : int
        Column index, from 0.
    name : str, optional
        Name of the column; by default such as ``X1^2``.

    Examples
    --------
    >>> from dgps import Independent, Simulation
    >>> Simulation(50, Independent(2), {2: 1.0}, terms=[Square(0)]).names
    ['X1', 'X2', 'X1^2']
    """

    def __init__(self, column: int, name: str | None = None) -> None:
        self.column = whole("column", column, 0)
        super().__init__(column, column, name)

    def default_name(self, names: Sequence[str]) -> str:
        return f"{names[self.column]}^2"


def append_terms(
    X: np.ndarray, terms: Sequence[Term], y: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    if not terms:
        return X
    wide = np.hstack([X, np.empty((len(X), len(terms)))])
    for j, term in enumerate(terms, X.shape[1]):
        wide[:, j] = term.draw(wide[:, :j], y, rng)
    return wide


def _name(name: str | None) -> str | None:
    if name is not None and not (isinstance(name, str) and name):
        raise ValueError(f"name must be text, not {name!r}")
    return name
