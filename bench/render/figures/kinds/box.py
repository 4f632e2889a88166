"""Box plots of the replicates."""

import pandas as pd
from matplotlib.axes import Axes

from bench.render.figures.kinds.distributions import distribution_kind
from bench.render.figures.panel import Panel, Plot
from bench.render.figures.style import Look


def _draw(
    axes: Axes, panel: Panel, label: str, look: Look, part: pd.DataFrame, width: float
) -> None:
    groups = dict(list(part.groupby("at")["value"]))
    # Not seaborn's boxplot, which passes `vert`: matplotlib 3.11 warns of it, and 3.13 drops it.
    axes.boxplot(
        list(groups.values()),
        positions=list(groups),
        widths=0.8 * width,
        label=label,
        patch_artist=True,
        showfliers=panel.plot.spec.outliers,
        manage_ticks=False,
        boxprops=look.area | {"facecolor": (look.area["facecolor"], 0.65), "linewidth": 0.7},
        whiskerprops={"linewidth": 0.7},
        capprops={"linewidth": 0.7},
        medianprops={"color": "black"},
        flierprops={"markersize": 2.5, "markeredgewidth": 0.5},
    )


def _explain(plot: Plot) -> str:
    beyond = "circles lie beyond them" if plot.spec.outliers else "values beyond them are not drawn"
    return (
        "Boxes show the median and quartiles of {}. Whiskers reach the last value within 1.5 "
        f"interquartile ranges, and {beyond}"
    )


KIND = distribution_kind(_draw, _explain)
