"""The four models of the response: how each reads y, and how well a linear predictor fits it.

`y` is a float array: 0 or 1 for classes, and two columns, time and event, for survival.
`eta` holds linear predictors along its last axis, so one call scores many models. It never
includes the offset, which the family adds.
"""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import expit, logit, logsumexp, xlogy
from sklearn.metrics import accuracy_score, r2_score
from sklearn.utils.validation import check_array, column_or_1d

from methods.core import risk_sets
from methods.core.concordance import concordance
from methods.core.rows import Rows, read_rows
from methods.core.scaling import Standardized
from methods.kernels import likelihood

# exp() of more than this overflows once it is summed or squared.
LARGEST_LINK = 300.0
NONE = np.empty(0)
NO_COVER = np.empty((0, 2), np.int64)


@dataclass(frozen=True)
class Family:
    """A response distribution with its canonical link, and what is known of the rows of one y.

    A row with weight w counts as w rows. The members of `FAMILIES` take all rows as alike.
    """

    name: ClassVar[str]
    code: ClassVar[int]
    # Whether some columns can fit the response perfectly, with slopes that have no bound.
    can_separate: ClassVar[bool] = False
    rows: Rows = field(default_factory=Rows)

    @property
    def weights(self) -> np.ndarray | None:
        return self.rows.sample_weight

    def take(self, rows: np.ndarray) -> Self:
        """The family of ``y[rows]``."""
        return replace(self, rows=self.rows.take(rows))

    def weighted(self, weights: np.ndarray | None) -> Self:
        """The same family with other weights."""
        return replace(self, rows=replace(self.rows, sample_weight=weights))

    def count(self, y: np.ndarray) -> float:
        """The number of rows that y stands for."""
        return len(y) if self.weights is None else float(self.weights.sum())

    def total(self, values: np.ndarray) -> Any:
        """The weighted sum over the rows, which lie along the last axis."""
        return values.sum(axis=-1) if self.weights is None else values @ self.weights

    def link(self, eta: Any) -> np.ndarray:
        """The linear predictor with the offset."""
        return eta if self.rows.offset is None else eta + self.rows.offset

    def read(self, y: Any) -> np.ndarray:
        """Check the caller's response and return it as floats."""
        if is_float_array(y, 1) and np.isfinite(y).all():
            return y.copy()
        numbers = _numbers(column_or_1d(y, warn=True))
        _refuse_classes(y, numbers)
        return numbers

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
        return y - self.mean(self.link(self.null_intercept(y)))

    def for_kernels(self, y: np.ndarray) -> likelihood.Response:
        """The response as `kernels.likelihood` reads it."""
        weights = NONE if self.weights is None else self.weights
        offset = NONE if self.rows.offset is None else self.rows.offset
        return self.code, np.array(y), np.arange(len(y)), NONE, weights, offset, NO_COVER, NONE

    def derivatives(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        """Each row's residual and curvature under one model, both times its weight."""
        return likelihood.deviances_and_state(self.for_kernels(y), np.array([eta]))[1][:2]

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        """Twice the log-likelihood that the model lacks, against a perfect fit."""
        raise NotImplementedError

    def fold_labels(self, y: np.ndarray) -> np.ndarray:
        """Labels that folds and halves should share out evenly."""
        return np.zeros(len(y))

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        """How well one model predicts; at most 1."""
        raise NotImplementedError


class Gaussian(Family):
    """It has no offset, since that is taken from y."""

    name = "gaussian"
    code = likelihood.GAUSSIAN

    def rescale(self, y: np.ndarray, center: bool = True) -> tuple[np.ndarray, float, float]:
        response = Standardized(y, center, self.weights)
        return response.columns[0], response.means[0], response.scales[0] or 1.0

    def null_intercept(self, y: np.ndarray) -> float:
        return float(self.total(y) / self.count(y))

    def mean(self, eta: np.ndarray) -> np.ndarray:
        return eta

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        return self.total((y - eta) ** 2)

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        return float(r2_score(y, eta, sample_weight=weights))


class Binomial(Family):
    name = "binomial"
    code = likelihood.BINOMIAL
    can_separate = True

    def null_intercept(self, y: np.ndarray) -> float:
        share = self.total(y) / self.count(y)
        offset = self.rows.offset
        if offset is None or share in (0, 1):
            return float(logit(share))
        from scipy.optimize import brentq  # slow to import

        def excess(intercept: float) -> float:
            return self.total(expit(intercept + offset) - y)

        return brentq(excess, logit(share) - offset.max() - 1, logit(share) - offset.min() + 1)

    def read(self, y: Any) -> np.ndarray:
        return encode_classes(y, find_classes(y))

    def mean(self, eta: np.ndarray) -> np.ndarray:
        return expit(eta)

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        return 2 * self.total(np.logaddexp(0, (1 - 2 * y) * self.link(eta)))

    def fold_labels(self, y: np.ndarray) -> np.ndarray:
        return y

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        return float(accuracy_score(y, eta > 0, sample_weight=weights))


class Poisson(Family):
    name = "poisson"
    code = likelihood.POISSON

    def null_intercept(self, y: np.ndarray) -> float:
        if self.rows.offset is None:
            return float(np.log(self.total(y) / self.count(y)))
        return float(np.log(self.total(y)) - logsumexp(self.rows.offset, b=self.weights))

    def read(self, y: Any) -> np.ndarray:
        y = super().read(y)
        if y.min() < 0:
            raise ValueError(f"a Poisson response cannot be negative, but y holds {y.min():g}")
        return y

    def deviance(self, y: np.ndarray, eta: np.ndarray) -> np.ndarray:
        eta = self.link(eta)
        return 2 * self.total(xlogy(y, y) - y * eta - y + self.mean(eta))

    def fold_labels(self, y: np.ndarray) -> np.ndarray:
        return (y > 0).astype(float)

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        if np.ptp(y) == 0:
            return float(np.allclose(self.mean(eta), y))
        null = np.log(np.average(y, weights=weights))
        # With the rows along the first axis, each has a deviance of its own.
        left = self.deviance(y[:, None], eta[:, None])
        whole = self.deviance(y[:, None], np.full((1, 1), null))
        return float(1 - np.average(left, weights=weights) / np.average(whole, weights=weights))


class Cox(Family):
    """Proportional hazards, with Breslow's treatment of ties."""

    name = "cox"
    code = likelihood.COX
    can_separate = True

    def null_residuals(self, y: np.ndarray) -> np.ndarray:
        residuals = self.derivatives(y, np.zeros(len(y)))[0]
        return residuals if self.weights is None else residuals / self.weights

    def for_kernels(self, y: np.ndarray) -> likelihood.Response:
        code, _, order, _, weights, offset, cover, tree = super().for_kernels(y)
        events = y[:, 1] * weights if weights.size else y[:, 1].copy()
        # A common offset cancels, and a large one would pass for a fit that runs off.
        if offset.size:
            offset = offset - offset.mean()
        if (self.rows.strata is None and self.rows.entry is None) or not events.any():
            order, deaths = risk_sets.nested(y[:, 0], events)
        else:
            deaths, cover = risk_sets.intervals(y[:, 0], events, self.rows.strata, self.rows.entry)
            tree = np.empty(2 * len(deaths))
        return code, events, order, deaths, weights, offset, cover, tree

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
        etas = np.array(eta, dtype=float, order="C", ndmin=2)
        return likelihood.deviances_and_state(self.for_kernels(y), etas)[0].reshape(eta.shape[:-1])

    def fold_labels(self, y: np.ndarray) -> np.ndarray:
        return y[:, 1]

    def score(self, y: np.ndarray, eta: np.ndarray, weights: Any = None) -> float:
        """Harrell's concordance: the share of comparable pairs whose risks are in order."""
        weights = read_rows(self.name, y, weights).sample_weight
        index = concordance(eta, y[:, 0], y[:, 1], weights)
        return 0.5 if index is None else index


FAMILIES = {family.name: family for family in (Gaussian(), Binomial(), Poisson(), Cox())}


def separates(y: np.ndarray, eta: np.ndarray) -> bool:
    """Whether every row of one class has a higher linear predictor than all of the other."""
    return bool(eta[y == 0].max() < eta[y == 1].min())


def _like_events(name: str, values: np.ndarray) -> tuple[bool, bool, bool]:
    """The signs that a field holds the events, the surest first."""
    is_binary = values.dtype.kind in "biuf" and bool(np.isin(values, (0, 1)).all())
    return values.dtype.kind == "b", is_binary, name.lower() in ("event", "status")


def is_float_array(values: Any, ndim: int) -> bool:
    """Whether this is a plain array of doubles, with enough rows for any fit."""
    is_plain = type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == ndim
    return is_plain and len(values) >= 3 and values.size > 0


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


def _refuse_classes(y: Any, numbers: np.ndarray) -> None:
    """Refuse the codes of three or more classes, which a categorical or text gives away."""
    dtype = y.dtypes.iloc[0] if hasattr(y, "columns") else getattr(y, "dtype", None)
    if hasattr(dtype, "categories"):
        is_coded = not dtype.ordered  # type: ignore[union-attr]
    else:
        is_coded = isinstance(np.asarray(y).flat[0], str | bytes) and not (numbers % 1).any()
    count = len(np.unique(numbers)) if is_coded else 0
    if count > 2:
        raise ValueError(
            f"y is categorical or text, with {count} levels, and no family takes more than two "
            "classes. Set some against the rest, or use astype(float) if they are amounts"
        )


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
