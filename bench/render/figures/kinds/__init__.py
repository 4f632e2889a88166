"""The kinds of figure. Each module draws one panel, and has its record in `KIND`."""

from collections.abc import Callable
from importlib import import_module

from matplotlib.axes import Axes

from bench.compose.schema import FIGURE_KINDS
from bench.render.captions import replicates
from bench.render.figures.panel import Kind, Panel, Plot

KINDS: dict[str, Kind] = {name: import_module(f"{__name__}.{name}").KIND for name in FIGURE_KINDS}


def users_kind(draw: Callable) -> Kind:
    """Make a kind of the user's function ``draw(axes, panel)``."""

    def labelled(axes: Axes, panel: Panel) -> None:
        panel.label_axes(axes)
        draw(axes, panel)

    def explain(plot: Plot) -> str:
        return f"The results are from {replicates(plot.summary)}"

    return Kind(labelled, explain, reads_replicates=True, labels_each_x=False)
