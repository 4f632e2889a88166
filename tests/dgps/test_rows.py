"""Weights, offsets, strata and entry times stay with their rows."""

import numpy as np
import pytest

import dgps
from dgps.sample import ROW_KEYWORDS, SampleError, row_keywords

NUMBERS = np.arange(40.0)
DATA = dgps.Dataset(
    NUMBERS[:, None], NUMBERS % 2, ["row"], **{k: NUMBERS + i for i, k in enumerate(ROW_KEYWORDS)}
)


def rebuild(data, rng):
    return dgps.Dataset(data.X, data.y, data.names)


@pytest.mark.parametrize(
    "generator",
    [
        dgps.RandomSplit(DATA, 20, 10, steps=[rebuild]),
        dgps.BalancedSplit(DATA),
        dgps.WholeDataset(DATA),
        dgps.DropRows(dgps.RandomSplit(DATA, 30), 5),
    ],
    ids=lambda generator: type(generator).__name__,
)
def test_every_part_keeps_the_values_of_its_own_rows(generator):
    sample = generator.draw(np.random.default_rng(0))
    for part in ("", "_val", "_test"):
        X, keywords = getattr(sample, f"X{part}"), row_keywords(sample, part)
        assert list(keywords) == ([] if X is None else list(ROW_KEYWORDS))
        for i, values in enumerate(keywords.values()):
            np.testing.assert_array_equal(values, X[:, 0] + i)


def test_a_sample_refuses_values_that_do_not_fit_its_parts():
    X, y = DATA.X, DATA.y
    with pytest.raises(SampleError, match=r"offset has shape \(3,\), but X has 40 rows"):
        dgps.Sample(X, y, offset=np.zeros(3))
    with pytest.raises(SampleError, match="offset and offset_test go together"):
        dgps.Sample(X, y, X_test=X, y_test=y, offset=y)


def test_a_balanced_split_can_scale_by_its_training_rows_alone():
    plain, scaled = (
        dgps.BalancedSplit(DATA, standardize=how).draw(np.random.default_rng(0))
        for how in (False, "training")
    )
    np.testing.assert_allclose(scaled.X_test, (plain.X_test - plain.X.mean()) / plain.X.std(ddof=1))
