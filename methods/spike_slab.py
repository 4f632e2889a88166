"""Bayesian selection with a spike-and-slab prior, for a Gaussian response."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.validation import check_is_fitted

from methods.core.base import LinearSelector, refuses_row_keywords
from methods.core.folds import make_rng
from methods.core.parameters import Interval
from methods.core.scaling import Standardized
from methods.core.warnings import unchecked, warn
from methods.kernels.spike_slab import sample
from methods.subset import BestSubset

# Unless it is given, the chance of inclusion has the prior beta(1, 2 + p / 10). That expects up to
# ten columns, and under a third of them, so that the prior alone selects nothing.
PRIOR_BASE = 2.0
PRIOR_PER_COLUMN = 0.1
# A chain's matrix is computed afresh after so many steps, so that rounding does not build up.
BLOCK = 100
BURN_IN_BLOCKS = 6
# Without noise the estimate of the slab's variance would grow without bound.
LARGEST_SLAB_VARIANCE = 1e8
# The chains disagree if they differ by more than this in some column's probability.
DISAGREEMENT = 0.3
# A step takes p times the model's size, so no larger model is visited.
MAX_SIZE = 1000
# With up to so many columns, all their cross-products are computed at the start.
MAX_GRAM_COLUMNS = 5000


@dataclass(frozen=True)
class Visits:
    """Posterior means from some steps of a chain, on the standardised scale."""

    pip: np.ndarray
    slopes: np.ndarray
    squares: float  # of the slopes, summed, over sigma^2
    largest_size: int


class Sampler:
    """The chains for some standardised columns, a row for each, and a standardised y."""

    def __init__(
        self, columns: np.ndarray, y: np.ndarray, inclusion: float | None, rng: np.random.Generator
    ) -> None:
        p = len(columns)
        self.columns = columns
        self.gram = columns @ columns.T if p <= MAX_GRAM_COLUMNS else np.empty((0, 0))
        self.products = columns @ y
        self.rng = rng
        others = np.arange(min(p, MAX_SIZE))
        if inclusion is None:
            left_out = p - 1 - others
            odds = (1 + others) / (PRIOR_BASE + PRIOR_PER_COLUMN * p + left_out)
        else:
            odds = np.full(len(others), inclusion / (1 - inclusion))
        self.prior_odds = np.append(odds, 0.0)

    def run(self, model: np.ndarray, slab_variance: float, n_steps: int) -> Visits:
        """Take steps from this mask of columns, which is left at the last model."""
        blocks = []
        for start in range(0, n_steps, BLOCK):
            uniforms = self.rng.random(min(BLOCK, n_steps - start))
            data = self.columns, self.gram, self.products
            blocks.append(sample(*data, model, slab_variance, self.prior_odds, uniforms))
        weights, chances, slopes, squares, sizes = zip(*blocks, strict=True)
        total = sum(weights)
        pip = np.sum(chances, axis=0) / total
        return Visits(pip, np.sum(slopes, axis=0) / total, sum(squares) / total, max(sizes))

    def burn_in(self, models: list[np.ndarray], slab_variance: float | None) -> float:
        """Move the chains away from their starts, and estimate a missing variance by EM."""
        n = self.columns.shape[1]
        variance = slab_variance or 1.0
        for _ in range(BURN_IN_BLOCKS):
            visits = [self.run(model, float(variance), BLOCK) for model in models]
            size = sum(each.pip.sum() for each in visits)
            if slab_variance is None:
                estimate = sum(each.squares for each in visits) / size
                # A slab narrower than a slope's sampling variance could not be told from 0.
                variance = np.clip(estimate, 1 / n, LARGEST_SLAB_VARIANCE)
        return float(variance)


class SpikeSlab(LinearSelector):
    """Bayesian regression in which each slope is either exactly 0 or drawn from a normal slab.

    The intercept and log sigma have flat priors. Two chains of weighted tempered Gibbs sampling
    visit the models, and the fit warns if they disagree. The columns whose `pip_` exceeds one half
    are selected. No model of more than 1000 columns is visited.

    Parameters
    ----------
    prior_inclusion : float, optional
        Each column's prior chance of being in the model. By default it is unknown, with the prior
        beta(1, 2 + p / 10).
    slab_variance : float, optional
        The prior variance of a standardised column's slope, over the noise variance. By default it
        is estimated by EM during the burn-in.
    n_steps : int, default=2000
        Steps of each chain, after a burn-in of 600. A step adds or drops one column.
    random_state : int, optional
        Seed of the chains.

    Attributes
    ----------
    pip_, importances_ : ndarray of shape (p,)
        Posterior inclusion probabilities.
    chain_pips_ : ndarray of shape (2, p)
        Each chain's estimate of them.
    coef_ : ndarray of shape (p,)
    intercept_ : float
        Posterior means, so columns that are not selected have slopes too.
    slab_variance_ : float

    References
    ----------
    George and McCulloch (1997). Approaches for Bayesian variable selection. Statistica Sinica 7.

    Zanella and Roberts (2019). Scalable importance tempering and Bayesian variable selection.
    Journal of the Royal Statistical Society B 81.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.standard_normal((100, 300))
    >>> y = 2 * X[:, 3] - X[:, 7] + rng.standard_normal(100)
    >>> SpikeSlab(random_state=0).fit(X, y).pip_[:9].round(1)
    array([0., 0., 0., 1., 0., 0., 0., 1., 0.])
    """

    _parameter_constraints: ClassVar[dict] = {
        "prior_inclusion": [Interval(Real, 0, 1, closed="neither"), None],
        "slab_variance": [Interval(Real, 0, LARGEST_SLAB_VARIANCE, closed="right"), None],
        "n_steps": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state", np.random.Generator],
    }

    def __init__(
        self,
        prior_inclusion: float | None = None,
        slab_variance: float | None = None,
        n_steps: int = 2000,
        *,
        random_state: int | None = None,
    ) -> None:
        self.prior_inclusion = prior_inclusion
        self.slab_variance = slab_variance
        self.n_steps = n_steps
        self.random_state = random_state

    @refuses_row_keywords
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Run the chains, and average over the models that they visit."""
        data = self._read(X, y)
        scaled = Standardized(data.X)
        response = Standardized(data.y)
        usable = scaled.usable
        self.chain_pips_ = np.zeros((2, scaled.p))
        self.coef_ = np.zeros(scaled.p)
        self.intercept_ = float(response.means[0])
        self.slab_variance_ = self.slab_variance or np.nan
        if usable.size and response.usable.size:
            chains = self._run_chains(scaled.columns[usable], response.columns[0])
            self.chain_pips_[:, usable] = [chain.pip for chain in chains]
            slopes = np.mean([chain.slopes for chain in chains], axis=0) * response.scales[0]
            self.coef_[usable], shift = scaled.unscale(slopes, usable)
            self.intercept_ += float(shift)
            self._warn_about_chains(chains)
        self.pip_ = self.chain_pips_.mean(axis=0)
        self.importances_ = self.pip_
        self._warn_about_data(data)
        return self

    def _run_chains(self, columns: np.ndarray, y: np.ndarray) -> list[Visits]:
        """Start one chain from the best subset by EBIC, and the other from the empty model."""
        with unchecked():
            start = BestSubset(tune="ebic").fit(columns.T, y).get_support()
        start[np.flatnonzero(start)[MAX_SIZE:]] = False
        models = [start, np.zeros_like(start)]
        sampler = Sampler(columns, y, self.prior_inclusion, make_rng(self.random_state))
        self.slab_variance_ = sampler.burn_in(models, self.slab_variance)
        return [sampler.run(model, self.slab_variance_, self.n_steps) for model in models]

    def _warn_about_chains(self, chains: list[Visits]) -> None:
        first, second = chains
        if np.abs(first.pip - second.pip).max() > DISAGREEMENT:
            problem = (
                "the two chains disagree: some column's inclusion probability differs by more "
                f"than {DISAGREEMENT} between them. See chain_pips_, and raise n_steps"
            )
            warn(ConvergenceWarning(problem))
        if max(first.largest_size, second.largest_size) == MAX_SIZE < len(first.pip):
            problem = f"the chains reached {MAX_SIZE} columns, and larger models were left out"
            warn(ConvergenceWarning(problem))

    def _get_support_mask(self) -> np.ndarray:
        check_is_fitted(self, "pip_")
        return self.pip_ > 0.5

    def _check_shape(self, n: int, p: int) -> None:
        expected = p * (self.prior_inclusion or 0)
        if p > MAX_SIZE and expected > MAX_SIZE / 2:
            raise ValueError(
                f"prior_inclusion={self.prior_inclusion} expects {expected:.0f} of the {p} columns "
                f"in the model, but SpikeSlab is for at most {MAX_SIZE // 2}"
            )
