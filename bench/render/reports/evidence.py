"""The tables behind a report's findings."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from bench.prose import statistic_name
from bench.render.reports.messages import comparison_text
from bench.render.view import ResultsView
from bench.summarise.compare import DIFFERS
from bench.summarise.control import EXCEEDS, HOLDS, INCONCLUSIVE
from bench.summarise.standings import BEST

# The ids of the tables in the page.
LEVELS = "levels"
BEST_VARIANTS = "best-variants"
PRINTED_VALUES = "printed-values"
# A browser is slow to lay out a longer table.
MOST_ROWS = 5000


@dataclass(frozen=True)
class Evidence:
    """A folded table of text, whose first two columns label its rows."""

    anchor: str
    title: str
    table: pd.DataFrame
    # The run's file that has all of its rows.
    file: str

    @property
    def shown(self) -> pd.DataFrame:
        return self.table.head(MOST_ROWS)


def evidence(view: ResultsView) -> Iterator[Evidence]:
    results = view.results
    if len(results.comparison):
        printed = comparison_text(results.comparison)
        printed = printed.sort_values(
            "Verdict", key=lambda verdicts: verdicts != DIFFERS, kind="stable"
        )
        yield Evidence(
            PRINTED_VALUES, "Every published value beside ours", printed, "comparison.csv"
        )
    if len(results.control):
        yield Evidence(LEVELS, "Each error rate beside its level", _levels(view), "control.csv")
    if view.study.best:
        yield Evidence(BEST_VARIANTS, "The best variants", _best_variants(view), "best.csv")
    yield from _differences(view)


def ranked_pairs(view: ResultsView) -> pd.DataFrame:
    """Give the comparisons of methods, but for error rates that are judged against a level."""
    analysis = view.results.analysis
    judged = analysis.control.merge(analysis.variants.table)[["base", "metric"]]
    keys = pd.MultiIndex.from_frame(analysis.contest[["setting", "metric"]])
    return analysis.contest[~keys.isin(list(judged.itertuples(index=False, name=None)))]


def differences_anchor(view: ResultsView, metric: str) -> str:
    """Give the id of a metric's paired differences. Its name may hold any character."""
    return f"differences-{list(view.results.provenance['metrics']).index(metric) + 1}"


def _levels(view: ResultsView) -> pd.DataFrame:
    order = {EXCEEDS: 0, INCONCLUSIVE: 1, HOLDS: 2}
    control = view.results.control
    control = control.sort_values(
        "verdict", key=lambda verdicts: verdicts.map(order), kind="stable"
    )
    columns = {
        "Rate": control["metric"].str.upper(),
        "Level": _numbers(control["level"], "g"),
        "Mean": _numbers(control["estimate"], ".3g"),
        "s.e.": _numbers(control["mcse"], ".2g"),
        "Verdict": control["verdict"],
    }
    return _labels(view, control).assign(**columns)


def _best_variants(view: ResultsView) -> pd.DataFrame:
    variants = view.results.analysis.variants
    choices = variants.choices.assign(setting=variants.choices["base"])
    columns = {
        "Variant": choices["variant"].mask(
            choices["control"] == EXCEEDS, "(each exceeds the level)"
        ),
        statistic_name(variants.choosing_statistic).capitalize(): _numbers(
            choices["estimate"], ".3g"
        ),
        "s.e.": _numbers(choices["mcse"], ".2g"),
        "Not shown to be worse": choices["tied"].map("; ".join),
    }
    return _labels(view, choices).assign(**columns)


def _differences(view: ResultsView) -> Iterator[Evidence]:
    """Set each method against the best of its setting, in a table for each metric."""
    for metric, pairs in ranked_pairs(view).groupby("metric", sort=False):
        once = pairs.drop_duplicates(["setting", "method"])
        best = once.loc[once["standing"] == BEST, ["setting", "method"]]
        against_best = pairs.merge(best.rename(columns={"method": "versus"}))
        rows = once[["setting", "method", "estimate", "standing"]].merge(
            against_best[["setting", "method", "difference", "mcse"]], how="left"
        )
        columns = {
            statistic_name(pairs["statistic"].iloc[0]).capitalize(): _numbers(
                rows["estimate"], ".4g"
            ),
            "Minus the best": _numbers(rows["difference"], ".3g"),
            "s.e.": _numbers(rows["mcse"], ".2g"),
            "Standing": rows["standing"],
        }
        title = f"{view.label('metric', metric)}: paired differences from the best method"
        table = _labels(view, rows).assign(**columns)
        yield Evidence(differences_anchor(view, str(metric)), title, table, "paired.csv")


def _labels(view: ResultsView, rows: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for name in ("setting", "method"):
        labels = {value: view.label(name, value) for value in rows[name].unique()}
        columns[name.title()] = rows[name].map(labels)
    return pd.DataFrame(columns)


def _numbers(values: pd.Series, pattern: str) -> list[str]:
    return ["" if pd.isna(value) else format(value, pattern) for value in values]
