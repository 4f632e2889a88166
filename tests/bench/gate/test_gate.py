import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import bench
import methods
from bench.compose.study import read_study, study_config
from bench.gate.baseline import all_baselines, read_baseline
from bench.gate.judging import FAILING, GateFinding, judge
from bench.gate.statistics import adjusted_p_values
from bench.plan.grid.expand import expand_grid

pytestmark = pytest.mark.usefixtures("no_workers")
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


@pytest.mark.parametrize(
    ("fault", "finding"),
    [
        ("y *= np.nan", "failed: study, n=30, odd, norm: NaN or infinite in"),
        ("y[0] = np.inf", "failed: study, n=30, odd, norm: NaN or infinite in"),
        ("y *= 1e3 if X[0, 0] > 1 else 1", "replicates blew up"),
    ],
)
def test_undefined_values_and_rare_blow_ups_fail(project, fault, finding):
    project.write(
        "my_norms.py",
        """
        import bench, numpy as np

        class Norm:
            def __init__(self, fault="pass"):
                self.fault = fault

            def fit(self, X, y):
                if X[0, 0] > 0:
                    exec(self.fault, {"X": X, "y": y, "np": np})
                self.coef_, self.norm = np.ones(X.shape[1]), y @ y
                return self

        @bench.metric("Norm", "lower")
        def norm(estimator, sample):
            return estimator.norm
        """,
    )
    study = ["methods.odd._target_=my_norms.Norm", "only.methods=odd", "metrics=my_norms.norm"]
    bench.check(project.study, [*study, "reps=20", "dgp.n=30", "jobs=1"], update=True)
    done = project.cli("check", project.study, f"methods.odd.fault='{fault}'", "jobs=1")
    assert done.status == 1 and finding in done.out


def status(old, new, better="lower"):
    finding = GateFinding("", "", "unchanged", "", better, np.array(old), np.array(new))
    judge([finding], 0.01)
    return finding.status


def test_a_blow_up_is_judged_on_the_metrics_worse_side():
    old = np.random.default_rng(0).uniform(0.5, 0.9, 20)
    down, up = (np.array([far, *old[1:]]) for far in (-1e4, 1e4))
    assert [status(old, new, "higher") for new in (down, up)] == ["worse", "unchanged"]
    assert [status(old, new, "lower") for new in (down, up)] == ["unchanged", "worse"]
    assert [status([0.0] * 20, [far] + [0] * 19) for far in (2, 500)] == ["unchanged", "worse"]


def test_undefined_values_that_only_moved_pass_and_added_ones_fail():
    old = [np.nan, np.nan, *[1.0] * 28]
    assert status(old, old[::-1]) == "unchanged"
    assert status(old, [*old[:-1], np.nan]) == "failed"
    assert status(old, [1.0, *[np.nan] * 25, 1, 1, 1, 1]) == "failed"


def test_long_tails_are_not_taken_for_blow_ups(monkeypatch):
    monkeypatch.setattr("bench.gate.statistics.FLIPS", 500)
    alarms = 0
    for runs in np.random.default_rng(0).lognormal(0, 3, (100, 5, 2, 15)):
        findings = [GateFinding("", "", "unchanged", "", "lower", old, new) for old, new in runs]
        judge(findings, 0.01)
        alarms += any(finding.status in FAILING for finding in findings)
    assert alarms <= 4  # the factor alone would raise several times as many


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


def test_a_timing_is_never_gated_whatever_its_label(project, no_workers):
    metrics = "metrics=[{seconds:runtime},{runtime:psr}]"
    assert project.cli("check", project.study, "--update", "reps=10", metrics).status == 0
    baseline = json.loads((project.folder / "results/baselines/study.json").read_text())
    assert {series["metric"] for series in baseline["series"]} == {"runtime"}
    refused = project.cli("check", project.study, "--update", "reps=10", "metrics=[{s:runtime}]")
    assert refused.status == 2


def test_a_check_takes_what_a_run_takes(project):
    study = study_config(project.study) | {"name": "mine"}
    bench.check(study, {"methods.greedy.k": 2}, update=True, reps=15, jobs=1)
    file = Path("results/baselines/mine.json")
    assert read_baseline(file).overrides == [{"methods.greedy.k": 2}, {"reps": 15}]
    bench.check(study, jobs=1)
    with pytest.raises(AssertionError, match="worse: mine, n=30, greedy, psr"):
        bench.check(study, {"methods.greedy.k": 1}, jobs=1)
    with pytest.raises(bench.UsageError, match="given its study as a dict"):
        bench.check()
    with pytest.warns(UserWarning, match="cannot keep this dgp.coef"):
        bench.check(study, {"dgp.coef": {1: 2.0}}, update=True, reps=10)
