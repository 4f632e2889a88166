import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import bench
import methods
from bench.compose.study import read_study, study_config
from bench.gate.baseline import all_baselines, read_baseline
from bench.gate.statistics import adjusted_p_values
from bench.plan.grid import expand_grid

RSM_ONLY = "jobs=1", "only.methods=RSM", "only.settings=M2"


def test_the_committed_baseline_catches_a_weakened_method(project):
    done = project.cli(
        "check", "rsm/table1", *RSM_ONLY, "methods.RSM.n_subspaces=4", "--junit", "j.xml"
    )
    assert done.status == 1
    assert "worse: rsm/table1, M2 rho=0.8, RSM, prediction_error: " in done.out
    failed = [
        case.get("name") for case in ElementTree.parse("j.xml").findall(".//testcase[failure]")
    ]
    assert "M2 rho=0.8, RSM, prediction_error" in failed


def test_other_random_numbers_pass(project):
    project.write(
        "my_rsm.py",
        """
        from methods import RSM

        class Reseeded(RSM):
            def fit(self, X, y, X_val=None, y_val=None):
                self.random_state += 1
                return super().fit(X, y, X_val, y_val)
        """,
    )
    changed = f"folder={project.folder}", "methods.RSM._target_=my_rsm.Reseeded"
    done = project.cli("check", "rsm/table1", *RSM_ONLY, *changed, "--junit", "j.xml")
    assert done.status == 0
    assert ElementTree.parse("j.xml").findall(".//system-out"), "the numbers must have changed"


def test_a_users_study_from_pytest(project):
    with pytest.raises(bench.UsageError, match="at least 10 replicates"):
        bench.check(project.study, update=True)
    bench.check(project.study, ["reps=15", "jobs=1"], update=True)
    file = project.folder / "results/baselines/study.json"
    assert json.loads(file.read_text())["overrides"] == ["reps=15"]

    project.add("seed: 99\n")  # the baseline's own seed still counts
    assert "Passed: 12 unchanged" in project.cli("check", "--baselines", file.parent).out
    done = project.cli("check", project.study, "methods.greedy.k=2", "jobs=1")
    assert done.status == 0 and "better: study, n=30, greedy, fdr: 0.3333 to 0" in done.out
    with pytest.raises(AssertionError, match="worse: study, n=60, greedy, psr: 1 to 0"):
        bench.check(project.study, ["methods.greedy.k=1", "jobs=1"])
    with pytest.raises(AssertionError, match="missing: study, n=30, guess"):
        bench.check(project.study, ["methods.guess=null"])

    file.write_text('{"format_version": 2}')
    assert "upgrade selbench" in project.cli("check", project.study).err
    assert not Path("results/baselines").exists()


def test_false_alarms_are_controlled_over_many_skewed_and_discrete_series(monkeypatch):
    monkeypatch.setattr("bench.gate.statistics.FLIPS", 500)
    rng = np.random.default_rng(0)

    def run():
        return np.vstack([rng.lognormal(0, 2, (15, 20)), rng.random((15, 20)) < 0.2])

    alarms = [adjusted_p_values(list(run() - run())).min() <= 0.1 for _ in range(300)]
    assert 0.1 - 0.052 < np.mean(alarms) < 0.1 + 0.052  # three standard errors


def test_one_series_gets_the_exact_signed_rank_p_value():
    from scipy.stats import wilcoxon

    gaps = np.random.default_rng(1).normal(0.4, 1, 15)
    exact = wilcoxon(gaps, alternative="greater", method="exact").pvalue
    assert adjusted_p_values([gaps])[0] == pytest.approx(exact, abs=3 * np.sqrt(exact / 20_000))


def test_the_committed_baselines_cover_every_estimator():
    covered = set()
    for file in all_baselines(None, to_read=True):
        baseline = read_baseline(file)
        config = study_config(baseline.study, baseline.overrides)
        stored = {(series["setting"], series["method"]) for series in baseline.series}
        for setting in expand_grid(config, read_study(config)):
            own = setting.methods.items()
            covered |= {
                method["_target_"] for name, method in own if (setting.label, name) in stored
            }
    estimators = {name for name in methods.__all__ if hasattr(getattr(methods, name), "fit")}
    estimators -= {"RFunction"}
    assert {f"methods.{name}" for name in estimators} <= covered
