from pathlib import Path

import pandas as pd
import pytest

import bench
from bench.render.reports.scorecard import score_of

pytestmark = pytest.mark.usefixtures("no_figures", "no_workers")


def scorecard(project, monkeypatch, names, *overrides):
    monkeypatch.setattr("bench.cli.reproduce.study_names", lambda: names)
    assert project.cli("reproduce", "jobs=1", "out=all", *overrides).status == 0
    return pd.read_csv("all/scorecard.csv", index_col="exhibit", dtype={"replicates": str})


def test_the_scorecard_counts_each_exhibits_verdicts(project, monkeypatch):
    names = ["rsm/table1", "solar/table4"]
    scores = scorecard(project, monkeypatch, names, "preset=quick")
    verdicts = pd.read_csv("all/rsm/table1/comparison.csv")["verdict"]
    assert scores.loc["rsm/table1", "agree"] == (verdicts == "agrees").sum() > 0
    assert scores.loc["rsm/table1", "inconclusive"] == (verdicts == "inconclusive").sum() > 0
    assert verdicts.isin(["agrees", "inconclusive"]).sum() > 24
    assert scores.loc["solar/table4", ["agree", "not_comparable"]].tolist() == [0, 12]
    assert "(rsm/table1/README.md)" in Path("all/README.md").read_text(encoding="utf-8")


def test_the_scorecard_states_smaller_counts(project, monkeypatch):
    scores = scorecard(project, monkeypatch, ["rsm/table1"], "reps=3", "method_reps.RSM=2")
    assert scores["replicates"].tolist() == ["3; 2 for RSM"]


@pytest.mark.parametrize("target", ["my_absent.Solver", "no_such_library.Solver"])
def test_an_optional_method_without_its_software_is_reported(project, target):
    project.write("my_absent.py", "def Solver():\n    import no_such_library\n")
    absent = f"methods.absent._target_={target}"
    assert project.run(absent).status == 2
    result = project.run(absent, "methods.absent._optional_=true")
    assert result.status == 0
    assert "Skipped absent: No module named 'no_such_library'" in result.out
    assert set(project.replicates()["method"]) == {"greedy", "guess"}


def test_corrected_values_and_our_own_claims_are_counted_apart(project, no_workers, no_figures):
    project.write(
        "printed.csv",
        "setting,method,metric,value\nn=60,greedy,psr,1.00\n"
        "n=60,greedy,fdr,0.33\nn=60,guess,psr,0.00\n",
    )
    project.add("""
paper:
  file: printed.csv
  replicates: 20
  corrections: [{where: {metric: psr}, correction: the noise is halved}]
claims:
  - &beats {text: A, metric: psr, this: {method: greedy}, is: above, than: 0.5}
  - {<<: *beats, text: B, is: below, own: true}
""")
    score = score_of("rsm/table1", bench.run(project.study, reps=30))
    assert [score.counts[key] for key in ("agrees", "differs", "corrected")] == [2, 1, 1]
    assert [score.counts[key] for key in ("holds", "fails", "own_unmet")] == [1, 0, 1]
    assert "Agree only under a corrected protocol (1): the noise is halved." in score.findings
