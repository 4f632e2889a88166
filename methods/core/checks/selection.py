"""Signs that a method's own rule did not suit the data. Each method adds those that concern it."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from methods.core.checks.context import LEADING, CheckContext, beyond_chance
from methods.core.criteria import CRITERIA, crowded
from methods.core.design_effects import design_effect, with_design_effects
from methods.core.dispersion import poisson_dispersion
from methods.core.joint import hidden_columns, overlooked_columns
from methods.core.refit import LeastSquares
from methods.core.risk import RISK_RULES
from methods.core.scaling import Standardized
from methods.core.tuning import Choice
from methods.core.warnings import DataWarning

LARGE_DISPERSION = 2.0
# Columns that are this strongly correlated stand in for each other.
INTERCHANGEABLE = 0.9
# With ten resamples, this lets their joint vote fall one short of the threshold.
NEARLY = 0.11
# From this kurtosis on, a few rows can give a column a large t statistic by chance.
HEAVY_TAILED = 10
# Counting the rows so many times over inflates each noise column's gain by the same factor.
OVERCOUNT = 1.5
UNDERCOUNT = 0.5
# In a table of frequencies, at least this share of the rows have the predictors of another.
RECURRING_SHARE = 0.1


def dispersion_allowed_for(data: CheckContext, dispersion: float) -> Iterator[DataWarning]:
    """Warn of overdispersed counts, for a criterion that estimates the dispersion."""
    return _overdispersion(data, dispersion, "The criterion allows for that")


def dispersion_ignored(data: CheckContext, dispersion: float) -> Iterator[DataWarning]:
    """Warn of overdispersed counts, for tuning on held-out rows."""
    outcome = (
        "This fit does not allow for that, and may select noise; `tune=ebic` does, for any penalty "
        "but ridge"
    )
    return _overdispersion(data, dispersion, outcome)


def dispersion_taken_as_one(data: CheckContext, choice: Choice) -> Iterator[DataWarning]:
    """Warn of overdispersed counts, for a criterion as it was published."""
    dispersion = poisson_dispersion(data.fit, choice.path, choice.model)
    outcome = "With `as_published` the criterion does not allow for that, and may select noise"
    return _overdispersion(data, dispersion, outcome)


def _overdispersion(data: CheckContext, dispersion: float, outcome: str) -> Iterator[DataWarning]:
    """Warn of counts that vary far more than Poisson counts would."""
    if dispersion > LARGE_DISPERSION and not (data.y % 1).any():
        yield DataWarning(
            "the counts are overdispersed: they vary more than twice as much as Poisson counts "
            f"would. {outcome}. If they are measurements, use `family=gaussian`",
            code="overdispersion",
        )


def lenient_criterion(data: CheckContext, criterion: str) -> Iterator[DataWarning]:
    """Warn if AIC or BIC kept so many columns that noise would fit as well."""
    if criterion == "ebic":
        return
    independent_rows = data.fit.count / design_effect(data.X, data.y, data.family, data.groups)
    if crowded(np.array(len(data.selected)), independent_rows, data.p):
        yield DataWarning(
            f"{criterion.upper()} kept so many columns, out of so many, that noise would fit "
            "these rows as well. EBIC allows for the number of columns; choose ebic instead",
            code="lenient_criterion",
        )


def missed_by_screening(data: CheckContext) -> Iterator[DataWarning]:
    """Warn of columns that are clearly related to what the selection leaves unexplained."""
    if data.family.name != "gaussian" or not 0 < len(data.selected) <= min(LEADING, data.n // 5):
        return
    if data.family.weights is not None or data.groups is not None:
        return
    residuals = data.residuals()
    freedom = data.n - 2 - len(data.selected)
    residuals -= residuals.mean()
    if residuals @ residuals < 1e-12 * data.n:
        return
    squares = (residuals @ data.X) ** 2 / (data.n * data.variances * (residuals @ residuals))
    is_clear = freedom * squares / (1 - squares) > beyond_chance(freedom, data.p) ** 2
    missed = is_clear & (data.kurtoses < HEAVY_TAILED)
    if missed.any():
        yield DataWarning(
            "screening each column on its own missed {columns}, which would add much to the "
            "selected ones. ISIS screens again, given the selection",
            np.flatnonzero(missed).tolist(),
            code="missed_by_screening",
        )


def too_few_screened(data: CheckContext, n_screen: int) -> Iterator[DataWarning]:
    """Warn that a screening method has seen signs of more effects than its screen can hold."""
    yield DataWarning(
        f"there seem to be more effects than a screen of {n_screen} columns can find, and those "
        "that it leaves out hide the rest. Raise `n_screen`",
        code="too_few_screened",
    )


def missed_together(data: CheckContext, quick: bool = False) -> Iterator[DataWarning]:
    """Warn of nearly collinear columns that were left out, though they matter together."""
    hidden = hidden_columns(with_design_effects(data.fit), np.sort(data.selected), quick)
    if hidden.size:
        yield DataWarning(
            "the selection misses {columns}, which would add much to it. Strongly correlated "
            "columns can matter only by their difference, as a start and an end time do, and this "
            "method then passes them by. Add that difference as a column, or use ISIS with its "
            "defaults",
            sorted(hidden.tolist()),
            code="missed_together",
        )


def missed_by_criterion(data: CheckContext, pool: np.ndarray) -> Iterator[DataWarning]:
    """Warn of columns of the pool that EBIC would keep if it saw their unpenalised fit."""
    missed = overlooked_columns(data.fit, np.sort(data.selected), pool)
    if missed.size:
        yield DataWarning(
            "the selection misses {columns}, which would add much to it. When effects are many, "
            "the path takes in noise before the last of them, and EBIC then finds no good model "
            "on it. Use `tune=cv`, or ISIS",
            sorted(missed.tolist()),
            code="missed_by_criterion",
        )


def weights_as_counts(data: CheckContext, rule: str) -> Iterator[DataWarning]:
    """Warn if the tuning rule counts far more or fewer rows than the weighted rows are worth."""
    weights = data.family.weights
    if weights is None or data.groups is not None:
        return
    are_whole = not (weights % 1).any()
    # Cross-validation deals out the copies of a row, unless the weights are fractions.
    is_counting = rule in CRITERIA | RISK_RULES or (rule == "cv" and are_whole)
    if not is_counting:
        return
    counted = weights.sum()
    effective = counted**2 / (weights @ weights)  # Kish (1965)
    if UNDERCOUNT < counted / effective < OVERCOUNT or (are_whole and _is_tabulated(data)):
        return
    name = "cross-validation" if rule == "cv" else rule.upper()
    harm = "select noise" if counted > effective else "miss real effects"
    yield DataWarning(
        f"{name} counts a row of weight w as w rows, {counted:,.0f} in all. Unless the weights "
        f"count separate cases, these {data.n} rows are worth about {effective:,.0f} equal ones, "
        f"and it may {harm}. For sampling or other weights, give each row a label of its own in "
        "`groups`",
        code="weights_as_counts",
    )


def _is_tabulated(data: CheckContext) -> bool:
    """Whether values recur as in a table of frequencies, so that separate cases could be alike."""
    if len(np.unique(data.y, axis=0)) > data.n / 2:
        return False
    _, repeats = np.unique(data.X, axis=0, return_counts=True)
    return repeats[repeats > 1].sum() >= RECURRING_SHARE * data.n


def split_votes(
    data: CheckContext, selections: np.ndarray, threshold: float
) -> Iterator[DataWarning]:
    """Warn of close columns that share the votes, so that none reaches the threshold."""
    frequencies = selections.mean(axis=0)
    voted = np.argsort(-frequencies, kind="stable")[: 2 * LEADING + len(data.selected)]
    voted = voted[frequencies[voted] > 0]
    columns = Standardized(data.X[:, voted]).columns
    alike = np.abs(columns @ columns.T) > INTERCHANGEABLE * data.n
    if np.count_nonzero(alike) <= len(voted):
        return
    count, clusters = connected_components(alike)
    for members in (voted[clusters == cluster] for cluster in range(count)):
        together = selections[:, members].any(axis=1).mean()
        alone = frequencies[members].max()
        if alone < threshold and together > alone and together >= threshold - NEARLY:
            yield DataWarning(
                "{columns} are strongly correlated and split the vote: most resamples select one "
                "of them, but none reaches the threshold. Keep one, or their mean, and fit again",
                sorted(members.tolist()),
                code="split_votes",
            )


def too_few_places(
    data: CheckContext, frequencies: np.ndarray, places: int
) -> Iterator[DataWarning]:
    """Warn if more columns clearly matter than each resample may select."""
    tried = np.argsort(-frequencies, kind="stable")[: min(3 * places, data.n // 3)]
    if min(len(tried), int(np.count_nonzero(frequencies))) < places:
        return
    model = LeastSquares(data.X[:, tried], data.response, np.arange(len(tried)))
    clear = tried[np.abs(model.t) > beyond_chance(model.degrees_of_freedom, data.p)]
    missed = np.setdiff1d(clear, data.selected)
    if len(clear) >= places and missed.size:
        yield DataWarning(
            "the threshold is out of reach for {columns}, though the effect is clear: there are "
            f"too many effects for the {places} that each half may select. Raise `n_selected`",
            missed.tolist(),
            code="too_few_places",
        )
