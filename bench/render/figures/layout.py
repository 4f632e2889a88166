"""Size a figure, and fit its titles and labels so that they neither overlap nor squeeze panels."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bench.render.figures import text
from bench.render.figures.grid import Grid
from bench.render.figures.legend import add_legend, add_note
from bench.render.figures.panel import Panel

Place = tuple[int, int]
SLANT = 40
# Over the font's size. Longer slanted labels would push their panel aside.
LONGEST_SLANTED = 11
MOST_LINES = 4
UPRIGHT = {"ha": "center", "rotation_mode": "default"}
# In inches: what a panel's usual size leaves for the labels below it and to its left.
BELOW, LEFT = 0.22, 1.1
# In inches. A panel with a shorter side cannot be read.
SMALLEST = 0.35


@dataclass(frozen=True)
class Labels:
    """A panel's texts, as they fit its size."""

    title: str
    x_label: str
    y_label: str
    # The ticks of x, or None where matplotlib's own fit.
    ticks: dict[float, str] | None
    angle: float
    size: float


def lay_out(figure: Figure, grid: Grid, drawn: dict[Place, Axes]) -> list[str]:
    """Fit the labels to the panels' expected sizes, and again if the layout gives others."""
    spec, plot = grid.plot.spec, grid.plot
    texts = {p: (a.get_title(), a.get_xlabel(), a.get_ylabel()) for p, a in drawn.items()}
    _hide_repeats(drawn, grid.kind.is_coloured)
    width, height = _usual_size(grid)
    figure.set_size_inches(width, height)
    beside, below = add_legend(figure, list(drawn.values()), plot)
    if note := plot.view.failures(plot.summary):
        below += add_note(figure, note, spec)

    def fitted(sizes: dict[Place, tuple[float, float]]) -> dict[Place, Labels]:
        return {p: _labels(drawn[p], grid.panels[p], texts[p], *sizes[p]) for p in drawn}

    margin = 4.5 * spec.font_size
    room = (72 * width - (beside if spec.width else 0)) / grid.columns - margin
    labels = fitted(dict.fromkeys(drawn, (max(room, 20), 72 * height / grid.rows - margin)))
    if grid.kind.is_coloured:
        names = drawn[min(drawn)].get_yticklabels()
        beside += max(max(text.width(name.get_text()) for name in names) - 72 * LEFT, 0)
    below += _extra_height(labels, spec.font_size)
    figure.set_size_inches(spec.width or width + beside / 72, spec.height or height + below / 72)
    for attempt in range(3):
        _apply(labels, grid, drawn)
        if plot.view.study.math:
            text.typeset(figure)
        sizes = _arrange(figure, drawn)
        if (better := fitted(sizes)) == labels or attempt == 2:
            break
        labels = better
    for place, axes in drawn.items():
        grid.kind.fit(axes, *sizes[place])
    if min(min(size) for size in sizes.values()) < 72 * SMALLEST:
        size = "{:.3g} by {:.3g} inches".format(*figure.get_size_inches())
        return [f"{spec.name} is crowded at {size}. Give it more room, or a smaller font_size."]
    return []


def _usual_size(grid: Grid) -> tuple[float, float]:
    """Give the figure's size in inches, before room is made for a legend and long labels."""
    spec = grid.plot.spec
    width, height = np.multiply(
        grid.kind.size(grid.plot, grid.rows, grid.columns), spec.font_size / 9
    )
    if spec.width and not grid.kind.is_coloured:  # narrow panels are also less tall
        height *= np.clip((spec.width / grid.columns / width) ** 0.5, 0.65, 1.2)
    return spec.width or width * grid.columns, spec.height or 0.1 + height * grid.rows


def _arrange(figure: Figure, drawn: dict[Place, Axes]) -> dict[Place, tuple[float, float]]:
    """Run matplotlib's layout, and measure each panel in points. They have no size if it fails."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "constrained_layout not applied")
        figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
    has_failed = any("constrained_layout" in str(warning.message) for warning in caught)
    scale = 0.1 if has_failed else 72 / figure.dpi
    return {p: (scale * axes.bbox.width, scale * axes.bbox.height) for p, axes in drawn.items()}


def _hide_repeats(drawn: dict[Place, Axes], have_same_rows: bool) -> None:
    """Leave an axis's title, and a shared scale's numbers, to the outermost panel that has them."""
    for (row, column), axes in drawn.items():
        below, left = drawn.get((row + 1, column)), drawn.get((row, column - 1))
        if below and below.get_xlabel() == axes.get_xlabel():
            axes.xaxis.label.set_visible(False)
        if left and left.get_ylabel() == axes.get_ylabel():
            axes.yaxis.label.set_visible(False)
        if left and (have_same_rows or axes.get_shared_y_axes().joined(left, axes)):
            axes.tick_params(labelleft=False)


def _labels(axes: Axes, panel: Panel, texts: tuple, width: float, height: float) -> Labels:
    title, x_label, y_label = texts
    size = panel.plot.spec.font_size
    title, x_label = text.wrap(title, width + size), text.wrap(x_label, width + size)
    return Labels(
        title, x_label, text.wrap(y_label, height + 2 * size), *_ticks(axes, panel, width)
    )


def _ticks(axes: Axes, panel: Panel, width: float) -> tuple[dict[float, str] | None, float, float]:
    """Choose the labels of x, their angle and their size. They wrap, else turn, else thin out."""
    size, (low, high) = panel.plot.spec.font_size, sorted(axes.get_xlim())
    ticks = panel.ticks
    if not ticks:
        locations = axes.xaxis.get_majorticklocs()
        names = axes.xaxis.get_major_formatter().format_ticks(list(locations))
        ticks = dict(zip(locations, names, strict=True))
    ticks = {at: label for at, label in ticks.items() if low <= at <= high}
    to_share = axes.transScale + axes.transLimits
    points = {at: width * to_share.transform((at, 1))[0] for at in ticks}

    def level(at: float) -> float:
        return (1.1 if at in panel.true_ticks else 1) * text.width(ticks[at]) / 2 + 0.2 * size

    def thinned(positions: list[float], reach: Callable[[float], float]) -> dict[float, str]:
        kept: list[float] = []
        for at in positions:
            if all(abs(points[at] - points[k]) >= reach(at) + reach(k) for k in kept):
                kept.append(at)
        return {at: ticks[at] for at in sorted(kept)}

    order = sorted(ticks)
    if all(abs(points[a] - points[b]) >= level(a) + level(b) for a, b in pairwise(order)):
        return ticks if panel.ticks else None, 0, size
    if not panel.has_categories:
        widest = max(map(level, order))  # for all, so that an even grid stays even
        return thinned(order, lambda at: widest), 0, size
    slot = abs(points[order[1]] - points[order[0]])
    wrapped = {at: text.wrap(label, slot - 0.5 * size) for at, label in ticks.items()}
    is_short = max(label.count("\n") for label in wrapped.values()) < MOST_LINES
    if is_short and max(map(text.width, wrapped.values())) <= slot - 0.5 * size:
        return wrapped, 0, size
    longest = max(map(text.width, ticks.values()))
    has_room = slot * math.sin(math.radians(SLANT)) >= 1.15 * size and len(order) <= 12
    if has_room and longest <= LONGEST_SLANTED * size:
        return ticks, SLANT, size
    if slot >= 1.05 * size or (panel.x != "index" and slot >= 4):
        # Long labels get as many lines as stand side by side.
        room = max(1.5 * longest / max(slot // (1.4 * size), 1), LONGEST_SLANTED * size)
        return (
            {at: text.wrap(label, room) for at, label in ticks.items()},
            90,
            min(size, slot / 1.05),
        )
    wanted = [*panel.true_ticks, *order[:: math.ceil(1.3 * size / slot)]]
    return thinned(wanted, lambda at: 0.53 * size), 90, size


def _apply(labels: dict[Place, Labels], grid: Grid, drawn: dict[Place, Axes]) -> None:
    for (row, column), own in labels.items():
        axes, panel = drawn[row, column], grid.panels[row, column]
        axes.set(title=own.title, xlabel=own.x_label, ylabel=own.y_label)
        if own.ticks is None:
            continue
        axes.set_xticks(list(own.ticks), list(own.ticks.values()))
        axes.set_xticks([], minor=True)
        turn = {"ha": "right", "rotation_mode": "anchor"} if own.angle == SLANT else UPRIGHT
        for at, tick in zip(own.ticks, axes.xaxis.get_major_ticks(), strict=True):
            weight = "bold" if at in panel.true_ticks else "normal"
            tick.label1.set(rotation=own.angle, size=own.size, weight=weight, **turn)
        axes.tick_params(labelbottom=not _is_repeated(labels, row, column))


def _is_repeated(labels: dict[Place, Labels], row: int, column: int) -> bool:
    """Whether a panel's labels are turned, which takes room, and the panel below has them too."""
    own, below = labels[row, column], labels.get((row + 1, column))
    return bool(own.angle and below and below.ticks == own.ticks)


def _extra_height(labels: dict[Place, Labels], size: float) -> float:
    """Add up the points that wrapped titles and turned labels need beyond the usual."""
    rows: dict[int, float] = {}
    for (row, column), own in labels.items():
        extra = text.LINE * size * own.title.count("\n")
        if own.angle and own.ticks and not _is_repeated(labels, row, column):
            depth = math.sin(math.radians(own.angle)) * max(map(text.width, own.ticks.values()))
            extra += max(depth - 72 * BELOW, 0)
        elif own.ticks and not own.angle:
            extra += text.LINE * size * max(label.count("\n") for label in own.ticks.values())
        rows[row] = max(rows.get(row, 0), extra)
    return sum(rows.values())
