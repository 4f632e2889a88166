"""Estimates over a numeric x. Any other x is drawn as a profile."""

import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.kinds import profile
from bench.render.figures.panel import Kind, Panel


def draw(axes: Axes, panel: Panel) -> None:
    numbers = pd.to_numeric(panel.summary[panel.roles.x], errors="coerce")
    if numbers.isna().any():
        return profile.draw(axes, panel)
    profile.draw_lines(
        axes, panel, panel.summary.assign(at=numbers).sort_values("at", kind="stable")
    )
    panel.label_axes(axes)
    if numbers.nunique() <= 6 and not panel.spec.log:
        axes.set_xticks(numbers.unique(), [f"{value:g}" for value in numbers.unique()])


KIND = Kind(draw, labels_each_x=False)
