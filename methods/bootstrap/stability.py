"""Stability selection (Meinshausen and Bühlmann 2010)."""

from functools import partial
from numbers import Integral, Real
from typing import ClassVar

import numpy as np
from sklearn.utils import ClassifierTags, Tags

from methods.bootstrap.ensemble import Ensemble
from methods.core.checks import Check, selection
from methods.core.checks.context import beyond_chance
from methods.core.criteria import chance_surcharge, size_penalty
from methods.core.extension import grid_reaching
from methods.core.families import FAMILIES, Family
from methods.core.folds import Groups, assign_folds
from methods.core.greedy import forward_order
from methods.core.parameters import Interval, StrOptions
from methods.core.ranking import nested_models
from methods.core.refit import LeastSquares
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path
from methods.solar.variants import entry_order


class StabilitySelection(Ensemble):
    """Keep the columns that enter the lasso's path early on most halves of the rows.

    This is the method of Meinshausen and Bühlmann (2010). With q columns selected on each half,
    and exchangeable noise columns, it expects at most ``q^2 / ((2 * threshold - 1) p)`` false
    selections: one, at the usual q. It fits no model.

    Parameters
    ----------
    n_resamples : int, default=100
        Number of random halves. Classes and events are stratified.
    threshold : float, default=0.9
        Share of the halves that must select a column.
    family : {"gaussian", "binomial", "poisson", "cox"}, default="gaussian"
    n_selected : int, optional
        Each half selects the first q columns to enter. By default q is ``sqrt(0.8 p)``, rounded
        down, unless `extend` raises it.
    weakness : float, default=1.0
        Below 1, the randomised lasso: on each half, each column's penalty is divided by this with
        probability one half.
    random_state : int, optional
    extend : bool, default=True
        Make room for clear effects. The default q is raised to the number of columns that matter
        beyond doubt, and a Gaussian or Poisson path goes past the end of glmnet's grid if one
        large slope has kept q columns from entering by then.

    Attributes
    ----------
    selections_, frequencies_, importances_, order_
        As for `BootstrapSolar`, and they too follow `threshold` and a lower `n_resamples`.

    References
    ----------
    Meinshausen and Bühlmann (2010). Stability selection. Journal of the Royal Statistical Society B
    72.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 30))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> StabilitySelection(random_state=0).fit(X, y).get_support(indices=True)
    array([3, 7])
    """

    _parameter_constraints: ClassVar[dict] = {
        **Ensemble._parameter_constraints,
        "family": [StrOptions(set(FAMILIES))],
        "n_selected": [Interval(Integral, 1, None, closed="left"), None],
        "weakness": [Interval(Real, 0, 1, closed="right")],
        "extend": ["boolean"],
    }
    extend = False  # for pickles that lack the argument

    def __init__(
        self,
        n_resamples: int = 100,
        threshold: float = 0.9,
        *,
        family: str = "gaussian",
        n_selected: int | None = None,
        weakness: float = 1.0,
        random_state: int | None = None,
        extend: bool = True,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.family = family
        self.n_selected = n_selected
        self.weakness = weakness
        self.random_state = random_state
        self.extend = extend

    def _prepare(self, X: np.ndarray, y: np.ndarray, groups: Groups) -> None:
        # Grouped rows would make noise look clear.
        counts = self.extend and not self.n_selected and groups is None
        self._clear_effects = _count_clear_effects(X, y, self._family) if counts else 0

    def _vote(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        half = assign_folds(self._family, y, 2, rng, groups) == 1
        data = Standardized(X[half])
        most = self._places(len(data.usable))
        weights = np.where(rng.random(data.p) < 0.5, 1 / self.weakness, 1.0)
        # The path must pass `most` columns, which one step of its grid can overshoot.
        room = 2 * most + 10
        solve = partial(
            solve_path, data, y[half], self._family, Penalty(), weights=weights, max_size=room
        )
        path, extend = solve(), self.extend and self.family in ("gaussian", "poisson")
        while extend and (lambdas := grid_reaching(path, min(most, data.p), data.n)) is not None:
            path = solve(lambdas=lambdas)
            extend = len(path.lambdas) == len(lambdas)
        coefs = path.slopes * data.scales[path.columns]
        return path.columns[entry_order(coefs / np.abs(coefs).max(initial=1e-300))[:most]]

    def _places(self, p: int) -> int:
        return self.n_selected or max(int(np.sqrt(0.8 * p)), self._clear_effects, 1)

    def _checks(self, validation: bool) -> list[Check]:
        places = self._places(self.n_features_in_)
        return [
            *super()._checks(validation),
            partial(selection.too_few_places, frequencies=self.frequencies_, places=places),
        ]

    def _unused(self, validation: bool) -> dict[str, str]:
        fixed = self.n_selected and self.family in ("binomial", "cox")
        return {"extend": "for classes and survival, given n_selected"} if fixed else {}

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        if self.family == "binomial":
            tags.classifier_tags = ClassifierTags(multi_class=False)
        return tags


def _count_clear_effects(X: np.ndarray, y: np.ndarray, family: Family) -> int:
    """Of the columns that forward selection keeps by EBIC, those whose t is beyond chance."""
    data, response = Standardized(X), Standardized(family.null_residuals(family.rescale(y)[0]))
    n, p, linear = data.n, len(data.usable), response.columns[0]
    order = forward_order(data, linear, min(n // 3, p, 5 * int(np.sqrt(p))))
    if not order.size:
        return 0
    path, rss = nested_models(data, response, order, len(order))
    penalty = size_penalty("ebic", path.sizes, n, p) + chance_surcharge(path.sizes, n, p)
    model = LeastSquares(X, linear, path.columns[: np.argmin(n * np.log(rss) + penalty)])
    return int(np.sum(np.abs(model.t) > beyond_chance(model.degrees_of_freedom, p)))
