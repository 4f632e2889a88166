import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import bench
import dgps

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def run(project, small_record):
    """Run the recorded study with a method of the user's, on an empty store."""
    for name in ("my_selectors.py", "my_helper.py"):
        shutil.copy(project.folder / name, name)
    mine = "methods.mine._target_=my_selectors.Greedy"
    return lambda *more: bench.run("rsm/table1", [*small_record, mine, "cache=new", *more])


def counts(results):
    return [results.provenance["cells"].get(name, 0) for name in ("computed", "stored", "recorded")]


def without_runtime(results):
    return results.replicates.query("metric != 'runtime'").reset_index(drop=True)


def test_only_the_users_method_is_fitted_and_stored(run):
    mixed = run("recorded=true", "out=mixed")
    assert counts(mixed) == [6, 0, 18]
    with closing(sqlite3.connect("new/cells.sqlite")) as store:
        assert store.execute("SELECT count(*) FROM cells").fetchone() == (6,)
    page = Path("mixed/README.md").read_text(encoding="utf-8")
    assert "The results of RSM, Univariate and Lasso were recorded at commit 1234567" in page
    with pytest.warns(UserWarning, match="recorded cells of RSM, Univariate, Lasso have no sel"):
        assert set(mixed.selections["method"]) == {"mine"}
    with pytest.warns(UserWarning, match="since it was recorded"):
        mixed.estimator("M1 rho=0", "RSM", 0)
    computed = run()
    assert counts(computed) == [18, 6, 0]
    pd.testing.assert_frame_equal(without_runtime(mixed), without_runtime(computed))


def test_what_the_record_lacks_is_computed(run):
    assert counts(run("recorded=true", "methods.RSM.n_subspaces=21")) == [12, 0, 12]
    assert counts(run("recorded=true", "metrics=psr,mcc", "only.methods=Lasso")) == [6, 0, 0]
    assert counts(run("recorded=true", "reps=5", "only.methods=RSM", "out=more")) == [4, 0, 6]
    assert "RSM (6 of 10 cells) were recorded" in Path("more/README.md").read_text(encoding="utf-8")


def test_cells_are_found_by_recipe_under_any_label(project, small_record):
    config = bench.show("rsm/table1").config
    own = {key: config[key] for key in ("dgp", "grid", "params", "only")}
    own["methods"] = {"renamed": config["methods"]["Univariate"]}
    assert counts(bench.run(own, reps=2, metrics="fdr", recorded=True, cache="new")) == [0, 0, 4]


def test_a_recorded_runtime_never_meets_a_local_one(run, small_record):
    def timed(results):
        return results.replicates.query("metric == 'runtime'")

    mixed = run("recorded=true")
    assert set(timed(mixed)["method"]) == {"mine"} and "runtime" not in set(mixed.paired["metric"])
    assert any("runtime are left out" in note for note in mixed.provenance["data_notes"])
    assert set(timed(run("recorded=true", "reps=4", "only.methods=RSM"))["replicate"]) == {3}
    assert len(timed(run("recorded=true", "only.methods=RSM"))) == 6
    with pytest.warns(UserWarning) as caught:
        changes = bench.compare(bench.show("rsm/table1"), run()).changes
    assert "runtime" not in set(changes["metric"]) and (changes["difference"] == 0).all()
    assert any("In the old run: All results were recorded" in str(w.message) for w in caught)


@pytest.mark.parametrize("is_stored", [False, True])
def test_other_data_than_the_recorded_ones_stop_the_run(run, monkeypatch, is_stored):
    draw = dgps.AR.draw
    monkeypatch.setattr(dgps.AR, "draw", lambda self, n, rng: draw(self, n, rng)[::-1])
    if is_stored:
        run("only.methods=mine")
    with pytest.raises(bench.UsageError, match="draws other data here than those of the record"):
        run("recorded=true")


def test_a_dry_run_and_the_scorecard_count_recorded_cells(project, small_record, monkeypatch):
    words = *small_record, "recorded=true", "cache=new"
    result = project.cli("run", "rsm/table1", *words, "reps=4", "--dry-run")
    assert result.out == "24 cells: 18 recorded, 0 stored, 6 to compute.\n"
    monkeypatch.setattr("bench.cli.reproduce.study_names", lambda: ["rsm/table1"])
    assert "on Abacus" in project.cli("reproduce", *words, "out=all").out
    for page in ("index.html", "README.md", "scorecard.csv"):
        assert "recorded at commit 1234567" in Path("all", page).read_text(encoding="utf-8")


def test_the_gate_takes_no_recorded_result(project):
    result = project.cli("check", "rsm/table1", "recorded=true")
    assert result.status == 2 and "could not fail" in result.err
