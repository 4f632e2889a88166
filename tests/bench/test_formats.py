"""Files that released versions wrote. They are frozen: add a folder for a new format."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.compute.store import open_store
from bench.gate.baseline import read_baseline
from bench.metrics.answer import decode

FORMATS = Path(__file__).with_name("formats")
BEFORE_ANSWERS = ["5da397d", "2426944"]
WITH_ANSWERS = sorted({folder.name for folder in FORMATS.iterdir()} - set(BEFORE_ANSWERS))


@pytest.fixture(params=[*BEFORE_ANSWERS, *WITH_ANSWERS])
def frozen(request, project):
    return Path(shutil.copytree(FORMATS / request.param, "frozen"))


def test_a_run_opens_and_renders(frozen, project):
    written = pd.read_csv(frozen / "run/summary.csv")
    pd.testing.assert_frame_equal(bench.load(frozen / "run").summary, written, check_dtype=False)
    assert project.cli("report", frozen / "run").status == 0


def cells(frozen):
    with closing(sqlite3.connect(frozen / "cache/cells.sqlite")) as database:
        return set(database.execute("SELECT * FROM cells"))


def test_a_store_serves_a_run_and_keeps_all_that_it_held(frozen, project, no_workers, no_figures):
    before = cells(frozen)
    assert len(before) == 20
    assert project.run(f"cache={frozen / 'cache'}").status == 0
    assert before < cells(frozen)
    assert "holds 44 cells" in project.cli("cache", frozen / "cache").out


@pytest.mark.parametrize("frozen", BEFORE_ANSWERS, indirect=True)
def test_cells_without_answers_are_pruned(frozen, project):
    assert "cannot use 20 of them" in project.cli("cache", frozen / "cache").out
    assert project.cli("cache", frozen / "cache", "--prune").status == 0
    assert not cells(frozen)


@pytest.mark.parametrize("frozen", WITH_ANSWERS, indirect=True)
def test_the_stored_answers_are_those_of_the_runs_selections(frozen):
    results = bench.load(frozen / "run")
    with open_store(frozen / "cache") as store:
        for row in results.provenance["rows"]:
            assert len(store.load(row["key"], 10)) == 10
            answers = store.answers(row["key"], 0, 10)
            stored = [name for _, answer in answers for name in decode(answer)[0]["selected"]]
            selections = results.selections[results.selections["method"] == row["method"]]
            assert stored == selections["variable"].tolist() != []


@pytest.mark.parametrize("frozen", BEFORE_ANSWERS, indirect=True)
def test_a_run_without_selections_says_how_to_get_them(frozen):
    with pytest.raises(bench.UsageError, match="kept no selections"):
        _ = bench.load(frozen / "run").selections


def test_a_baseline_opens(frozen):
    baseline = read_baseline(frozen / "baseline.json")
    assert {len(series["values"]) for series in baseline.series} == {10}
