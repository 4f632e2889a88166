"""What a change did: two runs side by side, and a gate that notices other data."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

import bench

pytestmark = pytest.mark.usefixtures("no_workers", "no_figures")


def errors(project, out):
    query = "setting == 'n=30' and method == 'greedy' and metric == 'model_error'"
    return project.replicates(out).query(query)["value"]


def test_runs_on_the_same_data_are_paired_and_their_differences_listed(project):
    project.run("reps=12", out="old")
    project.write("my_helper.py", "def scores(X, y): return abs(X.T @ y) + 0")
    project.run("reps=15", "methods.greedy.k=1", "metrics=psr,model_error", out="new")
    done = project.cli("compare", "old", "new", "--out", "changes")
    changes = pd.read_csv("changes/changes.csv")
    assert list(changes) == [
        "setting",
        "method",
        "metric",
        "old",
        "new",
        "difference",
        "mcse",
        "p_value",
        "statistic",
        "verdict",
    ]
    old, new = errors(project, "old"), errors(project, "new")[:12]
    [row] = changes.query(
        "setting == 'n=30' and method == 'greedy' and metric != 'psr'"
    ).itertuples()
    assert (row.old, row.new) == pytest.approx((old.mean(), new.mean()))
    assert row.p_value == pytest.approx(stats.ttest_rel(new, old).pvalue)
    assert set(changes.query("method == 'guess'")["difference"]) == {0}
    for words in (
        "methods.greedy.k was 3, and is 1",
        "module my_helper was",
        "Worse: psr of greedy",
    ):
        assert words in done.out and words in Path("changes/report.html").read_text()
    assert "Only the old run has n=30 greedy fdr" in done.out
    assert set(changes.query("method == 'guess'")["verdict"]) == {"identical"}
    assert Path("changes/changes.png").is_file()
    assert project.cli("compare", "new", "old", "--out", "changes").status == 0
    assert project.cli("compare", "new", "old", "--out", "old").status == 2


@pytest.mark.parametrize("change", ["seed=1", "dgp.response={_target_:dgps.Gaussian,sigma:2.0}"])
def test_runs_on_other_data_are_not_paired(project, change):
    old = bench.run(project.study, out="old")
    project.run(change, out="new")
    with pytest.warns(UserWarning, match="different data in n=30 and n=60, so .* not paired"):
        changes = bench.compare(old, "new").changes
    row = changes.query("metric == 'model_error'").iloc[0]

    def welch(a, b, axis):
        return stats.ttest_ind(a, b, axis=axis, equal_var=False).statistic

    exact = stats.permutation_test((errors(project, "new"), errors(project, "old")), welch)
    assert row["p_value"] == pytest.approx(exact.pvalue, abs=0.02)


def test_a_short_run_of_another_seed_is_no_change_from_the_record(project):
    only = "only.settings=B=50", "only.methods=RSM"
    old = bench.show("rsm/table3", only, out="old")
    new = bench.run("rsm/table3", only, reps=10, seed=1, jobs=1, out="new")
    with pytest.warns(UserWarning):
        comparison = bench.compare(old, new)
    assert set(comparison.changes["verdict"]) == {"within chance"}
    # The record lists fewer libraries than a run does, which is no difference.
    named = {line.split()[0] for line in comparison.differences["libraries"]}
    assert named <= old.provenance["versions"].keys()


def test_runs_are_compared_by_the_studys_statistic(project):
    old = bench.run(project.study, statistics=["median"], out="old")
    new = bench.run(project.study, ["methods.greedy.k=1"], statistics=["median"], out="new")
    row = bench.compare(old, new).changes.query("metric == 'model_error'").iloc[0]
    medians = errors(project, "old").median(), errors(project, "new").median()
    assert row["statistic"] == "median" and (row["old"], row["new"]) == pytest.approx(medians)


def test_a_released_run_is_paired_by_its_config(project):
    shutil.copytree(Path(__file__).parents[1] / "formats" / "2426944/run", "old")
    comparison = bench.compare("old", bench.run("old/config.yaml"))
    assert not comparison.warnings and set(comparison.changes["difference"]) == {0}


def test_a_check_fails_when_the_data_have_changed_and_names_a_new_metric(project):
    def check(*words):
        return project.cli("check", project.study, *words)

    project.write("my_noise.py", "import dgps\ndef noise(): return dgps.Gaussian(1.0)")
    assert check("--update", "reps=10", "dgp.response._target_=my_noise.noise").status == 0
    done = check("metrics=psr,fdr,model_error,f1")
    assert done.status == 0 and "new: study, f1" in done.out
    assert check("seed=1", "only.methods=greedy").status == 0

    done = check("dgp.coef.0=20")
    assert done.status == 1 and "dgp.coef.0 was 2, and is 20" in done.out and "--update" in done.out
    project.write("my_noise.py", "import dgps\ndef noise(): return dgps.Gaussian(0.01)")
    del sys.modules["my_noise"]  # as in a new worker
    done = check()
    assert done.status == 1 and "its code or files" in done.out and "better" not in done.out
