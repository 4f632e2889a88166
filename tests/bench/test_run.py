import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bench
from bench.compose.catalog import CONF, study_names
from bench.compose.study import compose, read_study, study_config
from bench.plan.grid.expand import expand_grid
from bench.plan.paper import published_values
from bench.plan.planner import make_plan
from dgps.datasets import READERS

DOCS = Path(__file__).parents[2] / "docs"
quick = pytest.mark.usefixtures("no_figures", "no_workers")


def test_the_study_in_the_docs_runs_from_another_folder(project):
    tutorial = (DOCS / "tutorial.md").read_text(encoding="utf-8")
    module, study = re.findall(r"```\w+ title.*?\n(.*?)```", tutorial, re.S)[:2]
    project.write("study.yaml", study)
    project.write("my_selectors.py", module)
    assert project.run("reps=3").status == 0
    files = {path.as_posix()[4:] for path in Path("out").rglob("*.*")}
    assert files >= {
        *("replicates.parquet", "summary.csv", "comparison.csv", "report.html"),
        *("config.yaml", "provenance.json", "figures/figure.png", "figures/figure.pdf"),
        *("tables/table.md", "tables/table.tex", "tables/table.csv"),
    }
    columns = "setting method replicate metric value dgp.design.rho"
    assert list(project.replicates()) == columns.split()
    summary = pd.read_csv("out/summary.csv")
    columns = "setting method metric statistic estimate mcse reps failures dgp.design.rho"
    assert list(summary) == columns.split()
    assert len(summary) == 3 * 3 * 3
    assert json.loads(Path("out/provenance.json").read_text())["format_version"] == 1


def test_workers_order_labels_and_other_methods_change_nothing(project, no_figures):
    project.run()
    project.run("jobs=2", "cache=other", out="two")
    pd.testing.assert_frame_equal(project.replicates(), project.replicates("two"))
    renamed = "methods={first:{_target_:my_guesses.Guess}}"
    project.run(renamed, "cache=third", "only.settings=n=60", out="alone")
    expected = project.replicates().query("method == 'guess' and setting == 'n=60'")
    assert project.replicates("alone")["value"].tolist() == expected["value"].tolist()


@quick
def test_the_store_resumes_extends_and_serves_report_and_config(project):
    assert "24 cells: 0 stored" in project.run("--dry-run").out
    assert not list(Path().iterdir())
    assert "Cells: 24 computed, 0 from the store." in project.run().out
    first = project.replicates()
    project.run()
    assert project.cells() == (0, 24)
    assert "32 cells: 24 stored" in project.run("reps=8", "dry_run=true").out
    project.run("metrics=psr,fdr", out="fewer")
    project.cli("run", "out/config.yaml", "out=again")
    assert project.cells("fewer") == project.cells("again") == (0, 24)
    pd.testing.assert_frame_equal(first, project.replicates("again"))

    table = Path("out/tables/table.md").read_text()
    shutil.rmtree("out/tables")
    shutil.rmtree(project.folder)
    assert project.cli("report", "out").status == 0
    assert Path("out/tables/table.md").read_text() == table


def test_a_sweep_adds_an_axis_and_computes_unaffected_cells_once(project):
    project.run("-m", "methods.greedy.k=1,2,3")
    assert project.cells() == (48, 0)  # (3 greedy + 1 guess) x 2 settings x 6
    by_k = project.replicates().query("metric == 'psr'").groupby(["method", "methods.greedy.k"])
    assert by_k["value"].mean()["greedy"].tolist() == [0.5, 1, 1]
    assert by_k["value"].mean()["guess"].nunique() == 1
    assert Path("out/figures/sweep.png").is_file()


@quick
def test_python_gives_dataframes_whose_summary_and_pairs_follow_from_the_replicates(project):
    results = bench.run(project.study, ["jobs=1", "reps=12"])
    errors = results.replicates.query("metric == 'model_error' and setting == 'n=30'")
    wide = errors.pivot(index="replicate", columns="method", values="value")
    row = results.summary.query("metric == 'model_error' and setting == 'n=30'").iloc[0]
    assert (row.estimate, row.mcse) == pytest.approx((wide.greedy.mean(), wide.greedy.sem()))
    pairs = results.paired.query("metric == 'model_error' and setting == 'n=30'")
    assert pairs["standing"].tolist() == ["best", "worse"]
    assert pairs["mcse"].iloc[0] == pytest.approx((wide.greedy - wide.guess).sem())
    pd.testing.assert_frame_equal(bench.load(results.folder).summary, results.summary)


@quick
def test_a_target_adds_batches_until_it_is_met_or_capped(project):
    project.run("target.se=0.06", "target.metrics=psr")
    summary = pd.read_csv("out/summary.csv").query("metric == 'psr'")
    assert (summary["mcse"] <= 0.06).all()
    assert (summary["reps"] % 6 == 0).all() and summary["reps"].min() > 6
    guesses = project.replicates().query("method == 'guess' and metric == 'psr'")
    assert guesses.query("setting == 'n=30'")["value"][:-6].sem() > 0.06

    assert "was not met" in project.run("target.se=0.001", "target.max_reps=15").out
    assert set(pd.read_csv("out/summary.csv")["reps"]) == {15}


@quick
def test_own_generator_and_metric_and_several_rows_off_one_fit(project):
    project.write(
        "my_parts.py",
        """
        import numpy as np
        from pathlib import Path
        from sklearn.base import BaseEstimator
        from dgps import Sample

        class Counting:
            def draw(self, rng):
                return Sample(np.arange(12.0).reshape(3, 4), rng.random(3))

        class First(BaseEstimator):
            def __init__(self, k=1):
                self.k = k
            def fit(self, X, y):
                X[:] = 0
                with Path(__file__).with_name("fits").open("a") as log:
                    log.write("x")
            def get_support(self):
                return list(range(self.k))

        def total(estimator, sample, times=1):
            return sample.X.sum() * times
        """,
    )
    project.write(
        "study.yaml",
        """
        reps: 2
        dgp: {_target_: my_parts.Counting}
        methods:
          one: {_target_: my_parts.First, _read_: {k: 1}}
          three: {_target_: my_parts.First, _read_: {k: 3}}
        metrics: [size, my_parts.total, {twice: {_target_: my_parts.total, times: 2}}]
        """,
    )
    assert project.run().status == 0
    assert pd.read_csv("out/summary.csv")["estimate"].tolist() == [1, 66, 132, 3, 66, 132]
    assert (project.folder / "fits").read_text() == "xx"


@quick
def test_only_rows_as_the_paper_has_them_are_compared(project):
    words = "reps=10", "jobs=1", "out=out", "only.settings=B=50"
    project.cli("run", "rsm/table3", *words, "methods.RSM.subspace_size=10,50")
    comparison = pd.read_csv("out/comparison.csv").set_index(["setting", "method", "metric"])
    comparison = comparison.sort_index()
    ours = project.replicates().query("setting == 'B=50 subspace_size=50' and method == 'RSM'")
    expected = ours.query("metric == 'fdr'")["value"].mean()
    assert comparison.loc[("B=50", "RSM", "fdr"), "estimate"] == pytest.approx(expected)
    assert np.isfinite(comparison.loc["B=50", "z"]).all()
    assert set(comparison.loc["B=100", "reason"]) == {"not run"}

    project.cli("run", "rsm/table3", *words, "methods.RSM.subspace_size=10")
    comparison = pd.read_csv("out/comparison.csv").query("setting == 'B=50'")
    assert set(comparison.query("method == 'RSM'")["verdict"]) == {"not comparable"}
    assert comparison.query("method == 'WRSM'")["z"].notna().all()


@quick
@pytest.mark.parametrize(
    ("study", "file", "old", "new"),
    [
        ("rsm/table3", "dgp/ar.yaml", "sigma: 1.0", "sigma: 4.0"),
        ("rsm/table3", "paper/rsm_simulations.yaml", "n_val: 100", "n_val: 30"),
        ("soil/table2", "dgp/soil_sparse.yaml", "n: 150", "n: 50"),
    ],
)
def test_a_users_file_cannot_redefine_what_the_paper_did(project, study, file, old, new):
    def reasons(text):
        Path(file).parent.mkdir(exist_ok=True)
        Path(file).write_text(text, encoding="utf-8")
        return {row["reason"] for row in make_plan(compose(study)).paper_rows}

    packaged = (CONF / file).read_text(encoding="utf-8")
    assert reasons(packaged) == {""}
    with pytest.warns(UserWarning, match=f"uses {file}, it gets yours"):
        assert "changed from the paper's set-up" in reasons(packaged.replace(old, new))


def test_a_users_copy_of_the_study_itself_is_not_said_to_be_used(project):
    Path("study/rsm").mkdir(parents=True)
    Path("study/rsm/table3.yaml").write_text("title: Mine", encoding="utf-8")
    plan = make_plan(compose("rsm/table3"))
    assert plan.study.title != "Mine"
    assert not plan.warnings


def test_help_and_list_import_nothing_numerical():
    code = (
        "import sys; from bench.cli.parser import main, build_parser; main(['list']);"
        "build_parser().format_help();"
        "assert not {'numpy', 'scipy', 'pandas', 'sklearn', 'numba'} & set(sys.modules)"
    )
    assert "rsm/table1 " in subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize("name", study_names())
def test_every_packaged_study_has_a_row_for_each_published_value(name, real_data):
    config = study_config(name)
    settings = expand_grid(config, read_study(config))
    rows = {(setting.label, method) for setting in settings for method in setting.methods}
    printed = published_values(name)
    assert set(zip(printed["setting"], printed["method"], strict=True)) <= rows
    assert read_study(config).paper.exhibit == (name if "/" in name else None) or printed.empty
    for dataset in READERS:
        if any(f"'{dataset}'" in repr(setting.config.dgp) for setting in settings):
            real_data(dataset)
    # The record shows that every setting was planned, so two are enough here.
    ends = [settings[0].label, settings[-1].label]
    plan = make_plan(compose(name, ["preset=quick", {"only.settings": ends}]))
    planned = {(row.setting.label, row.method) for row in plan.rows}
    assert planned <= rows
    for setting, method in rows - planned:
        assert setting not in ends or setting in plan.skipped or method in plan.skipped


def test_studies_in_one_process_each_get_their_own_modules(project):
    for name in ("a", "b"):
        source = f"class Twin:\n  def __init__(self, {name}): ...\n  def fit(self): ..."
        project.write(f"{name}/my_twin.py", source)
        text = f"dgp: ar\nmethods: {{twin: {{_target_: my_twin.Twin, {name}: 1}}}}"
        plan = make_plan(compose(project.write(f"{name}/study.yaml", text)))
        assert plan.keys.code.sources == {"my_twin.py": source.encode()}


def test_a_run_in_which_every_cell_fails_still_reports(project):
    project.write("my_helper.py", "def scores(X, y): raise KeyError('gone')")
    assert project.run("only.methods=greedy").status == 1
    assert set(pd.read_csv("out/summary.csv")["failures"]) == {6}
    assert "KeyError" in Path("out/report.html").read_text(encoding="utf-8")


def test_an_unknown_metric_is_answered_with_all_choices_in_order():
    with pytest.raises(
        bench.UsageError, match=r"choose from adjusted_r2, .* fdr, .* psr, .*error$"
    ):
        make_plan(compose("rsm/table1", ["metrics=qqqq"]))
