"""The loss of an answer's predictions. The sample's response chooses it, never the method."""

import numpy as np

from bench.errors import UserCodeError
from bench.metrics.answer import Answer
from bench.metrics.reading import refuse_other_classes
from bench.metrics.response import (
    class_range,
    classes,
    family,
    is_numeric,
    keywords_of,
    times_and_events,
)
from bench.metrics.validation import read_values
from dgps.sample import Sample
from methods.core.concordance import concordance, general_concordance

MISCLASSIFIED = "the share misclassified"
LOSSES = {"binomial": MISCLASSIFIED, "multinomial": MISCLASSIFIED, "cox": "1 - Harrell's C"}


def _scored_as(answer: Answer, sample: Sample) -> str:
    """Choose the loss's family. Only a classifier shows that 0, 1 and 2 are classes."""
    kind = family(sample)
    is_open = kind == "gaussian" and not sample.family
    return "multinomial" if is_open and hasattr(answer, "classes_") else kind


def loss_name(answer: Answer, sample: Sample) -> str:
    return LOSSES.get(_scored_as(answer, sample), "the mean squared error")


def loss(answer: Answer, sample: Sample, X: np.ndarray, y: np.ndarray) -> float | None:
    """Compute the mean squared error, the share misclassified, or 1 - Harrell's C."""
    kind = _scored_as(answer, sample)
    if kind not in LOSSES:
        return squared_error(answer, sample, X, y)
    predicted = answer.predict(X)
    rows = keywords_of(sample, X)
    if is_numeric(predicted) and np.isnan(predicted).any():
        return np.nan
    if kind == "cox":
        time, event = times_and_events(y)
        rows.pop("offset", None)
        index = general_concordance if rows else concordance
        return index(-predicted.astype(float), time, event, **rows)
    if "strata" in rows:  # A model of matched sets predicts no class.
        return None
    if kind == "multinomial" or not is_numeric(predicted):
        refuse_other_classes(predicted, sample)
        return row_mean(predicted != y, sample, X)
    return row_mean((_as_probability(predicted, sample) > 0.5) != as_numbers(y, sample), sample, X)


def squared_error(answer: Answer, sample: Sample, X: np.ndarray, y: np.ndarray) -> float | None:
    """Compute the mean squared error, which for two classes is Brier's score."""
    kind = _scored_as(answer, sample)
    if kind in ("cox", "multinomial") or sample.strata is not None:
        return None
    if kind == "binomial":
        predicted = probabilities(answer, sample, X)
    elif hasattr(answer, "classes_"):
        raise UserCodeError(f"the method is a classifier, but the response is {kind}")
    else:
        predicted = read_values(answer.predict(X), "predict()", len(X))
    return row_mean((predicted - as_numbers(y, sample)) ** 2, sample, X)


def probabilities(answer: Answer, sample: Sample, X: np.ndarray) -> np.ndarray:
    """Give the probabilities of the second class, or 0 and 1 if the method predicts only that."""
    try:
        return answer.predict_proba(X)[:, 1]
    except AttributeError as error:
        if error.obj is not answer:
            raise
        return _as_probability(answer.predict(X), sample)


def row_mean(values: np.ndarray, sample: Sample, X: np.ndarray) -> float:
    """Average over the rows of the sample's `X` or `X_test`, by their weights if they have any."""
    return float(np.average(values, weights=keywords_of(sample, X).get("sample_weight")))


def as_numbers(y: np.ndarray, sample: Sample) -> np.ndarray:
    """Convert a response to floats, with 0 and 1 for two classes."""
    return (y == classes(sample)[-1] if family(sample) == "binomial" else y).astype(float)


def _as_probability(predicted: np.ndarray, sample: Sample) -> np.ndarray:
    if not is_numeric(predicted):
        return as_numbers(predicted, sample)
    low, high = class_range(sample)
    return (predicted - low) / (high - low)
