"""Size a figure, and fit its titles and labels so that they neither overlap nor squeeze panels.

The labels are fitted to the size that a panel is expected to get, and matplotlib then arranges the
panels once. Lengths are in points unless they are said to be in inches.
"""

import math
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.render.figures import text
from bench.render.figures.grid import Grid, Place
from bench.render.figures.legend import add_legend, add_note
from bench.render.figures.style import INCH, USUAL_FONT_SIZE
from bench.render.figures.ticks import SLANT, Ticks, fitted_ticks

# What a panel's usual size leaves for the labels below it, and for those of a heatmap's rows.
USUAL_DEPTH = 0.22 * INCH
USUAL_ROW_LABELS = 1.1 * INCH
# These are multiples of the font's size. The height of a panel's title with the labels below it:
TITLE_AND_LABELS = 4.5
# The width of the gap beside a panel, of the numbers on its y axis, and of a line of their title.
GAP = 1.25
NUMBERS = 2.5
TITLE_LINE = 1.5
# The width of a colour bar, with its numbers and title.
COLOUR_BAR = 9
# A panel with a shorter side cannot be read.
SMALLEST = 0.35 * INCH
# How far a figure of a given width makes its panels less tall, or taller, than usual.
HEIGHT_FACTORS = 0.65, 1.2


def lay_out(figure: Figure, grid: Grid, drawn: dict[Place, Axes]) -> list[str]:
    """Size and arrange a figure, and give a warning if it is crowded."""
    plot = grid.plot
    spec = plot.spec
    _hide_repeats(drawn, grid.kind.is_coloured)
    width, height = _usual_size(grid)
    figure.set_size_inches(width / INCH, height / INCH)

    # What needs more than the usual size. The figure grows by it, unless its size is given.
    beside, below = add_legend(figure, list(drawn.values()), plot)
    note = plot.view.failures(plot.summary)
    if note:
        below += add_note(figure, note, spec)
    if grid.kind.is_coloured:
        beside += max(_row_labels(drawn) - USUAL_ROW_LABELS, 0)
    if not spec.width:
        width += beside

    panel_width = max((width - _beside_panels(grid, drawn, beside)) / grid.columns, SMALLEST)
    ticks = {place: fitted_ticks(drawn[place], grid.panels[place], panel_width) for place in drawn}
    for place, axes in drawn.items():
        _set_ticks(axes, grid, ticks, place)
        axes.title.set_text(text.wrap(axes.get_title(), panel_width + spec.font_size))
        axes.set_xlabel(text.wrap(axes.get_xlabel(), panel_width + spec.font_size))
    below += _extra_height(drawn, ticks, spec.font_size)
    if not spec.height:
        height += below
    panel_height = (height - below) / grid.rows - TITLE_AND_LABELS * spec.font_size
    for axes in drawn.values():
        # The title of y can reach a little past each end of its panel.
        axes.set_ylabel(text.wrap(axes.get_ylabel(), panel_height + 2 * spec.font_size))

    if plot.view.study.math:
        text.typeset(figure)
    figure.set_size_inches(width / INCH, height / INCH)
    is_readable = _arrange(figure)
    for axes in drawn.values():
        size = np.multiply(axes.bbox.size, INCH / figure.dpi)
        grid.kind.fit(axes, *size)
        is_readable &= min(size) >= SMALLEST
    if is_readable:
        return []
    inches = "{:.3g} by {:.3g} inches".format(*figure.get_size_inches())
    return [f"{spec.name} is crowded at {inches}. Make it larger, or its font_size smaller."]


def _usual_size(grid: Grid) -> tuple[float, float]:
    """Give the figure's size before it grows for a legend and long labels."""
    spec = grid.plot.spec
    inches = grid.kind.size(grid.plot, grid.rows, grid.columns)
    panel_width, panel_height = np.multiply(inches, spec.font_size / USUAL_FONT_SIZE)
    if spec.width and not grid.kind.is_coloured:  # narrow panels are also less tall
        narrowing = spec.width / grid.columns / panel_width
        panel_height *= np.clip(math.sqrt(narrowing), *HEIGHT_FACTORS)
    width = spec.width or panel_width * grid.columns
    height = spec.height or 0.1 + panel_height * grid.rows
    return INCH * width, INCH * height


def _row_labels(drawn: dict[Place, Axes]) -> float:
    """Measure the labels of the heatmaps' rows, which all have the same."""
    return max(text.width(label.get_text()) for label in drawn[min(drawn)].get_yticklabels())


def _beside_panels(grid: Grid, drawn: dict[Place, Axes], beside: float) -> float:
    """Estimate how much of the figure's width is not within a panel."""
    size = grid.plot.spec.font_size
    if grid.kind.is_coloured:
        row_labels = min(_row_labels(drawn), USUAL_ROW_LABELS)
        return beside + row_labels + size * (COLOUR_BAR + GAP * grid.columns)
    margins: dict[int, float] = {}
    for (_, column), axes in drawn.items():
        margin = GAP
        if axes.yaxis.get_tick_params()["labelleft"]:
            margin += NUMBERS
        if axes.yaxis.label.get_visible():
            margin += TITLE_LINE * (1 + axes.get_ylabel().count("\n"))
        margins[column] = max(margins.get(column, 0), margin)
    return beside + size * sum(margins.values())


def _arrange(figure: Figure) -> bool:
    """Run matplotlib's layout, and say whether it found a place for everything."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "constrained_layout not applied")
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    return not any("constrained_layout" in str(warning.message) for warning in caught)


def _hide_repeats(drawn: dict[Place, Axes], have_same_rows: bool) -> None:
    """Leave an axis's title, and a shared scale's numbers, to the outermost panel that has them."""
    for (row, column), axes in drawn.items():
        below = drawn.get((row + 1, column))
        left = drawn.get((row, column - 1))
        if below and below.get_xlabel() == axes.get_xlabel():
            axes.xaxis.label.set_visible(False)
        if left and left.get_ylabel() == axes.get_ylabel():
            axes.yaxis.label.set_visible(False)
        if left and (have_same_rows or axes.get_shared_y_axes().joined(left, axes)):
            axes.tick_params(labelleft=False)


def _set_ticks(axes: Axes, grid: Grid, ticks: dict[Place, Ticks | None], place: Place) -> None:
    own = ticks[place]
    if own is None:
        return
    axes.set_xticks(list(own.labels), list(own.labels.values()))
    axes.set_xticks([], minor=True)
    for at, tick in zip(own.labels, axes.xaxis.get_major_ticks(), strict=True):
        tick.label1.set(rotation=own.angle, size=own.size)
        if own.angle == SLANT:
            tick.label1.set(ha="right", rotation_mode="anchor")
        if at in grid.panels[place].true_ticks:
            tick.label1.set(weight="bold")
    if _is_repeated(ticks, place):
        axes.tick_params(labelbottom=False)


def _is_repeated(ticks: dict[Place, Ticks | None], place: Place) -> bool:
    """Whether a panel's labels are turned, which takes height, and the panel below has them too."""
    row, column = place
    own = ticks[place]
    below = ticks.get((row + 1, column))
    return bool(own and own.angle and below and below.labels == own.labels)


def _extra_height(drawn: dict[Place, Axes], ticks: dict[Place, Ticks | None], size: float) -> float:
    """Add up what wrapped titles and turned labels need beyond the usual."""
    rows: dict[int, float] = {}
    for place, axes in drawn.items():
        extra = text.LINE * size * axes.get_title().count("\n")
        own = ticks[place]
        if own and not _is_repeated(ticks, place):
            extra += _extra_depth(own)
        rows[place[0]] = max(rows.get(place[0], 0), extra)
    return sum(rows.values())


def _extra_depth(ticks: Ticks) -> float:
    labels = ticks.labels.values()
    if not ticks.angle:
        return text.LINE * ticks.size * max((label.count("\n") for label in labels), default=0)
    depth = math.sin(math.radians(ticks.angle)) * max(map(text.width, labels))
    return max(depth - USUAL_DEPTH, 0)
