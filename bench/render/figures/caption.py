"""Write a figure's caption: what it shows, and what it leaves out."""

import pandas as pd

from bench.prose import listed
from bench.render import captions
from bench.render.figures.grid import Grid
from bench.render.figures.panel import Panel, Plot
from bench.render.figures.specs import DefaultFigure

NAMED_METHODS = 5


def title(plot: Plot) -> str:
    """Give the caption's first sentence."""
    if plot.spec.caption:
        return plot.spec.caption
    metrics = ""
    if plot.spec.kind == "scatter":
        across, up = (plot.view.label("metric", name) for name in plot.spec.metrics)
        metrics = f"{up} against {captions.within_sentence(across)}"
    roles = plot.roles
    by = [roles.x, *roles.series, *roles.inner, *roles.panels]
    return captions.subject(plot.view, plot.summary, by, metrics)


def explanation(grid: Grid) -> str:
    """Give the sentences that follow the title."""
    plot = grid.plot
    picked = plot.view.summary(plot.spec)  # with the results that have no estimate to draw
    texts = [captions.scope(plot.view, plot.spec, picked), grid.kind.explain(plot)]
    if any(panel.true_ticks for panel in grid.panels.values()):
        texts.append("The true variables are in bold")
    if any(panel.marks_choice for panel in grid.panels.values()):
        texts.append(_on_choice(grid))
    texts += _left_out(plot, picked) + _off_scale(grid)
    return captions.sentences(*texts, plot.view.failures(plot.summary))


def _on_choice(grid: Grid) -> str:
    mark = "A frame" if grid.kind.is_coloured else "A ring"
    return (
        f"{mark} marks the chosen variant. It was chosen on half of the replicates, and its "
        "reported estimate is from the other half. The figure shows all replicates, so its "
        "estimate can differ, and another variant can look better"
    )


def _left_out(plot: Plot, picked: pd.DataFrame) -> list[str]:
    """Name the results that the figure's keys pick, or might, but that it does not draw."""
    view = plot.view
    spec = plot.spec
    texts = []
    if spec.top and plot.roles.x:
        count = plot.summary[plot.roles.x].nunique()
        if count > spec.top:
            texts.append(f"Only the {spec.top} of {count:,} with the largest estimates are drawn")
    if isinstance(spec, DefaultFigure):
        whole = view.summary(DefaultFigure()).dropna(subset="estimate")
        others = whole[~whole["name"].isin(plot.summary["name"])]
        if len(others):
            texts.append(captions.said_of(view, others, "not drawn"))
    drawn = plot.summary
    if spec.kind == "scatter":  # a point needs both metrics
        drawn = drawn[drawn.duplicated(["setting", "method"], keep=False)]
    missing = picked.loc[~picked["method"].isin(drawn["method"]), "method"].unique()
    if len(missing):
        methods = listed((view.label("method", method) for method in missing), most=NAMED_METHODS)
        texts.append(f"There is no value to draw for {methods}")
    return texts


def _off_scale(grid: Grid) -> list[str]:
    """Say which values fall outside the axes, or outside the range of the colours."""
    spec = grid.plot.spec
    texts = []
    for axis, limits in {"x": spec.x_lim, "y": spec.y_lim}.items():
        if not (limits or spec.is_log(axis)):
            continue
        values = pd.concat([_drawn_values(grid, panel, axis) for panel in grid.panels.values()])
        if spec.is_log(axis) and not grid.kind.is_coloured and (values <= 0).any():
            texts.append("Values of 0 or less are off the logarithmic scale")
        low, high = limits or (None, None)
        is_below = low is not None and (values < low).any()
        is_above = high is not None and (values > high).any()
        if (is_below or is_above) and grid.kind.is_coloured:
            texts.append("Values beyond the colour bar have the colour of its end")
        elif is_below or is_above:
            texts.append(f"Some values lie beyond the limits of the {axis} axis")
    return list(dict.fromkeys(texts))


def _drawn_values(grid: Grid, panel: Panel, axis: str) -> pd.Series:
    """List the numbers that a panel draws along "x" or "y"."""
    spec = grid.plot.spec
    summary = panel.summary
    if spec.kind == "scatter":
        return summary.loc[summary["metric"] == spec.metrics["xy".index(axis)], "estimate"]
    if axis == "x" and panel.has_categories:
        return pd.Series(dtype=float)
    if axis == "x":
        return pd.to_numeric(summary[panel.x], errors="coerce")
    if grid.kind.reads_replicates or spec.traces:
        return panel.replicates["value"]
    return summary["estimate"]
