"""The store keeps each fit's answer, from which later metrics and the selections are read."""

import json
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import bench
from bench.compose.study import compose
from bench.compute.store import open_store
from bench.metrics import packaged_metrics
from bench.metrics.answer import Answer, decode, encode
from bench.metrics.reading import read_answer
from bench.plan.planner import make_plan
from bench.plan.tasks import Outcome
from dgps import AR, Binomial, Sample, Simulation
from methods import Penalized

pytestmark = pytest.mark.usefixtures("no_workers", "no_figures")
STORE = Path("results/runs/cache/cells.sqlite")
PARTS = """
    from pathlib import Path
    import numpy as np
    import bench
    from dgps import Sample
    from my_selectors import Greedy

    class Logged(Greedy):
        def __init__(self, log=None):
            super().__init__()
            self.log = log

        def fit(self, X, y):
            with open(self.log or Path(__file__).with_name("fits"), "a") as file:
                file.write("x")
            self.secret_ = 7
            return super().fit(X, y)

    class Clumsy(Logged):
        def predict(self, X):
            raise ZeroDivisionError("no predictions")

    class Picker:
        def __init__(self, k=2):
            self.k = k
        def fit(self, X, y):
            Logged().fit(X, y)
        def get_support(self):
            return [5, 7, 3][: self.k]

    class Hidden:
        def draw(self, rng):
            X = rng.standard_normal((9, 3))
            return Sample(X, X[:, 0] * float(Path(__file__).with_name("slope").read_text()))

    def secret(estimator, sample):
        return estimator.secret_

    def largest(estimator, sample):
        return abs(estimator.coef_).max()

    def typo(estimator, sample):
        return estimator.coefs_

    @bench.metric("First", reads="answer")
    def first(answer, sample):
        assert isinstance(answer, bench.Answer) and not answer.coef_.flags.writeable
        return answer.coef_[0] + answer.get_support().sum() + answer.predict(sample.X[:2])[0]
"""


@pytest.fixture
def run(project):
    project.write("my_parts.py", PARTS)

    def running(*metrics, method="Logged", overrides=(), **keys):
        method = {"_target_": f"my_parts.{method}"} if isinstance(method, str) else method
        study = {"folder": project.folder, "reps": 3, "metrics": metrics, "methods": {"A": method}}
        design = {"_target_": "dgps.AR", "p": 8, "rho": 0.3}
        dgp = {"_target_": "dgps.Simulation", "n": 40, "n_val": 9, "n_test": 9, "design": design}
        return bench.run(study | {"dgp": dgp | {"coef": [2, 0, -1]}} | keys, overrides)

    return running


def fits(project):
    return len((project.folder / "fits").read_text())


def values(results, metric):
    return results.replicates.loc[results.replicates["metric"] == metric, "value"].tolist()


@pytest.mark.parametrize(
    "method",
    [
        {"_target_": "methods.Penalized", "_pooled_": True},
        {"_target_": "sklearn.ensemble.RandomForestRegressor", "n_estimators": 3},
    ],
)
def test_every_packaged_metric_can_be_added_without_a_fit(run, method):
    others = {"runtime", "outranks"}
    metrics = [*(packaged_metrics().keys() - others), "outranks[X1,X2]"]
    first, later = run("runtime", method=method), run("runtime", *metrics, method=method)
    assert later.provenance["cells"] == {"computed": 0, "stored": 3, "measured_again": 3}
    assert values(later, "runtime") == values(first, "runtime")
    fresh = run(*metrics, method=method, cache="fresh").replicates
    kept = later.replicates.query("metric != 'runtime'").reset_index(drop=True)
    assert fresh["metric"].nunique() > 20
    pd.testing.assert_frame_equal(kept, fresh, check_exact=True)


def test_only_a_metric_of_the_estimator_takes_a_fit_and_it_changes_nothing(project, run):
    before = run("runtime", "psr")
    assert fits(project) == 3
    assert len(values(run("my_parts.first"), "first")) == 3 == fits(project)
    assert values(run("my_parts.secret"), "secret") == [7] * 3 and fits(project) == 6
    assert run("runtime", "psr").replicates.equals(before.replicates) and fits(project) == 6


def test_a_broken_predict_harms_only_a_study_that_scores_predictions(run):
    assert run("psr", method="Clumsy").failures.empty
    failures = run("test_error", method="Clumsy").failures
    assert len(failures) == 3 and "in predict" in failures["traceback"][0]
    assert run("psr", "fdr", method="Clumsy").provenance["cells"]["computed"] == 0


def test_a_metric_has_no_value_for_a_method_that_lacks_a_part_but_a_typo_fails(run):
    results = run("size", "my_parts.largest", "my_parts.first", method="Picker")
    assert results.failures.empty and set(results.summary["metric"]) == {"size"}
    assert len(run("my_parts.typo", method="Picker").failures) == 3


def test_rows_are_read_off_a_plain_class_or_fitted_again_if_it_needs_that(project, run):
    def sizes(target):
        methods = {f"k{k}": {"_target_": target, "_read_": {"k": k}} for k in (1, 3)}
        return run("size", methods=methods).summary["estimate"].tolist()

    assert sizes("my_parts.Picker") == [1, 3] and fits(project) == 3
    assert sizes("my_selectors.Greedy") == [1, 3]


def test_an_answer_is_never_measured_on_other_data(project, run):
    project.write("slope", "1")
    run("size", dgp={"_target_": "my_parts.Hidden"})
    project.write("slope", "1.001")
    with pytest.raises(bench.UsageError, match="no longer draws the data"):
        run("r2", dgp={"_target_": "my_parts.Hidden"})


def test_two_runs_add_to_a_cell_and_neither_replaces_a_value(tmp_path):
    with open_store(tmp_path) as one, open_store(tmp_path) as other:
        one.save([Outcome("job", 0, {"a": 1, "time": 5, "warnings": ["x"]}, b"first")])
        other.save([Outcome("job", 0, {"b": None, "time": 6, "warnings": []}, b"second")])
        assert one.load("job", 1) == {0: {"a": 1, "b": None, "time": 5, "warnings": ["x"]}}
        assert one.answers("job", 0, 1) == [(0, b"first")]
        assert one.connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)


@pytest.mark.parametrize(
    ("estimator", "is_linear"),
    [
        (Penalized("binomial"), True),
        (make_pipeline(StandardScaler(), LogisticRegression()), True),
        (RandomForestClassifier(3, random_state=0), False),
    ],
)
def test_a_stored_answer_predicts_as_its_estimator_did(estimator, is_linear):
    drawn = Simulation(60, AR(5, 0.3), [2], Binomial(), n_test=30).draw(np.random.default_rng(0))
    y, y_test = (np.array(["no", "yes"], object)[y.astype(int)] for y in (drawn.y, drawn.y_test))
    sample = Sample(drawn.X + 3, y, X_test=drawn.X_test + 3, y_test=y_test)
    answer = Answer(sample, *decode(encode(read_answer(estimator.fit(sample.X, y), sample))))
    assert isinstance(answer.parts["predict X_test"], str) == is_linear
    for X in (sample.X, sample.X_test.copy()):
        assert answer.predict(X).tolist() == estimator.predict(X).tolist()
        assert answer.predict_proba(X) == pytest.approx(estimator.predict_proba(X))


def test_selections_samples_and_estimators_are_those_of_the_run(project, run):
    methods = {"lasso": "lasso", "picker": {"_target_": "my_parts.Picker"}}
    results = bench.load(run("l1_error", methods=methods, overrides=["dgp.n=30,40"]).folder)
    selections = results.selections.query("setting == 'n=30' and replicate == 2")
    assert list(selections) == ["setting", "method", "replicate", "variable", "coef"]
    picked, chosen = (selections[selections["method"] == name] for name in ("picker", "lasso"))
    assert picked["variable"].tolist() == ["X6", "X8"] and picked["coef"].isna().all()

    state = np.random.get_state()[1].copy()
    sample, lasso = results.sample("n=30", 2), results.estimator("n=30", "lasso", 2)
    assert (np.random.get_state()[1] == state).all()
    assert chosen["variable"].tolist() == [sample.names[j] for j in np.flatnonzero(lasso.coef_)]
    assert chosen["coef"].tolist() == lasso.coef_[lasso.coef_ != 0].tolist()
    assert values(results, "l1_error")[2] == abs(lasso.coef_ - sample.truth.coef).sum()
    assert len(sample.X) == 30

    with pytest.raises(bench.UsageError, match="numbered 0 to 2"):
        results.sample("n=30", 3)
    with pytest.raises(bench.UsageError, match="did you mean 'lasso'"):
        results.estimator("n=30", "laso", 0)
    project.write("my_parts.py", PARTS.replace("[5, 7, 3]", "[1, 2, 3]"))
    with pytest.warns(UserWarning, match="has changed since the run"):
        results.estimator("n=30", "picker", 0)


def test_the_selections_of_a_replaced_run_are_not_those_of_its_successor(run):
    first = run("size", out="out")
    run("size", out="out", seed=1)
    with pytest.raises(bench.UsageError, match="another run has replaced"):
        _ = first.selections


def test_pruning_removes_what_an_edit_has_outdated_and_no_more(project):
    def keys():
        with closing(sqlite3.connect(STORE)) as database:
            cells = database.execute("SELECT key, results FROM cells").fetchall()
            assert len(cells) == database.execute("SELECT count(*) FROM answers").fetchone()[0]
            return {key for key, _ in cells}, {len(json.loads(values)) for _, values in cells}

    project.write("my_metric.py", "def one(estimator, sample): return 1")
    project.run("metrics=[psr,my_metric.one]")
    assert "holds 24 cells" in project.cli("cache").out
    project.write("my_helper.py", "def scores(X, y): return -abs(X.T @ y)")
    project.write("my_metric.py", "def one(estimator, sample): return 1.5")
    assert "cannot use 12 of them" in project.cli("cache").out and len(keys()[0]) == 4
    assert project.cli("cache", "--prune").status == 0
    rows = make_plan(compose(project.study)).rows
    assert keys() == ({row.job.key for row in rows if row.method == "guess"}, {3})

    project.folder.rename(project.folder.with_name("moved"))
    assert "Removed 0 cells" in project.cli("cache", "--prune").out


def test_a_damaged_answer_is_explained_and_a_lost_one_is_fitted_again(run):
    run("psr")
    with closing(sqlite3.connect(STORE)) as database, database:
        database.execute("DELETE FROM answers WHERE replicate = 0")
    assert run("psr").provenance["cells"]["computed"] == 1
    with closing(sqlite3.connect(STORE)) as database, database:
        database.execute("UPDATE answers SET answer = substr(answer, 1, 20)")
    for metric in ("psr", "fdr"):
        with pytest.raises(bench.UsageError, match=r"store .* is damaged"):
            run(metric)


def test_a_run_records_the_users_commit_and_modules(project, run):
    def git(*words):
        settings = ["-c", "user.name=A", "-c", "user.email=a@example.org"]
        return subprocess.check_output(["git", *settings, *words], cwd=project.folder, text=True)

    for words in (["init", "-q"], ["add", "."], ["commit", "-qm", "Start"], ["tag", "-am1", "v1"]):
        git(*words)
    before = run("psr").provenance
    assert before["study_commit"] == git("rev-parse", "HEAD").strip()
    project.write("my_helper.py", "def scores(X, y): return -abs(X.T @ y)")
    after = run("psr").provenance
    assert after["study_commit"] == before["study_commit"] + "-dirty"
    assert [n for n, code in after["modules"].items() if code != before["modules"][n]] == [
        "my_helper"
    ]
