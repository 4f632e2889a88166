"""What a study can set about its figures: size, fonts, colours, scales, panels and marks."""

import re
from io import BytesIO
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.text import Text

import bench

CURVE = {"kind": "curve", "x": "level", "metrics": "fdr", "where": {"rho": 0}}
MY_PLOTS = """
    from pathlib import Path

    Path("imported").touch()

    def dots(axes, panel):
        axes.plot(panel.summary["estimate"].to_numpy(), "o")

    def broken(axes, panel):
        raise KeyError("no such column")
"""


def looks(figure):
    lines = {series.get_label(): series.lines[0] for series in figure.axes[0].containers}
    return {label: (to_hex(line.get_color()), line.get_marker()) for label, line in lines.items()}


def overlap(axes):
    boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
    return any(first.overlaps(second) for first, second in pairwise(boxes))


def test_the_pdf_has_the_size_and_the_font_of_the_style(restyled):
    style = {"width": 3.25, "height": 9, "font": ["No Such Font", "STIXGeneral"], "font_size": 7}
    figure = restyled(style=style, figures=[CURVE | {"height": 2}]).figure()
    figure.savefig(pdf := BytesIO(), format="pdf")
    assert re.search(rb"/MediaBox \[ 0 0 234 144 \]", pdf.getvalue())
    assert set(re.findall(rb"/BaseFont /\w+\+(\w+)", pdf.getvalue())) == {b"STIXGeneral"}
    assert b"/Type3" not in pdf.getvalue()
    assert {text.get_fontsize() for text in figure.findobj(Text) if text.get_text()} == {7}
    extent = figure.get_tightbbox()
    assert min(extent.min) >= 0 and extent.x1 <= 3.25 and extent.y1 <= 2


def test_a_missing_font_and_a_crowded_figure_are_named(finished):
    with pytest.warns(UserWarning) as caught:
        finished.figure(metrics="fdr", where={"rho": 0}, width=1.5, height=1, font="No Such Font")
    said = " ".join(str(warning.message) for warning in caught)
    assert "No Such Font is not installed" in said and "crowded at 1.5 by 1 inches" in said


@pytest.mark.parametrize("palette", [[], "deep", "grey"])
def test_a_method_keeps_its_look_in_every_figure(restyled, palette):
    results = restyled(style={"palette": palette, "colors": {"B": "#111111"}})
    whole = looks(results.figure(**CURVE))
    some = looks(results.figure(**CURVE | {"where": {"rho": 0, "method": ["B", "C"]}}))
    assert some == {method: whole[method] for method in "BC"} and whole["B"][0] == "#111111"
    assert len(set(whole.values())) == 3
    boxes = results.figure(metrics="fdr", where={"rho": 0, "level": 1, "method": ["A", "C"]})
    first, second = boxes.axes[0].patches
    if palette == "grey":
        assert all(len(set(to_rgb(colour))) == 1 for colour, _ in whole.values())
        assert first.get_hatch() != second.get_hatch() and len(set(second.get_fc()[:3])) == 1
    else:
        assert to_hex(second.get_facecolor()) == whole["C"][0]


@pytest.mark.parametrize(("share", "is_one"), [(True, False), ("metric", False), ("all", True)])
def test_panels_stand_in_rows_and_columns_with_a_scale_for_each_metric(finished, share, is_one):
    keys = {"metrics": ["fdr", "size"], "where": {}, "rows": "rho", "columns": "metric"}
    figure = finished.figure(**CURVE | keys, share_y=share, letters=True, legend=False)
    a, b, c, d = figure.axes
    titles = ["(a) rho = 0", "(b) rho = 0", "(c) rho = 0.5", "(d) rho = 0.5"]
    assert [axes.get_title() for axes in figure.axes] == titles and not figure.legends
    assert [axes.get_ylabel() for axes in figure.axes] == ["FDR", "Size"] * 2
    assert a.bbox.x1 < b.bbox.x0 and c.bbox.y1 < a.bbox.y0
    assert a.get_ylim() == c.get_ylim() and b.get_ylim() == d.get_ylim()
    assert (a.get_ylim() == b.get_ylim()) == is_one
    sizes = finished.summary.query("metric == 'size' and statistic == 'mean'")["estimate"]
    assert b.get_ylim()[0] < sizes.min() and sizes.max() < b.get_ylim()[1]


def test_limits_and_the_diagonal(finished):
    marks = [{"diagonal": True, "label": "nominal"}]
    figure = finished.figure(**CURVE, x_lim=[0, 5], y_lim=[None, 2], marks=marks, legend="inside")
    [axes] = figure.axes
    x, y = axes.lines[-1].get_data()
    assert axes.get_xlim() == (0, 5) == (x[0], x[-1]) and (x == y).all()
    assert axes.get_ylim()[1] == 2 and axes.get_xscale() == "linear" and not overlap(axes)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == [*"ABC", "nominal"]


def test_a_geometric_grid_gets_a_log_axis_unless_the_figure_declines(finished):
    [axes], [linear] = finished.figure(**CURVE).axes, finished.figure(**CURVE, log=[]).axes
    assert (axes.get_xscale(), linear.get_xscale()) == ("log", "linear")
    assert list(axes.get_xticks()) == [0.125, 0.25, 0.5, 1, 2, 4]
    assert not overlap(axes) and not overlap(linear)


def test_true_variables_are_marked_and_labelled_among_many(finished):
    where = {"level": 1, "method": "A"}
    for axes in finished.figure(kind="bars", metrics="selected", where=where, width=5).axes:
        labels = {label.get_text(): label for label in axes.get_xticklabels()}
        bold = [name for name, label in labels.items() if label.get_fontweight() == "bold"]
        assert bold == ["X1", "X23", "X42"] and len(labels) > 6 and not overlap(axes)
        assert all(name == f"X{label.get_position()[0] + 1:g}" for name, label in labels.items())
        [bands] = [c for c in axes.collections if c.get_label() == "true variable"]
        centres = [path.get_extents().intervalx.mean() for path in bands.get_paths()]
        np.testing.assert_allclose(centres, [0, 22, 41])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("style: {widht: 3}", "unknown key 'widht' in style; did you mean 'width'"),
        ("style: {width: 300}", "style.width is in inches"),
        ("style: {colors: {gredy: red}}", "unknown method 'gredy' in colors"),
        ("style: {colors: {greedy: rde}}", "unknown colour 'rde'"),
        ("style: {palette: colourblind}", "did you mean 'colorblind'"),
        ("style: {rows: rho}", "unknown axis 'rho'"),
        ("figures: [{y_lim: [1, 0]}]", "a lower and a higher limit"),
        ("figures: [{y_lim: [0, 1], log: y}]", "needs a y_lim above 0"),
        ("figures: [{marks: [{diagonal: true}]}]", "need numbers on x"),
        ("figures: [{rows: 2, columns: n}]", "rows and columns take dimensions"),
        ("figures: [{kind: violon}]", "did you mean 'violin'"),
        ("figures: [{kind: my_helper.draw}]", "cannot import the kind my_helper.draw"),
        ("tables: [{label: 'a}b'}]", "label can hold"),
        ("math: true\nlabels: {n: '$\\input{x}$'}", "\\input is not among the commands"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_the_run(project, keys, message):
    project.add(keys)
    done = project.run()
    assert done.status == 2 and message in done.err and not Path("out").exists()


def test_the_look_of_a_study_computes_no_cell_again(project, no_workers, no_figures):
    project.run()
    project.add("math: true\nstyle: {width: 3}\nfigures: [{kind: violin, x_label: $n$}]\n")
    project.run()
    assert bench.load("out").provenance["cells"]["computed"] == 0


def test_only_a_run_calls_the_studys_own_kind(project, no_workers):
    project.write("my_plots.py", MY_PLOTS)
    project.add("""
        style: {svg: true}
        figures:
          - {name: dots, kind: my_plots.dots, metrics: psr, where: {n: 30}}
          - {name: other, kind: my_plots.broken, metrics: psr}
    """)
    with pytest.warns(UserWarning, match=r"other is not drawn: my_plots\.broken raised KeyError"):
        assert project.run().status == 0
    files = {file.name: file.read_bytes() for file in Path("out/figures").iterdir()}
    assert set(files) == {f"dots.{ending}" for ending in ("png", "pdf", "svg", "tex", "csv")}
    Path("imported").unlink()

    with pytest.warns(UserWarning, match=r"dots is kept as it was drawn|other is not drawn"):
        assert project.cli("report", "out").status == 0
    with pytest.raises(bench.UsageError, match="imports no code"):
        bench.load("out").figure("dots")
    assert not Path("imported").exists()
    assert files == {file.name: file.read_bytes() for file in Path("out/figures").iterdir()}
    assert len(bench.load("out").figure("dots", kind="my_plots.dots").axes[0].lines) == 1


def test_a_mark_takes_each_panels_own_value(restyled):
    marks = [{"y": "${params.level}", "label": "limit"}, {"y": 9}]
    figure = {"metrics": "size", "where": {"rho": 0, "level": [0.5, 2]}, "marks": marks}
    for axes, level in zip(restyled(figures=[figure]).figure().axes, [0.5, 2], strict=True):
        assert {line.get_ydata()[0] for line in axes.lines if line.get_ls() == ":"} == {level, 9}


def test_the_style_is_passed_over_where_a_kind_has_no_use_for_it(restyled):
    style = {"rows": "metric", "x_lim": [0, 2], "marks": [{"y": 1}], "palette": "mako"}
    results, where = restyled(style=style), {"rho": 0, "level": 1}
    [scatter] = results.figure(kind="scatter", metrics=["fdr", "psr"], where=where).axes
    assert len(scatter.containers) == 3 and scatter.get_xlim() == (0, 2)
    heatmap = results.figure(kind="heatmap", metrics="fdr", where=where).axes[0]
    assert heatmap.get_xlim() == (0, 3) and not heatmap.lines
    assert heatmap.collections[0].get_cmap().name == "mako"
