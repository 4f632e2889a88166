"""The order of an axis's values, and the captions that name what an exhibit shows."""

from pathlib import Path

import pytest

import bench
from bench.render.left_out import empty_exhibits


@pytest.mark.parametrize(
    ("grid", "order"),
    [
        ("[{dgp.intercept: [0, 1]}, {dgp.n: [30, 40, 60]}]", ["30", "40", "60"]),
        ("[{dgp.intercept: [0, 1]}, {dgp.n: [30]}]", ["30", "40"]),
        ("[{dgp.intercept: [0, 1]}, {dgp.n: [60, 40, 30]}]", ["60", "40", "30"]),
    ],
)
def test_numbers_are_in_order_and_descend_only_if_the_grid_does(
    project, no_workers, no_figures, grid, order
):
    study = Path(project.study).read_text()
    project.write("study.yaml", study.replace("grid:\n  dgp.n: [30, 60]", f"grid: {grid}"))
    project.run("reps=2")
    results = bench.load("out")
    keys = {"metrics": "psr", "where": {"method": "greedy"}}
    assert list(results.table(rows="n", columns="intercept", **keys)["n"]) == order
    heatmap = results.figure(kind="heatmap", x="n", y="intercept", **keys).axes[0]
    assert [label.get_text() for label in heatmap.get_xticklabels()] == order


def test_a_caption_reads_as_a_sentence(restyled):
    labels = {"level": "Size of X", "rho": "Toeplitz factor"}
    metrics = ["model_error", "fdr", "size"]
    results = restyled(labels=labels, tables=[{"metrics": metrics, "panels": ["metric", "rho"]}])
    first = results.tables[0]
    assert first.title == "Model error, FDR and size by size of X and method"
    assert first.caption == "Model error by size of X and method (Toeplitz factor = 0)"
    whole = restyled(labels=labels, tables=[{"metrics": "fdr"}]).tables[0]
    assert whole.caption == "FDR by Toeplitz factor, size of X and method"


def test_a_ranking_says_where_it_stops(restyled):
    spec = {"kind": "ranking", "metrics": "selected", "top": 3, "where": {"rho": 0, "level": 1}}
    assert "The ranking stops at 3 of 60 variables." in restyled(tables=[spec]).tables[0].notes


def test_an_exhibit_without_results_is_named(restyled):
    specs = [{"metrics": "fdr"}, {"name": "far", "where": {"rho": 0.9}}]
    results = restyled(tables=specs, figures=specs)
    [sentence] = empty_exhibits(results.view, results.tables)
    assert sentence.endswith(": the table far and the figure far.")
