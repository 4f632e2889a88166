"""Estimates over a numeric x. Any other x is drawn as a profile."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bench.compose.schema import FigureSpec
from bench.render.figures.kinds import profile
from bench.render.figures.panel import Kind, Panel

# A grid of up to so many values has them as its ticks.
TICKED_VALUES = 6
TICKED_LOG_VALUES = 10
# In a geometric grid, the longest step over the shortest is below the first of these in logarithms,
# and above the second as it is.
NEARLY_EVEN = 1.8
FAR_FROM_EVEN = 3.5


def draw(axes: Axes, panel: Panel) -> None:
    numbers = pd.to_numeric(panel.summary[panel.x], errors="coerce")
    if numbers.isna().any():
        return profile.draw(axes, panel)

    def placed(frame: pd.DataFrame) -> pd.DataFrame:
        return frame.assign(at=pd.to_numeric(frame[panel.x])).sort_values("at")

    profile.draw_lines(axes, panel, placed)
    panel.label_axes(axes)
    values = np.unique(numbers)
    most_ticks = TICKED_VALUES
    if _is_log(panel.plot.spec, values):
        axes.set_xscale("log")
        most_ticks = TICKED_LOG_VALUES
    if len(values) <= most_ticks:
        panel.ticks = {value: f"{value:g}" for value in values}


def _is_log(spec: FigureSpec, values: np.ndarray) -> bool:
    """Follow the figure's `log`, and without one, take logarithms of a geometric grid."""
    if spec.log is not None:
        return spec.is_log("x")
    drawn = [*values, *spec.x_lim, *(x for mark in spec.marks for x in mark.x)]
    if len(values) < 3 or any(x is not None and x <= 0 for x in drawn):
        return False
    steps = np.diff(values)
    log_steps = np.diff(np.log(values))
    is_even_in_logs = log_steps.max() < NEARLY_EVEN * log_steps.min()
    return bool(is_even_in_logs and steps.max() > FAR_FROM_EVEN * steps.min())


KIND = Kind(draw, profile.explain, labels_each_x=False)
