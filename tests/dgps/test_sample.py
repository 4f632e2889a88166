from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dgps import Sample, Truth
from dgps.sample import SampleError

X, Y = np.arange(12.0).reshape(4, 3), np.arange(4.0)


def test_lists_frames_and_column_vectors_become_arrays():
    frame = pd.DataFrame(X, columns=["a", "b", "c"])
    sample = Sample(frame, Y[:, None], X.tolist(), pd.Series(Y), truth=Truth([[0], [2], [0]]))
    assert sample.names == ["a", "b", "c"]
    assert sample.X.tolist() == sample.X_val.tolist() == X.tolist()
    assert sample.y.tolist() == sample.y_val.tolist() == Y.tolist()
    assert sample.truth.support.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"X": X.T}, "but X has 3 rows"),
        ({"X": Y}, "rows and columns"),
        ({"X": [["a"]] * 4}, "array of numbers"),
        ({"y": Y[:, None] + Y}, "one value for each"),
        ({"y": X[:, :2]}, "0 or 1"),
        ({"X_test": X}, "go together"),
        ({"X_val": X[:, 1:], "y_val": Y}, "2 columns, but X has 3"),
        ({"X": pd.DataFrame(X), "X_test": pd.DataFrame(X)[[2, 1, 0]], "y_test": Y}, "same order"),
        ({"truth": Truth([1, 7])}, "not the indices"),
        ({"truth": {0: 2.0}}, "truth.coef"),
        ({"names": ["a"]}, "names has 1"),
        ({"groups": [1, 2]}, "groups has shape"),
        ({"family": "normal"}, "family must be"),
    ],
)
def test_parts_that_do_not_fit_are_refused_by_name(parts, cause):
    with pytest.raises(SampleError, match=cause):
        Sample(**{"X": X, "y": Y} | parts)


def test_a_truth_may_be_only_a_mask():
    sample = Sample([[1, 0], [2, 1]], [1, 2], truth=Truth(support=[False, True]))
    assert sample.truth.coef is None and sample.truth.support.tolist() == [False, True]
    assert replace(Truth([1, 0]), coef=[0, 1]).support.tolist() == [False, True]
    for arguments in ({}, {"support": [0, 1]}, {"coef": [1, 0], "support": [False, True]}):
        with pytest.raises(ValueError, match="support"):
            Truth(**arguments)
