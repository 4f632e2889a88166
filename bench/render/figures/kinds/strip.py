"""Every replicate as a point."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.kinds.distributions import distribution_kind, spacing
from bench.render.figures.panel import Panel
from bench.render.figures.style import Look


def _draw(
    axes: Axes, panel: Panel, label: str, look: Look, part: pd.DataFrame, width: float
) -> None:
    import seaborn

    before = len(axes.collections)
    state = np.random.get_state()
    # Seaborn jitters from NumPy's global stream, which must neither change a figure nor be moved.
    np.random.seed(0)
    try:
        seaborn.stripplot(
            x=part["at"].to_numpy(),
            y=part["value"].to_numpy(),
            ax=axes,
            orient="x",
            native_scale=True,
            jitter=0.35 * width / spacing(part),
            color=look.color,
            marker=look.line["marker"],
            size=3,
            alpha=0.6,
            legend=False,
        )
    finally:
        np.random.set_state(state)
    for points in axes.collections[before:]:
        points.set_label(label)


KIND = distribution_kind(_draw, lambda plot: "Each point is one of {}, moved sideways to be seen")
