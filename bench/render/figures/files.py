"""Draw one figure, and write its files."""

import shutil
import warnings
from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from bench.compose.modules import modules_of
from bench.compose.schema import FigureSpec
from bench.errors import first_line
from bench.plan.checks.views import import_kind
from bench.render.captions import sentences
from bench.render.escape import latex, latex_comment, latex_label, latex_labels, write_csv
from bench.render.figures import caption
from bench.render.figures.draw import draw
from bench.render.figures.drawing import FORMATS, Drawing
from bench.render.figures.fonts import MISSING_GLYPH, installed, legible
from bench.render.figures.grid import Grid, TooLargeError, make_grid, make_plot
from bench.render.figures.kinds import KINDS, users_kind
from bench.render.figures.style import figure_style, keep_layout, save_figure
from bench.render.origin import origin_mark, origin_note
from bench.render.view import ResultsView

# In inches. A wider figure spans both columns of a journal's page.
WIDEST_COLUMN = 3.6
# The columns of a view's frames that a figure's CSV file does without.
INTERNAL = "name index place own theirs divisor lost undefined relative_to ratio"


def make_figure(
    view: ResultsView, spec: FigureSpec, function: Callable | None = None
) -> tuple[Figure, Grid, list[str]]:
    """Draw a figure with its kind or the user's function, and give the warnings about it."""
    with figure_style(spec), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPH)
        if function is None and spec.kind not in KINDS:
            with modules_of(Path(view.study.folder or ".")):
                return make_figure(view, spec, import_kind(spec.kind))
        kind = users_kind(function) if function else KINDS[spec.kind]
        grid = make_grid(view, spec, kind)
        figure, problems = draw(grid)
        with legible(figure) as on_fonts:
            problems += on_fonts
    if spec.font and not any(map(installed, spec.font)):
        problems.append(f"The font {spec.font[0]} is not installed, so DejaVu Sans is used.")
    return figure, grid, problems


def count_panels(view: ResultsView, spec: FigureSpec) -> int:
    plot = make_plot(view, spec, KINDS.get(spec.kind, KINDS["curve"]))
    return len(view.combinations(plot.summary, plot.roles.panels))


def write_figure(view: ResultsView, spec: FigureSpec, folder: Path, runs_code: bool) -> Drawing:
    """Write a figure's files, or give a warning if it is too large or the user's kind fails."""
    is_users = spec.kind not in KINDS
    if is_users and not runs_code:
        return _keep(view, spec, folder)
    try:
        with warnings.catch_warnings(action="ignore"):
            figure, grid, problems = make_figure(view, spec)
            with figure_style(spec):
                keep_layout(figure)
                save_figure(figure, folder / spec.name, spec.svg)
    except TooLargeError as error:
        return Drawing(spec.name, warnings=[f"{spec.name} is not drawn: {error}."])
    except Exception as error:
        if not is_users:
            raise
        reason = f"{spec.kind} raised {type(error).__name__}: {first_line(error)}"
        return Drawing(spec.name, warnings=[sentences(f"{spec.name} is not drawn: {reason}")])
    drawn = view.replicates(spec) if grid.kind.reads_replicates else grid.plot.summary
    write_csv(drawn.drop(columns=INTERNAL.split(), errors="ignore"), folder / f"{spec.name}.csv")
    title = caption.title(grid.plot)
    explanation = caption.explanation(grid)
    provenance = view.results.provenance
    in_print = sentences(title, explanation, origin_mark(provenance))
    text = latex_comment(origin_note(provenance)) + _environment(spec, figure, in_print)
    (folder / f"{spec.name}.tex").write_text(text, encoding="utf-8")
    legend = sentences(explanation, origin_note(provenance))
    formats = [ending for ending in FORMATS if ending != "svg" or spec.svg]
    return Drawing(spec.name, title, legend, formats, problems, round(figure.get_figwidth(), 2))


def _keep(view: ResultsView, spec: FigureSpec, folder: Path) -> Drawing:
    """Carry over the files that the run drew with the user's function."""
    files = {end: view.results.folder / "figures" / f"{spec.name}.{end}" for end in FORMATS}
    files = {end: file for end, file in files.items() if file.is_file() and not file.is_symlink()}
    advice = f"since only a run calls {spec.kind}. Run the study again to draw it."
    if "png" not in files:
        return Drawing(spec.name, warnings=[f"{spec.name} is not drawn, {advice}"])
    for file in files.values():
        shutil.copy(file, folder)
    warning = f"{spec.name} is kept as it was drawn, {advice}"
    return Drawing(
        spec.name, spec.caption or spec.name, "As drawn by the run.", [*files], [warning]
    )


def _environment(spec: FigureSpec, figure: Figure, caption: str) -> str:
    """Write LaTeX's figure environment. A figure of a given width keeps it, and its font's size."""
    name = "figure" if figure.get_figwidth() <= WIDEST_COLUMN else "figure*"
    size = "" if spec.width else r"[width=\linewidth,height=0.8\textheight,keepaspectratio]"
    # The PDF is beside this file. Text that was pasted into a manuscript has no such folder.
    folder = r"\ifx\CurrentFilePath\empty figures\else\CurrentFilePath\fi"
    lines = [
        rf"\begin{{{name}}}",
        r"\centering\providecommand{\CurrentFilePath}{}",
        rf"\includegraphics{size}{{{folder}/{spec.name}.pdf}}",
        rf"\caption{{{latex(caption)}}}",
        *latex_labels(latex_label(f"fig:{spec.name}")),
        rf"\end{{{name}}}",
    ]
    return "\n".join([*lines, ""])
