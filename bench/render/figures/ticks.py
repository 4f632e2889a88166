"""Choose the labels of a panel's x axis so that they do not overlap."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from matplotlib.axes import Axes

from bench.render.figures import text
from bench.render.figures.panel import Panel

SLANT = 40
UPRIGHT = 90
MOST_SLANTED = 12
MOST_LINES = 4
# In points. Upright labels that would have to be smaller are thinned out.
SMALLEST_FONT = 4
# How much wider the bold label of a true variable is.
BOLD = 1.1
# These are multiples of the font's size. Longer slanted labels would push their panel aside.
LONGEST_SLANTED = 11
# The space between labels side by side, and between those that are wrapped.
GAP = 0.4
WRAPPED_GAP = 0.5
# From one label to the next, if they are slanted, upright, upright and wrapped, or thinned out.
SLANTED_STEP = 1.1
UPRIGHT_STEP = 1.05
WRAPPED_STEP = 1.4
THINNED_STEP = 1.3


@dataclass(frozen=True)
class Ticks:
    """The labels by their position, with their angle in degrees and their size in points."""

    labels: dict[float, str]
    angle: float
    size: float


def fitted_ticks(axes: Axes, panel: Panel, width: float) -> Ticks | None:
    """Fit the labels to a panel's width in points. It gives None where matplotlib's own fit."""
    size = panel.plot.spec.font_size
    low, high = sorted(axes.get_xlim())
    given = panel.ticks or _automatic_labels(axes)
    labels = {at: given[at] for at in sorted(given) if low <= at <= high}
    to_share = axes.transScale + axes.transLimits
    points = {at: width * to_share.transform((at, 1))[0] for at in labels}

    def half_width(at: float) -> float:
        weight = BOLD if at in panel.true_ticks else 1
        return (weight * text.width(labels[at]) + GAP * size) / 2

    def thinned(wanted: list[float], reach: Callable[[float], float]) -> dict[float, str]:
        """Keep each wanted label that is clear of those before it."""
        kept: list[float] = []
        for at in wanted:
            if all(abs(points[at] - points[k]) >= reach(at) + reach(k) for k in kept):
                kept.append(at)
        return {at: labels[at] for at in sorted(kept)}

    if all(
        abs(points[a] - points[b]) >= half_width(a) + half_width(b) for a, b in pairwise(labels)
    ):
        return Ticks(labels, 0, size) if panel.ticks else None
    order = list(labels)
    if not panel.has_categories:
        widest = max(map(half_width, order))  # for all, so that an even grid stays even
        return Ticks(thinned(order, lambda at: widest), 0, size)
    slot = abs(points[order[1]] - points[order[0]])
    complete = _wrapped(labels, slot, size) or _slanted(labels, slot, size)
    if complete:
        return complete
    # Variables are numbered, so some labels can go before the type gets smaller.
    smallest_slot = UPRIGHT_STEP * size if panel.x == "index" else SMALLEST_FONT
    if slot >= smallest_slot:
        return _upright(labels, slot, size)
    stride = math.ceil(THINNED_STEP * size / slot)
    wanted = [*panel.true_ticks, *order[::stride]]
    return Ticks(thinned(wanted, lambda at: UPRIGHT_STEP * size / 2), UPRIGHT, size)


def _automatic_labels(axes: Axes) -> dict[float, str]:
    positions = list(axes.xaxis.get_majorticklocs())
    labels = axes.xaxis.get_major_formatter().format_ticks(positions)
    return dict(zip(positions, labels, strict=True))


def _wrapped(labels: dict[float, str], slot: float, size: float) -> Ticks | None:
    """Wrap each label to its slot, which is so many points wide, if all then fit."""
    width = slot - WRAPPED_GAP * size
    wrapped = {at: text.wrap(label, width) for at, label in labels.items()}
    lines = 1 + max(label.count("\n") for label in wrapped.values())
    if lines > MOST_LINES or max(map(text.width, wrapped.values())) > width:
        return None
    return Ticks(wrapped, 0, size)


def _slanted(labels: dict[float, str], slot: float, size: float) -> Ticks | None:
    are_apart = slot * math.sin(math.radians(SLANT)) >= SLANTED_STEP * size
    are_short = max(map(text.width, labels.values())) <= LONGEST_SLANTED * size
    if are_apart and are_short and len(labels) <= MOST_SLANTED:
        return Ticks(labels, SLANT, size)
    return None


def _upright(labels: dict[float, str], slot: float, size: float) -> Ticks:
    """Stand the labels up, long ones with as many lines as fit side by side."""
    lines = max(slot // (WRAPPED_STEP * size), 1)
    longest = max(map(text.width, labels.values()))
    # Half as long again as an even share, since a line can break only between words.
    length = max(1.5 * longest / lines, LONGEST_SLANTED * size)
    wrapped = {at: text.wrap(label, length) for at, label in labels.items()}
    return Ticks(wrapped, UPRIGHT, min(size, slot / UPRIGHT_STEP))
