"""The kind of a sample's response, and what a linear model predicts for it."""

import numpy as np

from dgps.sample import Sample, row_keywords

# The rules by which predictions may follow from the linear predictor.
MEAN, CLASS, PROBABILITY = "mean", "class", "probability"


def family(sample: Sample) -> str:
    """Return the family that the sample declares, or else the one that its y suggests."""
    if sample.family:
        return sample.family
    if sample.y.ndim == 2 or sample.y.dtype.names:
        return "cox"
    values = classes(sample)
    if not is_numeric(values):
        return "binomial" if len(values) <= 2 else "multinomial"
    return "binomial" if len(values) == 2 else "gaussian"


def classes(sample: Sample) -> np.ndarray:
    """Return the values of y in all parts. A sample may happen to lack one of 0 and 1."""
    parts = [y for y in (sample.y, sample.y_val, sample.y_test) if y is not None]
    values = np.unique(np.concatenate(parts))
    return np.array([0, 1]) if values.tolist() in ([0], [1]) else values


def class_range(sample: Sample) -> tuple[float, float]:
    """Return the numbers that stand for two classes."""
    values = classes(sample)
    return (float(values[0]), float(values[-1])) if is_numeric(values) else (0, 1)


def keywords_of(sample: Sample, X: np.ndarray) -> dict[str, np.ndarray]:
    """Return the weights, offset, strata and entry times of the sample's `X` or `X_test`."""
    return row_keywords(sample, "" if X is sample.X else "_test")


def times_and_events(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split a survival response. With named fields the event comes first, as in scikit-survival."""
    if y.dtype.names:
        event, time = y.dtype.names
        return y[time], y[event]
    return y[:, 0], y[:, 1]


def is_numeric(values: np.ndarray) -> bool:
    return values.dtype.kind in "biuf"


def linear_prediction(rule: str, eta: np.ndarray, sample: Sample) -> np.ndarray:
    """Turn a linear predictor into means or risks, classes, or the second class's probability."""
    kind = family(sample)
    if kind != "binomial":
        return np.exp(eta) if kind == "poisson" else eta
    if rule == CLASS:
        return classes(sample)[np.where(eta > 0, -1, 0)]
    low, high = class_range(sample) if rule == MEAN else (0, 1)
    return low + (high - low) * (1 + np.tanh(eta / 2)) / 2
