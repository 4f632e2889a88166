"""Write the comparison of two runs: its table, its figure and its report."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bench.plan.dimensions import split_metric
from bench.render.escape import write_csv
from bench.render.reports.pages import embedded, write_page
from bench.render.safe_write import list_files, replace_files
from bench.summarise.changes import Comparison
from bench.summarise.significance import ALPHA
from bench.summarise.standings import DIRECTION

MARKER = "changes.csv"
MOST_METRICS, MOST_LINES, MOST_ROWS = 6, 30, 2000


def judged(changes: pd.DataFrame, metrics: dict[str, dict]) -> pd.DataFrame:
    """Add a verdict, by Holm's rule over all results but the timings, which always differ."""
    about = [metrics[split_metric(metric)[0]] for metric in changes["metric"]]
    is_timing = np.array([each["timing"] for each in about])
    p_values = (
        changes["p_value"].where(~is_timing & (changes["difference"] != 0)).dropna().sort_values()
    )
    is_shown = (p_values * np.arange(len(p_values), 0, -1)).cummax() < ALPHA
    gain = changes["difference"] * [DIRECTION[each["better"]] for each in about]
    verdicts = {
        "timing": is_timing,
        "identical": (changes["difference"] == 0) & (changes["mcse"] == 0),
        "untested": changes["p_value"].isna(),
        "within chance": ~is_shown.reindex(changes.index, fill_value=False),
        "better": gain > 0,
        "worse": gain < 0,
    }
    return changes.assign(verdict=np.select([*verdicts.values()], [*verdicts], "moved"))


def findings(changes: pd.DataFrame) -> Iterator[str]:
    """Count the verdicts, and name the clearest changes."""
    counts = changes.loc[changes["verdict"] != "timing", "verdict"].value_counts()
    tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    yield f"Results: {tally or 'timings only'}."
    shown = changes[changes["verdict"].isin(["better", "worse", "moved"])].sort_values("p_value")
    for row in shown.head(MOST_LINES).itertuples():
        yield (
            f"{row.verdict.capitalize()}: {row.metric} of {row.method} in {row.setting}, "
            f"from {row.old:.4g} to {row.new:.4g} (s.e. {row.mcse:.2g})."
        )


def write_comparison(comparison: Comparison, changes: pd.DataFrame, runs: list[Path]) -> None:
    def write(staging: Path) -> None:
        write_csv(comparison.changes, staging / MARKER)
        _draw(changes, staging / "changes")
        numbers = {"old": ".4g", "new": ".4g", "difference": ".3g", "mcse": ".2g", "p_value": ".2g"}
        shown = changes.loc[changes.index.isin(changes.sort_values("p_value").index[:MOST_ROWS])]
        text = shown.assign(
            **{
                n: ["" if pd.isna(v) else format(v, form) for v in shown[n]]
                for n, form in numbers.items()
            }
        )
        write_page(
            "changes.html",
            staging / "report.html",
            runs=runs,
            findings=list(findings(changes)),
            comparison=comparison,
            table=text.rename(columns=str.capitalize).rename(
                columns={"Mcse": "s.e.", "P_value": "p"}
            ),
            figure=embedded(staging / "changes.png"),
            most=MOST_LINES,
        )
        list_files(staging)

    replace_files(comparison.folder, write, advice="")


def _draw(changes: pd.DataFrame, stem: Path) -> None:
    """Draw each difference with its interval, for the metrics that moved most."""
    from matplotlib.figure import Figure

    from bench.render.figures.fonts import legible
    from bench.render.figures.style import ALERT, COLOURS, figure_style, save_figure

    clearest = changes.sort_values("p_value", kind="stable")
    metrics = [
        m for m in changes["metric"].unique() if m in clearest["metric"].unique()[:MOST_METRICS]
    ]
    lines = clearest[["setting", "method"]].drop_duplicates().head(MOST_LINES).sort_index()
    lines = lines.assign(place=range(len(lines)))
    with figure_style():
        figure = Figure((2 + 1.7 * len(metrics), 1.1 + 0.24 * len(lines)), layout="constrained")
        panels = figure.subplots(1, len(metrics), sharey=True, squeeze=False)[0]
        for axes, metric in zip(panels, metrics, strict=True):
            own = changes[changes["metric"] == metric].merge(lines)
            axes.axvline(0, color="0.6", linewidth=0.8)
            for row in own.itertuples():
                colour = {"worse": ALERT, "better": COLOURS[0], "moved": "black"}.get(
                    row.verdict, "0.5"
                )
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
