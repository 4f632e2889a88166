"""Stability selection (Meinshausen and Bühlmann 2010)."""

from collections.abc import Callable
from functools import partial
from numbers import Integral, Real
from typing import ClassVar

import numpy as np
from sklearn.utils import ClassifierTags, Tags

from methods.bootstrap.ensemble import Ensemble
from methods.core.checks import Check, selection
from methods.core.extension import grid_reaching
from methods.core.families import FAMILIES
from methods.core.folds import Groups, assign_folds
from methods.core.parameters import Interval, StrOptions
from methods.core.path import PenalizedPath
from methods.core.scaling import Standardized
from methods.core.solver import Penalty, solve_path
from methods.search.clear_effects import count_clear_effects
from methods.search.grow import grow
from methods.solar.variants import entry_order

# At the threshold 0.9, ``q^2 = 0.8 p`` bounds the expected number of false selections by 1.
USUAL_SQUARE_SHARE = 0.8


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
        Allow for clear effects. The default q is raised to the number of columns that matter
        beyond doubt, and a Gaussian or Poisson path goes past the end of glmnet's grid if one
        large slope has kept q columns from entering by then.
    as_published : bool, default=False
        Keep the paper's q, and so its bound, and draw the halves without regard to y.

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
        as_published: bool = False,
    ) -> None:
        self.n_resamples = n_resamples
        self.threshold = threshold
        self.family = family
        self.n_selected = n_selected
        self.weakness = weakness
        self.random_state = random_state
        self.extend = extend
        self.as_published = as_published

    def _departures(self) -> list[str]:
        sentences = []
        if self._raises_q:
            sentences.append(
                "The number q of columns that each half selects is raised from sqrt(0.8 p) to the "
                "number of clear effects in the data, if that is larger, and the bound on false "
                "selections rises with it."
            )
        if self._stratifies:
            sentences.append("The random halves are stratified by the response.")
        return sentences

    def _voter(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> Callable[[], np.ndarray]:
        self._clear_effects = 0
        # Grouped rows would make noise look clear.
        if self._raises_q and groups is None:
            self._clear_effects = count_clear_effects(X, y, self._family)
        return partial(self._vote, X, y, rng, groups)

    def _vote(
        self, X: np.ndarray, y: np.ndarray, rng: np.random.Generator, groups: Groups
    ) -> np.ndarray:
        """The first q columns to enter the randomised lasso's path on a random half of the rows."""
        half = self._draw_half(y, rng, groups)
        data = Standardized(X[half])
        q = self._places(len(data.usable))
        weights = np.where(rng.random(data.p) < 0.5, 1 / self.weakness, 1.0)
        if not self._can_be_fitted(y[half]):
            return np.arange(0)

        # The path must pass q columns, which one step of its grid can overshoot.
        solve = partial(
            solve_path, data, y[half], self._family, Penalty(), weights=weights, max_size=2 * q + 10
        )
        if self.extend and self.family in ("gaussian", "poisson"):
            path = _path_reaching(solve, min(q, data.p), data.n)
        else:
            path = solve()
        coefs = path.slopes * data.scales[path.columns]
        # In units of the largest, they stay within the single precision that breaks ties.
        order = entry_order(coefs / np.abs(coefs).max(initial=1e-300))
        return path.columns[order[:q]]

    def _draw_half(self, y: np.ndarray, rng: np.random.Generator, groups: Groups) -> np.ndarray:
        if self._stratifies:
            return assign_folds(self._family, y, 2, rng, groups) == 1
        # A Gaussian response has no classes to share out.
        return assign_folds(FAMILIES["gaussian"], np.zeros(len(y)), 2, rng, groups) == 1

    def _can_be_fitted(self, y: np.ndarray) -> bool:
        """A half that is not stratified may lack a class, or have no event or count."""
        labels = self._family.fold_labels(y)
        if self.family == "binomial":
            return bool(labels.any() and not labels.all())
        return self.family == "gaussian" or bool(labels.any())

    @property
    def _raises_q(self) -> bool:
        return self.extend and self.n_selected is None and not self.as_published

    @property
    def _stratifies(self) -> bool:
        return self.family != "gaussian" and not self.as_published

    def _places(self, p: int) -> int:
        """The paper's q."""
        usual = int(np.sqrt(USUAL_SQUARE_SHARE * p))
        return self.n_selected or max(usual, self._clear_effects, 1)

    def _own_checks(self) -> list[Check]:
        places = self._places(self.n_features_in_)
        return [
            *super()._own_checks(),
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


def _path_reaching(solve: Callable[..., PenalizedPath], size: int, n: int) -> PenalizedPath:
    """The path, on a longer grid of lambdas if the usual one ends before `size` columns enter."""

    def lengthened(path: PenalizedPath, lambdas: np.ndarray | None) -> np.ndarray | None:
        if lambdas is not None and len(path.lambdas) < len(lambdas):
            return None  # The path has reached its largest size.
        return grid_reaching(path, size, n)

    return grow(lambda lambdas: solve(lambdas=lambdas), None, lengthened)
