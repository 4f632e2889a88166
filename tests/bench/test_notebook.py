"""Studies that hold objects, as a notebook's do, and the habits of Hydra's users."""

import threading
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
import yaml
from sklearn.linear_model import Lasso
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler

import bench
import dgps
from bench.compose.python_values import plain
from bench.compose.study import compose

pytestmark = pytest.mark.usefixtures("no_figures")
DGP = dgps.Simulation(30, dgps.AR(6, 0.5), {0: 2.0}, dgps.Gaussian(snr=2))
CELLS = """
    import numpy as np
    import bench, dgps

    def count(k):
        return k

    class First:
        def __init__(self, k=1):
            self.k = k
        def fit(self, X, y):
            self.coef_ = (np.arange(X.shape[1]) < count(self.k)) * 1.0

    class Random:
        def __init__(self):
            self.random_state, self.other = None, 1
        def fit(self, X, y):
            self.coef_ = np.random.default_rng(self.random_state).random(X.shape[1])

    class Data:
        def draw(self, rng):
            return dgps.Sample(rng.normal(size=(9, 8)), rng.normal(size=9))

    @bench.metric("Total", reads="answer")
    def total(answer, sample):
        return answer.coef_.sum()
"""


def totals(results):
    return results.summary.query("metric == 'total'")["estimate"].tolist()


def test_a_notebooks_classes_run_on_workers_and_a_redefinition_is_never_stale(project):
    notebook = {"__name__": "__main__"}
    exec(dedent(CELLS), notebook)

    def run():
        changed = notebook["Random"]()
        changed.other = 2
        methods = {"class": notebook["First"], "built": notebook["First"](2), "random": changed}
        study = {"dgp": notebook["Data"](), "methods": methods, "metrics": [notebook["total"]]}
        return bench.run(study, reps=3, jobs=2)

    first = run()
    assert first.failures.empty and totals(first)[:2] == [1, 2]
    assert first.estimator("default", "random", 1).coef_.sum() == first.replicates["value"].iloc[-2]
    exec(dedent(CELLS), notebook)
    assert run().provenance["cells"]["computed"] == 0
    exec("def count(k): return 3 * k", notebook)
    second = run()
    assert totals(second) == [3, 6, totals(first)[2]] and second.provenance["cells"]["stored"] == 3
    assert "Removed 0 cells" in project.cli("cache", "--prune").out
    assert totals(bench.run(first.folder / "config.yaml")) == totals(first)


def test_an_edited_module_that_a_notebooks_class_uses_is_in_its_key(project, monkeypatch):
    from bench.plan.planner import make_plan

    monkeypatch.chdir(project.folder)
    notebook = {"__name__": "__main__"}
    exec("class Mine:\n  def fit(self, X, y):\n    from my_helper import scores", notebook)
    study = {"dgp": DGP, "methods": {"mine": notebook["Mine"]}}
    before = make_plan(compose(study)).rows[0].job.key
    project.write("my_helper.py", "def scores(X, y): return 0")
    assert make_plan(compose(study)).rows[0].job.key != before


def test_built_estimators_and_generators_become_configs_that_can_be_swept(project, no_workers):
    piped = make_pipeline(MinMaxScaler((0, 2)), Lasso(0.05))
    fitted = Lasso(alpha=0.3).fit(np.eye(3), np.ones(3))
    study = {"dgp": DGP, "methods": {"lasso": fitted, "piped": piped}, "metrics": ["l1_error"]}
    results = bench.run(study, {"methods.lasso.alpha": [0.1, 1], "dgp.design.rho": 0.2}, reps=2)
    assert results.failures.empty and set(results.summary["setting"]) == {"alpha=0.1", "alpha=1"}
    sample = results.sample("alpha=1", 1)
    assert sample.truth.design.rho == 0.2 and sample.truth.noise == pytest.approx(2)
    expected = piped.fit(sample.X, sample.y)[-1].coef_
    assert results.estimator("alpha=1", "piped", 1)[-1].coef_.tolist() == expected.tolist()
    assert "<table" in results._repr_html_() and "lasso" in results._repr_html_()
    with pytest.raises(bench.UsageError, match=r"methods\.a cannot be sent"):
        bench.run(study, {"methods.a": threading.Lock()})


def test_a_dict_of_overrides_tells_lists_from_sweeps(project):
    given = {
        "dgp.coef": [1, 2],
        "metrics": ["psr"],
        "seed": "1,2",
        "out": "1.10",
        "~methods.guess": 0,
    }
    composition = compose(project.study, given)
    assert composition.study.sweeps == ["seed"] and composition.study.out == "1.10"
    assert composition.config["dgp"]["coef"] == [1, 2] and composition.config["metrics"] == ["psr"]


def test_hydras_habits(project):
    project.write("conf/method/small.yaml", "{_target_: my_selectors.Greedy, k: 1}")
    project.write("conf/experiment/long.yaml", "# @package _global_\nreps: 77")
    done = project.run("methods.guess=small", "+experiment=long", "--cfg", "job")
    config = yaml.safe_load(done.out)
    assert (config["methods"]["guess"]["k"], config["reps"]) == (1, 77) and not Path("out").exists()
    for override, key in [("hydra/launcher=joblib", "use backend"), ("hydra.run.dir=a", "use out")]:
        done = project.run(override)
        assert done.status == 2 and key in done.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("selbench re", ["replay", "report", "reproduce"]),
        ("selbench run rsm/table", ["rsm/table1", "rsm/table2", "rsm/table3"]),
        ("selbench run rsm/table1 --s", ["--strict"]),
        ("selbench run rsm/table1 reps=3 dgp.des", ["dgp.design."]),
        ("selbench run rsm/table1 only.", ["only.methods=", "only.settings="]),
        ("selbench run rsm/table1 methods.mine=isi", ["isis"]),
    ],
)
def test_shell_completion(project, monkeypatch, capfd, line, words):
    monkeypatch.setenv("COMP_LINE", line)
    with pytest.raises(SystemExit):
        project.cli("-sc", "query=bash")
    assert capfd.readouterr().out.split() == words


def test_a_generator_with_formulas_is_described_by_its_arguments():
    design = dgps.Independent(3)
    built = dgps.Simulation(20, design, mean="X1 * (X2 > 0)", scale="exp(X3)", fixed_design=True)
    config = plain(built, ("dgp",), {})
    assert config["_target_"].endswith("Simulation") and config["fixed_design"] is True
    assert (config["mean"], config["scale"]) == ("X1 * (X2 > 0)", "exp(X3)")
