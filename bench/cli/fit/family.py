"""Which family suits the response."""

import warnings
from argparse import Namespace
from dataclasses import replace

import numpy as np

from bench.cli.fit import FAMILIES
from bench.cli.fit.messages import Messages
from bench.errors import UsageError, unknown
from dgps import Dataset

# Whole numbers that stay above this are more often measurements, such as ages, than counts.
SMALL_COUNT = 5
# Where the typical value is larger, they are counts only if they vary as little as Poisson's do.
TYPICAL_COUNT = 12
POISSON_DISPERSION = (0.6, 1.6)
FEW_VALUES = 5
# Shares of the least skewness of counts: the first shows counts, and the second calls for a fit.
CLEARLY_SKEWED, SOMEWHAT_SKEWED = 0.8, 1 / 3


def choose_family(data: Dataset, args: Namespace, given: object, messages: Messages) -> str:
    """The family that is given, that an option implies, or that suits the response."""
    y, name = data.y, args.response
    for option, implied in (("trials", "binomial"), ("exposure", "poisson")):
        if getattr(args, option) is not None:
            if given not in (None, implied) or y.ndim == 2:
                raise UsageError(f"--{option} is for a {implied} response alone")
            messages.add(f"Family: {implied}, because of --{option}.")
            return implied
    if y.ndim == 1 and np.ptp(y) == 0:
        raise UsageError(f"the response {name!r} is constant: every value is {y[0]:g}")
    if given is not None:
        if given not in FAMILIES:
            raise unknown("family", given, FAMILIES)
        if (given == "cox") != (y.ndim == 2):
            raise UsageError("--family cox and --event STATUS go together")
        messages.add(f"Family: {given}, as given.")
        return str(given)
    family, reason = infer_family(y, data.X)
    other = "--event-value names the event" if family == "cox" else "Set another with --family"
    messages.add(f"Family: {family}, inferred from {name!r}: {reason}. {other}.")
    values = np.unique(y)
    if family == "binomial" and list(values) != [0, 1]:
        messages.add(f"Took {values[1]:g} as the class coded 1; --positive names the other.")
    if y.ndim == 1 and 2 < len(values) <= FEW_VALUES and not (values % 1).any():
        messages.add(
            f"Warning: {name!r} takes only the values {', '.join(f'{v:g}' for v in values)}, which "
            "may be classes and not amounts. If so, --positive sets some against the others; if "
            "one of them means missing, name it with --na-values."
        )
    return family


def as_successes_and_failures(data: Dataset, response: str, trials: str) -> Dataset:
    """Each row twice, as class 1 and as class 0, weighted by the successes and the failures."""
    y = data.y
    totals = np.asarray(data.sample_weight)
    places = data.places or []
    is_amiss = (y < 0) | (y > totals) | (y % 1 != 0)
    if is_amiss.any():
        i = int(is_amiss.argmax())
        raise UsageError(
            f"{response!r} must count successes out of {trials!r}, "
            f"but {places[i]} has {y[i]:g} out of {totals[i]:g}"
        )
    twice = np.arange(len(y)).repeat(2)
    return replace(
        data,
        X=data.X[twice],
        y=np.tile([1.0, 0.0], len(y)),
        sample_weight=np.column_stack([y, totals - y]).ravel(),
        groups=None if data.groups is None else data.groups[twice],
        strata=None if data.strata is None else data.strata[twice],
        places=[places[i] for i in twice],
    )


def infer_family(y: np.ndarray, X: np.ndarray | None = None) -> tuple[str, str]:
    """The family that suits a response, and why."""
    if y.ndim == 2:
        return "cox", f"{y[:, 1].sum():.0f} of the {len(y)} times end in an event"
    values, counts = np.unique(y, return_counts=True)
    if len(values) == 2:
        low, high = (f"{v:g} in {count} rows" for v, count in zip(values, counts, strict=True))
        return "binomial", f"it is {low} and {high}"
    span = f"from {values[0]:g} to {values[-1]:g}"
    if values[0] < 0 or (values % 1).any():
        return "gaussian", f"it holds numbers {span}"
    if values[0] <= SMALL_COUNT and y.var() >= y.mean() / 2:
        # Poisson and negative binomial counts have a skewness of at least sd / mean. Scores do not.
        skewness = np.mean((y - y.mean()) ** 3) / y.std() ** 3
        least = y.std() / y.mean()
        error = np.sqrt(6 / len(y))
        if np.median(y[y > 0]) <= TYPICAL_COUNT and skewness + error >= CLEARLY_SKEWED * least:
            return "poisson", f"it holds counts {span}"
        if len(values) > FEW_VALUES and skewness >= SOMEWHAT_SKEWED * least and X is not None:
            dispersion = _dispersion(X, y)
            lowest, highest = POISSON_DISPERSION
            if lowest <= dispersion <= highest:
                return "poisson", f"it holds counts {span}"
            kind = "overdispersed" if dispersion > highest else "underdispersed"
            return "gaussian", (
                f"it holds whole numbers {span}, which are {kind}: around a Poisson fit they have "
                f"{dispersion:,.1f} times the variance of counts"
            )
    return "gaussian", f"it holds whole numbers {span}, which do not look like counts"


def _dispersion(X: np.ndarray, y: np.ndarray) -> float:
    """Estimate the dispersion of counts by Pearson's statistic, around a sparse fit."""
    from methods import Penalized

    pilot = Penalized(family="poisson", penalty="mcp", tune="bic", max_size=max(len(y) // 10, 1))
    with warnings.catch_warnings(action="ignore"):
        mean = np.maximum(pilot.fit(X, y).predict(X), 1e-10)
    freedom = max(len(y) - 1 - pilot.get_support().sum(), 1)
    return float(np.sum((y - mean) ** 2 / mean) / freedom)
