"""Sweeps of a method's arguments, the best of them, and grids that overlap."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bench
from bench.compose.schema import View
from bench.compose.study import compose
from bench.plan.grid.expand import expand_grid
from bench.render.reports.messages import best_variants
from bench.render.view import ResultsView
from bench.summarise.control import COLUMNS as CONTROL
from bench.summarise.variants import Variants
from tests.bench.summarise.frames import frame

pytestmark = pytest.mark.usefixtures("no_workers")
F1 = "metrics=[f1,psr]", "reps=12"


def settings(project, *overrides):
    composition = compose(project.study, ["~grid.dgp.n", *overrides])
    return expand_grid(composition.config, composition.study)


def test_swept_arguments_are_variants_and_not_settings(project, in_process):
    results = in_process(*F1, "methods.greedy.k=1,2,6").results
    standings = results.standings.query("metric == 'f1'").set_index("method")
    assert set(standings.index) == {"guess", *(f"greedy (k={k})" for k in (1, 2, 6))}
    assert standings.index[0] == "greedy (k=2)"
    assert set(standings[["wins", "ties", "losses"]].sum(axis=1)) == {2 * 3}
    assert set(results.summary["setting"]) == {f"n={n} k={k}" for n in (30, 60) for k in (1, 2, 6)}

    pair = results.variants.query("setting == 'n=60' and metric == 'f1' and versus == 'k=6'")
    f1 = results.replicates.query("method == 'greedy' and metric == 'f1'").groupby("setting")[
        "value"
    ]
    gaps = f1.get_group("n=60 k=2").to_numpy() - f1.get_group("n=60 k=6").to_numpy()
    assert pair.set_index("variant").loc["k=2", ["difference", "outcome"]].tolist() == [
        pytest.approx(gaps.mean()),
        "win",
    ]


def test_the_best_variant_is_chosen_on_some_replicates_and_estimated_on_others(project):
    project.run("reps=12", "methods.greedy.k=1,2,6", "best=f1")
    best = pd.read_csv("out/best.csv")
    assert list(best)[:5] == ["setting", "method", "methods.greedy.k", "estimate", "mcse"]
    assert best.query("method == 'greedy'")["methods.greedy.k"].tolist() == [2, 2]
    unseen = project.replicates().query(
        "setting == 'n=30 k=2' and method == 'greedy' and metric == 'f1' and replicate % 2 == 1"
    )["value"]
    [row] = best.query("setting == 'n=30' and method == 'greedy'").itertuples()
    assert (row.estimate, row.mcse) == pytest.approx((unseen.mean(), unseen.sem()))
    standings = pd.read_csv("out/standings.csv").query("metric == 'f1'")
    assert standings[["method", "wins"]].to_numpy().tolist() == [["greedy", 2], ["guess", 0]]
    assert Path("out/figures/best.png").is_file()
    assert not list(bench.load("out").analysis.variants.warnings())
    assert "2 settings" in Path("out/report.html").read_text(encoding="utf-8")


def test_a_best_value_at_an_edge_is_warned_of(project, in_process):
    results = in_process(
        *F1, "methods.greedy.k=3,4,6", "methods.greedy.pause=0,1e-9", "best=f1"
    ).results
    assert list(results.analysis.variants.warnings()) == [
        "The best methods.greedy.k in n=30 and n=60 is 3, at the edge: it is the smallest value "
        "tried, and a better one may lie beyond it."
    ]
    with pytest.raises(bench.UsageError, match="better side"):
        in_process("metrics=size", "methods.greedy.k=1,2", "best=size")


def test_an_interval_is_an_even_grid_for_one_key(project):
    def values(text, key="methods.greedy.pause", trials=4):
        return [s.axes[key] for s in settings(project, f"{key}={text}", f"trials={trials}")]

    assert values("interval(0,1)") == [0, 0.333, 0.667, 1]
    assert values("tag(log,interval(0.001,1))") == [0.001, 0.01, 0.1, 1]
    assert values("interval(1000,1001)", trials=3) == [1000, 1000.5, 1001]
    assert values("int(interval(1,3))", trials=9) == [1, 2, 3]
    assert list(map(type, values("interval(1,4)", "methods.greedy.k"))) == [int] * 4
    for text, cause in [("interval(1,1)", "a higher end"), ("tag(log,interval(0,1))", "above 0")]:
        with pytest.raises(bench.UsageError, match=cause):
            values(text)
    with pytest.raises(bench.UsageError, match="as in trials=10"):
        values("interval(0,1)", trials="null")


def test_several_intervals_get_a_seeded_design_that_fills_their_square(project):
    def design(*more):
        sweeps = "methods.greedy.pause=interval(0,1)", "dgp.intercept=tag(log,interval(0.01,100))"
        found = settings(project, *sweeps, "trials=36", *more)
        assert found[0].config.dgp["intercept"] == found[0].axes["dgp.intercept"]
        return np.array([[*setting.axes.values()] for setting in found])

    points = design()
    counts = np.histogram2d(points[:, 0], np.log10(points[:, 1]), [2, 3], [[0, 1], [-2, 2]])[0]
    assert len(points) == 36 and abs(counts - 6).max() <= 1
    assert (design() == points).all() and (design("seed=1") != points).any()


def test_a_setting_that_two_grids_share_counts_once_and_shows_its_values(project, in_process):
    study = compose(project.study).config | {
        "reps": 12,
        "grid": [{"dgp.n": [20, 40]}, {"dgp.design.p": [8, 9]}],
        "claims": [
            {"text": "", "metric": "psr", "where": {"n": 20, "p": 8}, "is": "above"}
            | {"this": {"method": "greedy"}, "than": {"method": "guess"}}
        ],
    }
    results = in_process(study=study).results
    shown = results.summary[["setting", "dgp.n", "dgp.design.p"]].drop_duplicates()
    assert shown.to_numpy().tolist() == [["n=20", 20, 8], ["n=40", 40, 8], ["p=9", 40, 9]]
    assert results.claims["verdict"].tolist() == ["holds"]
    assert set(in_process("only.settings=p=8", study=study).results.summary["setting"]) == {"n=40"}


def test_a_claim_about_an_axis_leaves_out_a_grid_that_does_not_vary_it(project, in_process):
    claim = {"text": "", "metric": "psr", "where": {"method": "greedy"}, "is": "above", "than": -1}
    study = compose(project.study).config | {
        "reps": 12,
        "grid": [{"dgp.n": [20, 30]}, {"dgp.design.p": [8, 9]}],
        "claims": [claim | {"this": {"p": [8, 9]}}],
    }
    [evidence] = in_process(study=study).results.claims["evidence"]
    assert "2 of 2 comparisons, such as p=8" in evidence


def test_a_param_in_a_claim_is_each_settings_own(project, no_figures):
    project.add(
        """
        params: {k: 2}
        claims:
          - {text: Few, metric: size, this: {method: greedy}, is: not_above, than: "${params.k}"}
        """
    )
    changes = "reps=10", "metrics=size", "--strict", "params.k=2,5", "methods.greedy.k=${params.k}"
    assert project.run(*changes).status == 0
    assert project.run(*changes, "claims.0.times=0.9").status == 1
    assert "fails in 4 of 4" in pd.read_csv("out/claims.csv")["evidence"][0]


def test_stability_and_spreads_reach_the_summary(in_process):
    results = in_process("metrics=stability,fn,tn", "statistics=median,sd,q90").results
    summary = results.summary
    stability = summary.query("metric == 'stability' and setting == 'n=60'")
    assert stability["statistic"].tolist() == ["mean"] * 2
    assert stability["estimate"].iloc[0] > 0.4 > abs(stability["estimate"].iloc[1])
    for ratio in ("of_estimates", "per_replicate"):
        view = View(metrics=["stability"], where={"n": [60]}, relative_to="greedy", ratio=ratio)
        relative = ResultsView(results).summary(view)["estimate"].tolist()
        assert relative == pytest.approx(stability["estimate"] / stability["estimate"].iloc[0])
    counts = summary.query("setting == 'n=60' and method == 'greedy' and metric != 'stability'")
    assert counts["estimate"].tolist() == [0, 0, 0, 5, 0, 5]


def test_twenty_equal_variants_show_no_gain():
    noise = np.random.default_rng(0).normal(size=(100 * 20, 1, 40))
    labels = [
        (f"n={n} k={k}", {"dgp.n": n, "methods.A.k": k}) for n in range(100) for k in range(20)
    ]
    rows = [{"setting": label, "method": "A", "axes": axes} for label, axes in labels]
    values = frame(noise, "A").assign(setting=np.repeat([label for label, _ in labels], 40))
    best = Variants(rows, values, {"error": "lower"}, pd.DataFrame(columns=CONTROL), "error").best()
    assert noise.reshape(100, 20, 40).mean(axis=2).min(axis=1).mean() < -0.25
    assert abs(best["estimate"].mean()) < 3 * best["estimate"].sem()
    assert np.mean(abs(best["estimate"]) < 2.09 * best["mcse"]) > 0.88


def test_the_best_variant_is_named_with_its_statistic_and_its_ties(in_process):
    results = in_process(
        *F1, "dgp.n=60", "methods.greedy.k=1,6,7,8", "best=psr", "statistics=median"
    ).results
    [sentence] = best_variants(ResultsView(results))
    assert "is k=6, but paired tests cannot tell it from k=7 and k=8." in sentence
    assert "its median PSR is 1 " in sentence


def test_the_best_variant_is_chosen_by_the_studys_statistic():
    values = np.ones((2, 1, 40)) * [[[1]], [[2]]]
    values[0, 0, :4] = 1000
    rows = [{"setting": f"k={k}", "method": "A", "axes": {"methods.A.k": k}} for k in (0, 1)]
    values = frame(values, "A").assign(setting=np.repeat(["k=0", "k=1"], 40))
    given = rows, values, {"error": "lower"}, pd.DataFrame(columns=CONTROL), "error"
    best = [Variants(*given, statistic=name).best() for name in ("mean", "median")]
    assert [(b["methods.A.k"][0], b["estimate"][0]) for b in best] == [(1, 2), (0, 1)]


@pytest.mark.parametrize(
    ("verdicts", "rates", "expected"),
    [
        (["holds", "inconclusive", "exceeds"], [0.08, 0.09, 0.5], 0),
        (["inconclusive", "inconclusive", "inconclusive"], [0.08, 0.09, 0.23], 1),
        (["exceeds", "exceeds", "exceeds"], [0.5, 0.6, 0.7], None),
    ],
)
def test_the_most_powerful_variant_must_keep_the_level(verdicts, rates, expected):
    settings = ["k=0", "k=1", "k=2"]
    rows = [{"setting": s, "method": "A", "axes": {"methods.A.k": int(s[2])}} for s in settings]
    values = frame(np.ones((3, 1, 10)) * [[[0.3]], [[0.6]], [[0.9]]], "A")
    values = values.assign(setting=np.repeat(settings, 10), metric="psr")
    control = pd.DataFrame({"setting": settings, "verdict": verdicts, "estimate": rates})
    control = control.assign(method="A", level=0.1, metric="fdr")
    best = Variants(rows, values, {"psr": "higher"}, control, "psr").best()
    assert best["methods.A.k"].tolist() == [expected]


def test_it_is_said_that_no_variant_holds_the_level(project, no_figures):
    done = project.run("reps=12", "dgp.n=60", "methods.greedy.k=6,7,8", "best=psr", "level=0.1")
    assert "No variant of greedy in n=60 holds the level" in done.out
    assert pd.read_csv("out/best.csv")["methods.greedy.k"].isna().all()
