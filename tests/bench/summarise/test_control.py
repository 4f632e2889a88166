"""A level as part of a study: its verdicts, and what they change."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bench
from bench.errors import UsageError
from bench.render.figures.specs import figure_specs
from bench.render.view import ResultsView
from bench.summarise.control import verdict
from methods import BH

STUDY = """
reps: 30
level: 0.2
dgp:
  _target_: dgps.Simulation
  n: 60
  design: {_target_: dgps.Independent, p: 12}
  coef: [0.5, 0.5, 0.4, 0.3]
methods:
  BH: bh
  none: empty
  all: {_target_: my_selectors.Greedy, k: 12}
metrics: [psr]
"""


@pytest.fixture
def study(project):
    project.write("study.yaml", STUDY)
    return project


@pytest.mark.parametrize(
    ("shares", "lost", "expected"),
    [
        ([0.5, 0.6] * 5, 0, "exceeds"),
        ([0.5, 0.6] * 4, 0, "inconclusive"),
        ([0.5, 0.6] * 5, 30, "inconclusive"),
        ([0.02, 0.08] * 10, 0, "holds"),
        ([0.02, 0.08] * 10, 3, "inconclusive"),
        ([0.01, 0.18] * 6, 0, "inconclusive"),
        ([0.05, 0.17] * 20, 0, "inconclusive"),
        ([0.1] * 20, 0, "holds"),
        ([0.0] * 10, 0, "inconclusive"),
        ([0.0] * 20, 0, "holds"),
    ],
)
def test_verdicts(shares, lost, expected):
    assert verdict(np.array(shares), 0.1, lost) == expected


def test_wrong_verdicts_are_rare():
    rng = np.random.default_rng(0)

    def share(name, runs):
        return np.mean([verdict(shares, 0.1) == name for shares in runs])

    assert share("exceeds", rng.binomial(20, 0.1, (1000, 30)) / 20) < 0.005
    assert share("holds", rng.binomial(20, 0.13, (1000, 30)) / 20) < 0.05
    assert share("holds", 1.0 * (rng.random((1000, 30)) < 0.13)) < 0.05
    assert share("exceeds", rng.binomial(20, 0.2, (1000, 30)) / 20) > 0.95


def test_a_method_that_exceeds_the_level_is_marked_and_cannot_win(study, no_workers, no_figures):
    ran = study.run()
    assert "The FDR of all exceeds the level." in ran.out
    control = pd.read_csv("out/control.csv", index_col="method")
    assert list(control)[:5] == ["setting", "level", "fdr", "mcse", "verdict"]
    assert control["verdict"].to_dict() == {"BH": "holds", "none": "holds", "all": "exceeds"}
    assert control.loc["all", "fdr"] == pytest.approx(8 / 12)

    lines = Path("out/tables/table.md").read_text(encoding="utf-8").splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("|")][2:]
    assert [method for method, power, _ in rows if "**" in power] == ["BH"]
    assert [method for method, _, fdr in rows if "**" in fdr or "‡" in fdr] == ["all"]
    assert r"\ddag" in Path("out/tables/table.tex").read_text(encoding="utf-8")
    wins = bench.load("out").standings.set_index(["metric", "method"])["wins"]
    assert wins["psr"].to_dict() == {"BH": 2, "none": 1, "all": 0}
    assert wins["fdr"].to_dict() == {"BH": 1, "none": 1, "all": 0}


def test_a_strict_run_fails_if_a_level_is_exceeded(study, no_workers, no_figures):
    assert study.run("reps=10").status == 0
    assert study.run("reps=10", "--strict").status == 1
    assert study.run("reps=10", "only.methods=[BH]", "--strict").status == 0


def test_without_a_level_the_most_selective_and_the_most_lenient_lead(study, in_process):
    results = in_process("level=null", "metrics=[psr,fdr]").results
    best = results.paired.query("standing == 'best'")
    assert results.control.empty
    assert dict(zip(best["metric"], best["method"], strict=True)) == {"psr": "all", "fdr": "none"}


@pytest.mark.parametrize(
    "sweep",
    [
        ["level=0.05,0.2,0.5"],
        ["level=${params.q}", "params.q=0.05,0.2,0.5"],
        ["methods.BH.q=0.05,0.2,0.5"],
    ],
    ids=str,
)
def test_a_sweep_over_q_costs_one_fit(study, in_process, monkeypatch, sweep):
    fits, validate = [], BH._check_data
    monkeypatch.setattr(
        BH, "_check_data", lambda *given, **named: fits.append(1) or validate(*given, **named)
    )
    results = in_process(*sweep, "reps=10", "only.methods=[BH]").results
    assert len(fits) == 10
    powers = results.summary.query("metric == 'psr'")["estimate"].to_numpy()
    assert len(powers) == 3 and (np.diff(powers) > 0).all()
    if sweep[0].startswith("level"):
        assert results.control["level"].tolist() == [0.05, 0.2, 0.5]
        figure = figure_specs(ResultsView(results))[0]
        assert (figure.kind, figure.metrics) == ("curve", ["fdr", "psr"])
        assert figure.x == sweep[-1].partition("=")[0] and figure.marks[0].diagonal


def test_a_users_method_is_given_the_level_unless_the_study_sets_q(study, in_process):
    study.write(
        "my_rule.py",
        """
        import numpy as np
        from methods import BH

        class Share(BH):
            def fit(self, X, y):
                self.mask_ = np.arange(12) < 10 * self.q
                return self

            def get_support(self):
                return self.mask_
        """,
    )
    added = [f"methods.{label}._target_=my_rule.Share" for label in "ab"]
    ran = in_process(*added, "methods.b.q=0.7", "only.methods=[a,b]", "metrics=[size]", "reps=1")
    assert (ran.means["a", "size"], ran.means["b", "size"]) == (2, 7)


@pytest.mark.parametrize(("level", "words"), [(10, "below 1"), (0, "above 0"), ("low", "a number")])
def test_a_level_must_be_a_share(study, in_process, level, words):
    with pytest.raises(UsageError, match=f"level must be {words}"):
        in_process(f"level={level}")


def test_the_gate_fails_on_a_level_that_was_not_exceeded_before(study, no_workers):
    fixed = ["methods.BH.q=0.2", "reps=10"]
    bench.check(study.study, [*fixed, "level=0.2"], update=True)
    bench.check(study.study)
    bench.check(study.study, [*fixed, "level=0.7"], update=True)
    # The answers are those of the baseline, so no test of a change could fail.
    with pytest.raises(AssertionError, match=r"^exceeds: study, default, all, level: [^\n]*$"):
        bench.check(study.study, ["level=0.2"])


def test_a_level_can_be_for_the_familywise_error_rate(study, no_workers, no_figures):
    # One false column among five is an FDR of 0.2, but a family-wise error every time.
    keys = ["methods.all.k=5", "dgp.n=400", "level=0.3", "only.methods=[none,all]"]
    assert "FDR levels: 2 hold" in study.run(*keys).out
    ran = study.run(*keys, "level_of=fwer")
    assert "The FWER of all exceeds the level." in ran.out and "FWER levels: 1 hold" in ran.out
    results = bench.load("out")
    assert results.control["estimate"].tolist() == [0, 1]
    assert set(results.paired.query("standing == 'best'")["method"]) == {"none"}
    bench.check(study.study, [*keys, "methods.all.k=3"], update=True, level_of="fwer")
    with pytest.raises(AssertionError, match=r"exceeds: .* the FWER is 1 "):
        bench.check(study.study, "methods.all.k=5")
