"""Files that released versions wrote. They are frozen: add a folder for a new format."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.compute.store import open_store
from bench.gate.baseline import read_baseline

VERSIONS = sorted(Path(__file__).with_name("formats").iterdir())


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def frozen(request, project):
    return Path(shutil.copytree(request.param, "frozen"))


def test_a_run_opens_and_renders(frozen, project):
    written = pd.read_csv(frozen / "run/summary.csv")
    pd.testing.assert_frame_equal(bench.load(frozen / "run").summary, written, check_dtype=False)
    assert project.cli("report", frozen / "run").status == 0


def test_a_store_opens(frozen):
    with open_store(frozen / "cache") as store:
        [key] = store._connection.execute("SELECT min(key) FROM cells").fetchone()
        assert list(store.load(key, 10)) == list(range(10))


def test_a_baseline_opens(frozen):
    baseline = read_baseline(frozen / "baseline.json")
    assert {len(series["values"]) for series in baseline.series} == {10}
