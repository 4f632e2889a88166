import csv
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import pytest

import bench
from bench.render.figures.style import figure_style

HOSTILE = ["<b>", "50%_a", "=1+1", r"$\x{ & # ~ ^ [y] | ρ é 中"]


@pytest.fixture
def results(project, no_figures):
    study = {
        "folder": str(project.folder),
        "title": "<script>alert(1)</script> 100% $",
        "reps": 4,
        "jobs": 1,
        "dgp": "independent",
        "grid": {"dgp.n": [30, 60]},
        "methods": {
            name: {"_target_": "my_selectors.Greedy", "k": k + 1} for k, name in enumerate(HOSTILE)
        },
        "metrics": ["psr", "fdr", "importance[X1:X6]"],
        "tables": [
            {"metrics": ["psr", "fdr"], "rows": ["method"], "columns": ["n", "metric"]},
            {"kind": "ranking", "metrics": ["importance"], "top": 2},
        ],
        "figures": [
            {"kind": "box", "metrics": ["fdr"]},
            {"kind": "curve", "metrics": ["fdr"], "x": "n", "marks": [{"x": 45}]},
            {"kind": "profile", "metrics": ["importance"], "traces": True},
            {"kind": "bars", "metrics": ["importance"], "top": 3},
            {"kind": "scatter", "metrics": ["fdr", "psr"]},
        ],
    }
    return bench.run(study, "out=out")


def test_text_stays_text_and_figures_show_the_summary(results, tmp_path):
    class Page(HTMLParser):
        tags, text = [], ""

        def handle_starttag(self, tag, attributes):
            self.tags.append(tag)

        def handle_data(self, data):
            self.text += data

    page = Page()
    page.feed(Path("out/report.html").read_text(encoding="utf-8"))
    assert not {"b", "link"} & set(page.tags) and page.tags.count("script") == 2  # our own
    assert all(name in page.text for name in HOSTILE)
    for file in Path("out").rglob("*.csv"):
        cells = [
            cell
            for row in csv.reader(file.read_text(encoding="utf-8").splitlines())
            for cell in row
        ]
        assert not any(cell.startswith("=") for cell in cells), file
    lines = Path("out/tables/table1.md").read_text(encoding="utf-8").splitlines()
    assert len({line.replace(r"\|", "").count("|") for line in lines if line[:1] == "|"}) == 1

    box, curve, profile, bars, scatter = (results.figure(f"figure{k}") for k in range(1, 6))
    fdr = results.summary.query("metric == 'fdr' and method == '=1+1'")["estimate"]
    assert list(curve.axes[0].containers[2].lines[0].get_ydata()) == list(fdr)
    assert len(bars.axes[0].patches) == 3 * len(HOSTILE)
    for figure in (box, curve, profile, bars, scatter):
        assert all(axes.get_xlabel() and axes.get_ylabel() for axes in figure.axes)
    assert [text.get_text() for text in scatter.legends[0].get_texts()] == HOSTILE


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_with_booktabs_alone(results):
    tables = "".join(rf"\input{{{file}}}" for file in Path("out/tables").glob("*.tex"))
    assert tables.count("input") == 3
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    document = preamble + tables + r"\input{out/ademp}" + r"\end{document}"
    Path("all.tex").write_text(document)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], capture_output=True, stdin=subprocess.DEVNULL
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")


def test_figures_ignore_the_users_matplotlib_settings():
    with matplotlib.rc_context({"savefig.bbox": "tight", "text.usetex": True}), figure_style():
        assert not matplotlib.rcParams["text.usetex"] and not matplotlib.rcParams["savefig.bbox"]


def test_only_our_own_outdated_files_are_deleted(project, no_figures):
    project.add("tables: [{name: first}, {name: edited}]\n")
    project.run()
    mine = {name: Path("out", name) for name in ("tables/a.tex", "figures/sub/b.png", "c.txt")}
    mine |= {"edited": Path("out/tables/edited.tex"), "clash": Path("out/tables/second.md")}
    for text, file in mine.items():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    assert project.cli("report", "out").status == 0
    mine["edited"].write_text("edited")
    with pytest.warns(UserWarning, match="second_yours.md"):
        project.run("tables=[{name:second}]")
    mine["clash"] = Path("out/tables/second_yours.md")
    assert all(file.read_text() == text for text, file in mine.items())
    assert not list(Path("out/tables").glob("first.*")) and Path("out/tables/second.md").exists()


def test_figures_are_drawn_in_a_pool_and_one_that_is_left_out_is_named(project, monkeypatch):
    monkeypatch.setattr("bench.render.figures.save.PANELS_WORTH_A_POOL", 1)
    project.add("figures: [{metrics: [psr]}, {metrics: [importance], panels: [index]}]\n")
    with pytest.warns(UserWarning, match="figure2 is not drawn: it would have 60 panels"):
        project.run("jobs=2", "reps=2", "dgp.design.p=30", "metrics=psr,importance")
    assert {file.stem for file in Path("out/figures").iterdir()} == {"figure1"}
    assert "figure2 is not drawn" in Path("out/report.html").read_text()
