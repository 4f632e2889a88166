"""Write a run's figures: from the cache, or side by side on the cores if there is much to draw."""

from dataclasses import replace
from pathlib import Path

from bench.compose.schema import FigureSpec
from bench.render.figures.cache import FigureCache
from bench.render.figures.drawing import Drawing
from bench.render.figures.specs import figure_specs
from bench.render.view import ResultsView

# Starting workers takes about as long as drawing half this many panels.
PANELS_WORTH_A_POOL = 20


def write_figures(view: ResultsView, folder: Path, runs_code: bool) -> list[Drawing]:
    """Write each figure's files. Without `runs_code`, those of the user's kinds are only kept."""
    folder.mkdir()
    specs = figure_specs(view)
    # A run that was loaded may be somebody else's, and so may the cache that it names.
    if not (specs and runs_code):
        return _draw(view, specs, folder, runs_code)
    cache = FigureCache(view)
    drawings = {}
    missing = []
    for spec in specs:
        drawing = cache.take(spec, folder)
        if drawing:
            drawings[spec.name] = drawing
        else:
            missing.append(spec)
    for spec, drawing in zip(missing, _draw(view, missing, folder, runs_code), strict=True):
        cache.keep(spec, drawing, folder)
        drawings[spec.name] = drawing
    return [drawings[spec.name] for spec in specs]


def _draw(
    view: ResultsView, specs: list[FigureSpec], folder: Path, runs_code: bool
) -> list[Drawing]:
    if not specs:
        return []
    # Imported only when they are needed, since they take much of a short command's time.
    from bench.render.figures.files import count_panels, write_figure

    is_one_job = len(specs) == 1 or view.study.jobs == 1
    if is_one_job or sum(count_panels(view, spec) for spec in specs) < PANELS_WORTH_A_POOL:
        return [write_figure(view, spec, folder, runs_code) for spec in specs]
    from joblib import cpu_count

    from bench.compute.local import this_machine

    jobs = cpu_count() if view.study.jobs < 0 else view.study.jobs
    folder = folder.resolve()
    with this_machine(replace(view.study, jobs=min(jobs, len(specs)))) as pool:
        futures = [pool.call(write_figure, view, spec, folder, runs_code) for spec in specs]
        return [future.result() for future in futures]
