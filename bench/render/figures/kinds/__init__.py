"""The kinds of figure. Each module draws one panel, and has its record in `KIND`."""

from bench.render.figures.kinds import bars, box, curve, heatmap, nested, profile, scatter

KINDS = {
    module.__name__.rpartition(".")[2]: module.KIND
    for module in (bars, box, curve, heatmap, nested, profile, scatter)
}
