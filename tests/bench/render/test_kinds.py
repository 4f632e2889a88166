"""Each kind of figure, read back from its artists and set against the replicates."""

import numpy as np
import pytest
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.container import BarContainer, ErrorbarContainer
from numpy.testing import assert_allclose
from scipy.stats import t

METHODS = ["A", "B", "C"]
# Older versions of matplotlib call what pyparsing has since deprecated.
pytestmark = pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:matplotlib.*")


@pytest.fixture(scope="module")
def values(finished):
    """The replicates of a metric at level 1: an array by method, rho and replicate."""

    def pick(metric, level=1):
        rows = finished.replicates.query("metric == @metric and `params.level` == @level")
        wide = rows.pivot(index=["method", "dgp.design.rho"], columns="replicate", values="value")
        return wide.to_numpy().reshape(3, 2, -1)

    return pick


def error(values):
    return values.std(axis=-1, ddof=1) / np.sqrt(values.shape[-1])


def ends(bars, side):
    return np.array(bars.get_segments())[:, :, side]


def around(values, times=1):
    return values.mean(axis=-1)[..., None] + times * error(values)[..., None] * [-1, 1]


def drawn(finished, kind, metric="model_error", **keys):
    keys = {"metrics": metric, "x": "rho", "where": {"level": 1}} | keys
    return finished.figure(kind=kind, **keys).axes[0]


def check_means(axes, values):
    """Give the positions of the diamonds, by method and rho."""
    diamonds = [line for line in axes.lines if line.get_gid() == "mean"]
    assert_allclose([line.get_ydata() for line in diamonds], values.mean(axis=-1))
    positions = np.array([line.get_xdata() for line in diamonds])
    assert (positions.round() == [0, 1]).all() and (np.diff(positions, axis=0) > 0).all()
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "0.5"]
    assert [text.get_text() for text in axes.figure.legends[0].get_texts()] == METHODS
    return positions.ravel()


def test_boxes_show_the_quartiles_and_the_mean(finished, values):
    axes, errors = drawn(finished, "box"), values("model_error")
    positions = check_means(axes, errors)
    for box, at, own in zip(axes.patches, positions, errors.reshape(6, -1), strict=True):
        extent = box.get_path().get_extents()
        assert_allclose(extent.intervaly, np.quantile(own, [0.25, 0.75]))
        assert extent.intervalx.mean() == pytest.approx(at)
        levels = [line for line in axes.lines if len(set(line.get_ydata())) == 1]
        here = [line.get_ydata()[0] for line in levels if np.isclose(line.get_xdata().mean(), at)]
        assert np.isclose(here, np.median(own)).any()


def test_violins_span_the_replicates(finished, values):
    axes, errors = drawn(finished, "violin"), values("model_error")
    positions = check_means(axes, errors)
    bodies = [c.get_paths()[0] for c in axes.collections if isinstance(c, PolyCollection)]
    for body, at, own in zip(bodies, positions, errors.reshape(6, -1), strict=True):
        extent = body.get_extents()
        assert_allclose(extent.intervaly, [own.min(), own.max()])
        assert extent.intervalx.mean() == pytest.approx(at) and 0.2 < extent.width < 0.8 / 3
    medians = [ends(c, 1)[:, 0] for c in axes.collections if c.get_gid() == "median"]
    assert_allclose(medians, np.median(errors, axis=-1))
    assert axes.get_legend() is None


def test_a_violin_on_a_log_scale_leaves_zeros_out(finished, values):
    rates = values("fdr", 0.125)
    axes = drawn(finished, "violin", "fdr", where={"level": 0.125}, log="y")
    bodies = [c.get_paths()[0] for c in axes.collections if isinstance(c, PolyCollection)]
    assert (rates == 0).any() and bodies
    assert min(body.get_extents().y0 for body in bodies) == pytest.approx(rates[rates > 0].min())


def test_strips_show_every_replicate_and_use_no_random_numbers(finished, values):
    state = np.random.get_state()[1].copy(), np.random.get_state()[2]
    axes, errors = drawn(finished, "strip"), values("model_error")
    positions = check_means(axes, errors)
    strips = [c.get_offsets() for c in axes.collections if isinstance(c, PathCollection)]
    for points, at, own in zip(strips, positions, errors.reshape(6, -1), strict=True):
        assert_allclose(np.sort(points[:, 1]), np.sort(own))
        assert abs(points[:, 0] - at).max() < 0.4 / 3 and len(set(points[:, 0])) == len(own)
    assert (np.random.get_state()[1] == state[0]).all() and np.random.get_state()[2] == state[1]


@pytest.mark.parametrize(("error_bars", "times"), [("se", 1), ("ci", t.ppf(0.975, 11))])
def test_bars_reach_the_means_with_their_errors(finished, values, error_bars, times):
    axes, rates = drawn(finished, "bars", "fdr", error_bars=error_bars), values("fdr")
    bars = [c for c in axes.containers if isinstance(c, BarContainer)]
    assert [own.get_label() for own in bars] == METHODS
    assert_allclose([[bar.get_height() for bar in own] for own in bars], rates.mean(axis=-1))
    whiskers = [c.lines[2][0] for c in axes.containers if isinstance(c, ErrorbarContainer)]
    assert_allclose([ends(own, 1) for own in whiskers], around(rates, times))
    centres = [[bar.get_center()[0] for bar in own] for own in bars]
    assert_allclose([ends(own, 0)[:, 0] for own in whiskers], centres)


def test_only_the_highlighted_bars_change_their_colour(finished):
    def colours(**keys):
        axes = drawn(finished, "bars", "fdr", **keys)
        bars = [c for c in axes.containers if isinstance(c, BarContainer)]
        return np.array([[bar.get_facecolor() for bar in own] for own in bars])

    changed = (colours() != colours(highlight=["0.5"])).any(axis=-1)
    assert changed.tolist() == [[False, True]] * len(METHODS)


@pytest.mark.parametrize(("kind", "x"), [("curve", [0, 0.5]), ("profile", [0, 1])])
def test_lines_join_the_means_with_their_errors(finished, values, kind, x):
    axes, rates = drawn(finished, kind, "fdr", traces=True), values("fdr")
    for series, method, own in zip(axes.containers, METHODS, rates, strict=True):
        line, _, (bars,) = series.lines
        assert series.get_label() == method
        assert_allclose(line.get_xydata().T, [x, own.mean(axis=-1)])
        assert_allclose(ends(bars, 1), around(own))
    traces = [line.get_ydata() for line in axes.lines if line.get_color() == "0.5"]
    assert_allclose(traces, rates.transpose(0, 2, 1).reshape(-1, 2))


def test_a_long_profile_has_a_band_of_one_standard_error(finished, values):
    axes = drawn(finished, "profile", "selected", x="index", where={"level": 1, "rho": 0.5})
    chosen = np.array([values(f"selected[X{j + 1}]")[0, 1] for j in range(60)])
    assert_allclose(axes.lines[0].get_ydata(), chosen.mean(axis=-1))
    x, y = axes.collections[0].get_paths()[0].vertices.T
    assert_allclose([(y[x == j].min(), y[x == j].max()) for j in range(60)], around(chosen))


def test_a_scatter_has_the_first_metric_across(finished, values):
    axes = drawn(finished, "scatter", ["fdr", "psr"], x="", where={"level": 1, "rho": 0.5})
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("FDR", "PSR")
    for series, x, y in zip(axes.containers, values("fdr")[:, 1], values("psr")[:, 1], strict=True):
        point, _, (across, up) = series.lines
        assert_allclose(point.get_xydata(), [[x.mean(), y.mean()]])
        assert_allclose([ends(across, 0)[0], ends(up, 1)[0]], [around(x), around(y)])


def test_a_heatmap_has_the_estimates_under_their_labels(finished, values):
    axes = drawn(finished, "heatmap", y="method", statistic="median")
    medians = np.median(values("model_error"), axis=-1)
    assert_allclose(axes.collections[0].get_array(), medians)
    assert axes.collections[0].get_clim() == pytest.approx((medians.min(), medians.max()))
    assert [label.get_text() for label in axes.get_yticklabels()] == METHODS
    for number in axes.texts:
        column, row = map(int, number.get_position())
        assert number.get_text() == f"{medians[row, column]:.2f}"
    assert len(axes.texts) == 6 and list(axes.get_yticks()) == [0.5, 1.5, 2.5]


def test_a_nested_plot_steps_through_the_loops_in_order(finished, values):
    axes = drawn(finished, "nested", x="", where={"level": [1, 2]}, loops=["level", "rho"])
    means = np.hstack([values("model_error", level).mean(axis=-1) for level in (1, 2)])
    assert_allclose([steps.get_data().values for steps in axes.patches], means)


def test_no_error_bars_are_drawn_if_none_are_wanted(finished):
    assert not drawn(finished, "curve", error_bars="none").collections


def test_a_function_of_ones_own_gets_each_panels_results(finished, values):
    def maxima(axes, panel):
        for label, look, part in panel.series(panel.replicates):
            axes.plot(part.groupby(panel.x)["value"].max(), label=label, **look.line)

    lines = drawn(finished, maxima).lines
    assert_allclose([line.get_ydata() for line in lines], values("model_error").max(axis=-1))
