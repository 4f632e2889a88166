from types import SimpleNamespace

import numpy as np

from bench.metrics.importance import max_importance, min_importance, true_importance
from dgps import Sample, Truth


def test_importances_are_picked_by_truth_size_and_name():
    fitted = SimpleNamespace(importances_=np.array([0.2, -0.1, 0.7]))
    truth = Truth(np.array([0, np.nan, 1.5]))
    sample = Sample(np.eye(3), np.zeros(3), truth=truth, names=["a", "b", "c"])
    assert true_importance(fitted, sample) == {"b": -0.1, "c": 0.7}
    assert min_importance(fitted, sample) == -0.1
    assert max_importance(fitted, sample, "a:b") == {"a": 0.2, "b": -0.1}
