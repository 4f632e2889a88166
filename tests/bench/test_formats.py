"""Files that released versions wrote. They are frozen: add a folder for a new format."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.gate.baseline import read_baseline

VERSIONS = sorted(Path(__file__).with_name("formats").iterdir())


@pytest.fixture(params=VERSIONS, ids=lambda folder: folder.name)
def frozen(request, project):
    return Path(shutil.copytree(request.param, "frozen"))


def test_a_run_opens_and_renders(frozen, project):
    written = pd.read_csv(frozen / "run/summary.csv")
    pd.testing.assert_frame_equal(bench.load(frozen / "run").summary, written, check_dtype=False)
    assert project.cli("report", frozen / "run").status == 0


def test_a_store_serves_a_run_and_keeps_all_that_it_held(frozen, project, no_workers, no_figures):
    def cells():
        with closing(sqlite3.connect(frozen / "cache/cells.sqlite")) as database:
            return set(database.execute("SELECT * FROM cells"))

    before = cells()
    assert len(before) == 20
    assert project.run(f"cache={frozen / 'cache'}").status == 0
    assert before < cells()
    assert "cannot use 20 of them" in project.cli("cache", frozen / "cache").out
    assert project.cli("cache", frozen / "cache", "--prune").status == 0
    assert len(cells()) == 24 and not before & cells()


def test_a_run_without_selections_says_how_to_get_them(frozen):
    with pytest.raises(bench.UsageError, match="kept no selections"):
        _ = bench.load(frozen / "run").selections


def test_a_baseline_opens(frozen):
    baseline = read_baseline(frozen / "baseline.json")
    assert {len(series["values"]) for series in baseline.series} == {10}
