"""Write a run's figures, side by side on the cores if there is much to draw."""

import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path

from bench.compose.schema import FigureSpec
from bench.render.escape import file_name
from bench.render.figures.draw import TooLargeError, count_panels, draw, figure_specs
from bench.render.figures.fonts import legible
from bench.render.figures.style import figure_style, save_figure
from bench.render.safe_write import unique_names
from bench.render.view import ResultsView

# Starting workers takes about as long as drawing half this many panels.
PANELS_WORTH_A_POOL = 20


@dataclass(frozen=True)
class Drawing:
    name: str
    caption: str
    notes: list[str] = field(default_factory=list)
    is_drawn: bool = True


def write_figures(view: ResultsView, folder: Path) -> list[Drawing]:
    folder.mkdir()
    specs = figure_specs(view)
    names = unique_names(file_name(spec.name) for spec in specs)
    specs = [replace(spec, name=name) for spec, name in zip(specs, names, strict=True)]
    is_one_job = len(specs) < 2 or view.study.jobs == 1
    if is_one_job or sum(count_panels(view, spec) for spec in specs) < PANELS_WORTH_A_POOL:
        return [_write(view, spec, folder) for spec in specs]
    return _write_in_pool(view, specs, folder.resolve())


def _write_in_pool(view: ResultsView, specs: list[FigureSpec], folder: Path) -> list[Drawing]:
    # Imported here, since a small report would spend a tenth of its time on them.
    from joblib import Parallel, cpu_count, delayed

    from bench.compute.local import this_machine

    jobs = min(len(specs), cpu_count() if view.study.jobs < 0 else view.study.jobs)
    with this_machine(replace(view.study, jobs=jobs)):
        return Parallel(-1)(delayed(_write)(view, spec, folder) for spec in specs)


def _write(view: ResultsView, spec: FigureSpec, folder: Path) -> Drawing:
    # Warnings here are such as for a layout that is tight.
    with figure_style(), warnings.catch_warnings(action="ignore"):
        try:
            figure = draw(view, spec)
        except TooLargeError as error:
            advice = "Narrow it with `where`, or use the kind nested."
            return Drawing(spec.name, "", [f"{spec.name} is not drawn: {error}. {advice}"], False)
        with legible(figure) as on_fonts:
            save_figure(figure, folder / spec.name)
    return Drawing(spec.name, spec.caption, on_fonts)
