"""The loss of a method's predictions. The sample's response chooses it, never the method."""

from typing import Any

import numpy as np

from bench.errors import UserCodeError
from bench.metrics.answers import read_values
from bench.metrics.wrappers import unwrap
from methods.core.concordance import concordance

MISCLASSIFIED = "the share misclassified"
LOSSES = {"binomial": MISCLASSIFIED, "multinomial": MISCLASSIFIED, "cox": "1 - Harrell's C"}


def family(sample: Any) -> str:
    if sample.family:
        return sample.family
    if sample.y.ndim == 2 or sample.y.dtype.names:
        return "cox"
    classes = _classes(sample)
    if not _is_numeric(classes):
        return "binomial" if len(classes) <= 2 else "multinomial"
    return "binomial" if len(classes) == 2 else "gaussian"


def _scored_as(estimator: Any, sample: Any) -> str:
    """Only a classifier shows that 0, 1 and 2 are classes. The run refuses a mixture of losses."""
    kind = family(sample)
    is_open = kind == "gaussian" and not sample.family
    return "multinomial" if is_open and _is_classifier(estimator) else kind


def loss_name(estimator: Any, sample: Any) -> str:
    return LOSSES.get(_scored_as(estimator, sample), "the mean squared error")


def loss(estimator: Any, sample: Any, X: np.ndarray, y: np.ndarray) -> float | None:
    """Mean squared error, the share misclassified, or for survival times 1 - Harrell's C."""
    kind = _scored_as(estimator, sample)
    if kind not in LOSSES:
        return squared_error(estimator, sample, X, y)
    if (predicted := _predict(estimator, sample, X)) is None:
        return None
    if _is_numeric(predicted) and np.isnan(predicted).any():
        return np.nan
    if kind == "cox":
        event, time = [y[name] for name in y.dtype.names] if y.dtype.names else y.T[::-1]
        return concordance(-predicted.astype(float), time, event)
    classes = _classes(sample)
    if np.isin(predicted, classes).all():
        return float(np.mean(predicted != y))
    gives_labels = _is_classifier(estimator) and hasattr(estimator, "predict")
    if kind == "multinomial" or not _is_numeric(predicted) or gives_labels:
        stranger = predicted[~np.isin(predicted, classes)][:1].tolist()[0]
        raise UserCodeError(f"predict() gives {stranger!r}, which is not one of the classes")
    is_second = _as_chance(predicted, classes) > 0.5
    return float(np.mean(is_second != (y == classes[-1])))


def squared_error(estimator: Any, sample: Any, X: np.ndarray, y: np.ndarray) -> float | None:
    """For two classes, that of the second's probability: Brier's score."""
    kind = _scored_as(estimator, sample)
    if kind in ("cox", "multinomial"):
        return None
    if kind == "binomial" and hasattr(estimator, "predict_proba"):
        chances = np.asarray(estimator.predict_proba(X.copy()))
        is_table = chances.ndim == 2 and chances.shape[1] == 2
        predicted = read_values(chances[:, 1] if is_table else chances, "predict_proba()", len(X))
    elif (given := _predict(estimator, sample, X)) is None:
        return None
    elif kind == "binomial":
        predicted = _as_chance(given, _classes(sample))
    elif _is_classifier(estimator):
        raise UserCodeError(f"the method is a classifier, but the response is {kind}")
    else:
        predicted = read_values(given, "predict()", len(X))
    return float(np.mean((predicted - as_numbers(y, sample)) ** 2))


def as_numbers(y: np.ndarray, sample: Any) -> np.ndarray:
    """Two classes become 0 and 1."""
    return (y == _classes(sample)[-1] if family(sample) == "binomial" else y).astype(float)


def _predict(estimator: Any, sample: Any, X: np.ndarray) -> np.ndarray | None:
    """Classes, means or risks. Without `predict`, `coef_` is on the scale of the family's link."""
    if hasattr(estimator, "predict"):
        given = estimator.predict(X.copy())
        predicted = np.asarray(given)
        is_text = predicted.size == len(X) and isinstance(predicted.flat[0], str)
        return predicted.ravel() if is_text else read_values(given, "predict()", len(X))
    chain, kind = unwrap(estimator, X.shape[1]), family(sample)
    if getattr(chain.model, "coef_", None) is None or kind == "multinomial":
        return None
    X = chain.transform(X.copy()) if chain.steps else X
    eta = X @ read_values(chain.model.coef_, "coef_", X.shape[1])
    eta = eta + read_values(getattr(chain.model, "intercept_", 0.0), "intercept_", 1)
    if kind == "binomial":
        classes, chance = _classes(sample), (1 + np.tanh(eta / 2)) / 2
        low, high = classes.astype(float) if _is_numeric(classes) else (0, 1)
        return low + (high - low) * chance
    return np.exp(eta) if kind == "poisson" else eta


def _as_chance(predicted: np.ndarray, classes: np.ndarray) -> np.ndarray:
    if not _is_numeric(predicted):
        return (predicted == classes[-1]).astype(float)
    low, high = classes.astype(float) if _is_numeric(classes) else (0, 1)
    return (predicted - low) / (high - low)


def _classes(sample: Any) -> np.ndarray:
    """The values of y in all parts. A sample may happen to lack one of 0 and 1."""
    parts = [y for y in (sample.y, sample.y_val, sample.y_test) if y is not None]
    classes = np.unique(np.concatenate(parts))
    return np.array([0, 1]) if classes.tolist() in ([0], [1]) else classes


def _is_numeric(values: np.ndarray) -> bool:
    return values.dtype.kind in "biuf"


def _is_classifier(estimator: Any) -> bool:
    return getattr(estimator, "classes_", None) is not None
