"""Write the comparison of two runs: its table, its figure and its report."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from bench.prose import statistic_name
from bench.render.escape import write_csv
from bench.render.reports.pages import embedded, write_page
from bench.render.safe_write import list_files, replace_files
from bench.summarise.changes import CHANGED, TIMING, Comparison

MARKER = "changes.csv"
MOST_METRICS, MOST_LINES, MOST_ROWS = 6, 30, 2000
FORMATS = {"old": ".4g", "new": ".4g", "difference": ".3g", "mcse": ".2g", "p_value": ".2g"}


def findings(changes: pd.DataFrame) -> Iterator[str]:
    """Count the verdicts, and name the clearest changes."""
    counts = changes.loc[changes["verdict"] != TIMING, "verdict"].value_counts()
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    yield f"Results: {tally or 'timings only'}."
    shown = changes[changes["verdict"].isin(CHANGED)].sort_values("p_value", kind="stable")
    for row in shown.head(MOST_LINES).itertuples():
        yield (
            f"{row.verdict.capitalize()}: {row.metric} of {row.method} in {row.setting}, "
            f"from a {statistic_name(row.statistic)} of {row.old:.4g} to {row.new:.4g} "
            f"(s.e. {row.mcse:.2g})."
        )
    if len(shown) > MOST_LINES:
        yield f"The other {len(shown) - MOST_LINES:,} changes are in {MARKER}."


def write_changes(comparison: Comparison, runs: list[Path]) -> None:
    changes = comparison.changes

    def write(staging: Path) -> None:
        write_csv(changes, staging / MARKER)
        _draw(changes, staging / "changes")
        write_page(
            "changes.html",
            staging / "report.html",
            runs=runs,
            findings=list(findings(changes)),
            comparison=comparison,
            table=_as_text(changes),
            figure=embedded(staging / "changes.png"),
            most=MOST_LINES,
            most_metrics=MOST_METRICS,
        )
        list_files(staging)

    replace_files(comparison.folder, write, advice="")


def _as_text(changes: pd.DataFrame) -> pd.DataFrame:
    """Format the clearest changes, in their own order."""
    text = changes.sort_values("p_value", kind="stable").head(MOST_ROWS).sort_index()
    for column, pattern in FORMATS.items():
        text[column] = ["" if pd.isna(value) else format(value, pattern) for value in text[column]]
    return text.rename(columns=str.capitalize).rename(columns={"Mcse": "s.e.", "P_value": "p"})


def _draw(changes: pd.DataFrame, stem: Path) -> None:
    """Draw each difference with its interval, for the metrics that moved most."""
    from matplotlib.figure import Figure

    from bench.render.figures.fonts import legible
    from bench.render.figures.style import ALERT, COLOURS, figure_style, save_figure

    colours = {"worse": ALERT, "better": COLOURS[0], "moved": "black"}
    clearest = changes.sort_values("p_value", kind="stable")
    most_changed = clearest["metric"].unique()[:MOST_METRICS]
    metrics = [metric for metric in changes["metric"].unique() if metric in most_changed]
    lines = clearest[["setting", "method"]].drop_duplicates().head(MOST_LINES).sort_index()
    lines = lines.assign(place=range(len(lines)))
    with figure_style():
        figure = Figure((2 + 1.7 * len(metrics), 1.1 + 0.24 * len(lines)), layout="constrained")
        panels = figure.subplots(1, len(metrics), sharey=True, squeeze=False)[0]
        for axes, metric in zip(panels, metrics, strict=True):
            own = changes[changes["metric"] == metric].merge(lines)
            axes.axvline(0, color="0.6", linewidth=0.8)
            for row in own.itertuples():
                colour = colours.get(row.verdict, "0.5")
                axes.errorbar(row.difference, row.place, xerr=2 * row.mcse, fmt="o", color=colour)
            axes.set(title=metric, xlabel="new - old")
            axes.locator_params("x", nbins=3)
            axes.ticklabel_format(axis="x", scilimits=(-2, 4))
        labels = [
            m if s == "default" else f"{m}, {s}"
            for s, m in zip(lines["setting"], lines["method"], strict=True)
        ]
        panels[0].set_yticks(lines["place"], [label[:60] for label in labels])
        panels[0].set_ylim(len(lines) - 0.5, -0.5)
        with legible(figure):
            save_figure(figure, stem)
