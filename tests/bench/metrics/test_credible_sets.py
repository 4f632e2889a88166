from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.feature_selection import VarianceThreshold
from sklearn.pipeline import make_pipeline

from bench.errors import UserCodeError
from bench.metrics.answer import Answer, decode, encode
from bench.metrics.credible_sets import cs_count, cs_coverage, cs_power, cs_size
from bench.metrics.reading import read_answer
from dgps import Sample, Truth
from methods import SuSiE

X = np.random.default_rng(0).standard_normal((80, 6)) * [0, 1, 1, 1, 1, 1]
SAMPLE = Sample(X, X[:, 1] + 0.1 * X[:, 5] ** 2, truth=Truth([0, 1, 1, 0, 1, 0]))


def measure(estimator):
    stored = Answer(SAMPLE, *decode(encode(read_answer(estimator, SAMPLE))))
    return [metric(stored, SAMPLE) for metric in (cs_count, cs_coverage, cs_power, cs_size)]


@pytest.mark.parametrize(
    ("sets", "expected"),
    [([[0, 1, 2], {1}, np.array([3, 5])], [3, 2 / 3, 2 / 3, 2]), ([], [0, None, 0, None])],
)
def test_sets_are_scored_from_the_stored_answer(sets, expected):
    assert measure(SimpleNamespace(credible_sets_=sets, coef_=np.zeros(6))) == pytest.approx(
        expected
    )


def test_a_method_without_sets_has_no_value():
    assert measure(SimpleNamespace(coef_=np.ones(6))) == [None] * 4


def test_the_sets_of_a_pipeline_are_in_the_columns_of_the_sample():
    fit = make_pipeline(VarianceThreshold(), SuSiE()).fit(SAMPLE.X, SAMPLE.y)
    assert read_answer(fit, SAMPLE).credible_sets_[0].tolist() == [1]


@pytest.mark.parametrize("sets", [[[6]], [[-1]], [[0.5]], [1, 2], [[]]])
def test_sets_that_are_no_indices_are_refused(sets):
    with pytest.raises(UserCodeError, match="lists of indices from 0 to 5"):
        cs_size(SimpleNamespace(credible_sets_=sets, coef_=np.zeros(6)), SAMPLE)
