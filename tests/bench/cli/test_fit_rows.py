"""`selbench fit` on rows that are not alike. The files are made up, and the slopes are R's."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bench.cli import main
from bench.cli.fit.hints import hints
from dgps import Dataset, read_dataset

FILES = Path(__file__).with_name("rows")
START_STOP = "start_stop.csv --response tstop --event status --groups id"
CENTRES = "centres.csv --response time --event status"


@pytest.fixture
def fit(tmp_path, monkeypatch, capsys):
    """Run the command among copies of the files; return all that it printed."""
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))

    def run(words, status=0):
        response = [] if "--response" in words else ["--response", "y"]
        assert main(["fit", *words.split(), *response]) == status
        return "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("words", "slopes"),
    [
        ("exposure.csv --exposure person_years", {"a": 0.381, "b": 0.100}),
        (f"{START_STOP} --entry tstart", {"a": 0.656, "treated": 0.023}),
        (f"{CENTRES} --strata centre --groups centre", {"a": 0.537, "b": 0.018}),
        ("pairs.csv --strata pair", {"a": 2.03}),
        ("freq.csv --weights Freq", {"a": 1.463}),
        ("trials.csv --trials trials", {"a": 0.658}),
    ],
)
def test_the_full_model_has_rs_slopes_and_isis_selects_the_true_column(fit, words, slopes):
    def table(printed):
        lines = [line.split() for line in printed.partition("importance")[2].splitlines()]
        return {line[0]: float(line[1]) for line in lines if len(line) == 3}

    full = table(fit(f"{words} --method lasso lambdas=0 tune=aic"))
    assert {name: full[name] for name in slopes} == pytest.approx(slopes, rel=3e-3, abs=6e-4)
    printed = fit(words)
    assert list(table(printed)) == ["a"] and "Warning" not in printed


@pytest.mark.parametrize(
    ("words", "column", "flag"),
    [
        ("exposure.csv", "person_years", "--exposure"),
        ("trials.csv", "trials", "--trials"),
        ("freq.csv", "Freq", "--weights"),
        (START_STOP, "tstart", "--entry"),
        ("seven_classes.csv --response subtype", "a", "--positive"),
    ],
)
def test_a_missing_option_is_named_whatever_the_column_is_called(fit, words, column, flag):
    file = words.split()[0]
    pd.read_csv(file).rename(columns={column: "v9"}).to_csv(file, index=False)
    (warning,) = [line for line in fit(words).splitlines() if line.startswith("Warning:")]
    assert "'v9'" in warning and flag in warning


@pytest.mark.parametrize("seed", range(10))
def test_ordinary_columns_get_no_hint(seed):
    rng = np.random.default_rng(seed)
    X = np.column_stack(
        [rng.uniform(0.2, 3, 200), rng.integers(18, 90, 200), rng.integers(2, size=(200, 2))]
    )
    eta = 0.6 * X[:, 0] + 0.5 * X[:, 2]
    for family, y in {
        "poisson": rng.poisson(np.exp(eta)),
        "gaussian": np.rint(3 + 2 * eta + rng.standard_normal(200)),
        "binomial": eta + rng.logistic(size=200) > 1,
        "cox": np.column_stack([rng.exponential(300 * np.exp(-eta)), rng.random(200) < 0.7]),
    }.items():
        assert not list(hints(Dataset(X, 1.0 * y, list("abcd")), family, is_inferred=True))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("freq.csv --weights Freq --method soil", "SOIL takes no sample_weight"),
        ("exposure.csv --weights b", "'b' must hold numbers of at least 0, but line 2 has '-0.13'"),
        ("exposure.csv --exposure b", "'b' must hold numbers above 0"),
        ("exposure.csv --exposure person_years --family gaussian", "for a poisson response"),
        ("exposure.csv --entry b", "--entry needs survival times"),
        ("exposure.csv --trials person_years", "line 2 has 3 out of 1.85"),
        ("trials.csv --trials trials --weights a", "--trials cannot go with --weights"),
        ("start_stop.csv --response tstart --event status --entry tstop", "entry comes before"),
        ("freq.csv --weights y", "must all differ"),
    ],
)
def test_unusable_columns_are_refused(fit, words, message):
    assert message in fit(words, status=2)


def test_the_reader_gives_the_keywords_of_fit():
    data = read_dataset(FILES / "exposure.csv", "y", exposure="person_years")
    assert data.names == list("abcde")
    np.testing.assert_allclose(
        np.exp(data.offset), pd.read_csv(FILES / "exposure.csv").person_years
    )
