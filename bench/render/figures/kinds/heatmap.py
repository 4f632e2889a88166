"""Estimates as colours, which shows many settings in one panel."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke

from bench.compose.schema import GREY, FigureSpec
from bench.render import captions
from bench.render.figures import text
from bench.render.figures.panel import Kind, Panel, Plot, Roles, place
from bench.render.view import ResultsView, keys

# A heatmap with more columns than this is too narrow for its numbers.
NUMBERED_COLUMNS = 10
# In points. Numbers that would have to be smaller are left out.
SMALLEST = 4.5
# A palette with so many colours is continuous.
CONTINUOUS = 100
# The colours of ratios reach at least this factor to each side of 1.
LEAST_RATIO = 1.05
# A number of this size is written with an exponent.
LARGE = 1e4
# The height of a line over its font's size, and the share of a cell's width that a number fills.
LINE = 1.1
FILLED = 0.9


def draw(axes: Axes, panel: Panel) -> None:
    import seaborn

    view = panel.plot.view
    inner = panel.plot.roles.inner
    rows = {key: k for k, key in enumerate(view.combinations(panel.plot.summary, inner))}
    placed = panel.placed(panel.summary)
    placed = placed.assign(row=[rows[key] for key in keys(placed, inner)])
    cells = np.full((len(rows), len(panel.categories)), np.nan)
    cells[placed["row"], placed["at"].astype(int)] = placed["estimate"]
    scale = _colour_scale(panel)
    colours = colormaps[_colour_map(panel)]
    bare = dict.fromkeys(["cbar", "xticklabels", "yticklabels"], False)
    # With the limits given, seaborn does not look for them in a panel that may have no number.
    seaborn.heatmap(cells, vmin=0, vmax=1, cmap=colours, norm=scale, ax=axes, **bare)
    axes.collections[0].set(label=panel.quantity, edgecolor="face", linewidth=0.2)
    _write_numbers(axes, placed, len(panel.categories) <= NUMBERED_COLUMNS)
    for cell in panel.chosen(placed).itertuples():
        frame = Rectangle((cell.at, cell.row), 1, 1, fill=False, linewidth=1.5, clip_on=False)
        frame.set(gid="chosen", path_effects=[withStroke(linewidth=3, foreground="white")])
        axes.add_patch(frame)
    panel.label_categories(axes, offset=0.5)
    labels = [view.title(inner, key) for key in rows]
    axes.set_yticks(np.arange(len(rows)) + 0.5, labels, rotation=0)
    axes.set_ylabel("")
    axes.tick_params(length=0)


def _write_numbers(axes: Axes, placed: pd.DataFrame, has_numbers: bool) -> None:
    """Write each cell's estimate if the heatmap `has_numbers`, and a star for failures."""
    for cell in placed.itertuples():
        label = ""
        ink = "black"
        if not np.isnan(cell.estimate):
            label = _short(cell.estimate) if has_numbers else ""
            brightness = np.mean(axes.collections[0].to_rgba(cell.estimate)[:3])
            ink = "white" if brightness < 0.5 else "black"
        if cell.failures:
            label += "*"
        if label:
            centre = cell.at + 0.5, cell.row + 0.5
            axes.text(*centre, label, ha="center", va="center", c=ink, in_layout=False)


def _colour_map(panel: Panel) -> str:
    """Take the figure's palette if it is a continuous one, and else one that suits the values."""
    palette = panel.plot.spec.palette
    if palette in GREY:
        return "Greys"
    if len(palette) == 1 and palette[0] in colormaps and colormaps[palette[0]].N >= CONTINUOUS:
        return palette[0]
    return "RdBu_r" if panel.divisor else "viridis"


def _colour_scale(panel: Panel) -> Normalize:
    """Make one scale for all panels of a metric. For ratios, a half and twice mirror."""
    spec = panel.plot.spec
    whole = panel.plot.summary
    values = whole.loc[whole["name"].isin(panel.summary["name"]), "estimate"].dropna()
    if panel.divisor:
        positive = values[values > 0]
        high = np.max([LEAST_RATIO, *positive, *(1 / positive)])
        low = 1 / high
        is_log = True
    else:
        low = values.min()
        high = values.max()
        is_log = bool(spec.log) and low > 0
    given_low, given_high = spec.y_lim or (None, None)
    if given_low is not None:
        low = given_low
    if given_high is not None:
        high = given_high
    if is_log and low > 0:
        return LogNorm(low, high, clip=True)
    return Normalize(low, high, clip=True)


def _short(value: float) -> str:
    """Write a number with three figures, but with no more than two decimals."""
    size = abs(value)
    if size >= LARGE:
        return f"{value:.0e}"
    decimals = int(size < 100) + int(size < 10)
    return f"{value:z.{decimals}f}"


def _fit(axes: Axes, width: float, height: float) -> None:
    """Shrink the rows' labels and the numbers until they fit their cells."""
    usual = axes.title.get_fontproperties().get_size()
    tallest = height / max(axes.get_ylim()) / LINE
    axes.tick_params("y", labelsize=min(usual, tallest))
    cell_width = width / max(axes.get_xlim())
    longest = max((number.get_text() for number in axes.texts), key=len, default="0")
    widest = usual * FILLED * cell_width / text.width(longest)
    size = min(0.8 * usual, tallest, widest)
    for number in axes.texts:
        is_kept = size >= SMALLEST or number.get_text().endswith("*")
        number.set(size=max(size, SMALLEST), visible=is_kept)


def _place(view: ResultsView, spec: FigureSpec, summary: pd.DataFrame) -> Roles:
    x = place(view, spec, summary).x
    panels = view.dimensions(spec.panels)
    rows = view.dimensions(spec.y) or view.unplaced(summary, [x, *panels, "name"]) or ["setting"]
    return Roles(x, [], panels, rows)


def _size(plot: Plot, rows: int, columns: int) -> tuple[float, float]:
    cells_down = len(plot.view.combinations(plot.summary, plot.roles.inner))
    labels_and_bar = 0.4 + 2.4 / columns
    width = labels_and_bar + min(0.34 * plot.across, 4)
    height = 0.9 + max(0.22 * cells_down, 0.8)
    return max(width, 3), height


def _explain(plot: Plot) -> str:
    return f"Colours show {captions.estimates(plot.summary)}"


KIND = Kind(draw, _explain, _place, _size, _fit, is_coloured=True)
