"""The folder that `--out` names: its files, and the figure of importances."""

import math
import os
import tempfile
from importlib.metadata import version
from pathlib import Path

import pandas as pd
import yaml
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bench.cli.fit.agreement import Fits, agreement, selection_table
from bench.cli.fit.credible_sets import sets_table
from bench.cli.fit.messages import Messages
from bench.errors import UsageError
from bench.render.escape import needs_unicode_engine, write_csv
from bench.render.figures.fonts import legible
from bench.render.figures.style import COLOURS, figure_style, save_figure
from bench.render.reports.pages import embedded, write_page
from bench.render.safe_write import LISTING, list_files, replace_files, unchanged_files
from bench.render.tables.latex import typeset

FILES = (
    *("variables.csv", "agreement.csv", "credible_sets.csv", "selected.md", "selected.tex"),
    *("importance.png", "importance.pdf", "report.html"),
)
SIGNATURE = b"Written by selbench fit"
BAR_COLOURS = {True: COLOURS[0], False: "0.75"}
MAX_BARS = 20


def claim(folder: Path) -> Path:
    """Refuse, before any work, a folder that cannot be written or whose files we would replace."""
    try:
        existing = next(place for place in [folder, *folder.absolute().parents] if place.exists())
        tempfile.TemporaryFile(dir=existing).close()
        ours = _written_by_a_fit(folder)
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from None
    if ours - set(FILES):
        raise UsageError(f"{folder} holds a study's results; name another --out")
    for name in FILES:
        if os.path.lexists(folder / name) and name not in ours:
            raise UsageError(
                f"{folder / name} is not from an earlier fit, or was edited since; "
                "move it, or name another --out"
            )
    return folder


def _written_by_a_fit(folder: Path) -> set[str]:
    if (folder / LISTING).exists():
        return unchanged_files(folder)
    # Version 0.1.0 kept no listing, but signed its report.
    report, variables = folder / "report.html", folder / "variables.csv"
    if not (report.is_file() and SIGNATURE in report.read_bytes()):
        return set()
    had_several = variables.is_file() and b"importance,method" in variables.read_bytes()
    written = set(FILES) - {"credible_sets.csv"}
    return written if had_several else written - {"agreement.csv"}


def importance_figure(fits: Fits) -> Figure:
    """Draw each method's largest importances as bars. Call it within `figure_style()`."""
    shown = {
        label: fit[fit["selected"] | (fit["importance"] > 0)].nlargest(MAX_BARS, "importance")
        for label, fit in fits.items()
    }
    bars = max(3, *map(len, shown.values()))
    columns = 2 if len(fits) == 4 else min(len(fits), 3)
    rows = math.ceil(len(fits) / columns)
    width = 5.2 if columns == 1 else 3.4 * columns
    height = 0.4 + (0.9 + 0.18 * bars) * rows
    figure = Figure(figsize=(width, height), layout="constrained")
    for k, (label, fit) in enumerate(shown.items()):
        axes = figure.add_subplot(rows, columns, k + 1)
        axes.set(title=label, xlabel="Importance", ylim=(bars - 0.4, -0.6))
        _draw_bars(axes, fit)
    handles = [Patch(color=colour) for colour in BAR_COLOURS.values()]
    figure.legend(handles, ["selected", "not selected"], loc="outside lower center", ncols=2)
    return figure


def _draw_bars(axes: Axes, fit: pd.DataFrame) -> None:
    positions = range(len(fit))
    colours = [BAR_COLOURS[chosen] for chosen in fit["selected"]]
    axes.barh(positions, fit["importance"].fillna(0), color=colours)
    names = [name if len(name) <= 28 else f"{name[:17]}…{name[-10:]}" for name in fit["variable"]]
    axes.set_yticks(positions, names)
    if fit.empty:
        axes.text(0.5, 0.5, "No variable has any importance", ha="center", transform=axes.transAxes)


def write_report(
    folder: Path, title: str, fits: Fits, members: pd.DataFrame, messages: Messages, settings: dict
) -> None:
    """Write the folder. `members` are the rows of credible_sets.csv, if there are any."""

    def write(staging: Path) -> None:
        _write_tables(staging, fits, messages)
        if not members.empty:
            write_csv(members, staging / "credible_sets.csv")
        with figure_style(), legible(figure := importance_figure(fits)) as on_fonts:
            save_figure(figure, staging / "importance")
        for warning in on_fonts:
            messages.add(f"Warning: {warning}")
        write_page(
            "fit.html",
            staging / "report.html",
            title=title,
            warnings=messages.lines,
            table=selection_table(fits),
            sets=None if members.empty else sets_table(members),
            figure=embedded(staging / "importance.png"),
            most=MAX_BARS,
            settings=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
            signature=f"{SIGNATURE.decode()}, version {version('selbench')}.",
        )
        list_files(staging)

    claim(folder)  # again, since the fits may have taken long
    replace_files(folder, write, advice="")
    # These would be an earlier fit's, as claimed.
    if len(fits) == 1:
        (folder / "agreement.csv").unlink(missing_ok=True)
    if members.empty:
        (folder / "credible_sets.csv").unlink(missing_ok=True)


def _write_tables(folder: Path, fits: Fits, messages: Messages) -> None:
    table = selection_table(fits)
    variables = pd.concat(fit.assign(method=label) for label, fit in fits.items())
    if len(fits) > 1:
        write_csv(agreement(fits).reset_index(), folder / "agreement.csv")
    else:
        del variables["method"]
    write_csv(variables.reset_index(drop=True), folder / "variables.csv")
    (folder / "selected.md").write_text(table.to_markdown(), encoding="utf-8")
    (folder / "selected.tex").write_text(typeset(table)[0], encoding="utf-8")
    if needs_unicode_engine(" ".join(agreement(fits).index)):
        messages.add(
            "selected.tex has names that pdfLaTeX prints as code points. Use XeLaTeX or "
            "LuaLaTeX, with a font that has their script."
        )
