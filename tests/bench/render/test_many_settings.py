import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel

import bench

VIEWS = """
grid:
  dgp.n: [30, 60]
  dgp.design.p: [8, 12, 20]
  dgp.intercept: [0, 1]
tables:
  - {name: ratios, metrics: [model_error], relative_to: guess, columns: [method]}
figures:
  - {kind: heatmap, metrics: [model_error], x: p, y: [method], panels: [n, intercept]}
  - {kind: nested, metrics: [model_error], loops: [p, n, intercept], marks: [{y: 1}]}
"""
PROBE = """<script>
const table = document.querySelector("table");
const shown = (k) => [...table.tBodies].filter((b) => !b.hidden).map((b) => b.rows[0].cells[k].textContent);
table.tHead.rows[0].cells[3].click();
const sorted = shown(3).map(parseFloat);
const filter = document.querySelector("input");
filter.value = "p=12 n=60";
filter.dispatchEvent(new Event("input"));
const overflow = document.documentElement.scrollWidth - innerWidth;
document.title = JSON.stringify({ sorted, filtered: shown(1), overflow });
</script>"""  # noqa: E501


@pytest.fixture
def run(project, no_figures):
    study = Path(project.study).read_text().replace("grid:\n  dgp.n: [30, 60]\n", "")
    project.write("study.yaml", study + VIEWS)
    done = project.run("methods.mine._target_=my_selectors.Greedy")
    return done, bench.load("out")


def test_the_views_show_what_the_replicates_hold(run):
    done, results = run
    errors = results.replicates.query("metric == 'model_error'")
    means = errors.pivot_table("value", ["dgp.n", "dgp.design.p", "dgp.intercept"], "method")
    ratios = pd.read_csv("out/tables/ratios.csv")
    assert ratios["mine"].tolist() == pytest.approx((means["mine"] / means["guess"]).tolist())

    heatmap, nested = results.figure("figure1"), results.figure("figure2")
    cells = heatmap.axes[0].collections[0].get_array()
    np.testing.assert_allclose(cells, means.loc[30, :, 0][["greedy", "guess", "mine"]].T)
    steps = nested.axes[0].patches[2].get_data().values
    np.testing.assert_allclose(steps, means["mine"].swaplevel(0, 1).sort_index())
    assert list(nested.axes[0].lines[0].get_ydata()) == [1, 1]

    wins = 0
    for _, own in errors.groupby("setting"):
        wide = own.pivot(index="replicate", columns="method", values="value")
        tests = [ttest_rel(wide["mine"], wide[rival]) for rival in ("greedy", "guess")]
        wins += sum(test.pvalue < 0.05 and test.statistic < 0 for test in tests)
    standing = results.standings.query("metric == 'model_error' and method == 'mine'").iloc[0]
    assert standing.wins == wins > 0 and standing.ties + standing.losses == 24 - wins
    assert f"mine ranks {standing['rank']} of 3; wins {wins}," in done.out
    assert "Overall standing" in Path("out/report.html").read_text()
    assert "are fully crossed, which gives 12" in Path("out/ademp.md").read_text()


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_tables_sort_and_filter_in_a_browser(run, tmp_path):
    page = tmp_path / "page.html"
    page.write_text(Path("out/report.html").read_text().replace("</body>", PROBE + "</body>"))
    flags = "--headless --disable-gpu --disable-background-networking --disable-component-update"
    flags += " --no-first-run --disable-sync --window-size=500,800 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *flags.split(), f"--user-data-dir={tmp_path / 'user'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    seen = json.loads(re.search("<title>(.*)</title>", dom)[1])
    assert len(seen["sorted"]) == 12 and seen["sorted"] == sorted(seen["sorted"])
    assert seen["filtered"] == ["12", "12"] and seen["overflow"] <= 0


LONG_LABELS = """
grid:
  design:
    a design whose name is much longer than its panel is wide: {dgp.n: 30}
    another design, with a name that is every bit as long as that: {dgp.n: 40}
  dgp.intercept: [0, 1]
figures:
  - {metrics: [model_error], panels: [intercept, design]}
  - {metrics: [model_error], x: design, panels: [intercept]}
  - {kind: heatmap, metrics: [model_error], x: method, y: [design, intercept]}
"""


def test_long_labels_neither_overlap_nor_squeeze_the_panels(project, no_figures):
    study = Path(project.study).read_text().replace("grid:\n  dgp.n: [30, 60]\n", "")
    project.write("study.yaml", study + LONG_LABELS)
    project.run()
    titled, slanted, heatmap = (bench.load("out").figure(f"figure{k}") for k in (1, 2, 3))
    first, second = (axes.title.get_window_extent() for axes in titled.axes[:2])
    assert first.x1 < second.x0
    assert slanted.axes[0].bbox.height / slanted.dpi > 1.2
    assert heatmap.axes[0].bbox.width / heatmap.dpi > 1
