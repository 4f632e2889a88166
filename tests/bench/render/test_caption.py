"""A figure's caption says what is marked, and what is left out."""

import pytest

from bench.render.figures import caption
from bench.render.figures.files import make_figure
from bench.render.figures.specs import figure_specs
from bench.render.results import with_exhibits

ONE_SETTING = {"rho": 0, "level": 1}
CURVE = {"kind": "curve", "x": "level", "metrics": "size", "where": {"rho": 0, "method": "A"}}


def drawn(results):
    figure, grid, _ = make_figure(results.view, figure_specs(results.view)[0])
    return figure.axes[0], caption.explanation(grid)


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ({"kind": "bars", "metrics": "selected", "top": 4, "where": ONE_SETTING}, "the 4 of 60"),
        (CURVE | {"y_lim": [0, 3]}, "beyond the limits of the y axis"),
        (CURVE | {"x_lim": [1, None]}, "beyond the limits of the x axis"),
        (CURVE | {"kind": "heatmap", "y_lim": [0, 3]}, "beyond the colour bar"),
    ],
)
def test_what_a_figure_cuts_off_is_said(restyled, figure, words):
    assert words in drawn(restyled(figures=[figure]))[1]


def test_limits_that_hold_every_value_add_nothing_to_the_caption(restyled):
    _, usual = drawn(restyled(figures=[CURVE]))
    assert drawn(restyled(figures=[CURVE | {"x_lim": [0, 5], "y_lim": [0, 60]}]))[1] == usual


def test_the_default_figure_names_the_metrics_that_it_does_not_draw(restyled):
    assert "Selection rate is not drawn." in drawn(restyled(figures=[]))[1]


@pytest.mark.parametrize("second_axis", [[], ["methods.greedy.pause=0,0.000001"]])
def test_the_figure_of_variants_marks_the_one_that_the_text_names(in_process, second_axis):
    overrides = ["methods.greedy.k=1,2,5", *second_axis, "best=model_error", "only.settings=n=60"]
    results = with_exhibits(in_process(*overrides).results)
    axes, words = drawn(results)
    [best] = results.best.query("method == 'greedy'")["methods.greedy.k"]
    if second_axis:
        [frame] = [patch for patch in axes.patches if patch.get_gid() == "chosen"]
        assert axes.get_yticklabels()[int(frame.get_y())].get_text() == f"k = {best:g}"
    else:
        [ring] = [line for line in axes.lines if line.get_label() == "chosen"]
        assert list(ring.get_xdata()) == [best]
    assert "chosen on half of the replicates" in words
