"""Estimates over a numeric x. Any other x is drawn as a profile."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.kinds import profile
from bench.render.figures.panel import Kind, Panel

# A grid of up to so many values has them as its ticks.
TICKED_VALUES = 6
TICKED_LOG_VALUES = 10


def draw(axes: Axes, panel: Panel) -> None:
    numbers = pd.to_numeric(panel.summary[panel.x], errors="coerce")
    if numbers.isna().any():
        return profile.draw(axes, panel)
    profile.draw_lines(
        axes, panel, lambda frame: frame.assign(at=pd.to_numeric(frame[panel.x])).sort_values("at")
    )
    panel.label_axes(axes)
    values, spec = np.unique(numbers), panel.plot.spec
    drawn = [*spec.x_lim, *(x for mark in spec.marks for x in mark.x)]
    is_positive = all(x is None or x > 0 for x in drawn)
    is_log = is_positive and _is_geometric(values) if spec.log is None else "x" in spec.log
    if is_log:
        axes.set_xscale("log")
    if len(values) <= (TICKED_LOG_VALUES if is_log else TICKED_VALUES):
        panel.ticks = {value: f"{value:g}" for value in values}


def _is_geometric(values: np.ndarray) -> bool:
    """Whether a grid is nearly even in its logarithms, and far from even as it is."""
    if len(values) < 3 or values[0] <= 0:
        return False
    steps, log_steps = np.diff(values), np.diff(np.log(values))
    return bool(log_steps.max() < 1.8 * log_steps.min() and steps.max() > 3.5 * steps.min())


KIND = Kind(draw, profile.explain, labels_each_x=False)
