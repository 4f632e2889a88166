from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from bench.errors import UserCodeError
from bench.metrics import inference
from bench.metrics.answer import Answer, decode, encode
from bench.metrics.reading import read_answer
from dgps import AR, Sample, Simulation
from methods import OLS

SAMPLE = Simulation(30, AR(4, 0.5), [2, 0, -1]).draw(np.random.default_rng(0))


def test_least_squares_covers_and_rejects_at_its_level():
    simulation, rng = Simulation(14, AR(10, 0), [9] * 5), np.random.default_rng(0)
    values = []
    for _ in range(600):
        sample = simulation.draw(rng)
        answer = read_answer(OLS(alpha=0.2).fit(sample.X, sample.y), sample)
        covered = inference.coverage(answer, sample, "true,false")
        values.append([*covered.values(), inference.rejected(answer, sample, "false")["false"]])
    errors = np.std(values, axis=0) / np.sqrt(len(values))
    assert (abs(np.mean(values, axis=0) - [0.8, 0.8, 0.05]) < 3.5 * errors).all()


def test_by_hand():
    intervals = [[1, 3], [0, 0], [0, 4], [0.5, 1.5]]
    fit = SimpleNamespace(intervals_=intervals, p_values_=[0.05, 0.5, 0.06, 0.01])
    assert inference.coverage(fit, SAMPLE) == {"X1": 1, "X2": 1, "X3": 0, "X4": 0}
    assert inference.interval_length(fit, SAMPLE, "true,false") == {"true": 3, "false": 0.5}
    assert inference.rejected(fit, SAMPLE, "true,X4") == {"true": 0.5, "X4": 1}
    assert inference.rejected(fit, SAMPLE, "true", alpha=0.1) == {"true": 1}
    assert inference.coverage(SimpleNamespace(coef_=np.ones(4)), SAMPLE) is None


def test_intervals_are_traced_through_a_pipeline_and_stored():
    sample = Sample(SAMPLE.X * [1, 5, 25, 1], SAMPLE.y, truth=SAMPLE.truth)
    steps = StandardScaler(), SelectKBest(f_regression, k=3), OLS()
    pipeline = make_pipeline(*steps).fit(sample.X, sample.y)
    answer = Answer(sample, *decode(encode(read_answer(pipeline, sample))))
    kept = pipeline[1].get_support()
    direct = OLS().fit(sample.X[:, kept], sample.y)
    assert answer.intervals_[kept] == pytest.approx(direct.intervals_)
    with pytest.warns(UserWarning, match="without an interval"):
        assert len(inference.coverage(answer, sample)) == 3
    with pytest.warns(UserWarning, match="count as not rejected"):
        assert len(inference.rejected(answer, sample)) == 4


@pytest.mark.parametrize(
    ("metric", "parts", "message"),
    [
        (inference.coverage, {"intervals_": np.zeros((2, 4))}, r"where \(4, 2\) is needed"),
        (inference.coverage, {"intervals_": [[1, 0]] * 4}, "lower end that is above"),
        (inference.rejected, {"p_values_": [0, 1, 2, 0]}, "between 0 and 1"),
    ],
)
def test_a_malformed_part_is_no_result(metric, parts, message):
    with pytest.raises(UserCodeError, match=message):
        metric(SimpleNamespace(**parts), SAMPLE)
