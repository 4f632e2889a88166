"""Violin plots of the replicates."""

import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.kinds.distributions import distribution_kind, spacing
from bench.render.figures.panel import Panel
from bench.render.figures.style import INK, Look


def _draw(
    axes: Axes, panel: Panel, label: str, look: Look, part: pd.DataFrame, width: float
) -> None:
    import seaborn

    medians = part.groupby("at")["value"].median()
    if axes.get_yscale() == "log":  # seaborn would take a zero for a very small number
        part = part[part["value"] > 0]
        medians = medians[medians > 0]
    if part.empty:
        return
    before = len(axes.collections)
    seaborn.violinplot(
        x=part["at"].to_numpy(),
        y=part["value"].to_numpy(),
        ax=axes,
        orient="x",
        native_scale=True,
        width=0.95 * width / spacing(part),
        density_norm="width",
        cut=0,
        inner=None,
        legend=False,
        color=look.color,
        linecolor=INK,
        linewidth=0.6,
    )
    for body in axes.collections[before:]:
        body.set(label=label, **look.area | {"facecolor": (look.area["facecolor"], 0.65)})
    ends = medians.index - width / 4, medians.index + width / 4
    axes.hlines(medians, *ends, color="black", linewidth=1, gid="median", zorder=3)


KIND = distribution_kind(
    _draw, lambda plot: "Violins show the density of {} over their range, with a line at the median"
)
