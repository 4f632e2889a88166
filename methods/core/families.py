"""The four models of the response: how each reads y, and how well a linear predictor fits it.

`y` is a float array: 0 or 1 for classes, and two columns, time and event, for survival.
`eta` holds linear predictors along its last axis, so one call scores many models.
"""

from typing import Any

import numpy as np
from scipy.special import expit, logit, xlogy
from sklearn.metrics import accuracy_score, r2_score
from sklearn.utils.validation import check_array, column_or_1d

from methods.core.concordance import concordance
from methods.core.scaling import Standardized
from methods.kernels import likelihood

# exp() of more than this overflows once it is summed or squared.
LARGEST_LINK = 300.0


class Family:
    """A response distribution with its canonical link."""

    name: str
    code: int

    def read(self, y: Any) -> np.ndarray:
        """Check the caller's response and return it as floats."""
        return _numbers(column_or_1d(y, warn=True))

    def mean(self, eta: np.ndarray) -> np.ndarray:
        """The inverse link: mean, probability or relative risk."""
        return np.exp(np.minimum(eta, LARGEST_LINK))

    def rescale(self, y: np.ndarray, center: bool = True) -> tuple[np.ndarray, float, float]:
        """The response free of its units, if it has any, and the offset and unit taken out."""
        return y, 0.0, 1.0

    def null_intercept(self, y: np.ndarray) -> float:
        """The intercept of the model without columns; NaN if the family has none."""
        return np.nan

    def null_residuals(self, y: np.ndarray) -> np.ndarray:
        """What each row shows, less what the model without columns expects of it."""
        return y - y.mean()

    def for_kernels(self, y: np.ndarray) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
        """The response as `kernels.likelihood` reads it."""
        return self.code, np.array(y), np.arange(len(y)), np.empty(0)

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        """Twice the log-likelihood that the model lacks, against a perfect fit."""
        raise NotImplementedError

    def strata(self, y: np.ndarray) -> np.ndarray:
        """Labels that folds and halves should share out evenly."""
        return np.zeros(len(y))

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        """How well one model predicts; at most 1."""
        raise NotImplementedError


class Gaussian(Family):
    name, code = "gaussian", likelihood.GAUSSIAN

    def rescale(self, y: np.ndarray, center: bool = True) -> tuple[np.ndarray, float, float]:
        response = Standardized(y, center)
        return response.columns[0], response.means[0], response.scales[0] or 1.0

    def null_intercept(self, y: np.ndarray) -> float:
        return float(y.mean())

    def mean(self, eta: np.ndarray) -> np.ndarray:
        return eta

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        return np.sum((y - eta) ** 2, axis=-1)

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        return float(r2_score(y, eta, sample_weight=weights))


class Binomial(Family):
    name, code = "binomial", likelihood.BINOMIAL

    def null_intercept(self, y: np.ndarray) -> float:
        return float(logit(y.mean()))

    def read(self, y: Any) -> np.ndarray:
        return encode_classes(y, find_classes(y))

    def mean(self, eta: np.ndarray) -> np.ndarray:
        return expit(eta)

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        return 2 * np.sum(np.logaddexp(0, (1 - 2 * y) * eta), axis=-1)

    def strata(self, y: np.ndarray) -> np.ndarray:
        return y

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        return float(accuracy_score(y, eta > 0, sample_weight=weights))


class Poisson(Family):
    name, code = "poisson", likelihood.POISSON

    def null_intercept(self, y: np.ndarray) -> float:
        return float(np.log(y.mean()))

    def read(self, y: Any) -> np.ndarray:
        y = super().read(y)
        if y.min() < 0:
            raise ValueError(f"a Poisson response cannot be negative, but y holds {y.min():g}")
        return y

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        return 2 * np.sum(xlogy(y, y) - y * eta - y + self.mean(eta), axis=-1)

    def strata(self, y: np.ndarray) -> np.ndarray:
        return (y > 0).astype(float)

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        if np.ptp(y) == 0:
            return float(np.allclose(self.mean(eta), y))
        null = np.log(np.average(y, weights=weights))
        left, whole = (self.deviance(y[:, None], np.reshape(at, (-1, 1))) for at in (eta, null))
        return float(1 - np.average(left, weights=weights) / np.average(whole, weights=weights))


class Cox(Family):
    """Proportional hazards, with Breslow's treatment of ties."""

    name, code = "cox", likelihood.COX

    def null_residuals(self, y: np.ndarray) -> np.ndarray:
        order, events, deaths = risk_sets(y)
        hazards, residuals = deaths / np.arange(1, len(y) + 1), np.empty(len(y))
        residuals[order] = events - np.cumsum(hazards[::-1])[::-1]
        return residuals

    def for_kernels(self, y: np.ndarray) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
        order, _, deaths = risk_sets(y)
        return self.code, y[:, 1].copy(), order, deaths

    def read(self, y: Any) -> np.ndarray:
        y = np.asarray(y)
        if y.dtype.names and len(y.dtype.names) == 2:
            time, event = sorted(y.dtype.names, key=lambda field: _like_events(field, y[field]))
            y = np.column_stack([y[time], y[event]])
        if y.ndim != 2 or y.shape[1] != 2:
            raise ValueError(
                f"a Cox response needs two columns, time and event, but y has shape {y.shape}"
            )
        y = _numbers(y)
        if not np.isin(y[:, 1], (0, 1)).all():
            raise ValueError(
                "a Cox response is time, then event, and an event must be 1 or 0 (censored)"
            )
        if y[:, 0].min() < 0:
            raise ValueError(f"a survival time cannot be negative, but y holds {y[:, 0].min():g}")
        return y

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        order, events, deaths = risk_sets(y)
        eta = eta[..., order]
        log_risks = np.logaddexp.accumulate(eta, axis=-1)
        return 2 * (log_risks @ deaths - eta @ events - xlogy(deaths, deaths).sum())

    def strata(self, y: np.ndarray) -> np.ndarray:
        return y[:, 1]

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        """Harrell's concordance: the share of comparable pairs whose risks are in order."""
        if weights is not None:
            raise ValueError("Harrell's concordance takes no sample_weight")
        index = concordance(eta, *y.T)
        return 0.5 if index is None else index


FAMILIES = {family.name: family for family in (Gaussian(), Binomial(), Poisson(), Cox())}


def risk_sets(y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows from latest to earliest, their events, and the deaths whose risk set each ends.

    In that order a risk set is a leading run of rows, so sums over it are running sums.
    """
    order = np.argsort(-y[:, 0], kind="stable")
    time, events = y[order, 0], y[order, 1]
    last_tied = np.searchsorted(-time, -time, side="right") - 1
    return order, events, np.bincount(last_tied, events, minlength=len(y))


def _like_events(name: str, values: np.ndarray) -> tuple[bool, bool, bool]:
    """The signs that a field holds the events, the surest first."""
    is_binary = values.dtype.kind in "biuf" and bool(np.isin(values, (0, 1)).all())
    return values.dtype.kind == "b", is_binary, name.lower() in ("event", "status")


def find_classes(y: Any) -> np.ndarray:
    """The two labels in y, sorted; the second is the one whose probability is modelled."""
    labels = _labels(y)
    try:
        classes = np.unique(labels)
    except TypeError:
        raise ValueError("the class labels in y mix text and numbers") from None
    if len(classes) == 1:
        raise ValueError(f"y has one class only, {classes.tolist()[0]!r}; two are needed")
    if len(classes) > 2:
        continuous = classes.dtype.kind == "f" and (classes % 1).any()
        found = "is continuous" if continuous else f"has {len(classes)} classes"
        raise ValueError(f"Only binary classification is supported. The response y {found}.")
    return classes


def encode_classes(y: Any, classes: np.ndarray) -> np.ndarray:
    """0 for the first class and 1 for the second."""
    labels = _labels(y)
    second = labels == classes[1]
    unknown = labels[~second & (labels != classes[0])]
    if unknown.size:
        raise ValueError(f"the label {unknown.tolist()[0]!r} is not one of {classes.tolist()}")
    return second.astype(float)


def _labels(y: Any) -> np.ndarray:
    from pandas import isna  # slow to import, and only class labels need it

    labels = column_or_1d(y, warn=True)
    if isna(labels).any() or (labels.dtype.kind == "f" and np.isinf(labels).any()):
        raise ValueError("y holds a missing label, NaN or infinity")
    return labels


def _numbers(y: np.ndarray) -> np.ndarray:
    try:
        y = y if y.dtype.kind == "c" else y.astype(np.float64)
    except (TypeError, ValueError):
        raise ValueError(
            'y holds text or missing values; class labels need family="binomial"'
        ) from None
    return check_array(y, ensure_2d=False, input_name="y")
