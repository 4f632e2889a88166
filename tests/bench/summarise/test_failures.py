from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bench

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def run(project):
    project.write(
        "my_metrics.py",
        """
        import bench, numpy as np

        @bench.metric("Odd", "lower")
        def odd(estimator, sample):
            is_odd = hasattr(estimator, "k") and sample.X[0, 1] > 0
            return [np.nan, np.inf][int(sample.X[0, 2] > 0)] if is_odd else sample.y[0]
        """,
    )
    faulty = "methods.faulty={_target_:my_selectors.Faulty,fault:'1/0'}"
    fixed = [faulty, "jobs=1", "reps=16", "dgp.n=30", "out=out"]
    return lambda *more: bench.run(project.study, [*fixed, *more])


def wide(results, metric):
    own = results.replicates[results.replicates["metric"] == metric]
    return own.pivot(index="replicate", columns="method", values="value")


def estimates(results, metric):
    return results.summary[results.summary["metric"] == metric].set_index("method")


@pytest.mark.parametrize("rule", ["own", "common", "guess"])
def test_each_rule_gives_its_own_means_and_the_same_counts(run, rule):
    results = run(f"on_failure={rule}")
    values = wide(results, "model_error")
    failed = values["faulty"].isna().sum()
    handled = {
        "own": values,
        "common": values.dropna(),
        "guess": values.fillna({"faulty": values["guess"]}),
    }[rule]
    summary = estimates(results, "model_error").loc[values.columns]
    assert 0 < failed < 16
    assert summary["estimate"].tolist() == pytest.approx(handled.mean().tolist())
    assert summary["reps"].tolist() == handled.count().tolist()
    assert summary["failures"].to_dict() == {"faulty": failed, "greedy": 0, "guess": 0}
    standing = results.paired.query("method == 'faulty' and metric == 'fdr'")["standing"]
    assert rule == "guess" or set(standing) == {"unreliable"}
    assert f"faulty: {failed} of 16 fits failed" in Path("out/ademp.md").read_text()


def test_values_that_are_not_finite_are_failures_in_every_table_and_figure(run):
    results = run("metrics=my_metrics.odd,psr", "only.methods=greedy,guess")
    values = wide(results, "odd")["greedy"]
    bad = ~np.isfinite(values)
    assert np.isinf(values).any() and np.isnan(values).any()
    row = estimates(results, "odd").loc["greedy"]
    assert (row.failures, row.reps) == (bad.sum(), 16 - bad.sum())
    assert row.estimate == pytest.approx(values[~bad].mean())
    assert not estimates(results, "psr")["failures"].any()
    for file in ("tables/table.md", "tables/table.tex", "report.html"):
        assert f"{bad.sum()} failed" in Path("out", file).read_text(), file
    assert pd.read_csv("out/tables/table.csv")["Odd failures"].tolist() == [bad.sum(), 0]
    assert f"greedy {bad.sum()}" in results.figure().get_suptitle()


def test_the_rule_and_the_counts_are_stated_when_nothing_failed(run):
    run("only.methods=greedy,guess")
    for file in ("report.html", "README.md"):
        text = Path("out", file).read_text()
        assert "Failed cells: 0" in text and "its own successful replicates" in text


def test_a_fallback_must_be_run(run):
    with pytest.raises(bench.UsageError, match=r"unknown value 'gues' in on_failure.*'guess'"):
        run("on_failure=gues")
    with pytest.raises(bench.UsageError, match="on_failure"):
        run("on_failure=guess", "only.methods=greedy")
