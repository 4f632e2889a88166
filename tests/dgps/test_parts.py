"""A subject stays on one side of a split, and nothing is learned from the other side."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dgps

SUBJECTS = np.random.default_rng(0).permutation(np.repeat(np.arange(20), np.arange(20) % 4 + 1))
ROWS = np.arange(len(SUBJECTS))
VISITS = dgps.Dataset(np.column_stack([SUBJECTS, ROWS]) * 1.0, SUBJECTS % 2.0, [*"sr"], SUBJECTS)


@pytest.mark.parametrize(
    "generator",
    [
        dgps.RandomSplit(VISITS, 0.6, 0.2),
        dgps.RandomSplit(VISITS, 47, 1),
        dgps.BalancedSplit(VISITS, 0.6, 0.2),
        dgps.PlantedSignal(VISITS, [1.0], n_val=10, n_test=10),
    ],
    ids=["random", "tiny parts", "balanced", "planted"],
)
def test_a_subject_is_in_one_part(generator):
    for seed in range(20):
        sample = generator.draw(np.random.default_rng(seed))
        parts = [sample.X, sample.X_val, sample.X_test]
        assert sum(len(set(X[:, 0])) for X in parts) == 20
        assert len({row for X in parts for row in X[:, 1]}) == len(ROWS)
        assert abs(len(sample.X) - generator.n) <= 5
        labels = np.append(sample.groups, sample.groups_val)
        assert np.corrcoef(labels, np.vstack(parts[:2])[:, 0])[0, 1] == pytest.approx(1)


def test_a_balanced_split_balances_the_subjects():
    for seed in range(10):
        sample = dgps.BalancedSplit(VISITS).draw(np.random.default_rng(seed))
        assert abs(np.diff(np.bincount(np.unique(sample.groups) % 2))[0]) <= 1


def test_rows_are_dropped_by_subject():
    sample = dgps.DropRows(dgps.WholeDataset(VISITS), 10).draw(np.random.default_rng(0))
    np.testing.assert_array_equal(sample.groups, sample.X[:, 0])
    assert np.isin(SUBJECTS, sample.groups).sum() == len(sample.X) < len(ROWS)


def test_too_few_groups_are_refused():
    with pytest.raises(ValueError, match="2 groups, but the parts need 3"):
        dgps.RandomSplit(replace(VISITS, groups=SUBJECTS % 2), 0.5)


@pytest.mark.filterwarnings("ignore::dgps.files.FileNote")
def test_the_test_rows_change_nothing_in_the_training_part(tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"row": np.arange(40) + 0.5, "u": rng.random(40), "y": rng.random(40)})
    frame["site"] = list("abc") + list(rng.choice(list("abc"), 37))
    frame.loc[4::4, ["u", "site"]] = None

    def draw(frame, steps):
        frame.to_csv(tmp_path / "a.csv", index=False)
        data = dgps.read_dataset(tmp_path / "a.csv", "y", missing="impute", encode=True)
        return dgps.RandomSplit(data, 0.5, steps=steps).draw(np.random.default_rng(1))

    sample = draw(frame, [])
    train, test = sample.X[:, 0].astype(int), sample.X_test[:, 0].astype(int)
    gaps = frame["u"][test].isna().to_numpy()
    assert gaps.any() and (sample.X_test[gaps, 1] == frame["u"][train].median()).all()
    assert (sample.X_test[:, 2:].sum(axis=1) == 1).all()

    changed = frame.copy()
    changed.loc[test, ["u", "y"]] += 100
    rarest = frame["site"][train].value_counts().idxmin()
    changed.loc[test[~gaps & (test > 2)], "site"] = rarest
    steps = [dgps.AddNoiseColumns(), dgps.StandardizeResponse()]
    first, second = draw(frame, steps), draw(changed, steps)
    np.testing.assert_array_equal(first.X, second.X)
    np.testing.assert_array_equal(first.y, second.y)


def test_the_logarithm_of_a_response_takes_zeros_and_refuses_what_has_none():
    amounts = replace(VISITS, y=np.expm1(np.arange(len(VISITS.y)) % 3))
    logged = dgps.LogResponse()(amounts, np.random.default_rng(0))
    np.testing.assert_allclose(logged.y, np.arange(len(VISITS.y)) % 3)
    with pytest.raises(ValueError, match="above -1, but it has -2"):
        dgps.LogResponse()(replace(amounts, y=amounts.y - 2), np.random.default_rng(0))


def test_a_column_that_is_coarse_in_the_training_rows_is_blank():
    data = replace(VISITS, training=np.flatnonzero(SUBJECTS < 4))
    X = dgps.DropCoarseColumns(5)(data, np.random.default_rng(0)).X
    assert not X[:, 0].any() and X[:, 1].tolist() == list(ROWS)
